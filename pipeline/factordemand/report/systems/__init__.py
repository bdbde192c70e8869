"""Each system's own tables and charts."""

from factordemand.report.systems.base import SystemReport
from factordemand.report.systems.ces import Ces
from factordemand.report.systems.cobb_douglas import CobbDouglas
from factordemand.report.systems.efficiency import Efficiency
from factordemand.report.systems.expenditure import Expenditure
from factordemand.report.systems.leontief import Leontief

REPORTS: dict[str, SystemReport] = {
    "cobb_douglas": CobbDouglas(),
    "ces": Ces(),
    "efficiency": Efficiency(),
    "expenditure": Expenditure(),
    "leontief": Leontief(),
}
