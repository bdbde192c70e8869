"""Names from the data stay text, and never become a path."""

import io
import os
import re
import shutil
import subprocess

import openpyxl
import pytest

from factordemand.report.latex_text import latex_text
from factordemand.report.page import Masthead
from factordemand.report.table import Column, tabulate
from factordemand.report.workbook import workbook
from tests.report.cases import INDUSTRIES, ITEMS, TITLE
from tests.report.reading import Html

NAMES = [*INDUSTRIES.values(), *ITEMS.values()]
without_latex = pytest.fail if os.environ.get("FACTORDEMAND_REQUIRE_LATEX") else pytest.skip


@pytest.fixture(params=["hostile", "hostile_comparison"])
def folder(request):
    return request.getfixturevalue(request.param).index.parent


def compiled(source, folder):
    """The log of a pdflatex run that has succeeded."""
    if not shutil.which("pdflatex"):
        without_latex("pdflatex is not installed")
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-no-shell-escape",
        "-draftmode",
        source,
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=300)
    if missing := re.search(r"File `(\w+\.sty)' not found", done.stdout):
        without_latex(f"this LaTeX lacks {missing[1]}")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def test_no_name_becomes_a_path(folder):
    assert list(folder.parent.iterdir()) == [folder]
    assert all(re.fullmatch(r"[a-z_]+(-\d+)?\.(html|tex|xlsx)", path.name) for path in folder.iterdir())


def test_names_are_text_in_html(folder):
    start = Html(folder / "index.html")
    assert all(name in start.text for name in (*NAMES, TITLE))
    for path in folder.glob("*.html"):
        source = path.read_text(encoding="utf-8")
        assert "img" not in Html(path).tags
        assert source.count("<script") == 1
        assert "<b>R&" not in source


def test_names_are_text_in_the_workbook(folder):
    cells = [
        cell for own in openpyxl.load_workbook(folder / "tables.xlsx") for row in own.rows for cell in row
    ]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not [cell.value for cell in cells if cell.data_type == "f"]


@pytest.mark.parametrize("name", ["<r>R&D</r>", "{=1+1}", "@A1", "-1", "01", "mailto:x"])
def test_a_name_comes_back_from_the_workbook_as_it_went_in(name):
    table = tabulate("names", name, [name], [Column(name, str, group=name)], note=name)
    own = openpyxl.load_workbook(io.BytesIO(workbook([table], Masthead("", "", "", False, []))))["names"]
    assert {(own[place].value, own[place].data_type) for place in ("A1", "A3", "A4", "A5", "A6")} == {
        (name, "s")
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<b>R&D_1%</b>", r"\textless{}b\textgreater{}R\&D\_1\%\textless{}/b\textgreater{}"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("[1]*", "{[}1{]}{*}"),
        ("a---b\n\nc", "a-{}-{}-b  c"),
        ("^^5c", r"\textasciicircum{}\textasciicircum{}5c"),
        ("Ærø 中", "Ærø {[}U+4E2D{]}"),
        ("κ −1", r"$\kappa$ $-$1"),
    ],
)
def test_latex_text(text, expected):
    assert latex_text(text) == expected


def test_the_latex_compiles(folder, tmp_path):
    sources = list(folder.glob("*.tex"))
    assert sources
    for source in sources:
        assert latex_text(INDUSTRIES["farms"]) in source.read_text(encoding="utf-8")
        compiled(shutil.copy(source, tmp_path), tmp_path)


def test_no_latex_table_is_wider_than_its_page(full, tmp_path):
    for source in full.index.parent.glob("*.tex"):
        assert "Overfull \\hbox" not in compiled(shutil.copy(source, tmp_path), tmp_path)


def test_latex_takes_any_character(tmp_path):
    characters = [chr(code) for code in (*range(0x500), *range(0x1D00, 0x2300), 0x2C7C, 0x1F600)]
    body = "\n\n".join(latex_text(f"a{character}{character}b") for character in characters)
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    compiled("all.tex", tmp_path)
