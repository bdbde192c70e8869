"""Zero restrictions and concavity, against general optimisers on the same criterion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from factordemand.leontief import LeontiefSettings
from tests.leontief.cases import LEVELS, accounts, matrix, run, wide

ROUGH = accounts(noise=0.15, seed=2)
INPUTS = ["electricity", "labour", "materials", "oil"]
UPPER = np.triu_indices(4)


def problem():
    """The GLS criterion for one level of four inputs, at the prices of 2000."""
    value, quantity = wide(ROUGH, "value"), wide(ROUGH, "quantity")
    price = value / quantity / (value / quantity).loc[2000]
    a = (value / price)[INPUTS].div(value["output"] / price["output"], axis=0).to_numpy()
    root = np.sqrt(price[INPUTS].to_numpy())
    X = [root / root[:, [i]] for i in range(4)]
    u = np.column_stack([a[:, i] - X[i] @ np.linalg.lstsq(X[i], a[:, i])[0] for i in range(4)])
    weights = np.linalg.inv(u.T @ u / (len(a) - 4))

    def criterion(b):
        errors = a - root @ b / root
        return np.sum(errors @ weights * errors)

    return criterion, root


def symmetric(upper):
    b = np.zeros((4, 4))
    b[UPPER] = upper
    return b + np.triu(b, 1).T


def estimated(**keys):
    results = run(ROUGH, base=2000, **keys)
    return results, matrix(results).loc[INPUTS, INPUTS].to_numpy()


def best(bounds):
    criterion = problem()[0]
    found = minimize(
        lambda x: criterion(symmetric(x)),
        np.zeros(10),
        method="SLSQP",
        bounds=bounds,
        options={"ftol": 1e-13},
    )
    return symmetric(found.x)


def test_a_zero_restriction_gives_the_best_fit_that_has_it():
    results, b = estimated(zero=[["oil", "labour"]])
    bounds = [(0, 0) if cell == (1, 3) else (None, None) for cell in zip(*UPPER, strict=True)]
    assert_allclose(b, best(bounds), atol=1e-5)
    fixed = results["leontief_coefficients"].query("input != '' and status == 'fixed'")
    assert fixed[["input", "term", "estimate"]].to_numpy().tolist() == [["labour", "oil", 0.0]]


def test_global_concavity_gives_the_best_fit_without_negative_cross_terms():
    assert estimated()[1][np.triu_indices(4, 1)].min() < 0
    results, b = estimated(concavity="global")
    assert_allclose(b, best([(None if i == j else 0, None) for i, j in zip(*UPPER, strict=True)]), atol=1e-5)
    bound = results["leontief_coefficients"].query("status == 'at_bound'")
    assert len(bound) and (bound["estimate"] == 0).all() and bound["std_error"].isna().all()


def test_local_concavity_gives_the_best_fit_with_a_negative_semidefinite_hessian():
    """Every such function is b = -LL' off the diagonal, for an L whose columns sum to zero."""
    criterion, free = problem()[0], estimated()

    def of(x):
        root = np.vstack([x[4:].reshape(3, 3), -x[4:].reshape(3, 3).sum(axis=0)])
        return np.diag(x[:4]) - root @ root.T

    start = np.concatenate([np.full(4, 0.25), 0.1 * np.eye(3).ravel()])
    results, b = estimated(concavity="base")
    assert_allclose(b, of(minimize(lambda x: criterion(of(x)), start, options={"gtol": 1e-8}).x), atol=1e-4)
    assert "not_concave" in set(free[0].notices["kind"]) and "not_concave" not in set(results.notices["kind"])
    assert f"by {criterion(b) - criterion(free[1]):.3g}" in " ".join(results.notices["message"])


@pytest.mark.parametrize("weighting", ["separate", "restricted", "iterated"])
@pytest.mark.parametrize("concavity", ["sample", "global"])
@pytest.mark.parametrize("keys", [LEVELS | {"zero": [["energy", "labour"]]}, {"zero": [["oil", "labour"]]}])
def test_it_is_concave_in_every_year_and_keeps_its_zeros(keys, concavity, weighting):
    results = run(ROUGH, concavity=concavity, weighting=weighting, **keys)
    assert results["leontief_checks"].query("check in ('concavity', 'years_not_concave')")["passed"].all()
    assert matrix(results).at[tuple(keys["zero"][0])] == 0
    if "lower" in keys:
        assert matrix(results, "energy").to_numpy().sum() == pytest.approx(1)


def test_an_estimate_that_is_concave_is_left_alone():
    assert matrix(run(concavity="global", **LEVELS)).equals(matrix(run(**LEVELS)))


@pytest.mark.parametrize("pair", [["oil", "labour"], ["oil", "oil"], ["labor", "materials"]])
def test_a_pair_must_be_two_inputs_of_one_level(pair):
    with pytest.raises(ValueError, match="zero: "):
        LeontiefSettings(zero=[pair], **LEVELS)
