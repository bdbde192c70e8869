"""Stata files, the corners of PX, headings that are not plain years, and files that are not read."""

import io
import zipfile

import pandas as pd
import pytest

from factordemand.data import limits
from factordemand.data.periods import parse_period
from factordemand.data.recognise import recognise
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import PATTERNS, assert_is_the_sample, read, refusal, write

ONE_SERIES = {"item": "output", "measure": "value"}


def stata(frame, **options):
    content = io.BytesIO()
    frame.to_stata(content, write_index=False, **options)
    return content.getvalue()


@pytest.mark.parametrize("version", [114, 117, 118, 119])
@pytest.mark.parametrize("unit", ["ty", "tq"])
def test_stata_with_labels_and_dates(tmp_path, version, unit):
    periods = sample.YEARS if unit == "ty" else sample.QUARTERS
    frame = pd.DataFrame(sample.records(periods), columns=sample.HEADING).astype({"item": "category"})
    frame["period"] = pd.PeriodIndex(frame["period"], freq=unit[1].upper()).to_timestamp()
    assert_is_the_sample(
        read(write(tmp_path, stata(frame, version=version, convert_dates={"period": unit}))), periods
    )


def test_stata_s_short_floats_its_limits_and_its_damage(tmp_path, monkeypatch):
    frame = pd.DataFrame({"industry": "a", "year": [2010, 2011], "value": [71.3, 0.1]})
    content = stata(frame.astype({"value": "float32"}))
    assert read(write(tmp_path, content), item="output").rows["value"].tolist() == [71.3, 0.1]
    for length in (5, 200, len(content) - 3):
        assert "cannot be read as a Stata file" in refusal(write(tmp_path, content[:length]))
    monkeypatch.setattr(limits, "ROWS", 1)
    assert "the limit is 1." in refusal(write(tmp_path, content))
    monkeypatch.undo()
    monkeypatch.setattr(limits, "CELLS", 4)
    assert "the limit is 4." in refusal(write(tmp_path, content))


def gbk():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("DatabankInfo.xml", "<DatabankInfo/>")
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        (
            "bank.gbk",
            b"\0\1",
            "a Gekko databank, which is not read. In Gekko, run `read bank; write <xlsx> bank;`",
        ),
        ("bank.zip", gbk(), "a Gekko databank"),
        ("bank.TSD", b"fxa", "`read <tsd> bank;"),
        ("bank.txt", b"fxa\n" + b" " * 44 + b"1966010120200101A\n   1.000000E+00", "a TSD databank"),
        ("bank", b"$FL2@(#)", "an SPSS file"),
    ],
)
def test_another_program_s_file_is_named(tmp_path, name, content, expected):
    assert expected in refusal(write(tmp_path, content, name))


@pytest.mark.parametrize(
    ("start", "time", "periods"),
    [
        ('SUBJECT-AREA[en]="Accounts";', 'VALUES("year")="2010","2011","2012";', ["2010", "2011"]),
        (
            'NOTE="One";\n"and; two";\n"three";OWN-KEY=YES;',
            'TIMEVAL("year")=TLIST(A1),"2010","2011","2012";',
            ["2010", "2011"],
        ),
        ("COPYRIGHT=YES;", 'TIMEVAL("year")=TLIST(A1, "2010"-"2012");', ["2010", "2011"]),
        ("DECIMALS=0;", 'TIMEVAL("year")=TLIST(Q1, "20104-20112");', ["2010Q4", "2011Q1"]),
    ],
)
def test_px_keywords(tmp_path, start, time, periods):
    text = f'{start}\nSTUB="industry";HEADING="year";VALUES("industry")="a";\n{time}\nDATA=\n10 11 ".......";'
    rows = read(write(tmp_path, text), **ONE_SERIES).to_frame()
    assert (rows["period"].tolist(), rows["value"].tolist()) == (periods, [10, 11])


@pytest.mark.parametrize("text", ["2013T4", "2013-T4", "T4 2013", "4T2013", "2013Q04", "Q04 2013", "2013 IV"])
def test_more_ways_to_write_a_quarter(text):
    assert str(parse_period(text)) == "2013Q4"


@pytest.mark.parametrize(
    "quarters", [("Q01", "Q02"), ("T1", "T2"), ("01", "02"), ("I", "II"), ("1. kvartal", "2. kvartal")]
)
def test_a_column_of_quarters_beside_the_years(tmp_path, quarters):
    rows = [
        ["industry", "year", "quarter", "item", "quantity"],
        *(["a", "2019", q, "output", 5.0] for q in quarters),
    ]
    assert read(write(tmp_path, rows)).to_frame()["period"].tolist() == ["2019Q1", "2019Q2"]


