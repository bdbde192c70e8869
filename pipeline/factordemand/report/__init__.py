"""Pages, figures and workbooks, made from stored runs."""

from factordemand.report.pages import write_comparison, write_report

__all__ = ["write_comparison", "write_report"]
