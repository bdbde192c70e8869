"""Fetching a table from a statistics office. Only `download` comes here."""
