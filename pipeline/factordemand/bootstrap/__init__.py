"""Intervals from repeating a system's whole estimation on resampled accounts."""
