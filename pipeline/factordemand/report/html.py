"""Pages as HTML that needs no other file."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from factordemand.report import chart
from factordemand.report.page import Masthead, Page
from factordemand.report.table import Table, groups

_PRINTED_CHARACTERS = 110
_WRAPPED_PROSE = 28


def page_html(page: Page, masthead: Masthead) -> str:
    numbers = {table.key: n for n, table in enumerate(page.tables, start=1)} if page.numbered else {}
    return _template().render(page=page, masthead=masthead, numbers=numbers)


def _print_scale(table: Table) -> float:
    """Paper cannot be scrolled, so a table that is too wide for it is shrunk."""
    pairs = zip(table.headings, table.widths, strict=True)
    width = sum(2 + (min(w, _WRAPPED_PROSE) if heading.style.kind == "prose" else w) for heading, w in pairs)
    return round(min(1.0, _PRINTED_CHARACTERS / width), 2)


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("factordemand.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"groups": groups, "print_scale": _print_scale, "frame": chart, "zip": zip}
    environment.filters["kind"] = lambda part: type(part).__name__
    return environment.get_template("page.html")
