"""Tables as an Excel workbook, with numbers at full precision."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any

import xlsxwriter

from factordemand.report.page import Masthead
from factordemand.report.table import Cell, Style, Table, groups

_HEADING_ROW = 4
_WIDEST = 70
_LONGEST_NAME = 31


def workbook(tables: Sequence[Table], masthead: Masthead) -> bytes:
    """A sheet of contents, and a sheet a table. Text is written as text, and so is never a formula."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, masthead)
        writer.contents(tables)
        for table in tables:
            writer.sheet(table)
    return content.getvalue()


def _sheet_name(table: Table) -> str:
    return table.key.replace("cobb_douglas", "cd")[:_LONGEST_NAME]


def _write_text(sheet: Any, row: int, column: int, text: str, *look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and leave it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *look)
    else:
        sheet.write_string(row, column, text, *look)


class _Writer:
    def __init__(self, book: Any, masthead: Masthead) -> None:
        self._book, self._masthead = book, masthead
        self._format = cache(lambda **look: book.add_format(look))

    def contents(self, tables: Sequence[Table]) -> None:
        sheet = self._titled("contents", f"{self._masthead.kind}: {self._masthead.title}")
        sheet.set_column(0, 0, _LONGEST_NAME + 2)
        sheet.set_column(1, 1, _WIDEST)
        for row, table in enumerate(tables, start=3):
            sheet.write_url(row, 0, f"internal:'{_sheet_name(table)}'!A1", string=_sheet_name(table))
            _write_text(sheet, row, 1, table.title)

    def sheet(self, table: Table) -> None:
        sheet = self._titled(_sheet_name(table), table.title)
        _write_text(sheet, 2, 0, table.note, self._format(font_color="#566070"))
        start = 0
        for group, span in groups(table.headings):
            if group:
                centred = self._format(bold=True, align="center_across", bottom=4)
                sheet.write_row(_HEADING_ROW - 1, start, [None] * span, centred)
                _write_text(sheet, _HEADING_ROW - 1, start, group, centred)
            start += span
        for column, (heading, width) in enumerate(zip(table.headings, table.widths, strict=True)):
            align = "right" if heading.style.is_number else "left"
            _write_text(
                sheet, _HEADING_ROW, column, heading.text, self._format(bold=True, bottom=1, align=align)
            )
            sheet.set_column(column, column, min(max(width, len(heading.text)), _WIDEST) + 3)
        for row, cells in enumerate(table.rows, start=_HEADING_ROW + 1):
            for column, (heading, cell) in enumerate(zip(table.headings, cells, strict=True)):
                self._write(sheet, row, column, cell, heading.style)
        sheet.freeze_panes(_HEADING_ROW + 1, table.stub)

    def _titled(self, name: str, title: str) -> Any:
        sheet = self._book.add_worksheet(name)
        _write_text(sheet, 0, 0, title, self._format(bold=True, font_size=13))
        _write_text(sheet, 1, 0, self._masthead.credit, self._format(font_color="#566070"))
        return sheet

    def _write(self, sheet: Any, row: int, column: int, cell: Cell, style: Style) -> None:
        look: dict[str, object] = {"bold": True, "bg_color": "#FFE7B8"} if cell.flagged else {}
        if isinstance(cell.value, str):
            # The prefix keeps it text even when the user edits the cell.
            look |= {"quote_prefix": True, "align": "right" if style.is_number else "left"}
            _write_text(sheet, row, column, cell.value, self._format(**look))
        elif cell.value is not None:
            decimals = style.decimals_for(cell.value)
            pattern = "0.0E+00" if decimals is None else f"{0:.{decimals}f}"
            sheet.write_number(row, column, cell.value, self._format(num_format=pattern, **look))
