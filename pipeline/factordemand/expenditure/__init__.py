"""A CES expenditure system that divides a budget among goods, and keeps it."""

from factordemand.expenditure.estimator import estimate
from factordemand.expenditure.published import adam_transport
from factordemand.expenditure.settings import ExpenditureSettings
from factordemand.expenditure.simulation import simulate
from factordemand.expenditure.system import ExpenditureSystem

__all__ = [
    "ExpenditureSettings",
    "ExpenditureSystem",
    "adam_transport",
    "estimate",
    "simulate",
]
