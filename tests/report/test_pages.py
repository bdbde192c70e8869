"""What a report holds, and how one gets about in it."""

import re
import shutil

import openpyxl
import pandas as pd
import pytest

from factordemand.errors import InputError, SimulationError
from factordemand.report import responses, write_report
from factordemand.stages.pipeline import STAGES
from tests.report import cases
from tests.report.reading import Html, page_of, section_of, sheet
from tests.support import reference_file


def assert_sound(index):
    """Every link leads somewhere, every page is reached, and no cell shows a missing value."""
    pages = {path.name: Html(path) for path in index.parent.glob("*.html")}
    reached = set()
    for name, page in pages.items():
        assert len(page.ids) == len(set(page.ids))
        for link in (link for link in page.links if link != "data:,"):
            file, _, anchor = link.partition("#")
            assert (index.parent / (file or name)).is_file(), f"{name} links to {link}"
            assert not anchor or anchor in pages[file or name].ids, f"{name} links to {link}"
            reached |= {file or name} if name == index.name else set()
        cells = {cell.strip("()") for table in page.tables for row in table.rows for cell in row}
        assert not cells & {"nan", "NaN", "None", "inf"}
    assert reached == {path.name for path in index.parent.iterdir()}


def test_every_file_is_one_click_from_the_start_page(full, rebased, hostile, hostile_comparison):
    for written in (full, rebased, hostile, hostile_comparison):
        assert written.index.name == "index.html"
        assert_sound(written.index)


def test_it_opens_on_what_needs_attention_and_then_has_every_system(full):
    assert list(Html(full.index).sections)[1:] == [
        "attention",
        "industries",
        "long-run",
        "side-by-side",
        *full.source.systems,
    ]
    assert len(full.source.systems) == 5


def test_a_failed_industry_comes_first_with_its_cause(full):
    failure = full.source.failures.query("system == 'cobb_douglas'").iloc[0]
    cause = failure["message"]
    opening = Html(full.index).sections["attention"].removeprefix("What needs attention")
    assert opening.startswith(f"Not estimated (Cobb-Douglas): kiosks. {cause}")
    assert cause in page_of(full.index, "cobb_douglas", "kiosks").text
    tally = Html(full.index).table("Samples and warnings").set_index("Industry")
    assert tally.loc["kiosks", "Warnings: Cobb-Douglas"] == "failed"


def test_every_notice_is_listed_and_stands_on_its_industrys_page(full):
    listed = Html(full.index.parent / "notices.html").text
    for notice in full.source.table("notices").itertuples():
        ending = notice.message[-30:]
        assert ending in listed
        assert ending in page_of(full.index, notice.system or "cobb_douglas", notice.industry).text


def test_a_wild_scale_estimate_is_flagged_although_it_is_not_used(report_of):
    data = cases.accounts().query("industry != 'shops'")
    output = (data["industry"] == "mills") & (data["item"] == "output")
    data.loc[output, "quantity"] **= 4
    written = report_of({"cobb_douglas": {}}, data=data, until="scale")
    assert "scale" not in set(written.source.table("notices")["kind"])
    wild = sheet(written.index, "notices").query("Kind == 'Wild scale estimate'")
    assert list(wild["Industry"]) == ["mills"]
    assert "Wild scale estimate 1 of 2 industries" in Html(written.index).sections["attention"]


def test_an_equation_has_its_formula_its_charts_and_the_nine_candidates(full):
    page = page_of(full.index, "cobb_douglas", "farms")
    section = section_of(page, "labour")
    assert "Δlog(quantity[labour]) = " in page.sections[section]
    assert "Half-life" in page.sections[section]
    charts = [title.split()[0] for place, title in page.figures if place == section]
    assert charts == [
        "Levels,",
        "Change",
        "Residuals,",
        "Recursive",
        "CUSUM",
        "CUSUM",
        "Response",
        "Response",
    ]
    query = "industry == 'farms' and input == 'labour'"
    candidates = page.table("The candidates", section)
    assert list(candidates["GUM"]) == list("abcdefghi")
    assert list(candidates["Verdict"]) == list(full.source.table("candidates").query(query)["verdict"])
    assert full.source.table("equations").query(query)["reason"].item() in page.sections[section]


