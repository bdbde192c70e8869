"""Generalized Leontief costs on one level or two, and their move to a new base year (Bye and Frenger 1987).

The smaller routines of that paper are in `factordemand.leontief.routines`.
"""

from factordemand.leontief.coefficient_table import check_coefficient_table
from factordemand.leontief.disequilibrium import lag_factors, normal_coefficients
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.regularity import check_homogeneity
from factordemand.leontief.sector import Sector, net_elasticities
from factordemand.leontief.settings import LeontiefSettings, RebaseStep
from factordemand.leontief.system import estimate

__all__ = [
    "GeneralizedLeontief",
    "LeontiefSettings",
    "RebaseStep",
    "Sector",
    "check_coefficient_table",
    "check_homogeneity",
    "estimate",
    "lag_factors",
    "net_elasticities",
    "normal_coefficients",
]
