"""A model with its databank, in the languages of simulation tools. A format is one file of this package."""
