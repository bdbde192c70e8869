"""Cobb-Douglas factor demand in the manner of KVARTS and MODAG (Hungnes 2013)."""

from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.system import estimate

__all__ = ["CobbDouglasSettings", "estimate"]
