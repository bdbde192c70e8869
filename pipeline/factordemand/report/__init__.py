"""Pages, figures and workbooks, made from stored runs."""

from factordemand.report.backtest import write_backtest
from factordemand.report.comparison import write_comparison
from factordemand.report.estimation import write_report

__all__ = ["write_backtest", "write_comparison", "write_report"]
