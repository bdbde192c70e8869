"""A run that was stored in format 1 can be opened and used. Mend the code if these fail, not the run."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import factordemand

FIXTURE = Path(__file__).with_name("format_1")
MODELS = ("cobb_douglas", "ces", "expenditure", "leontief")


@pytest.fixture
def store(tmp_path):
    return factordemand.Store(shutil.copytree(FIXTURE / "store", tmp_path / "store"))


def test_it_opens_with_every_system_and_table(store):
    run = store.open("format 1")
    assert json.loads((run.folder / "manifest.json").read_bytes())["format_version"] == 1
    assert store.runs()[["id", "tags", "status"]].to_numpy().tolist() == [[run.id, "format 1", "complete"]]
    assert set(run.systems) == {*MODELS, "efficiency"}
    for name in run.table_names:
        assert list(run.table(name)) == run.table_csv(name).decode().split("\n")[0].split(",")
    assert run.table("shares")["industry"].tolist() == ["01"] * 3
    assert run.table("shares")["share"].sum() == pytest.approx(1)


@pytest.mark.parametrize("system", MODELS)
def test_its_models_give_the_paths_that_they_gave(system, store, tmp_path):
    scenario = {"until": 2027, "shocks": [{"variable": "price:energy", "percent": 10}]}
    if system == "leontief":
        # The stored paths dropped the last residuals, and so jumped in their first year.
        scenario["projected_addfactors"] = False
    now = factordemand.simulate(store.open(), scenario, system=system).table()
    then = pd.read_csv(FIXTURE / "simulated.csv").query("system == @system")
    for column in ("reference", "shocked"):
        assert now[column].tolist() == pytest.approx(then[column].tolist(), rel=1e-10)
    factordemand.export(store.open(), "frml", tmp_path / "out", system=system)
    assert "fKnm01" in (tmp_path / "out" / "model.frm").read_text()


def test_it_can_be_reported_followed_by_a_new_vintage_and_compared(store, tmp_path):
    old = store.open()
    assert "Store format 1" in factordemand.write_report(old, tmp_path / "report").read_text("utf-8")
    shorter = old.table("data").query("period > '2000'")
    new = factordemand.run(data=shorter, like=old, store=store, jobs=1)
    assert (new.parent, new.systems) == (old.id, old.systems)
    assert old.id in str(factordemand.compare(old, new, jobs=1))


def test_only_the_tests_that_had_one_lag_change_and_they_are_not_held_against_a_new_run(store):
    old = store.open()
    new = factordemand.run(data=old.table("data"), like=old, store=store, jobs=1)
    verification, turned = factordemand.verify(old, jobs=1), 0
    for name in ("efficiency_diagnostics", "expenditure_diagnostics"):
        before, after = old.table(name), new.table(name)
        moved = (after["statistic"] - before["statistic"]).abs() > 1e-7
        assert set(before["test"][moved]) == {"autocorrelation", "arch"}
        assert not [one for one in verification.differences if name in one]
        assert [one for one in verification.remarks if name in one and "two lags" in one]
        turned += (after["failed"] & ~before["failed"]).sum()
    assert turned
    warnings = factordemand.compare(old, new, jobs=1)["warnings"]
    assert "newly_failed" not in {*new.notices["kind"], *warnings["kind"]}
