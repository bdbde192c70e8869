"""What `init` is told about a file."""

import tomllib

import pandas as pd
import pytest

from factordemand.data import DataSource, read_panel
from factordemand.data.recognise import recognise
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import QUARTERS, YEARS, assert_is_the_sample, write
from tests.support import reference_file


def sources(recognition, file):
    data = tomllib.loads(recognition.toml(file))["data"]
    return [DataSource.model_validate(table) for table in (data if isinstance(data, list) else [data])]


def by_measure(measure):
    wide = pd.DataFrame(sample.records(), columns=sample.HEADING).pivot(
        index=["industry", "item"], columns="period", values=measure
    )
    return [["industry", "item", *YEARS], *wide.reset_index().to_numpy().tolist()]


def by_industry(industry):
    return [sample.HEADING[1:], *(row[1:] for row in sample.records() if row[0] == industry)]


FILES = {
    "tidy.csv": (sample.tidy(), YEARS),
    "rows.csv": (sample.series_in_rows(), YEARS),
    "columns.xlsx": (sample.series_in_columns(), YEARS),
    "odd heading.csv": ([["code", *sample.HEADING[1:]], *sample.records()], YEARS),
    "measures.xlsx": ({"Values": by_measure("value"), "Constant prices": by_measure("quantity")}, YEARS),
    "industries.xlsx": ({industry: by_industry(industry) for industry in sample.INDUSTRIES}, YEARS),
    "næringer.px": (sample.px_text(), QUARTERS),
    "table.json": (sample.jsonstat_text(), QUARTERS),
}


@pytest.mark.parametrize("name", FILES)
def test_the_written_table_reads_the_file(tmp_path, name):
    content, periods = FILES[name]
    recognition = recognise(write(tmp_path, content, name))
    assert recognition.to_fill_in == ()
    assert_is_the_sample(recognition.panel, periods)
    assert_is_the_sample(read_panel(*sources(recognition, name), directory=tmp_path), periods)


def test_a_tidy_file_needs_one_line(tmp_path):
    assert recognise(write(tmp_path, sample.tidy())).toml('a "b".csv') == 'data = "a \\"b\\".csv"\n'


def test_faulty_figures_in_a_tidy_file_are_an_error(tmp_path):
    with pytest.raises(InputError, match="duplicate"):
        recognise(write(tmp_path, sample.tidy() + sample.records()))


def test_unknown_names_are_left_as_patterns_to_complete(tmp_path):
    recognition = recognise(write(tmp_path, ",2010,2011\nA15,1,2\nA25,1,2\nWW15,1,2\nWW25,1,2\n"))
    assert recognition.panel is None
    assert '# series."WW{industry}" = { item = "...", measure = "..." }' in recognition.toml("x.csv")


def test_one_measure_is_not_enough(tmp_path):
    recognition = recognise(write(tmp_path, [row[:4] for row in sample.tidy()]))
    assert recognition.panel is None
    assert "these have one only: brændsel, labour" in recognition.to_fill_in[0]


def test_the_bea_bls_workbook_knows_its_capital():
    recognition = recognise(
        reference_file("us_klems/BEA-BLS-industry-level-production-account-1987-2021.xlsx")
    )
    assert set(recognition.panel.items) - set(recognition.capital) == {
        "output",
        "labour",
        "energy",
        "materials",
        "services",
    }
    assert recognition.toml("us.xlsx") == 'data = "us.xlsx"\n'


def test_the_smec_databank_gets_the_patterns_of_adam():
    path = reference_file("formats/SMEC_e19.xlsx")
    recognition = recognise(path)
    assert "the price of energy" in recognition.to_fill_in[0]
    panel = read_panel(*sources(recognition, str(path)))
    assert panel.industries == ("a", "b", "e", "i", "o", "s", "t")
    assert panel.items == ("buildings", "energy", "labour", "machinery", "materials", "output")


def test_every_other_sample_shows_its_dimensions_and_what_is_left():
    paths = [path for path in sorted(reference_file("formats").iterdir()) if path.suffix != ".xlsx"]
    assert len(paths) >= 8
    for path in paths:
        recognition = recognise(path)
        assert recognition.panel is None
        assert recognition.to_fill_in
        assert sum(line.startswith("  ") for line in recognition.findings) >= 2
        assert sources(recognition, path.name)[0].file == path.name
