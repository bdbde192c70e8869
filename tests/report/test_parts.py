"""Numbers, tables and charts, each by itself."""

import math
import re
from operator import methodcaller

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factordemand.report import chart
from factordemand.report.chart import Chart, Series, years
from factordemand.report.latex import document
from factordemand.report.page import Masthead
from factordemand.report.table import ERROR, ESTIMATE, P_VALUE, TWO, Column, stacked, tabulate


@pytest.mark.parametrize(
    ("style", "value", "expected"),
    [
        (TWO, -1.234, "−1.23"),
        (TWO, -0.001, "0.00"),
        (TWO, -7.18e7, "−7.2e7"),
        (TWO, math.nan, ""),
        (TWO, -math.inf, "−∞"),
        (ESTIMATE, 0.0, "0.0000"),
        (ESTIMATE, 0.00042, "0.00042"),
        (ERROR, 3.7e-6, "(3.7e−6)"),
        (ERROR, "fixed", "fixed"),
        (P_VALUE, 0.0009, "<0.001"),
    ],
)
def test_how_a_number_is_written(style, value, expected):
    assert style.text(Column("", lambda row: row).cell(value).value) == expected


def test_stacked_tables_keep_each_cell_under_its_own_heading():
    columns = [Column(name, methodcaller("get", name), TWO) for name in "abc"]
    parts = [({"Industry": "x"}, {"a": 1, "c": 3}), ({"Industry": "y"}, {"b": 2, "c": 4})]
    [table] = stacked((labels, tabulate("key", "", [row], columns)) for labels, row in parts)
    rows = [{h.text: cell.value for h, cell in zip(table.headings, row, strict=True)} for row in table.rows]
    assert rows == [
        {"Industry": "x", "a": 1, "b": None, "c": 3},
        {"Industry": "y", "a": None, "b": 2, "c": 4},
    ]


def test_a_table_that_is_too_wide_for_latex_is_cut_into_parts_that_lose_nothing():
    row = {"name": "mills"} | {f"input{n}": 100 + n for n in range(40)}
    table = tabulate("wide", "Wide", [row], [Column(key, methodcaller("get", key), TWO) for key in row])
    text = document([("Chapter", [table])], Masthead("", "", "", False, []))
    lines = [line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if line.startswith("mills")]
    assert len(lines) > 1
    assert [cell for line in lines for cell in line[1:]] == [f"{100 + n}.00" for n in range(40)]


def points(drawn, series):
    steps = np.array(re.findall(r"-?\d+", drawn.path(series)), dtype=int).reshape(-1, 2)
    return steps.cumsum(axis=0)[: len(series.x)]


def tick_value(label):
    figure, suffix = re.fullmatch(r"(.*?)(k|m|bn|tn|)", label.replace("−", "-")).groups()
    return float(figure) * {"": 1, "k": 1e3, "m": 1e6, "bn": 1e9, "tn": 1e12}[suffix]


@given(
    st.lists(st.integers(-1000, 1000), min_size=1, max_size=8), st.integers(-9, 18), st.sampled_from([0, 1e5])
)
def test_a_point_reads_off_the_ticks_as_its_value(figures, power, offset):
    values = [(figure + offset) * 10.0**power for figure in figures]
    series = Series("", range(len(values)), values)
    drawn = Chart("", [series])
    ticks = drawn.y_ticks
    assert 2 <= len(ticks) == len({tick.label for tick in ticks}) <= 6
    low, high = ticks[0], ticks[-1]
    slope = (tick_value(high.label) - tick_value(low.label)) / (high.position - low.position)
    for (x, y), value in zip(points(drawn, series), values, strict=True):
        assert chart.LEFT <= x <= chart.RIGHT and chart.TOP <= y <= chart.BOTTOM
        assert tick_value(low.label) + slope * (y - low.position) == pytest.approx(value, abs=4 * abs(slope))


def test_a_missing_value_leaves_a_gap():
    series = Series("", range(5), [1, 2, math.nan, 3, 4])
    assert Chart("", [series]).path(series).count("M") == 2


def test_quarters_fall_within_their_year_and_years_are_ticked_whole():
    x = years(["2009Q1", "2009Q3", "2010Q4", "2011"])
    assert x == [2009, 2009.5, 2010.75, 2011]
    assert [tick.label for tick in Chart("", [Series("", x, x)]).x_ticks] == ["2009", "2010", "2011"]
