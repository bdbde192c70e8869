"""General-to-specific selection of a linear regression, in the manner of Autometrics."""

from factordemand.gets.result import Selection
from factordemand.gets.selection import select

__all__ = ["Selection", "select"]
