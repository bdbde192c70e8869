"""Best guesses at a file's [[data]] table, for `init` to write down. Reading itself never guesses."""
