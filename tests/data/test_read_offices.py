"""PX, JSON-stat and the BEA-BLS workbook, against other readers and against the files themselves."""

import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from factordemand.data import DataSource, read_panel
from factordemand.data.readers.files import read_cube
from tests.data import read_support as sample
from tests.data.read_support import OFFICE_KEYS, QUARTERS, assert_is_the_sample, read, refusal, write
from tests.support import reference_file

PX = sample.px_text()
OFFICE_FILES = {
    "px": PX.encode("cp1252"),
    "px saved again as utf-8": PX.replace("\n", "\r\n").encode("utf-8-sig"),
    "json-stat 1": sample.jsonstat_text(1),
    "json-stat 2": sample.jsonstat_text(2),
    "json-stat, values by number": sample.jsonstat_text(value=dict(enumerate(sample.office_figures()))),
}


@pytest.mark.parametrize("kind", OFFICE_FILES)
def test_dimensions_are_mapped_by_the_study(tmp_path, kind):
    path = write(tmp_path, OFFICE_FILES[kind], "table.dat")
    assert_is_the_sample(read(path, **OFFICE_KEYS), QUARTERS)
    series = {"Output | F": {"item": "output", "measure": "quantity"}, "{item} | L": {"measure": "value"}}
    assert read(path, series=series).rows["quantity"].count() == 12


def test_a_dimension_without_a_role_must_be_selected_from(tmp_path):
    path = write(tmp_path, PX, "table.px")
    keys = {"columns": {"item": "transaction"}, "measure": "value"}
    assert "the dimension 'contents' has 2 categories" in refusal(path, **keys)
    assert read(path, **keys, select={"contents": "current prices"}).rows["value"].min() == 1234567.5
    assert "'Constant 2020 prices' is not price" in refusal(path, columns=OFFICE_KEYS["columns"])


def test_symbols_for_missing_and_zero(tmp_path):
    rest = sample.office_figures()[2:]
    px = sample.px_text(['".."', '"-"', *rest])
    jsonstat = sample.jsonstat_text(value=[None, None, *rest], status={"0": "..", "1": "-"})
    for content in (px, jsonstat):
        output = read(write(tmp_path, content), **OFFICE_KEYS).rows_of("01").query("item == 'output'")
        np.testing.assert_array_equal(output["quantity"], [np.nan, 0, 72.25, 73.25])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (PX[:-40], "fewer figures than the 72"),
        (PX.replace("70.25", "70,25"), "more figures than the 72"),
        (PX[:200], "damaged or cut short"),
        (PX.replace('"P1",', ""), "has 3 VALUES and 2 CODES"),
        (sample.jsonstat_text()[:-9], "not valid JSON"),
        (sample.jsonstat_text(value=[1, 2]), "has 2 values"),
        (sample.jsonstat_text(value={"72": 1}), "numbered outside"),
        (sample.jsonstat_text(size=[3, 3, 2, 5]), "has 4 categories, and its size is 5"),
        ('{"rows": []}', "not a JSON-stat dataset"),
    ],
)
def test_a_damaged_download(tmp_path, content, expected):
    assert expected in refusal(write(tmp_path, content), **OFFICE_KEYS)


def raw(name):
    """A sample's labels, a list for each figure, and its figures."""
    cube = read_cube(reference_file(f"formats/{name}"), DataSource(file=name))
    labels = [np.array(dimension.labels)[dimension.positions] for dimension in cube.dimensions]
    return np.column_stack(labels).tolist(), cube.figures()


def without_spaces(labels):
    return [["".join(label.split()) for label in row] for row in labels]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("2020217104152274577343NIO1.px", "cp1252"),
        ("scb_quarterly_HA0201E8.px", "cp1252"),
        ("ssb_06913_CONTVARIABLE.px", "iso-8859-1"),
        ("statfin_multilingual.px", "iso-8859-15"),
    ],
)
def test_px_samples_agree_with_pyaxis(name, encoding):
    from pyaxis import pyaxis

    labels, figures = raw(name)
    theirs = pyaxis.parse(str(reference_file(f"formats/{name}")), encoding=encoding)["DATA"]
    np.testing.assert_array_equal(figures, theirs.pop("DATA").astype(float))
    assert without_spaces(labels) == without_spaces(theirs.to_numpy().tolist())


@pytest.mark.parametrize("name", ["ssb_09189_jsonstat2.json", "ssb_1120.json", "ssb_29843.json"])
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_jsonstat_samples_agree_with_pyjstat(name):
    from pyjstat import pyjstat

    labels, figures = raw(name)
    theirs = pyjstat.from_json_stat(json.loads(reference_file(f"formats/{name}").read_bytes()))[0]
    np.testing.assert_array_equal(figures, theirs.pop("value").astype(float))
    assert without_spaces(labels) == without_spaces(theirs.to_numpy().tolist())


def test_the_statbank_export_agrees_with_its_own_lines():
    labels, figures = raw("EU-priser-2000-2019.csv")
    lines = reference_file("formats/EU-priser-2000-2019.csv").read_text("cp1252").splitlines()
    heading, *rows = (row for row in csv.reader(lines, delimiter=";") if len(row) > 2)
    assert without_spaces(labels) == without_spaces(
        [["Indeks", row[1], month] for row in rows for month in heading[2:]]
    )
    np.testing.assert_array_equal(
        figures, [np.nan if c == ".." else float(c) for row in rows for c in row[2:]]
    )


def test_the_smec_databank_agrees_with_openpyxl():
    labels, figures = raw("SMEC_e19.xlsx")
    book = openpyxl.load_workbook(reference_file("formats/SMEC_e19.xlsx"), read_only=True)
    heading, *rows = book.active.iter_rows(values_only=True)
    book.close()
    ours = {
        (name, year): figure
        for (name, year), figure in zip(labels, figures, strict=True)
        if not np.isnan(figure)
    }
    cells = (
        (row[0], str(year), cell) for row in rows for year, cell in zip(heading[1:], row[1:], strict=False)
    )
    assert ours == {(name, year): cell for name, year, cell in cells if cell not in (None, "=NA()")}


@pytest.mark.parametrize("name", ["EU-priser-2000-2019.csv", "ssb_1120.json", "ssb_29843.json"])
def test_months_and_weeks_are_refused_as_such(name):
    assert "Only years and quarters can be used" in refusal(reference_file(f"formats/{name}"))


def test_the_danish_input_output_table_as_a_panel():
    panel = read(
        reference_file("formats/2020217104152274577343NIO1.px"),
        columns={"industry": "anvendelse", "item": "tilgang fra branche"},
        select={"tilgangstype": "Import inkl. told"},
        rename={"measure": {"V": "value"}},
    )
    assert (len(panel.industries), len(panel.items)) == (117, 117)
    assert panel.rows.loc[0, ["industry", "item", "value"]].tolist() == ["A010000", "T010000", 708.105]


@pytest.mark.parametrize(("last_year", "release"), [(2020, 2022), (2021, 2023)])
def test_the_bea_bls_workbook_equals_its_tidy_file(last_year, release):
    workbook = read_panel(
        reference_file(f"us_klems/BEA-BLS-industry-level-production-account-1987-{last_year}.xlsx")
    )
    tidy = pd.read_csv(reference_file(f"us_klems/release_{release}.csv"), dtype=str)
    tidy = tidy.assign(quantity=tidy["quantity"].map(float), value=tidy["value"].map(float))
    expected = tidy.sort_values(["industry", "item", "period"], ignore_index=True)
    pd.testing.assert_frame_equal(
        workbook.to_frame()[tidy.columns], expected, check_exact=True, check_dtype=False
    )
