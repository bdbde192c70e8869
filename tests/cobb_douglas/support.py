"""Estimation from a DataFrame, and the regressors of an equation made again from the published tables."""

import numpy as np
import pandas as pd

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
