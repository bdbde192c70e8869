"""Faults and oddities at the edges of a table, where a column is easily taken for something else."""

import pytest

from tests.data import read_support as sample
from tests.data.read_support import PATTERNS, assert_is_the_sample, read, refusal, write


@pytest.mark.parametrize("name", ["bank.csv", "bank.xlsx"])
@pytest.mark.parametrize("heading", ["", "n/a", "#REF!", "2.010000E+03", "about 2010"])
def test_a_damaged_first_period_does_not_drop_its_column(tmp_path, heading, name):
    rows = sample.series_in_rows()
    rows[0][1] = heading
    assert "1, column B: the column holds figures" in refusal(write(tmp_path, rows, name), series=PATTERNS)


@pytest.mark.parametrize("heading", ["", "code"])
def test_a_column_of_codes_may_stand_before_the_periods(tmp_path, heading):
    rows = [
        [name, f"{n:02}" if n else heading, *rest] for n, (name, *rest) in enumerate(sample.series_in_rows())
    ]
    assert_is_the_sample(read(write(tmp_path, rows), series=PATTERNS))


def test_the_periods_may_be_the_last_column_and_unnamed(tmp_path):
    rows = [row[::-1] for row in sample.series_in_columns()]
    assert_is_the_sample(read(write(tmp_path, rows), series=PATTERNS))


@pytest.mark.parametrize("separator", [",", ".", " ", "\u00a0"])
def test_years_may_have_a_thousands_separator(tmp_path, separator):
    years = [f"{year[0]}{separator}{year[1:]}" for year in sample.YEARS]
    assert_is_the_sample(read(write(tmp_path, sample.as_text(sample.tidy(years), ";"))))
