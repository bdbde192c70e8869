"""Synthetic regressions for the tests of the search."""

import numpy as np
import pandas as pd


def regression(seed, *, rows=100, candidates=8, slopes=(1.0, -0.8), correlation=0.0):
    """y and X, with `const` and x1, x2, ...; the first have these slopes, and the errors are N(0,1)."""
    rng = np.random.default_rng(seed)
    x = np.sqrt(1 - correlation) * rng.standard_normal((rows, candidates))
    x += np.sqrt(correlation) * rng.standard_normal((rows, 1))
    X = pd.DataFrame(x, columns=[f"x{number + 1}" for number in range(candidates)])
    X.insert(0, "const", 1.0)
    y = 1 + x[:, : len(slopes)] @ np.array(slopes) + rng.standard_normal(rows)
    return pd.Series(y, name="y"), X


def arrays(seed, **design):
    y, X = regression(seed, **design)
    return y.to_numpy(copy=True), X.to_numpy(copy=True)


def with_seasons(X):
    """X with four seasonals, which add up to its constant."""
    return X.assign(**{f"q{quarter + 1}": np.arange(len(X)) % 4 == quarter for quarter in range(4)})
