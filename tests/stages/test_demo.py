"""The synthetic economy's truth is recovered."""

import pandas as pd
import pytest

import factordemand as fd
from factordemand.demo.published import CAPITAL
from factordemand.demo.vintages import COBB_DOUGLAS_STUDY
from factordemand.study.systems import SYSTEMS
from tests.cobb_douglas.support import assert_equal_to_statsmodels


@pytest.fixture(scope="module")
def vintages(tmp_path_factory):
    return fd.run_demo(store=tmp_path_factory.mktemp("demo"), jobs=1)


@pytest.fixture(scope="module")
def truth(vintages):
    table = vintages[0].table("truth").query("system == 'cobb_douglas'")
    return table.assign(error=table["estimate"] - table["truth"])


def test_the_demo_runs_every_system_on_two_vintages(vintages):
    first, second = vintages
    for run in vintages:
        assert run.systems == tuple(SYSTEMS)
        assert run.failures.empty
        assert run.summary()["data"] == "synthetic"
        equations = run.table("equations")
        assert (equations["industry"].nunique(), equations["input"].nunique()) == (16, 9)
        assert set(equations["observations"]) == {116}
    assert second.parent == first.id


def test_the_shares_are_recovered(truth):
    errors = truth.query("term == 'share'")["error"].abs()
    assert errors.max() < 0.03
    assert errors.median() < 0.002


def test_scale_and_growth_are_recovered(truth):
    free = truth.query("method == 'freely estimated'").set_index(["term", "industry"])
    assert free.loc["kappa", "error"].abs().max() < 0.3
    assert free.loc["kappa", "error"].abs().median() < 0.12
    assert free.loc["kappa", "estimate"].idxmax() == free.loc["kappa", "truth"].idxmax()
    assert truth.query("term == 'growth' and method == 'in use'")["error"].abs().max() < 0.0005


def test_the_adjustment_speeds_are_recovered(truth):
    speeds = truth.query("term == 'ecm'")
    assert (speeds["error"].abs() < 2 * speeds["std_error"]).mean() > 0.8
    by_input = speeds.groupby("input")[["estimate", "truth"]].mean()
    assert by_input["estimate"].to_numpy() == pytest.approx(by_input["truth"].to_numpy(), abs=0.04)


def test_each_of_the_papers_quarterly_equations_is_a_statsmodels_fit_of_its_terms(vintages, tmp_path):
    assert vintages[0].settings["cobb_douglas"]["procedure"] == "pooled"
    run = fd.run(vintages[0].folder.parents[1] / "demo" / COBB_DOUGLAS_STUDY, store=tmp_path, jobs=1)
    costs = run.table("user_costs").rename(columns={"input": "item"})
    frame = run.table("data").merge(costs, how="left")
    frame["price"] = frame["user_cost"].fillna(frame["price"])
    tables = {name: run.table(name) for name in ("shares", "long_run", "equations", "coefficients", "fit")}
    kinds = set(tables["coefficients"]["term"].str.partition("_")[0])
    assert {"season", "impulse", "dtarget"} <= kinds
    assert_equal_to_statsmodels(frame, tables, CAPITAL)


def test_the_comparison_finds_the_planted_revisions(vintages):
    revisions = fd.compare(*vintages, jobs=1)["revisions"].query("kind == 'revised'")
    found = pd.MultiIndex.from_frame(revisions[["industry", "item"]])
    assert set(found) == {("25", "output"), ("45", "M"), ("55", "L"), ("81", "output")}
