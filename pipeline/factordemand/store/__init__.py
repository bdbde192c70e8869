"""Runs on disk, and their comparison."""

from factordemand.store.run import Run
from factordemand.store.store import Store

__all__ = ["Run", "Store"]
