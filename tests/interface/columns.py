"""The tables that a user's program can read, made by small studies that between them give every one."""

import tempfile
from functools import cache

import pandas as pd

import factordemand as fd
from tests.support import ROOT

DATA = ROOT / "data"
ALL_SYSTEMS = {
    "cobb_douglas": {"capital": ["machinery"]},
    "ces": {"nesting": ["machinery", "labour", "energy"], "second_pass": True},
    "efficiency": {"input": "energy"},
    "expenditure": {"goods": ["energy", "machinery", "labour"]},
    "leontief": {"base": 2020, "value_output_at": "cost"},
}
PREPARED = {
    "user_cost": {"interest": 0.05, "persistence": 0.8, "capital": {"machinery": {"depreciation": 0.2}}},
    "merge": {"inputs": {"other": ["labour", "energy"]}},
    "cobb_douglas": {"capital": ["machinery"]},
}
POOLED = {name: ALL_SYSTEMS[name] | {"procedure": "pooled"} for name in ("cobb_douglas", "ces")}
SCENARIO = {"until": 2030, "shocks": [{"variable": "output", "percent": 1}]}


def mills(file):
    accounts = pd.read_csv(DATA / file)
    return accounts.query("industry == 'mills' and period >= 2000 and item not in ('buildings', 'materials')")


def stored_tables(run):
    return {name: run.table(name) for name in run.table_names}


def tables(store):
    accounts = mills("cobb_douglas.csv")
    truth = pd.DataFrame([("cobb_douglas", "mills", "labour", "ecm", -0.3)])
    truth.to_csv(f"{store}/truth.csv", header=["system", "industry", "input", "term", "value"], index=False)
    first = fd.run(ALL_SYSTEMS | {"truth": f"{store}/truth.csv"}, data=accounts, store=store, jobs=1)
    second = fd.run(data=mills("cobb_douglas_revised.csv"), like=first, store=store, jobs=1)
    prepared = fd.run(PREPARED, data=accounts, store=store, jobs=1)
    sectors = fd.run(DATA / "leontief.toml", store=store, jobs=1)
    rebased = fd.rebase(2010, run=sectors, store=store, jobs=1)
    pooled = fd.run(POOLED, data=accounts, store=store, jobs=1)
    resampled = fd.run({"ces": ALL_SYSTEMS["ces"]}, data=accounts, bootstrap=2, store=store, jobs=1)
    for run in (resampled, first, second, pooled, prepared, sectors, rebased):
        yield from (("run", *entry) for entry in stored_tables(run).items())
    yield from (("diff", *entry) for entry in fd.compare(first, second, store=store, jobs=1).tables.items())
    simulation = fd.simulate(first, SCENARIO, system="cobb_douglas", bands=80)
    yield "simulate", "paths", simulation.table()
    yield "simulate", "productivity", fd.productivity(first, simulation).reset_index()
    responses = fd.model.step_responses(first.model("ces")["mills"], 3)
    yield "model", "step_responses", responses
    yield "model", "half_lives", fd.model.half_lives(responses)
    backtest = fd.backtest({"cobb_douglas": {}}, data=accounts, origins=[2020], bands=80, jobs=1)
    yield "backtest", "errors", backtest.errors
    yield "backtest", "summary", backtest.summary().reset_index()
    fd.export(first, "json", f"{store}/export")
    yield "export", "names", pd.read_csv(f"{store}/export/names.csv")


@cache
def columns():
    with tempfile.TemporaryDirectory() as store:
        return frozenset(
            f"column {source} {name}.{column}"
            for source, name, table in tables(store)
            for column in table.columns
            if column != "index"
        )
