"""The keys of a [[data]] table, and data sets made of several files."""

import pandas as pd
import pydantic
import pytest

from factordemand.data import DataSource, Panel, read_panel
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import (
    HEADING,
    QUARTERS,
    YEARS,
    as_text,
    assert_is_the_sample,
    read,
    refusal,
    write,
)

FRAME = pd.DataFrame(sample.records(), columns=HEADING)
LONG = FRAME.melt(HEADING[:3], var_name="measure", value_name="number")


def figures(panel, industry, item, measure):
    rows = panel.rows_of(industry)
    return rows.loc[rows["item"] == item, measure].tolist()


def test_a_frame_comes_back_exactly():
    panel = Panel.from_frame(FRAME.sample(frac=1, random_state=0))
    assert_is_the_sample(panel)
    pd.testing.assert_frame_equal(
        Panel.from_frame(panel.to_frame()).to_frame(), panel.to_frame(), check_exact=True
    )
    pd.testing.assert_frame_equal(Panel.from_frame(panel.rows).rows, panel.rows, check_exact=True)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_index(["industry", "period"]),
        FRAME.astype({"period": int, "item": "category", "quantity": "Float64"}),
        FRAME.assign(period=pd.to_datetime(FRAME["period"]), price=pd.NA),
        FRAME.assign(period=pd.PeriodIndex(FRAME["period"], freq="Y")),
    ],
)
def test_frames_and_parquet_files_of_any_types(tmp_path, frame):
    assert_is_the_sample(Panel.from_frame(frame))
    assert_is_the_sample(read(write(tmp_path, frame.to_parquet(), "accounts.parquet")))


def test_columns_by_synonyms_and_by_the_study(tmp_path):
    danish = [["Branche", "År", "Faktor", "Mængde", "Værdi (mio. kr.)"], *sample.records()]
    assert_is_the_sample(read(write(tmp_path, danish)))
    path = write(tmp_path, [["a", "b", "c", "d", "e"], *sample.records()])
    assert_is_the_sample(read(path, columns=dict(zip(HEADING, "ABCDE", strict=True))))
    assert "there is no column 'f'" in refusal(path, columns=dict(zip(HEADING, "abcdf", strict=True)))


def test_year_and_quarter_in_two_columns(tmp_path):
    rows = [[row[0], *row[1].split("Q"), *row[2:]] for row in sample.records(QUARTERS)]
    assert_is_the_sample(
        read(write(tmp_path, [["industry", "year", "quarter", *HEADING[2:]], *rows])), QUARTERS
    )


@pytest.mark.parametrize("column", ["value", "INDHOLD"])
def test_a_long_table_with_the_measure_in_a_column(tmp_path, column):
    assert_is_the_sample(read(write(tmp_path, LONG.rename(columns={"number": column}).to_csv(index=False))))


def test_select_chooses_among_rows_that_would_be_duplicates(tmp_path):
    both = pd.concat([FRAME.assign(basis="new"), FRAME.assign(basis="old", value=1.5)])
    path = write(tmp_path, both.to_csv(index=False))
    assert "duplicate" in refusal(path)
    assert_is_the_sample(read(path, select={"basis": "NEW"}))
    assert "Did you mean 'new'?" in refusal(path, select={"basis": "neww"})


@pytest.mark.parametrize("name", ["accounts.csv", "accounts.xlsx"])
@pytest.mark.parametrize("across", ["period", ["industry", "item", "measure"]])
def test_a_pivot_table_needs_no_patterns(tmp_path, name, across):
    down = [key for key in ("industry", "item", "measure", "period") if key not in across]
    table = LONG.pivot(index=down, columns=across, values="number")
    (table.to_csv if name.endswith("csv") else table.to_excel)(tmp_path / name)
    assert_is_the_sample(read(tmp_path / name))


def test_series_in_columns_beside_a_column_of_industries(tmp_path):
    table = LONG.assign(name=LONG["measure"].str[0] + "_" + LONG["item"])
    text = table.pivot(index=["industry", "period"], columns="name", values="number").to_csv()
    assert_is_the_sample(read(write(tmp_path, text), series={"{measure}_{item}": {}}))


def test_a_web_export_with_stepped_labels(tmp_path):
    rows = [["Accounts by industry"], [], [" ", " ", " ", *YEARS]]
    for name, *numbers in sample.series_in_rows()[1:]:
        industry, item, measure = name.split("_")
        if measure == "quantity":
            rows += [[industry]] * (item == "output") + [[" ", item]]
        rows.append([" ", " ", measure, *numbers])
    path = write(tmp_path, as_text(rows, ";"))
    assert_is_the_sample(
        read(path, columns={"industry": "column A", "item": "column B", "measure": "column C"})
    )
    assert_is_the_sample(read(path, series={"{industry} | {item} | {measure}": {}}))


@pytest.mark.parametrize("two_rows", [False, True])
def test_a_web_export_with_the_measure_over_the_periods(tmp_path, two_rows):
    wide = FRAME.pivot(index=["industry", "item"], columns="period")
    heading = [["industry", "item", *(f"{measure} {year}" for measure, year in wide.columns)]]
    if two_rows:
        heading = [["", "", "quantity", "", "", "", "value"], ["industry", "item", *YEARS, *YEARS]]
    path = write(tmp_path, heading + wide.reset_index().to_numpy().tolist())
    assert_is_the_sample(read(path, columns={"measure": "heading"}))


