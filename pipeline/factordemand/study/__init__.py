"""The study: a TOML file that names the data and sets each system."""
