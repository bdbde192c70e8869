"""Lasting shifts in measured series: their sizes, the search for them, and the accounts without them."""
