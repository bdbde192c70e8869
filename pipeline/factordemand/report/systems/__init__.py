"""Each system's own tables and charts."""

from functools import cache
from pkgutil import resolve_name

from factordemand.report.systems.base import SystemReport
from factordemand.study.systems import SYSTEMS


@cache
def report_of(system: str) -> SystemReport:
    page = SYSTEMS[system].page
    return resolve_name(page)() if page else SystemReport()
