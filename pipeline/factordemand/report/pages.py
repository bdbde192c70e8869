"""A run's tables, or a comparison's, on one page."""

from collections.abc import Mapping
from html import escape
from pathlib import Path

import pandas as pd

from factordemand.store.comparison import Comparison
from factordemand.store.run import Run


def write_report(run: Run, directory: Path | str) -> Path:
    """Write the run's report, and return the path of its start page."""
    tables = {name: table for name in run.table_names if len(table := run.table(name)) < 2000}
    return _write(f"Run {run.id}{' (synthetic data)' * run.settings['synthetic']}", tables, Path(directory))


def write_comparison(comparison: Comparison, directory: Path | str) -> Path:
    """Write the comparison's page, and return its path."""
    return _write(repr(comparison).splitlines()[0], comparison.tables, Path(directory))


def _write(title: str, tables: Mapping[str, pd.DataFrame], directory: Path) -> Path:
    directory.mkdir(parents=True, exist_ok=True)
    body = "".join(f"<h2>{escape(name)}</h2>{table.to_html(index=False)}" for name, table in tables.items())
    page = directory / "index.html"
    page.write_text(f'<!doctype html><meta charset="utf-8"><h1>{escape(title)}</h1>{body}', encoding="utf-8")
    return page
