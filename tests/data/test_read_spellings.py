"""Ordinary files give the same Panel as clean ones, in each layout of a table."""

import datetime
import random
import unicodedata

import pytest

from factordemand.data.periods import parse_period
from factordemand.data.text import read_text
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import QUARTERS, YEARS, as_text, assert_is_the_sample, read, refusal, write


@pytest.fixture(params=[sample.tidy, sample.series_in_rows, sample.series_in_columns])
def table(request):
    return request.param


@pytest.fixture
def keys(table):
    return {} if table is sample.tidy else {"series": sample.PATTERNS}


def grouped(thousands, decimal):
    return lambda number: f"{number:,}".translate({ord(","): thousands, ord("."): decimal})


def shuffled(rows):
    return [rows[0], *random.Random(1).sample(rows[1:], len(rows) - 1)]


def mapped(rows, change):
    return [[change(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]


def framed(rows):
    blank = [""] * len(rows[0])
    notes = [["Figures for 2012 and 2013 are provisional"], ["Source: the office", " 2014"], ["1) Revised"]]
    return [["National accounts by industry", " 2010-2013"], [], *rows[:3], blank, *rows[3:], [], *notes]


TEXTS = {
    "clean": as_text,
    "utf-8 mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "utf-16 big-endian": lambda rows: ("\ufeff" + as_text(rows)).encode("utf-16-be"),
    "utf-16 unmarked": lambda rows: as_text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: as_text(rows).encode("cp1252"),
    "crlf": lambda rows: as_text(rows).replace("\n", "\r\n"),
    "cr": lambda rows: as_text(rows).replace("\n", "\r"),
    "no last newline": lambda rows: as_text(rows).rstrip(),
    "tabs": lambda rows: as_text(rows, "\t"),
    "semicolons": lambda rows: as_text(rows, ";"),
    "decimal commas": lambda rows: as_text(rows, ";", grouped("", ",")),
    "thousands points": lambda rows: as_text(rows, ";", grouped(".", ",")),
    "thousands spaces": lambda rows: as_text(rows, ";", grouped(" ", ",")),
    "thousands hard spaces": lambda rows: as_text(rows, "\t", grouped("\u00a0", ",")),
    "thousands commas": lambda rows: as_text(rows, ",", lambda number: f'"{number:,}"'),
    "quoted decimal commas": lambda rows: as_text(rows, ",", lambda n: f'"{n}"'.replace(".", ",")),
    "exponents": lambda rows: as_text(rows, ",", lambda number: f"{number:.10E}"),
    "provisional": lambda rows: as_text(rows, ",", lambda number: f"{number}*"),
    "declared separator": lambda rows: "sep=;\n" + as_text(rows, ";"),
    "separator after every line": lambda rows: as_text([[*row, ""] for row in rows]),
    "empty first column": lambda rows: as_text([["", *row] for row in rows]),
    "stray spaces": lambda rows: as_text(rows, " , "),
    "titles, empty rows and notes": lambda rows: as_text(framed(rows)),
    "titles with semicolons": lambda rows: as_text(framed(rows), ";", grouped("", ",")),
    "row order": lambda rows: as_text(shuffled(rows)),
    "column order": lambda rows: as_text([[*row[:0:-1], row[0] or "name"] for row in rows]),
    "heading repeated": lambda rows: as_text([*rows[:3], rows[0], *rows[3:]]),
    "capital output": lambda rows: as_text(rows).replace("output", "OUTPUT").replace("value", "Value"),
}


@pytest.mark.parametrize("spelling", TEXTS)
def test_a_text_file_in_an_ordinary_spelling(tmp_path, table, keys, spelling):
    assert_is_the_sample(read(write(tmp_path, TEXTS[spelling](table())), **keys))


SHEETS = {
    "clean": lambda rows: rows,
    "titles, empty rows and notes": framed,
    "offset": lambda rows: [[], *(["", "", *row] for row in rows)],
    "stray spaces": lambda rows: mapped(rows, lambda text: f" {text}\u00a0"),
    "years as numbers": lambda rows: mapped(rows, lambda text: float(text) if text in YEARS else text),
    "years as dates": lambda rows: mapped(rows, lambda t: datetime.date(int(t), 12, 31) if t in YEARS else t),
    "numbers as text": lambda rows: [
        [grouped(".", ",")(c) if isinstance(c, float) else c for c in r] for r in rows
    ],
    "beside other sheets": lambda rows: {
        "Notes": [["Date", "2014"], ["By", "us"]],
        "Data": rows,
        "Empty": [],
    },
}


@pytest.mark.parametrize("spelling", SHEETS)
def test_a_workbook_in_an_ordinary_spelling(tmp_path, table, keys, spelling):
    assert_is_the_sample(read(write(tmp_path, SHEETS[spelling](table()), "accounts.xlsx"), **keys))


QUARTER_SPELLINGS = [
    "{y}Q{q}",
    "{y}K{q}",
    "{y}q{q}",
    "{y}-Q{q}",
    "{y} k{q}",
    "{y}:{q}",
    "{y}({q})",
    "{y}.{q}",
]
QUARTER_SPELLINGS += ["{y}{q}", "Q{q} {y}", "{q}. kvartal {y}", "{y}Q{q}*"]
DATES = [
    "{y}-{m:02}-01",
    "{y}-{m:02}-01 00:00:00",
    "01.{m:02}.{y}",
    "{m}/1/{y}",
    "{y}-{m:02}",
    "1 {name} {y}",
    "{fraction}",
]


@pytest.mark.parametrize("spelling", QUARTER_SPELLINGS + DATES)
def test_quarters_in_any_spelling(tmp_path, table, keys, spelling):
    written = [
        spelling.format(
            y=y, q=q, m=3 * q - 2, name=("Jan", "Apr", "Jul", "Oct")[q - 1], fraction=y + (q - 1) / 4
        )
        for y, q in (map(int, quarter.split("Q")) for quarter in QUARTERS)
    ]
    assert_is_the_sample(read(write(tmp_path, table(written)), **keys), QUARTERS)


@pytest.mark.parametrize("spelling", ["{}.0", "{}*", "{}-01-01", "31/12/{}", "{}-07-01", "{}a1"])
def test_years_in_any_spelling(tmp_path, table, keys, spelling):
    assert_is_the_sample(read(write(tmp_path, table([spelling.format(y) for y in YEARS])), **keys))


def test_spreadsheet_dates_at_the_ends_of_quarters(tmp_path, table, keys):
    ends = [
        datetime.datetime(*date) for date in ((2010, 9, 30), (2010, 12, 31), (2011, 3, 31), (2011, 6, 30))
    ]
    assert_is_the_sample(read(write(tmp_path, table(ends), "accounts.xlsx"), **keys), QUARTERS)


@pytest.mark.parametrize("spelling", QUARTER_SPELLINGS)
def test_one_quarter_alone(spelling):
    assert str(parse_period(spelling.format(y=2010, q=3))) == "2010Q3"


@pytest.mark.parametrize(
    "text", ["", "10", "2010Q5", "2010M01", "2010-03", "2010.5", "2010-01-01", "01/04/2010"]
)
def test_one_period_that_is_unreadable_or_ambiguous(text):
    with pytest.raises(InputError, match=f"'{text}'"):
        parse_period(text)


@pytest.mark.parametrize("symbol", ["", ".", "..", "...", ":", "M", "NA", "#N/A", "#I/T"])
def test_a_missing_figure_shortens_a_series_at_its_end_and_is_a_gap_inside(tmp_path, table, keys, symbol):
    def without(quantity, value):
        return write(
            tmp_path, as_text(table(), number=lambda n: symbol if n in (quantity, value) else repr(n))
        )

    first, second = sample.records()[:2]
    rows = read(without(*first[3:]), **keys).rows_of("01")
    assert [str(period) for period in rows.loc[rows["item"] == "output", "period"]] == list(YEARS[1:])
    assert "industry 01, output: there is a gap before 2012, as 2011 is missing" in refusal(
        without(*second[3:]), **keys
    )


def test_a_dash_is_zero(tmp_path, table, keys):
    path = write(tmp_path, as_text(table()).replace("71.25", "-").replace("72.25", "−5"))
    assert read(path, **keys).rows_of("01").query("item == 'output'")["quantity"].tolist() == [
        70.25,
        0,
        -5,
        73.25,
    ]


def test_spellings_of_a_name_are_one_name_whatever_the_order(tmp_path):
    rows = sample.tidy()
    rows[5][2], rows[6][2], rows[13][0] = "LABOUR", " La bour", "na"
    for order in (rows, [rows[0], *rows[:0:-1]]):
        panel = read(write(tmp_path, order))
        assert_is_the_sample(panel)
        assert "'LABOUR' as 'labour'" in " ".join(panel.remarks)


def test_a_decomposed_letter_is_the_same_letter(tmp_path):
    text = as_text(sample.tidy()).replace("labour", unicodedata.normalize("NFD", "råvarer"))
    assert "råvarer" in read(write(tmp_path, text)).items


def test_floats_are_exact(tmp_path):
    rng = random.Random(2)
    rows = [[*row[:3], rng.random(), rng.lognormvariate(0, 30)] for row in sample.records()]
    panel = read(write(tmp_path, [sample.HEADING, *rows]))
    assert sorted(zip(panel.rows["quantity"], panel.rows["value"], strict=True)) == sorted(
        (r[3], r[4]) for r in rows
    )


def test_what_is_assumed_or_skipped_is_remarked_on(tmp_path):
    assert read(write(tmp_path, sample.tidy())).remarks == ()
    remarks = read(write(tmp_path, as_text(framed(sample.tidy())).encode("cp1252"))).remarks
    assert "Windows-1252, as in 'brændsel'" in remarks[0]
    assert "line 1, line 42, line 43, line 44" in remarks[1]


def test_a_dos_code_page_can_be_named(tmp_path):
    assert_is_the_sample(read(write(tmp_path, as_text(sample.tidy()).encode("cp865")), encoding="cp865"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_as_notepad_saves_it(tmp_path, encoding):
    assert read_text(write(tmp_path, 'data = "æøå.csv"\r\n'.encode(encoding))) == 'data = "æøå.csv"\n'
