"""Steps, alone and beside impulses, on synthetic growth rates that fall in stages and end wildly."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from factordemand.gets import select
from tests.gets.samples import regression

YEARS = pd.RangeIndex(1951, 2011)
CONSTANT = pd.DataFrame({"const": 1.0}, YEARS)


def growth(seed):
    mean = -1.1 * (YEARS >= 1977) - 2.8 * (YEARS >= 1998) + 2.5 * (YEARS >= 2003) - 6 * (YEARS == 2004)
    return pd.Series(mean + np.random.default_rng(seed).standard_normal(60), YEARS)


@pytest.mark.parametrize("alpha", [0.001, 0.01, 0.05])
def test_impulses_cost_no_lasting_step(alpha):
    lasting = 0
    for seed in range(30):
        alone = select(growth(seed), CONSTANT, keep="const", alpha=alpha, steps=True).steps
        both = select(growth(seed), CONSTANT, keep="const", alpha=alpha, steps=True, impulses=True)
        lone = {year for year in alone if not {year - 1, year + 1} & {*alone, 1951, 2011}}
        assert lone <= set(both.steps)
        assert not {year + 1 for year in both.steps} & set(both.steps), "one row is an impulse's job"
        lasting += len(lone)
    assert lasting >= 30


def test_no_significant_step_is_left_out():
    for seed in range(10):
        y = growth(seed)
        result = select(y, CONSTANT, keep="const", steps=True)
        assert result.pvalues.drop("const").max() < 0.01
        steps = [year <= YEARS for year in (1951, *result.steps)]
        for year in set(YEARS[1:]) - set(result.steps):
            # The size is 1%, and a little less for the tails that dummies cut off.
            assert (
                sm.OLS(y.to_numpy(), 1.0 * np.column_stack([*steps, year <= YEARS])).fit().pvalues[-1] > 0.007
            )


@pytest.mark.parametrize(
    ("outlier", "impulses", "steps"),
    [(0, [0], [50]), (99, [99], [50]), (20, [20], [50]), (49, [49], [50]), (50, [50], [51])],
)
def test_one_row_gets_an_impulse_wherever_it_lies(outlier, impulses, steps):
    y, X = regression(1)
    y[50:] += 8
    y[outlier] += 30
    result = select(y, X, keep="const", alpha=0.0001, impulses=True, steps=True)
    assert (result.selected[:3], result.impulses, result.steps) == (["const", "x1", "x2"], impulses, steps)
