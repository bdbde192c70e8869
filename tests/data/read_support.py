"""Small synthetic accounts, and the ways in which the reading tests write them."""

import itertools
import json
import math

import openpyxl
import pandas as pd
import pytest

from factordemand.data import DataSource, read_panel
from factordemand.errors import InputError

INDUSTRIES = ("01", "NA", "1e3")
ITEMS = ("output", "labour", "brændsel")
YEARS = ("2010", "2011", "2012", "2013")
QUARTERS = ("2010Q3", "2010Q4", "2011Q1", "2011Q2")
HEADING = ["industry", "period", "item", "quantity", "value"]
PATTERNS = {"{industry}_{item}_{measure}": {}}


def records(periods=YEARS):
    """Rows under HEADING, in which no two figures are alike."""
    keys = itertools.product(INDUSTRIES, ITEMS, periods)
    return [[i, p, item, 70.25 + n, 1234567.5 + 1000 * n] for n, (i, item, p) in enumerate(keys)]


def tidy(periods=YEARS):
    return [list(HEADING), *records(periods)]


def series_in_rows(periods=YEARS):
    series = {}
    for industry, _, item, quantity, value in records(periods):
        series.setdefault(f"{industry}_{item}_quantity", []).append(quantity)
        series.setdefault(f"{industry}_{item}_value", []).append(value)
    return [["", *periods], *([name, *figures] for name, figures in series.items())]


def series_in_columns(periods=YEARS):
    return [list(row) for row in zip(*series_in_rows(periods), strict=True)]


def as_text(rows, separator=",", number=repr):
    return "".join(
        separator.join(number(c) if isinstance(c, float) else c for c in row) + "\n" for row in rows
    )


def write(folder, content, name="accounts.csv"):
    """Write bytes, text, or rows: as a sheet if the name ends in xlsx."""
    path = folder / name
    if name.endswith("xlsx") and not isinstance(content, bytes):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in (content if isinstance(content, dict) else {"Data": content}).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(path)
        return path
    content = as_text(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **keys):
    return read_panel(DataSource(file=str(path), **keys))


def refusal(path, **keys):
    with pytest.raises(InputError) as caught:
        read(path, **keys)
    return str(caught.value)


def assert_is_the_sample(panel, periods=YEARS):
    expected = pd.DataFrame(records(periods), columns=HEADING).sort_values(["industry", "item", "period"])
    frame = panel.to_frame()
    assert frame[HEADING].to_numpy().tolist() == expected.to_numpy().tolist()
    assert frame["price"].isna().all()


# The sample as a statistics office would publish it: {dimension: {code: label}}.
OFFICE = {
    "næring": {code: f"Næring {code}" for code in INDUSTRIES},
    "transaction": {"P1": "Output", "labour": "Labour", "brændsel": "Fuel"},
    "contents": {"F": "Constant 2020 prices", "L": "Current prices"},
    "tid": {quarter.replace("Q", "K"): quarter.replace("Q", "K") for quarter in QUARTERS},
}
OFFICE_KEYS = {
    "columns": {"item": "transaction", "measure": "contents"},
    "rename": {"item": {"P1": "output"}, "measure": {"F": "quantity", "Current prices": "value"}},
}


def office_figures():
    return [figure for row in series_in_rows(QUARTERS)[1:] for figure in row[1:]]


def px_text(figures=None):
    def listed(texts):
        return ",".join(f'"{text}"' for text in texts)

    *stub, heading = OFFICE
    lines = ['CHARSET="ANSI"', 'CODEPAGE="Windows-1252"', f"STUB={listed(stub)}", f'HEADING="{heading}"']
    for name, categories in OFFICE.items():
        lines += [f'VALUES("{name}")={listed(categories.values())}', f'CODES("{name}")={listed(categories)}']
    lines += [
        'NOTE="A note; with DATA= in it,"\n" over two lines"',
        "DATA=\n" + " ".join(map(str, figures or office_figures())),
    ]
    return ";\n".join(lines) + ";\n"


def jsonstat_text(version=2, **members):
    layout = {"id": list(OFFICE), "size": [len(c) for c in OFFICE.values()], "role": {"time": ["tid"]}}
    assert math.prod(layout["size"]) == len(office_figures())
    dimensions = {
        name: {"category": {"index": dict(reversed([(c, n) for n, c in enumerate(labels)])), "label": labels}}
        for name, labels in OFFICE.items()
    }
    members = {"value": office_figures(), **members}
    if version == 1:
        return json.dumps({"dataset": {"dimension": dimensions | layout, **members}})
    return json.dumps({"version": "2.0", "class": "dataset", "dimension": dimensions, **layout, **members})
