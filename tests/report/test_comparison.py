import pytest
from pytest import approx

import factordemand as fd
from tests.report import cases
from tests.report.reading import Html, numbers, sheet


@pytest.fixture(scope="module")
def before(store):
    return fd.run(cases.DATA / "cobb_douglas.toml", store=store, jobs=1)


@pytest.fixture(scope="module")
def vintage(before, store, comparison_of):
    return comparison_of(
        before, fd.run(data=cases.DATA / "cobb_douglas_revised.csv", like=before, store=store, jobs=1)
    )


def test_a_run_against_itself_shows_nothing(before, comparison_of):
    page = Html(comparison_of(before, before).index)
    assert "No differences." in page.text
    assert not page.tables


def test_a_revision_is_told_apart_from_a_rebasing(vintage):
    page = Html(vintage.index)
    assert set(map(tuple, page.table("Revised series")[["Industry", "Item"]].to_numpy())) == {
        ("mills", "energy")
    }
    assert set(page.table("Rebased, not revised")["Item"]) == {"output"}
    assert "1 series revised, and 3 only rebased" in page.sections["summary"]
    assert [title.split(",")[0] for _, title in page.figures] == ["mills energy"]
    assert "Synthetic data" in page.text


def test_the_moves_keep_their_order_and_their_parts_sum_to_the_whole(vintage):
    slopes = vintage.source["coefficients"].query("slope")
    shown = Html(vintage.index).table("Slopes, by the size of their move")
    measured = slopes["standard_errors"].notna().to_numpy()
    assert numbers(shown["Move, in s.e."][measured]) == approx(
        list(slopes["standard_errors"][measured]), abs=0.05
    )
    exact = sheet(vintage.index, "slopes")
    assert list(exact.filter(["History", "Sample", "Settings", "Terms"]).sum(axis=1)) == approx(
        [100] * len(slopes), abs=1e-3
    )
    growth = exact.query("Term == 'growth, % a year'")["After"]
    assert list(growth) == approx(list(100 * slopes.query("term == 'growth'")["after"]))


def test_changed_settings_and_terms_are_listed(before, store, comparison_of):
    study = before.settings["cobb_douglas"]
    keys = {
        "capital": study["capital"],
        "kappa": 1.2,
        "equations": {"labour": {"terms": ["const", "ecm", "dv_2"]}},
    }
    after = fd.run({"cobb_douglas": keys}, data=cases.accounts(), store=store, jobs=1)
    page = Html(comparison_of(before, after).index)
    assert page.table("Changed settings").set_index("Key").loc["cobb_douglas.kappa"].tolist() == [
        "1.0",
        "1.2",
    ]
    terms = page.table("Equations with other terms").query("Input == 'labour'")
    assert len(terms) == 3
    assert terms["Added"].str.contains("dv_2").all()
    assert "data" not in page.sections
