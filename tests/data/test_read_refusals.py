"""What cannot be read safely is refused, with its place and cause."""

import zipfile

import pandas as pd
import pytest

from factordemand.data import Panel, limits, read_panel
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import PATTERNS, as_text, read, refusal, write

CLEAN = as_text(sample.tidy())
LINE_3 = "01,2011,output,71.25,1235567.5\n"
LAST = CLEAN.splitlines()[-1]

FAULTS = {
    "duplicate": (
        CLEAN + LINE_3,
        "line 38: industry 01, output, 2011: the quantity is a duplicate of that at accounts.csv, line 3",
    ),
    "row missing": (CLEAN.replace(LINE_3, ""), "line 3: industry 01, output: there is a gap before 2012"),
    "measure missing": (
        CLEAN.replace("71.25", ".."),
        "line 3: industry 01, output, 2011: the quantity is missing",
    ),
    "mixed frequencies": (
        CLEAN.replace("2011", "2011Q1", 1),
        "line 3: '2011Q1' and '2010' (accounts.csv, line 2) are of mixed",
    ),
    "month": (CLEAN.replace("2011", "2011M01", 1), "line 3: '2011M01' is a month"),
    "date among years": (CLEAN.replace("2011", "2011-01-01", 1), "line 3: '2011-01-01' is a date, but"),
    "mistyped period": (CLEAN.replace("2011", "2O11", 1), "line 3: '2O11' is not a year or a quarter"),
    "mistyped number": (CLEAN.replace("71.25", "71.2S"), "line 3: '71.2S' is not a number"),
    "python's number": (CLEAN.replace("71.25", "7_1"), "line 3: '7_1' is not a number"),
    "bad grouping": (CLEAN.replace("71.25", "71 25"), "line 3: '71 25' is not a number"),
    "infinity": (CLEAN.replace("71.25", "inf"), "line 3: 'inf' is infinite"),
    "overflow": (CLEAN.replace("71.25", "1e999"), "line 3: the number is infinite"),
    "two decimal marks": (
        CLEAN.replace("71.25", '"71,25"'),
        "line 3: '71,25' does not fit the decimal point",
    ),
    "bare decimal comma": (CLEAN.replace("71.25", "71,25"), "line 3: there are more fields"),
    "empty industry": (CLEAN.replace(LINE_3, LINE_3[2:]), "line 3: the industry is empty"),
    "open quote": (CLEAN.replace(LINE_3, f'"{LINE_3}'), "line 3: a quotation mark is not closed"),
    "cut in a line": (CLEAN[:-14], "line 37: there are 4 fields"),
    "cut after the industry": (CLEAN.replace(LAST, "1e3"), "line 37: there are 1 fields"),
    "cut after a text code": (CLEAN + "NA", "line 38: there are 1 fields"),
    "another separator": (CLEAN.replace(LAST, LAST.replace(",", ";")), "line 37: there are 1 fields"),
    "total": (CLEAN + "Total,,,1,2\n", "line 38: '' is an empty period"),
    "data above the heading": (LINE_3 + CLEAN.replace(LINE_3, ""), "line 1: this looks like data"),
    "second heading": (
        CLEAN + "industry,period,item,value,quantity\n02,2010,output,1,2\n",
        "line 38: a second table",
    ),
    "column twice": (CLEAN.replace("quantity", "Value"), "line 1: 2 columns hold the value"),
    "no period column": (CLEAN.replace("period", "perod"), "line 1: there is no column for the period"),
    "no industry column": (
        CLEAN.replace("industry", "code"),
        "nothing tells the industry. Without a role: 'code'",
    ),
    "heading only": (CLEAN.splitlines()[0], "no rows of data"),
    "empty": ("\n", "accounts.csv is empty"),
    "prose": ("Dear reader,\nthere is no table.\n", "found no table"),
    "web page": ("<!DOCTYPE html><p>Not found", "is a web page"),
    "binary": (b"\x1f\x8b\x08\x00\x00\x01\x02", "is not a text file"),
    "two encodings": (CLEAN.encode() + b"\xe6\n", "line 38: the text is not valid utf-8"),
    "broken workbook": (b"PK\x03\x04 and no more", "cannot be opened as a workbook"),
    "broken parquet": (b"PAR1 and no more", "damaged Parquet"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_tidy_file(tmp_path, fault):
    content, expected = FAULTS[fault]
    assert expected in refusal(write(tmp_path, content))


ROWS, COLUMNS = as_text(sample.series_in_rows()), as_text(sample.series_in_columns())
WIDE_FAULTS = {
    "series twice": (ROWS + ROWS.splitlines()[1].upper(), "line 20, column B: industry 01, output, 2010"),
    "period twice": (ROWS.replace("2011", "2010"), "duplicate"),
    "period left out": (ROWS.replace("2013", "2014"), "2013 is missing"),
    "first period mistyped": (ROWS.replace("2010", "2O10"), "column B: '2O10' is not a year"),
    "last period mistyped": (ROWS.replace("2013", "2O13"), "column E: '2O13' is not a year"),
    "last period blank": (ROWS.replace("2013", ""), "line 2: there are more fields"),
    "nameless row": (ROWS + ",1,2,3,4\n", "line 20: the figures have no name"),
    "another separator": (ROWS + "02_labour_value;1;2;3;4\n", "line 20: the figures are not separated"),
    "second table": (ROWS + ",2011,2012,2013,2014\n02_labour_value,1,2,3,4\n", "line 20: a second table"),
    "mistyped number": (ROWS.replace("71.25", "7l.25"), "line 2, column C: '7l.25' is not a number"),
    "first row's period mistyped": (
        COLUMNS.replace("2010", "2O10"),
        "line 2, column B: '2O10' is not a year",
    ),
    "last row's period mistyped": (COLUMNS.replace("2013", "2O13"), "line 5, column B: '2O13' is not a year"),
    "no heading": (COLUMNS.split("\n", 1)[1], "the columns have no names"),
}


@pytest.mark.parametrize("fault", WIDE_FAULTS)
def test_a_faulty_wide_file(tmp_path, fault):
    content, expected = WIDE_FAULTS[fault]
    assert expected in refusal(write(tmp_path, content), series=PATTERNS)


@pytest.mark.parametrize(("figure", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_three_digits_after_the_only_mark_are_ambiguous(tmp_path, figure, point, comma):
    path = write(tmp_path, f"industry;period;item;value\n01;2010;labour;950\n01;2011;labour;{figure}\n")
    assert f"line 3: '{figure}' is ambiguous" in refusal(path)
    assert [read(path, decimal=mark).rows["value"][1] for mark in ".,"] == [point, comma]


def test_monthly_dates_are_not_taken_for_quarters(tmp_path):
    months = [f"2010-{month:02}-01" for month in (1, 2, 3, 4)]
    assert "not a year or a quarter apart" in refusal(write(tmp_path, sample.tidy(months)))


@pytest.mark.parametrize(("cell", "expected"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "#NOT CALCULATED")])
def test_a_workbook_error_is_not_taken_for_an_empty_cell(tmp_path, cell, expected):
    rows = sample.tidy()
    rows[1][3] = cell
    assert f"row 2: '{expected}' is a spreadsheet's error" in refusal(write(tmp_path, rows, "accounts.xlsx"))


def test_a_missing_file_and_a_folder(tmp_path):
    write(tmp_path, CLEAN)
    assert "no such file. Did you mean 'accounts.csv'?" in refusal(tmp_path / "acounts.csv")
    assert "is a folder" in refusal(tmp_path)


def test_arguments_that_are_not_files():
    for arguments in ((), (pd.DataFrame(),), ("",)):
        with pytest.raises(InputError):
            read_panel(*arguments)


def labour(price, quantity, value):
    periods = range(2010, 2010 + len(price))
    columns = {"period": periods, "price": price, "quantity": quantity, "value": value}
    return pd.DataFrame({"industry": "01", "item": "labour", **columns})


def test_price_times_quantity_may_be_in_other_units_and_rounded():
    price, quantity = pd.Series([96.3, 100.0, 104.9, 111.2]), pd.Series([0.41, 1.33, 1.52, 2.47])
    assert len(Panel.from_frame(labour(price, quantity, (price * quantity / 100).round())).rows) == 4


@pytest.mark.parametrize("wrong", [0, 330, 3000, -300])
def test_a_value_far_from_price_times_quantity(wrong):
    with pytest.raises(InputError, match=r"row 2: industry 01, labour, 2012: price × quantity .* imply 300"):
        Panel.from_frame(labour([1.0] * 4, [100, 200, 300, 400], [100, 200, wrong, 400]))


def test_a_measure_can_be_ignored(tmp_path):
    path = write(tmp_path, labour([1.0] * 3, [100, 200, 300], [100, 900, 300]).to_csv(index=False))
    assert "far from proportional" in refusal(path)
    assert read(path, ignore="price").rows["price"].isna().all()


def test_any_two_measures_will_do_on_each_row_and_a_zero_needs_no_price():
    frame = labour([1.5, None, None, 1.5, 1.5], [2, 2, None, None, 2], [None, 3, 0, 3, None])
    assert len(Panel.from_frame(frame).rows) == 5


@pytest.mark.parametrize("name", ["accounts.csv", "accounts.xlsx", "accounts.parquet"])
@pytest.mark.parametrize(
    ("limit", "size", "word"),
    [
        ("FILE_BYTES", 500, "bytes"),
        ("ROWS", 35, "rows"),
        ("CELLS", 100, "cells"),
        ("ITEMS", 2, "items"),
        ("PERIODS", 3, "periods"),
    ],
)
def test_each_limit_is_enforced(tmp_path, monkeypatch, name, limit, size, word):
    frame = pd.DataFrame(sample.records(), columns=sample.HEADING)
    path = write(tmp_path, frame.to_parquet() if name.endswith("parquet") else sample.tidy(), name)
    sample.assert_is_the_sample(read(path))
    monkeypatch.setattr(limits, limit, size)
    message = refusal(path)
    assert word in message
    assert f"the limit is {size}" in message


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    path = write(tmp_path, sample.tidy(), "accounts.xlsx")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/picture.bmp", bytes(2_000_000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    assert "bytes when unpacked" in refusal(path)


def test_a_stray_cell_far_out_in_a_sheet_is_refused_before_the_sheet_is_filled(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "industry")
        sheet.write("XFD900000", 1)
    assert "up to the last one in use" in refusal(tmp_path / "far.xlsx")
