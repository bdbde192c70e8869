"""The systems, in the order in which a study runs them."""

from factordemand.ces.efficiency import EFFICIENCY
from factordemand.ces.system import CES
from factordemand.cobb_douglas.system import COBB_DOUGLAS
from factordemand.expenditure.estimator import EXPENDITURE
from factordemand.leontief.system import LEONTIEF

SYSTEMS = {system.name: system for system in (COBB_DOUGLAS, CES, EFFICIENCY, EXPENDITURE, LEONTIEF)}
