"""Whatever is done to a file, reading it gives a Panel or an InputError."""

import contextlib
import io
import tomllib
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from factordemand.data import Panel
from factordemand.data.periods import parse_period
from factordemand.data.recognise import recognise
from factordemand.data.tables import read_table
from factordemand.errors import InputError
from tests.data import read_support as sample
from tests.data.read_support import as_text, read, write

TEXTS = {
    "tidy": (as_text(sample.tidy()), {}),
    "rows": (as_text(sample.series_in_rows(), ";"), {"series": sample.PATTERNS}),
    "columns": (as_text(sample.series_in_columns(sample.QUARTERS), "\t"), {"series": sample.PATTERNS}),
    "px": (sample.px_text(), sample.OFFICE_KEYS),
    "json-stat": (sample.jsonstat_text(), sample.OFFICE_KEYS),
}
WORDS = [
    *'\n,;\t"*-.{}[]|=#0',
    "",
    "2010",
    "2011K1",
    "1e400",
    "1.234",
    "null",
    "value",
    "period",
    "industry",
    "item",
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 999),
        st.integers(0, 30),
        st.sampled_from(WORDS).map(str.encode) | st.binary(max_size=2),
    ),
    max_size=4,
)


def edited(content, edits):
    for thousandths, length, new in edits:
        start = thousandths * len(content) // 1000
        content = content[:start] + new + content[start + length :]
    return content


def use_in_every_way(path, keys):
    with contextlib.suppress(InputError):
        rows = read(path, **keys).rows
        assert not rows.duplicated(["industry", "item", "period"]).any()
        assert not np.isinf(rows[["price", "quantity", "value"]]).any(axis=None)
    with contextlib.suppress(InputError):
        recognition = recognise(path)
        assert (recognition.panel is None) == bool(recognition.to_fill_in)
        assert "data" in tomllib.loads(recognition.toml(path.name))
    with contextlib.suppress(InputError):
        read_table(path, text_columns=["industry"], number_columns=None, optional=["item"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("edited")


@pytest.mark.parametrize("layout", TEXTS)
@given(edits=EDITS)
def test_an_edited_text_file(folder, layout, edits):
    text, keys = TEXTS[layout]
    use_in_every_way(write(folder, edited(text.encode(), edits)), keys)


@given(edits=EDITS, member=st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml", "the archive"]))
def test_an_edited_workbook(folder, edits, member):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(write(folder, sample.tidy(), "clean.xlsx")) as clean,
        zipfile.ZipFile(content, "w") as new,
    ):
        for name in clean.namelist():
            new.writestr(zipfile.ZipInfo(name), edited(clean.read(name), edits if name == member else []))
    use_in_every_way(
        write(folder, edited(content.getvalue(), edits if member == "the archive" else []), "a.xlsx"), {}
    )


@given(edits=EDITS)
def test_an_edited_parquet_file(folder, edits):
    content = pd.DataFrame(sample.records(), columns=sample.HEADING).to_parquet()
    use_in_every_way(write(folder, edited(content, [(at, len(new), new) for at, _, new in edits])), {})


@given(
    st.lists(
        st.lists(st.sampled_from([*WORDS[-9:], "", "2011", "2012", "labour", "*", "5"]), max_size=5),
        max_size=6,
    )
)
def test_any_small_table(folder, rows):
    use_in_every_way(write(folder, rows), {})


@given(st.text("0123456789QKq-:.(/) ", max_size=11))
def test_any_text_is_a_period_or_an_error(text):
    with contextlib.suppress(InputError):
        assert str(parse_period(text).year) in text


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8), st.sampled_from(".,")
)
def test_any_float_survives_a_file_and_a_frame(folder, numbers, mark):
    rows = [
        ["01", str(2000 + n), "labour", repr(number).replace(".", mark)] for n, number in enumerate(numbers)
    ]
    panel = read(write(folder, as_text([["industry", "period", "item", "value"], *rows], ";")), decimal=mark)
    assert Panel.from_frame(panel.to_frame()).rows["value"].tolist() == numbers
