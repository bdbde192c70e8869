"""The efficiency equation as a model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from factordemand.model.history import history
from tests.model.every_system import accounts, run_on

VARIANTS = [
    ("Y", {}),
    ("Y", {"chained": False}),
    ("Y", {"index_of": ["labour", "machinery"]}),
    ("Q", {"base": 2015}),
    ("Q", {"base": 2015, "chained": False}),
]


@pytest.mark.parametrize(("frequency", "keys"), VARIANTS)
def test_it_is_the_estimated_equation_but_for_the_approximation(frequency, keys):
    run = run_on(accounts(frequency), "efficiency", **keys)
    index, beta = run.table("efficiency_index"), run.table("efficiency_coefficients")["estimate"][0]
    path = fd.simulate(run).paths["a"].reference
    assert_allclose(np.log(path["price_index:all"]), index["log_corrected_index"], atol=1e-12)
    residuals = run.table("efficiency_fit")["residual"] - beta * index["approximation_error"]
    assert_allclose(history(run.model()["a"])["addfactor:quantity:energy"][1:], residuals[1:], atol=1e-12)


@pytest.mark.parametrize("variable", ["output", "price:energy", "efficiency:energy", "price:labour"])
def test_its_responses_are_those_of_the_equation(variable):
    run = run_on(accounts("Y"), "efficiency")
    beta = run.table("efficiency_coefficients")["estimate"][0]
    paths = fd.simulate(run, {"until": 2030, "shocks": [{"variable": variable, "percent": 10}]}).paths["a"]
    own, labour = paths.reference.iloc[-1][["cost_share:energy", "cost_share:labour"]]
    elasticity = {
        "output": 1,
        "price:energy": beta * (1 - own),
        "efficiency:energy": -1 - beta * (1 - own),
        "price:labour": -beta * labour,
    }[variable]
    assert (paths.shocked / paths.reference)["quantity:energy"].iloc[-1] == pytest.approx(1.1**elasticity)


def test_a_whole_system_stays_the_runs_first_model():
    assert run_on(accounts("Y"), "leontief", {"efficiency": {}}).model().system == "leontief"
