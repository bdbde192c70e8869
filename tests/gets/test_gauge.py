"""Gauge and potency against those of R's gets 0.40 on the same draws, as benchmarks/gauge.py prints them."""

import numpy as np
import pytest

from benchmarks.search_designs import REGRESSOR_DESIGNS, draws
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions

GETS = {
    ("ECM", 0.01): (0.0149, 0.974),
    ("ECM", 0.05): (0.0451, 0.989),
    ("Lags", 0.01): (0.0141, 0.750),
    ("Lags", 0.05): (0.0464, 0.822),
    ("Weak", 0.01): (0.0177, 0.607),
    ("Weak", 0.05): (0.0553, 0.766),
    ("Correlated", 0.01): (0.0371, 0.517),
    ("Correlated", 0.05): (0.0643, 0.611),
}


@pytest.mark.parametrize(("design", "alpha"), GETS)
def test_as_sound_as_gets(design, alpha):
    sample = draws(REGRESSOR_DESIGNS[design], 500, seed=1)
    options = SearchOptions(alpha, diagnostics=False)
    retained = np.zeros(sample[0].X.shape[1])
    for draw in sample:
        retained[list(search(draw.y, draw.X, keep=draw.keep, lags=draw.lags, options=options).columns)] += 1
    kept, relevant = list(sample[0].keep), list(sample[0].relevant)
    gauge, potency = GETS[design, alpha]
    assert np.delete(retained, kept + relevant).mean() / 500 <= gauge + 0.005
    assert retained[relevant].mean() / 500 >= potency - 0.02
