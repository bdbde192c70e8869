"""A written report, read back without any of the code that wrote it."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

import openpyxl
import pandas as pd


@dataclass
class Table:
    section: str
    title: str
    groups: list = field(default_factory=list)
    rows: list = field(default_factory=list)

    @property
    def frame(self):
        """A column under a group is named "group: heading"."""
        headings, *body = self.rows
        groups = self.groups or [""] * len(headings)
        names = [f"{group}: {text}" if group else text for group, text in zip(groups, headings, strict=True)]
        return pd.DataFrame(body, columns=names)


class Html(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tables, self.ids, self.links, self.tags, self.figures = [], [], [], set(), []
        self.sections = {"": ""}
        self._section, self._title, self._open, self._span, self._in_groups = "", "", "", 1, False
        self.feed(path.read_text(encoding="utf-8"))

    @property
    def text(self):
        return " ".join(self.sections.values())

    def table(self, title, section=None):
        found = [t for t in self.tables if t.title.endswith(title) and section in (None, t.section)]
        assert len(found) == 1, f"{len(found)} tables are called {title}"
        return found[0].frame

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.add(tag)
        self.ids += [attrs["id"]] if "id" in attrs else []
        self.links += [attrs[key] for key in ("href", "src") if key in attrs]
        if tag in ("h3", "td", "th", "style", "script"):
            self._open = tag
        if tag == "section":
            self._section = attrs["id"]
            self.sections[self._section] = ""
        elif tag == "h3":
            self._title = ""
        elif tag == "svg":
            self.figures.append((self._section, attrs["aria-label"]))
        elif tag == "table":
            self.tables.append(Table(self._section, self._title.strip()))
        elif tag == "tr":
            self._open, self._in_groups = "", attrs.get("class") == "groups"
            self.tables[-1].rows += [] if self._in_groups else [[]]
        elif tag in ("td", "th"):
            self._span = int(attrs.get("colspan", 1))
            self._cells().extend([""] * self._span)

    def handle_endtag(self, tag):
        if tag in ("h3", "table", "style", "script"):
            self._open = ""

    def handle_data(self, data):
        data = data.replace("\xa0", " ").replace("\n", "")
        if self._open in ("style", "script"):
            return
        self.sections[self._section] += data
        if self._open == "h3":
            self._title += data
        elif self._open:
            self._cells()[-self._span :] = [self._cells()[-1] + data] * self._span

    def _cells(self):
        return self.tables[-1].groups if self._in_groups else self.tables[-1].rows[-1]


def number(text):
    return float(text.replace("−", "-").strip("()"))


def numbers(column):
    return [number(text) for text in column]


def page_of(index, system, industry):
    """The page whose title names the industry, among those of the system."""
    pages = (Html(path) for path in sorted(index.parent.glob(f"{system}-*.html")))
    return next(page for page in pages if f"Industry {industry}: " in page.sections[""])


def section_of(page, item):
    return next(
        key for key, text in page.sections.items() if key.startswith("input-") and f": {item}" in text[:60]
    )


def sheet(index, name):
    """A sheet's rows below its title, note and groups."""
    book = openpyxl.load_workbook(index.parent / "tables.xlsx", read_only=True)
    headings, *rows = book[name].iter_rows(min_row=5, values_only=True)
    book.close()
    return pd.DataFrame(rows, columns=[heading.replace("\xa0", " ") for heading in headings])