BANK = """code,text,2010,2011
fX01,Output,10,11
FX02,Output,20,21
L01,Hours,1,2
l02,Hours,3,4
LW01,Wage,5,6
LW02,Wage,7,8
fE01,Energy,9,9.5
pe,Energy price,1.5,2.5
rate,Interest,0.01,0.02
junk,Not a series,yes,no
"""
SERIES = {
    "fX{industry}": {"item": "output", "measure": "quantity"},
    "L{industry}": {"item": "labour", "measure": "quantity"},
    "LW{industry}": {"item": "labour", "measure": "price", "scale": 1000},
    "fE{industry}": {"item": "energy", "measure": "quantity"},
    "pe": {"industry": "*", "item": "energy", "measure": "price"},
    "rate": {"industry": "*", "item": "rate", "measure": "price"},
}


def test_patterns_map_a_databank(tmp_path):
    panel = read(write(tmp_path, BANK), series=SERIES, scale={"quantity": 2})
    assert panel.industries == ("01", "02")
    assert figures(panel, "02", "output", "quantity") == [40, 42]
    assert figures(panel, "02", "labour", "price") == [7000, 8000]
    assert figures(panel, "01", "energy", "price") == [1.5, 2.5]
    assert figures(panel, "02", "energy", "price") == []
    assert figures(panel, "02", "rate", "price") == [0.01, 0.02]
    assert "1 of 10 series fit no pattern and are not read: junk" in panel.remarks[0]


def test_a_name_with_two_readings_is_refused_until_the_industries_are_listed(tmp_path):
    path = write(tmp_path, BANK + "fXW01,Output,1,1\n")
    assert "'LW01' can be read as L{industry} (industry W01" in refusal(path, series=SERIES)
    assert read(path, series=SERIES, industries="01").industries == ("01",)


def test_patterns_that_fit_nothing_or_tell_too_little(tmp_path):
    path = write(tmp_path, BANK)
    assert "no series fits the pattern 'fY{industry}'" in refusal(path, series={"fY{industry}": {}})
    assert "does not tell the measure" in refusal(path, series={"fX{industry}": {"item": "output"}})
    assert "nothing tells the industry" in refusal(path)


def test_an_item_may_hold_the_sign_that_parts_a_pattern(tmp_path):
    text = as_text(sample.series_in_rows()).replace("labour", "other_capital")
    assert "other_capital" in read(write(tmp_path, text), series=sample.PATTERNS).items


def test_values_and_quantities_from_two_files(tmp_path):
    write(tmp_path, FRAME.drop(columns="value").to_csv(index=False), "q.csv")
    values = FRAME.pivot(index=["industry", "item"], columns="period", values="value")
    write(tmp_path, values.to_csv(), "v.csv")
    panel = read_panel("q.csv", DataSource(file="v.csv", measure="value"), directory=tmp_path)
    assert_is_the_sample(panel)
    assert panel.rows["place"][0] == "q.csv, line 10; v.csv, line 2, column C"
    with pytest.raises(InputError, match="duplicate"):
        read_panel("q.csv", "q.csv", directory=tmp_path)
    with pytest.raises(InputError, match=r"q\.csv has years and accounts\.csv has quarters"):
        read_panel("q.csv", write(tmp_path, sample.tidy(QUARTERS)), directory=tmp_path)


def test_a_shared_price_joins_each_industrys_quantity_unless_it_has_its_own(tmp_path):
    quantities = write(tmp_path, FRAME.drop(columns="value").to_csv(index=False))
    shared = write(
        tmp_path, "year,price\n" + "".join(f"{y},{y - 2000}\n" for y in range(2005, 2020)), "w.csv"
    )
    own = write(tmp_path, "year,price\n" + "".join(f"{year},7\n" for year in YEARS), "own.csv")
    panel = read_panel(
        quantities,
        DataSource(file=str(shared), industry="*", item="Labour"),
        DataSource(file=str(own), industry="NA", item="labour"),
    )
    labour = next(item for item in panel.items if item.lower() == "labour")
    assert figures(panel, "01", labour, "price") == [10, 11, 12, 13]
    assert figures(panel, "01", labour, "quantity") == [74.25, 75.25, 76.25, 77.25]
    assert figures(panel, "NA", labour, "price") == [7] * 4
    assert "not used for NA" in panel.remarks[-1]


def test_codes_that_a_spreadsheet_may_have_changed_are_remarked_on():
    panel = Panel.from_frame(FRAME.replace({"industry": {"NA": "1"}}))
    assert "'01' and '1'" in panel.remarks[0]


def test_one_of_several_sheets(tmp_path):
    path = write(tmp_path, {"Old": sample.tidy(QUARTERS), "New": sample.tidy()}, "accounts.xlsx")
    assert "tables on the sheets Old, New" in refusal(path)
    assert_is_the_sample(read(path, sheet="new"))
    assert "has no sheet 'Neww'. Did you mean 'New'?" in refusal(path, sheet="Neww")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"industry": "01"}, "has its own 'industry'"),
        ({"sheet": "Data"}, "is not a workbook"),
        ({"layout": "px"}, "expected KEYWORD"),
        ({"layout": "bea-bls"}, "found no table of the layout bea-bls"),
        ({"rename": {"item": {"labor": "L"}}}, "Did you mean 'labour'?"),
        ({"industries": ["01", "02"]}, "'02' is not in 'industry'"),
    ],
)
def test_a_key_that_does_not_fit_the_file(tmp_path, keys, expected):
    assert expected in refusal(write(tmp_path, sample.tidy()), **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"series": {"fX{sector}": {}}},
        {"series": {"{item}": {"item": "labour"}}},
        {"series": {"a": {}, "a | b": {}}},
        {"encoding": "klingon"},
        {"scale": {"value": 0}},
    ],
)
def test_keys_that_are_wrong_for_any_file(keys):
    with pytest.raises(pydantic.ValidationError):
        DataSource(file="accounts.csv", **keys)
