"""Bands round simulated paths, from the coefficients and from what the model leaves unexplained."""
