"""Every format, on estimated models of every system: the written text is read back and solved."""

import json
from functools import cache

import jsonschema
import numpy as np
import pytest

import factordemand
from factordemand.model.exporters.writing import TARGETS
from factordemand.stages import stored_model
from tests.model.estimated import SYNTHETIC, estimated
from tests.model.experiments import experiments, legend_of
from tests.model.reading import READERS


@cache
def model_of(case):
    return stored_model.model_of(estimated(case), None)


@pytest.mark.parametrize("format", TARGETS)
@pytest.mark.parametrize("case", SYNTHETIC)
def test_the_written_text_solves_as_the_simulator_does(case, format, tmp_path):
    run, model = estimated(case), model_of(case)
    factordemand.export(run, format, tmp_path, industries=[model.blocks[-1].industry])
    read, legend = READERS[format](tmp_path), legend_of(tmp_path)
    legend["name"] = legend["name"].str.lower()
    # A few periods show a wrong term as well as all do, and the test's solver is slow.
    read.end = read.bank.index[read.bank.index.get_loc(read.start) + 7]
    for title, trial in experiments(model, legend, read.bank, read.start, read.end).items():
        assert trial.worst_error(read.solve(trial.bank)) < 1e-10, title


@pytest.mark.parametrize("case", SYNTHETIC)
def test_the_delivered_model_reproduces_the_accounts(case, tmp_path):
    run = estimated(case)
    factordemand.export(run, "frml", tmp_path)
    solved, legend = READERS["frml"](tmp_path).solve(), legend_of(tmp_path)
    accounts = run.table("data").query("item != 'output'")
    quantities = legend[(legend["kind"] == "endogenous") & (legend["role"] == "quantity")]
    rows = quantities.merge(accounts, on=["industry", "item"])
    if case == "leontief":
        # Its model is annual, and its accounts are quarterly.
        rows = rows.assign(period=rows["period"].str[:4]).groupby(["name", "period"])["quantity"].sum()
        rows = rows.reset_index()
    rows = rows[rows["period"].str.lower().isin(solved.index)]
    assert len(rows) > 100
    ours = [solved.at[row.period.lower(), row.name.lower()] for row in rows.itertuples()]
    np.testing.assert_allclose(ours, rows["quantity"], rtol=1e-9)


@pytest.mark.parametrize("case", ["cobb_douglas", "ces", "expenditure", "leontief"])
def test_json_follows_its_schema(case, tmp_path):
    run = estimated(case)
    factordemand.export(run, "json", tmp_path)
    document, schema = (json.loads((tmp_path / n).read_text()) for n in ("model.json", "model.schema.json"))
    jsonschema.validate(document, schema)
    assert document["run"] == run.id
    assert all(block["covariances"] for block in document["blocks"])


def test_the_covariances_are_those_of_the_table_of_coefficients():
    run = estimated("cobb_douglas")
    table = run.table("coefficients").dropna(subset="std_error")
    for row in table.itertuples():
        label = f"{row.term}:{row.input}"
        (matrix,) = (own for own in model_of("cobb_douglas")[row.industry].covariances if label in own)
        assert matrix.at[label, label] ** 0.5 == pytest.approx(row.std_error, rel=1e-9)
    assert len(table) > 30
