"""What the pages say is what the run holds, in the units that they name."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.report import cases
from tests.report.reading import Html, number, numbers, page_of, section_of, sheet


def rows_of(written, table, query):
    return written.source.table(table).query(query)


@pytest.fixture(scope="module")
def quarterly(report_of, tmp_path_factory):
    """The annual figures read as quarters, with a truth to compare with."""
    data = cases.accounts().query("industry == 'farms'")
    data["period"] = [str(pd.Period("2000Q1") + int(year) - 1985) for year in data["period"]]
    truth = tmp_path_factory.mktemp("truth") / "truth.csv"
    rows = ["cobb_douglas,farms,,growth,0.008", "cobb_douglas,farms,labour,ecm,-0.9"]
    truth.write_text(
        "\n".join(["system,industry,input,term,value", *rows, "cobb_douglas,farms,labour,dx_2,0.1"])
    )
    study = {key: cases.every_system()[key] for key in ("cobb_douglas", "ces", "efficiency")}
    study["cobb_douglas"] |= {"equations": {"labour": {"terms": ["const", "ecm", "dx_0"]}}}
    return report_of(study | {"synthetic": True, "truth": str(truth)}, data=data)


def test_the_shares(full):
    shown = Html(full.index).table("Cost shares").set_index("Industry")
    for row in full.source.table("shares").itertuples():
        group = "Capital" if row.kind == "capital" else "Variable inputs"
        assert number(shown.loc[row.industry, f"{group}: {row.input}"]) == approx(row.share, abs=5e-4)


@pytest.mark.parametrize(
    ("estimator", "title"),
    [("ml", "maximum likelihood SUR"), ("two_step", "two-step SUR"), ("share_weighted", "share-weighted")],
)
def test_the_six_estimates_and_the_imposed_values_with_growth_by_the_year(quarterly, estimator, title):
    shown = Html(quarterly.index).table(f"Scale and growth: {title}").iloc[0]
    stored = rows_of(quarterly, "scale", f"estimator == '{estimator}'").set_index(["basis", "restriction"])
    imposed = quarterly.source.table("long_run").iloc[0]
    expected = {"Imposed: κ": imposed["kappa"], "Imposed: γ": 400 * imposed["growth"]}
    for basis in ("levels", "differences"):
        own, group = stored.loc[basis], basis.capitalize()
        expected[f"{group}: κ"] = own.loc["free", "kappa"]
        expected[f"{group}: γ"] = 400 * own.loc["free", "growth"]
        expected[f"{group}: γ if κ = 1"] = 400 * own.loc["constant_returns", "growth"]
        expected[f"{group}: κ if γ = 0"] = own.loc["no_trend", "kappa"]
    assert {name: number(shown[name]) for name in expected} == approx(expected, abs=5e-3)


def test_half_life_and_first_year_response_follow_from_the_coefficients(report_of):
    """Δv = c + β gap₋₁ + b Δx leaves the share (1 - b)(1 + β)ᵗ of a capital input's gap open."""
    pinned = {"capital": ["buildings"], "equations": {"buildings": {"terms": ["const", "ecm", "dx_0"]}}}
    data = cases.accounts().query("industry == 'farms'")
    data["period"] = [str(pd.Period("2000Q1") + int(year) - 1985) for year in data["period"]]
    written = report_of({"cobb_douglas": pinned}, data=data)
    b = rows_of(written, "coefficients", "input == 'buildings'").set_index("term")["estimate"]
    quarters = np.log(0.5 / (1 - b["dx_0"])) / np.log(1 + b["ecm"])
    first_year = np.mean(1 - (1 - b["dx_0"]) * (1 + b["ecm"]) ** np.arange(4))
    assert quarters > 1
    assert sheet(written.index, "cd_half_lives")["buildings"].item() == approx(quarters / 4)
    assert sheet(written.index, "cd_output_elasticities")["buildings"].item() == approx(first_year, rel=0.01)


def test_efficiency_growth_is_in_per_cent_a_year(quarterly):
    start = Html(quarterly.index)
    logs = rows_of(quarterly, "ces_efficiency", "input == 'labour'")["log_efficiency"]
    shown = start.table("Efficiency growth", "ces")["labour"].item()
    assert number(shown) == approx(400 * logs.diff().mean(), abs=5e-3)
    omega = quarterly.source.table("efficiency_coefficients").set_index("term")
    shown = start.table("Efficiency growth", "efficiency").iloc[0]
    assert number(shown["ω₁: Estimate"]) == approx(400 * omega.loc["omega_1", "estimate"], abs=5e-3)
    assert number(shown["ω₁: s.e."]) == approx(400 * omega.loc["omega_1", "hac_std_error"], abs=5e-3)
    assert number(shown["ω₂: Estimate"]) == approx(1600 * omega.loc["omega_2", "estimate"], abs=5e-4)


def test_the_truth_stands_beside_the_estimates(quarterly):
    page = page_of(quarterly.index, "cobb_douglas", "farms")
    shown = page.table("Coefficients", section_of(page, "labour")).set_index("Term")
    ecm = rows_of(quarterly, "coefficients", "input == 'labour' and term == 'ecm'").iloc[0]
    assert number(shown.loc["ecm", "Truth"]) == -0.9
    assert number(shown.loc["ecm", "Off, in s.e."]) == approx(
        (ecm["estimate"] + 0.9) / ecm["std_error"], abs=0.05
    )
    assert shown.loc["dx_2", ["Meaning", "Estimate", "Truth"]].tolist() == ["Left out", "0.0000", "0.1000"]
    scale = Html(quarterly.index).table("True and estimated scale and growth")
    assert scale["Growth γ, % a year: Truth"].item() == "3.20"


