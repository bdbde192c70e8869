"""General-to-specific selection of a linear regression, in the manner of Autometrics."""

from factordemand.gets.selection import Selection, select

__all__ = ["Selection", "select"]
