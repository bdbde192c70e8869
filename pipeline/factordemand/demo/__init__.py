"""The built-in synthetic economy."""