@pytest.mark.parametrize("system", ["cobb_douglas", "ces", "efficiency", "expenditure"])
def test_each_equation_has_its_own_coefficients_and_diagnostics(full, system):
    prefix = "" if system == "cobb_douglas" else f"{system}_"
    page = page_of(full.index, system, "mills")
    stored = rows_of(full, f"{prefix}coefficients", "industry == 'mills' and input != ''")
    assert len(stored)
    for item, own in stored.groupby("input"):
        section = section_of(page, item)
        shown = page.table("Coefficients", section)
        assert list(shown["Term"]) == list(own["term"])
        assert numbers(shown["Estimate"]) == approx(list(own["estimate"]), abs=5e-5)
        tests = rows_of(full, f"{prefix}diagnostics", f"industry == 'mills' and input == '{item}'")
        assert numbers(page.table("Diagnostics", section)["Statistic"]) == approx(
            list(tests["statistic"]), abs=5e-3
        )


def test_ces_price_elasticities_have_the_input_in_the_row(full):
    shown = page_of(full.index, "ces", "shops").table("Price elasticities").set_index("Input")
    for row in rows_of(full, "ces_price_elasticities", "industry == 'shops'").itertuples():
        assert number(shown.loc[row.input, f"Long run, to the price of: {row.price}"]) == approx(
            row.long_run, abs=5e-3
        )
        assert number(shown.loc[row.input, f"At once, to the price of: {row.price}"]) == approx(
            row.short_run, abs=5e-3
        )


def test_the_budget_gap_under_each_closure(full):
    shown = Html(full.index).table("The budget gap").set_index("Industry").loc["farms"]
    gaps = rows_of(full, "expenditure_budget_gap", "industry == 'farms' and closure == 'none'")["gap"]
    assert number(shown["Left open"]) == approx(100 * gaps.abs().max(), abs=5e-5) != 0
    assert number(shown["All goods scaled"]) == number(shown["Last good residual"]) == 0


def test_a_leontief_equation_shows_its_whole_row_of_the_matrix(full):
    page = page_of(full.index, "leontief", "farms")
    for item, own in rows_of(full, "leontief_matrix", "industry == 'farms'").groupby("input"):
        shown = page.table("Coefficients", section_of(page, item)).set_index("Term")["Estimate"].map(number)
        assert shown.to_dict() == approx(own.set_index("other")["coefficient"].to_dict(), abs=5e-5)


def test_a_rebased_run_shows_old_and_new_coefficients(rebased):
    shown = Html(rebased.index).table("Old and new coefficients").set_index(["Industry", "Input", "Other"])
    for row in rebased.source.table("leontief_rebasing").itertuples():
        pair = (row.industry, row.input, row.other)
        own = shown.loc[pair if pair in shown.index else (row.industry, row.other, row.input)]
        assert numbers(own[["Old", "Rebased", "New"]]) == approx([row.old, row.rebased, row.new], abs=5e-5)
    assert rebased.source.parent in Html(rebased.index).text


@pytest.mark.parametrize(
    ("title", "table", "column", "query"),
    [
        ("Gross price elasticities", "leontief_elasticities", "gross", "input == input"),
        ("Net price elasticities", "leontief_elasticities", "net", "level == 'energy'"),
        (
            "Shadow elasticities of substitution",
            "leontief_shadow_elasticities",
            "elasticity",
            "input != other",
        ),
    ],
)
def test_a_rebased_run_shows_old_and_new_elasticities(rebased, title, table, column, query):
    shown = page_of(rebased.index, "leontief", "gl_b").table(title).set_index(["Base year", "Input"])
    stored = rows_of(rebased, table, f"industry == 'gl_b' and {query}")
    assert set(stored["state"]) == {"old", "new"}
    for row in stored.to_dict("records"):
        cell = shown.loc[(f"{row['base_year']} ({row['state']})", row["input"]), row["other"]]
        assert number(cell) == approx(row[column], abs=5e-4)


def test_the_regularity_checks(full):
    shown = Html(full.index).table("Regularity checks").set_index(["Industry", "Level"])
    labels = {"symmetry": "Symmetric", "homogeneity": "Homogeneous", "concavity": "Concave"}
    checks = full.source.table("leontief_checks")
    for row in checks[checks["check"].isin(labels)].itertuples():
        cell = shown.loc[(row.industry, row.level), f"At base-year prices: {labels[row.check]}"]
        assert cell == ("yes" if row.passed else "no")


def test_the_workbook_has_numbers_at_full_precision(full):
    shown, stored = sheet(full.index, "cd_coefficients"), full.source.table("coefficients")
    assert (
        shown[["Industry", "Equation", "Term"]].to_numpy().tolist()
        == stored[["industry", "input", "term"]].to_numpy().tolist()
    )
    assert list(shown["Estimate"]) == approx(list(stored["estimate"]), rel=1e-15)
