"""Coefficients that borrow strength across industries: priors learned from the panel, and posteriors."""
