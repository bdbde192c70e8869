"""The tables that are the CES block's own."""

import numpy as np
import pandas as pd

from factordemand.ces import nesting
from factordemand.ces.equation import ALPHA, PHI, SIGMA
from factordemand.ces.fitted import conditions
from factordemand.ces.projection import Projection
from factordemand.ces.recursion import BlockFit
from factordemand.estimation.tables import paths_table, table


def efficiency_table(fit: BlockFit) -> pd.DataFrame:
    series = {"trend": fit.trend, "log_efficiency": fit.log_efficiency, "shift": fit.shift}
    return paths_table(fit.sample.inputs, fit.sample.periods, **series)


def build_tables(fit: BlockFit, projection: Projection) -> dict[str, pd.DataFrame]:
    return {
        "elasticities": _elasticities(fit),
        "technology": _technology(fit),
        "price_elasticities": _price_elasticities(fit),
        "projection": _projection(fit, projection),
    }


def _elasticities(fit: BlockFit) -> pd.DataFrame:
    inputs = fit.sample.inputs
    rows = [
        (
            inputs[k],
            e.params[SIGMA],
            e.std_errors[SIGMA],
            e.status[SIGMA],
            e.prior_share[SIGMA],
            conditions(fit, k),
        )
        for k, e in enumerate(fit.estimates[1:], start=1)
    ]
    return table(rows, "nest sigma std_error status prior_share conditional_on")


def _technology(fit: BlockFit) -> pd.DataFrame:
    sample = fit.sample
    theta, scale = nesting.technology(fit.parameter(ALPHA), sample.cost[-1] / np.exp(sample.log_quantity[-1]))
    return pd.DataFrame(
        {"nest": sample.inputs[1:], "sigma": fit.sigma[1:], "theta": theta[1:], "scale": scale}
    )


def _price_elasticities(fit: BlockFit) -> pd.DataFrame:
    inputs = fit.sample.inputs
    long_run = nesting.price_elasticities(fit.sample.cost[-1], fit.sigma)
    return pd.DataFrame(
        {
            "input": [name for name in inputs for _ in inputs],
            "price": inputs * len(inputs),
            "long_run": long_run.ravel(),
            "short_run": (fit.parameter(PHI)[:, None] * long_run).ravel(),
        }
    )


def _projection(fit: BlockFit, projection: Projection) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "input": fit.sample.inputs,
            "past_efficiency_growth": np.diff(fit.log_efficiency, axis=0).mean(axis=0),
            "efficiency_growth": [path.rates(1)[0] for path in projection.efficiency],
            "price_growth": [path.rates(1)[0] for path in projection.price],
            "last_gap": [estimate.gap[-1] for estimate in fit.estimates],
            "lasting_efficiency_growth": [path.growth for path in projection.efficiency],
        }
    )