def test_efficiency_indices_are_plotted(full):
    figures = Html(full.index.parent / "efficiency.html").figures
    for system in ("ces", "efficiency", "expenditure"):
        assert {"farms", "mills", "shops"} <= {title for place, title in figures if place == system}


def test_every_table_of_the_start_page_is_in_the_workbook_and_in_latex(full):
    tables = Html(full.index).tables
    book = openpyxl.load_workbook(full.index.parent / "tables.xlsx")
    latex = (full.index.parent / "tables.tex").read_text(encoding="utf-8")
    # A wide table comes in parts, which have one key.
    assert len(set(re.findall(r"^% (.+)\n.*\\begin\{longtable\}", latex, re.M))) == len(tables)
    for table, own in zip(tables, book.worksheets[1:], strict=False):
        assert table.title.endswith(own["A1"].value)
        assert own["A1"].value in latex
        assert (own.max_row - 4, own.max_column) == (len(table.rows), len(table.rows[0]))


def test_synthetic_data_are_called_so_everywhere_and_no_other_data_are(full, hostile):
    for written, expected in ((full, True), (hostile, False)):
        for path in (*written.index.parent.glob("*.html"), *written.index.parent.glob("*.tex")):
            if path.name != "about.html" or expected:
                assert (
                    "synthetic"
                    in (Html(path).text if path.suffix == ".html" else path.read_text("utf-8")).lower()
                ) == expected
        book = openpyxl.load_workbook(written.index.parent / "tables.xlsx")
        assert {"Synthetic" in own["A2"].value for own in book} == {expected}


@pytest.mark.parametrize("stage", STAGES[: STAGES.index("ces") + 1])
def test_a_stopped_run_says_so_and_shows_what_it_has(report_of, stage):
    study = cases.every_system(industries=["farms"])
    written = report_of(study, data=cases.accounts(), until=stage)
    assert_sound(written.index)
    assert f"stopped after the stage “{stage}”" in Html(written.index).sections["attention"]
    titles = {table.title for table in page_of(written.index, "cobb_douglas", "farms").tables}
    for title, first in {
        "Cost shares": "shares",
        "The candidates": "search",
        "Coefficients": "fallbacks",
    }.items():
        assert (title in titles) == (STAGES.index(stage) >= STAGES.index(first))


def test_a_dropped_industry_is_named_without_a_link(report_of):
    study = {"ces": cases.every_system()["ces"]}
    before = report_of(study, data=cases.accounts().query("industry != 'mills'")).source
    written = report_of(data=cases.accounts().query("industry != 'shops'"), like=before)
    assert_sound(written.index)
    assert sheet(written.index, "notices").query("Kind == 'Dropped'")["Industry"].item() == "shops"


def test_a_model_that_cannot_be_simulated_costs_only_its_responses(full, tmp_path, monkeypatch):
    def unsolvable(block, periods):
        raise SimulationError("no solution in 2031.")

    monkeypatch.setattr(responses, "step_responses", unsolvable)
    page = page_of(write_report(full.source, tmp_path), "ces", "farms")
    assert "No step responses. no solution in 2031." in page.text
    assert len(page.table("Coefficients", "input-1"))


def test_a_second_report_removes_the_first_ones_pages_and_nothing_else(full, rebased, tmp_path):
    folder = shutil.copytree(full.index.parent, tmp_path / "pages")
    (folder / "ces-notes.html").write_text("mine")
    write_report(rebased.source, folder)
    expected = {path.name for path in rebased.index.parent.iterdir()} | {"ces-notes.html"}
    assert {path.name for path in folder.iterdir()} == expected


def test_a_folder_that_cannot_be_made_is_a_clear_error(rebased, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write to"):
        write_report(rebased.source, tmp_path / "file" / "pages")


def test_real_accounts_with_unused_inputs_and_a_negative_cost(report_of):
    data = pd.read_csv(reference_file("us_klems/release_2023.csv"), dtype={"industry": str, "period": str})
    study = {
        "industries": ["481", "512"],
        "cobb_douglas": {"capital": ["it", "software", "rd", "art", "other_capital"]},
    }
    written = report_of(study, data=data)
    assert_sound(written.index)
    assert Html(written.index).table("Cost shares").set_index("Industry").loc["481", "Capital: art"] == ""
    assert "Data" in set(sheet(written.index, "notices")["Kind"])
