"""A user's small table."""

import pytest

from factordemand.data.tables import read_table
from factordemand.errors import InputError
from tests.data.read_support import as_text, write

ROWS = [
    ["Coefficients"],
    [],
    [" Sector", "INPUT", "b", "Other"],
    ["01", "L", 0.5, ""],
    ["NA", "E", -1.25, 2.0],
    ["Source: us"],
]


@pytest.mark.parametrize(
    ("name", "content"),
    [("t.csv", ROWS), ("t.xlsx", ROWS), ("t.txt", as_text(ROWS, ";").replace(".", ",").encode("utf-16"))],
)
def test_columns_are_found_in_any_case_and_format(tmp_path, name, content):
    path = write(tmp_path, content, name)
    table = read_table(path, text_columns=["sector", "input", "note"], number_columns=None, optional=["note"])
    assert list(table.columns) == ["sector", "input", "b", "Other", "place"]
    assert table.fillna(9).to_numpy()[:, :4].tolist() == [["01", "L", 0.5, 9], ["NA", "E", -1.25, 2]]
    assert table["place"][1] in (f"{name}, line 5", f"{name}, row 5")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sector,c\n01,1\n", "line 1: there is no column 'b' among sector, c"),
        ("sector,b\n01,x\n", "line 2, column 'b': 'x' is not a number"),
        ("sector,b,B\n01,1,2\n", "the column 'b' is there twice"),
        ("sector,b\n01,1,5\n", "line 2: there are more fields"),
        ("sector,b\n", "no rows below the heading"),
        ("01,1\nsector,b\n02,2\n", "line 1: this looks like data"),
    ],
)
def test_a_faulty_table(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        read_table(write(tmp_path, text), text_columns=["sector"], number_columns=["b"])
