"""A report's files: its pages, and the same tables as a workbook and as LaTeX."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from factordemand.model.folder import write_files
from factordemand.report.html import page_html
from factordemand.report.latex import Chapters, document
from factordemand.report.page import Link, Masthead, Page
from factordemand.report.workbook import workbook

START, WORKBOOK, LATEX = "index.html", "tables.xlsx", "tables.tex"
DOWNLOADS = (Link("Tables for Excel", WORKBOOK), Link("Tables as LaTeX", LATEX))


def chapters_of(page: Page) -> Chapters:
    return [(section.heading, list(section.tables)) for section in page.sections]


def write(
    directory: Path, masthead: Masthead, pages: Sequence[Page], documents: Mapping[str, Chapters]
) -> Path:
    """`documents` has the tables of each LaTeX file, and the workbook gets them all."""
    tables = [table for chapters in documents.values() for _, own in chapters for table in own]
    contents: dict[str, str | bytes] = {WORKBOOK: workbook(tables, masthead)}
    contents |= {name: document(chapters, masthead) for name, chapters in documents.items()}
    contents |= {page.file: page_html(page, masthead) for page in pages}
    write_files(directory, contents)
    return directory / START
