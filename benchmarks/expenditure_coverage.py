"""How often the expenditure system's 95% intervals hold the truth, on synthetic households."""

import argparse

import numpy as np
import pandas as pd

from factordemand import Panel
from factordemand.demo import expenditure as demo
from factordemand.demo.economy import PERIODS
from factordemand.estimation.tables import coefficient_table
from factordemand.expenditure import ExpenditureSettings
from factordemand.expenditure.coefficients import Coefficients
from factordemand.expenditure.fit import fit_system
from factordemand.expenditure.sample import Sample
from factordemand.expenditure.tables import fitted_equations

TRUTH = pd.Series({"sigma": demo.SIGMA, "short_price": demo.SHORT_PRICE, "speed": demo.SPEED})
SAMPLES = {"40 years": pd.period_range("1980", "2019", freq="Y"), "127 quarters": PERIODS}
SETTINGS = ExpenditureSettings(
    goods=list(demo.GOODS.index), long_run=["cars"], short_run=["cars"], trend_degree=1
)


def errors(periods: pd.PeriodIndex, seed: int) -> pd.DataFrame:
    panel = Panel.from_frame(demo.households(periods, np.random.default_rng(seed)))
    accounts = SETTINGS.accounts(panel, demo.INDUSTRY)
    fit = fit_system(Sample.of(accounts, SETTINGS), SETTINGS)
    found = (
        coefficient_table(fitted_equations(fit, Coefficients.of(fit), accounts))
        .set_index("term")
        .loc[TRUTH.index]
    )
    error = found["estimate"] - TRUTH
    return pd.DataFrame({"bias": error, "coverage": error.abs() < 1.96 * found["std_error"]})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=300)
    draws = parser.parse_args().draws
    for name, periods in SAMPLES.items():
        every = pd.concat(errors(periods, seed) for seed in range(draws))
        print(f"{name}\n{every.groupby(level=0, sort=False).mean().round(3)}")
