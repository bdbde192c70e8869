"""A report's files: its pages, and the same tables as a workbook and as LaTeX."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from factordemand.model.folder import write_files
from factordemand.report.html import page_html
from factordemand.report.latex import Chapters, document
from factordemand.report.page import Link, Masthead, Page
from factordemand.report.workbook import workbook

START, WORKBOOK, LATEX = "index.html", "tables.xlsx", "tables.tex"
DOWNLOADS = (Link("Tables for Excel", WORKBOOK), Link("Tables as LaTeX", LATEX))


def write(
    directory: Path,
    masthead: Masthead,
    pages: Sequence[Page],
    *,
    further: Mapping[str, Chapters] | None = None,
    varying: str = "",
) -> Path:
    """The first page's tables make a LaTeX file, `further` has those of others, and the workbook gets all.

    An earlier report in this folder may have had other industries or systems. So a page whose name matches
    the pattern `varying` is removed unless it is written now.
    """
    main = [(section.heading, list(section.tables)) for section in pages[0].sections]
    documents = {LATEX: main, **(further or {})}
    tables = [table for chapters in documents.values() for _, own in chapters for table in own]
    contents: dict[str, str | bytes] = {WORKBOOK: workbook(tables, masthead)}
    contents |= {name: document(chapters, masthead) for name, chapters in documents.items()}
    contents |= {page.file: page_html(page, masthead) for page in pages}
    write_files(directory, contents)
    for path in directory.glob("*.html"):
        if re.fullmatch(varying, path.name) and path.name not in contents:
            path.unlink()
    return directory / START
