"""Whether a sector's functions are regular, as a table and as notices. Nothing here alters a function."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.estimation.tables import table
from factordemand.leontief import formulas
from factordemand.leontief.labelled import ROUNDING, asymmetry
from factordemand.leontief.regularity import check_homogeneity
from factordemand.leontief.state import Observations, State

EXACT = 1e-10


@dataclass(frozen=True)
class Check:
    """`kind` and `message` make the notice for a failure. An expected failure has no kind."""

    level: str
    check: str
    value: float
    passed: bool
    kind: str = ""
    message: str = ""


def check_states(
    states: Mapping[str, State], seen: Observations
) -> tuple[pd.DataFrame, list[tuple[str, str]]]:
    """The table for the "new" state and any "old" one, and the kind and message of each notice."""
    checks = {label: list(_base_year_checks(state)) for label, state in states.items()}
    checks["new"] += _history_checks(states["new"], seen)
    rows = [
        (label, states[label].base, check.level, check.check, float(check.value), check.passed)
        for label, own in checks.items()
        for check in own
    ]
    told = checks["new"] + [check for check in checks.get("old", []) if check.check == "positive_demand"]
    remarks = [(check.kind, check.message) for check in told if check.kind and not check.passed]
    return table(rows, "state base_year level check value passed"), remarks


def _base_year_checks(state: State) -> Iterator[Check]:
    """Symmetry, positive demand, homogeneity and concavity, at the base year's prices."""
    prices = state.base_prices
    for name, level in state.levels.items():
        function, place = level.function, f"The function that makes {name}"
        b, p = function.b.to_numpy(), prices[list(function.inputs)].to_numpy()
        message = f"{place} has had its equations scaled one by one, so no cost function gives them."
        yield Check(name, "symmetry", asymmetry(b), function.is_symmetric, "asymmetric", message)

        a = function.input_coefficients(prices)
        message = (
            f"{place} gives {a.idxmin()} the input coefficient {a.min():.3g} at the prices of {state.base}, "
            "so it has no elasticities there, and the levels below it have no net ones."
        )
        yield Check(name, "positive_demand", a.min(), bool(a.min() > 0), "wrong_sign", message)

        if a.min() > 0:
            rows = check_homogeneity(function.elasticities(prices), tolerance=EXACT)
            message = f"{place} has price elasticities that do not sum to zero in {state.base}."
            passed = bool(rows["passed"].all())
            yield Check(name, "homogeneity", rows["row_sum"].abs().max(), passed, "diagnostic", message)

        concave = function.is_concave(prices)
        curvature = 0.0 if concave else formulas.curvature((b + b.T) / 2, p)
        message = (
            f"{place} is not concave at the prices of {state.base}: for some change in prices, demand moves "
            "towards what has become dearer. It is left as it is; `concavity` can restrict an estimate."
        )
        yield Check(name, "concavity", curvature, concave, "not_concave", message)


def _history_checks(state: State, seen: Observations) -> Iterator[Check]:
    """Whether the base year is reproduced, and in how many years the function is irregular."""
    for name, level in state.levels.items():
        inputs, b = level.function.inputs, level.function.b.to_numpy()
        modelled = level.modelled(seen.prices, state.base)
        miss = float(np.abs((modelled - seen.coefficients(name, inputs)).xs(state.base).to_numpy()).max())
        yield Check(name, "base_year", miss, miss <= EXACT)

        prices = seen.prices[list(inputs)].to_numpy()
        convex = sum(formulas.curvature((b + b.T) / 2, p) > ROUNDING for p in prices)
        yield Check(name, "years_not_concave", convex, not convex)

        negative = modelled <= 0
        years, last = int(negative.any(axis=1).sum()), negative.any(axis=1)[::-1].idxmax()
        message = (
            f"The modelled demand for {', '.join(modelled.columns[negative.any()])} is not positive at the "
            f"prices of {years} of {len(prices)} years, the last being {last}. "
            "Simulating those years needs the add-factors, and leontief_fit, which is in logs, lacks them."
        )
        yield Check(name, "years_not_positive", years, not years, "wrong_sign", message)
