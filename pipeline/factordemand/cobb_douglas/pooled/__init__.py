"""The pooled procedure: scale and dynamics that borrow strength across industries, and their baseline."""