@pytest.mark.parametrize("prefix", ["_", "X", "GO_QI", "yr_"])
@pytest.mark.parametrize("periods", [sample.YEARS, sample.QUARTERS])
def test_periods_with_a_prefix(tmp_path, prefix, periods):
    heading, *rows = sample.series_in_rows(periods)
    path = write(tmp_path, [["SN2007", *(prefix + period for period in heading[1:])], *rows])
    assert_is_the_sample(read(path, series=PATTERNS), periods)


def test_series_of_industries_that_look_like_years_stay_series(tmp_path):
    path = write(tmp_path, "year,L2011,L2012,L2013\n1990,1,2,3\n1991,4,5,6\n")
    assert read(path, series={"L{industry}": ONE_SERIES}).industries == ("2011", "2012", "2013")


@pytest.mark.parametrize(
    "figures", ["15678,16031,17042,18053", "2003,2001,2004,2006", "2010.25,2011.5,2012.75,2013.25"]
)
def test_figures_are_not_taken_for_the_heading(tmp_path, figures):
    path = write(tmp_path, f"name,first,second,third,fourth\nFarms,{figures}\nMills,510,520,530,540\n")
    with pytest.raises(InputError, match=r"found no table\. It begins:\n  name, first, second"):
        recognise(path)


def test_figures_are_not_taken_for_the_names_of_series(tmp_path):
    assert "the row holds figures" in refusal(
        write(tmp_path, "base,100.0,100.0\n2010,101.5,99.2\n2011,103.1,98.7\n")
    )


@pytest.mark.parametrize(
    ("text", "column", "asked"),
    [
        (
            "sic,year,ships,pay\n3101,1971,900,110\n3101,1972,940,118\n3102,1971,300,41\n3102,1972,310,44\n",
            "sic",
            1,
        ),
        ("year,no,ships,pay\n1971,7,900,110\n1972,7,940,118\n1971,8,300,41\n1972,8,310,44\n", "no", 1),
        ("Line,,2005Q1,2005Q2\n1,Mills,90,91\n2,Shops,80,81\n3,Banks,70,71\n", "column B", 2),
    ],
)
def test_init_names_the_industry_column_and_asks_only_for_the_rest(tmp_path, text, column, asked):
    found = recognise(write(tmp_path, text))
    assert f'\ncolumns.industry = "{column}"' in found.toml("x")
    assert len(found.to_fill_in) == asked
    assert "industry" not in " ".join(found.to_fill_in)


def test_nominal_and_constant_over_the_items(tmp_path):
    text = ",,Nominal,,,Constant,,\nyear,industry" + ",gross output,labor,intermediate" * 2
    panel = recognise(write(tmp_path, f"{text}\n2000,1,10,5,3,9,4,2\n2001,1,11,6,4,8,3,1\n")).panel
    assert panel.rows.query("item == 'output'")[["quantity", "value"]].to_numpy().tolist() == [
        [9, 10],
        [8, 11],
    ]


def test_labels_that_tell_both_item_and_measure(tmp_path):
    lines = ["Output at basic values", "Intermediate consumption", "Compensation of employees", "Value added"]
    prices = ["Current prices (NOK million)", "Constant 2015-prices", "Annual change in volume"]
    rows = [
        [code, f"{line}. {own}", 1.0 + n, 2.0 + n]
        for code in "ab"
        for line in lines
        for n, own in enumerate(prices)
    ]
    panel = recognise(write(tmp_path, [["NACE", "contents", "2010", "2011"], *rows])).panel
    assert panel.items == ("labour", "materials", "output")
    assert panel.rows[["quantity", "value"]].to_numpy().tolist() == [[2, 1], [3, 2]] * 6


def test_a_fault_on_a_late_sheet_does_not_leave_a_study_of_the_first_ones(tmp_path):
    rows = [sample.HEADING[1:], *(row[1:] for row in sample.records() if row[0] == "01")]
    found = recognise(write(tmp_path, dict.fromkeys("abcde", rows) | {"f": rows + rows[1:2]}, "book.xlsx"))
    assert found.panel is None and "sheet 'f'" in found.to_fill_in[0]


def test_a_workbook_that_is_not_understood_gets_a_short_answer(tmp_path):
    rows = [
        ["name", "2010", "2011"],
        *([f"z{'abcdefghij'[n // 10]}{'abcdefghij'[n % 10]}", 1.0, 2.0] for n in range(50)),
    ]
    found = recognise(write(tmp_path, {f"T{number}": rows for number in range(40)}, "book.xlsx"))
    assert len(found.findings) < 15 and len(found.toml("book.xlsx").splitlines()) < 30
    assert "Not in the study: the sheets T3, T4" in found.findings[-1]
