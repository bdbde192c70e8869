"""Estimation from a DataFrame, and the regressors of an equation made again from the published tables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from factordemand import Panel
from factordemand.cobb_douglas import CobbDouglasSettings, estimate
from tests.cobb_douglas.synthetic import CAPITAL


def estimated(frame, like=None, **keys):
    settings = CobbDouglasSettings(**{"capital": CAPITAL, "buildings": ["buildings"]} | keys)
    return estimate(Panel.from_frame(frame), settings, like=like)


def logs(frame, measure):
    return np.log(frame.pivot(index="period", columns="item", values=measure))


def regressors(frame, shares, kappa, growth, capital, name):
    """Δv, and every term that an equation of this input can have."""
    v, p = logs(frame, "quantity"), logs(frame, "price")
    v = v.loc[p[shares.index].dropna().index]
    p, x = p.loc[v.index], v["output"]
    scale = (x - growth * np.arange(len(x))) / kappa
    fixed = [] if name in capital else [kind for kind in capital if kind in shares]
    weights = shares.drop(fixed)
    relative = p[name] - p[weights.index] @ weights / weights.sum()
    target = (scale - v[fixed] @ shares[fixed]) / weights.sum() - relative
    columns = {"const": 1.0, "ecm": (v[name] - target).shift()}
    for kind, level in {"dv": v[name], "dx": x, "dp": relative, "dtarget": target}.items():
        columns |= {f"{kind}_{lag}": level.diff().shift(lag) for lag in range(3)}
    columns |= {f"season_{q}": v.index.str.endswith(f"Q{q}") for q in (1, 2, 3, 4)}
    columns |= {f"impulse_{period}": v.index == period for period in v.index}
    return v[name].diff(), pd.DataFrame(columns, index=v.index).astype(float)


def assert_equal_to_statsmodels(frame, results, capital):
    coefficients = results["coefficients"].set_index(["industry", "input", "term"])
    long_run = results["long_run"].set_index("industry")
    assert len(results["equations"])
    for row in results["equations"].itertuples():
        shares = results["shares"].query("industry == @row.industry").set_index("input")["share"]
        kappa, growth = long_run.loc[row.industry, ["kappa", "growth"]]
        y, x = regressors(frame[frame["industry"] == row.industry], shares, kappa, growth, capital, row.input)
        own = coefficients.xs(row.industry).xs(row.input)
        free, held = own[own["status"] == "estimated"], own[own["status"] != "estimated"]
        rows = slice(row.first_period, row.last_period)
        fit = sm.OLS((y - x[held.index] @ held["estimate"])[rows], x.loc[rows, free.index]).fit()
        # The origin of time is a convention, and moves the constant alone.
        slopes = free.index.drop("const")
        for column, theirs in {"estimate": fit.params, "std_error": fit.bse, "p_value": fit.pvalues}.items():
            np.testing.assert_allclose(free.loc[slopes, column], theirs[slopes], rtol=1e-6, atol=1e-10)
        stored = results["fit"].query("industry == @row.industry and input == @row.input")
        np.testing.assert_allclose(stored["residual"], fit.resid, atol=1e-9)
        beta, a1, a2 = (own["estimate"].get(term, 0) for term in ("ecm", "dv_1", "dv_2"))
        root = np.abs(np.roots([1, -(1 + beta + a1), -(a2 - a1), a2])).max()
        assert row.largest_root == pytest.approx(root)
        assert root < 1
