"""From a file's own dimensions to those of the accounts, as its [[data]] table directs."""
