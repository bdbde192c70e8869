"""ModelFlow solves the exports as the simulator does. MODELFLOW_PYTHON names an interpreter that has it."""

import os
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import factordemand
from factordemand.stages.stored_model import model_of
from tests.model.estimated import SYNTHETIC, US, estimated
from tests.model.experiments import experiments, legend_of
from tests.model.test_host_exports import ADAM, SCENARIO, assert_solves_to
from tests.model.test_user_cost import costed

pytestmark = pytest.mark.modelflow


@pytest.fixture
def python():
    found = shutil.which(os.environ.get("MODELFLOW_PYTHON", ""))
    if not found:
        pytest.fail("Set MODELFLOW_PYTHON to the interpreter of an environment that has ModelFlowIb.")
    return Path(found).absolute()


def read_bank(path):
    return pd.read_csv(path, index_col=0, dtype=str).map(float)


@pytest.mark.parametrize("case", [*SYNTHETIC, *US])
def test_modelflow_agrees_with_the_simulator(case, python, tmp_path):
    run = estimated(case)
    written = factordemand.export(run, "modelflow", tmp_path)
    span, bank = (str(written.start), str(written.end)), read_bank(tmp_path / "databank.csv")
    trials = experiments(model_of(run, None), legend_of(tmp_path), bank, *span)
    files = {title: tmp_path / f"bank_{number}.csv" for number, title in enumerate(trials)}
    for title, trial in trials.items():
        trial.bank.to_csv(files[title])
    script = Path(__file__).with_name("solve_in_modelflow.py")
    subprocess.run([python, script, "model.frm", *span, *files.values()], cwd=tmp_path, check=True)

    errors = {t: trials[t].worst_error(read_bank(file.with_suffix(".solved"))) for t, file in files.items()}
    print(f"{case}, {span[0]} to {span[1]}:", *(f"{title} {error:.0e};" for title, error in errors.items()))
    assert max(errors.values()) < 1e-8, errors
    assert trials["with add-factors"].worst_error(bank) < 1e-8
    for title in ("without add-factors", "under a shock"):
        assert trials[title].worst_error(bank) > 1e-4, f"{title} is no test: it gives the databank"


@pytest.mark.parametrize(
    ("name", "frequency", "keys", "names"),
    [
        ("cobb_douglas", "Y", {"expectations": "actual"}, {}),
        ("cobb_douglas, pooled", "Q", {"form": "adam"}, ADAM),
        ("ces", "Y", {"form": "adam"}, ADAM),
        ("ces, pooled", "Q", {}, {}),
        ("efficiency", "Q", {}, {}),
        ("leontief, two levels", "Q", {}, {}),
    ],
)
def test_modelflow_solves_user_costs_and_host_series(name, frequency, keys, names, python, tmp_path):
    run = costed(name, frequency, **keys)
    written = factordemand.export(
        run, "modelflow", tmp_path, scenario=SCENARIO, names=names, host_series=True
    )
    bank = read_bank(tmp_path / "databank.csv")
    named = legend_of(tmp_path).query("kind == 'exogenous'").set_index("role")["name"]
    rates, later = ["interest", "tax", "depreciation"], bank.index >= "2025"
    bank.loc[later, named[rates]] += 0.01
    bank.loc[later, named[named.index.isin(["investment_price", "stock_price"])]] *= 1.02
    bank.to_csv(tmp_path / "shocked.csv")
    script, span = Path(__file__).with_name("solve_in_modelflow.py"), (str(written.start), str(written.end))
    subprocess.run([python, script, "model.frm", *span, "shocked.csv"], cwd=tmp_path, check=True)

    shocks = [{"variable": rate, "points": 1} for rate in rates]
    shocks.append({"variable": "investment_price", "percent": 2})
    paths = factordemand.simulate(run, SCENARIO | {"shocks": shocks}, host_series=True).paths["a"]
    solved = read_bank(tmp_path / "shocked.solved").rename(columns=str.lower)
    assert_solves_to(paths.shocked, solved, tmp_path)
