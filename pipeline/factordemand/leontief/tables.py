"""The tables of coefficients, elasticities and fit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import InputError
from factordemand.estimation import terms
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import Relation
from factordemand.estimation.results import stack
from factordemand.estimation.tables import paths_table
from factordemand.leontief.annual import AnnualAccounts, as_periods
from factordemand.leontief.coefficient_table import pairs
from factordemand.leontief.rebasing import Move
from factordemand.leontief.sector import net_elasticities
from factordemand.leontief.state import Level, Observations, State
from factordemand.leontief.sur import LevelFit, regressors

_STATE = ["state", "base_year", "level", "input", "other"]


class Term(terms.Term):
    """Any other term is an element of b, and has the name of the input whose price it goes with."""

    kinds = {
        "scale": terms.Kind("Elasticity of scale (μ)"),
        "annual_technical_change": terms.Kind("Technical change a year (ε)"),
    }


def _table(parts: Iterable[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return stack([*(part[columns] for part in parts), pd.DataFrame(columns=columns)])


def _statuses(level: Level, fit: LevelFit | None) -> list[list[str]]:
    b = level.function.b

    def status(i: str, j: str) -> str:
        if level.covariance is not None and b.at[i, j] != 0:
            return "estimated"
        return "at_bound" if fit and (i, j) in fit.at_bound else "fixed"

    return [[status(i, j) for j in b.columns] for i in b.index]


def coefficient_table(
    state: State, accounts: AnnualAccounts, trend_error: float, fits: Mapping[str, LevelFit]
) -> pd.DataFrame:
    """`trend_error` is the standard error of technical change, and NaN where that was given."""
    rows: list[tuple[str, str, str, float, float, str]] = []
    for name, level in state.levels.items():
        inputs, b = level.function.inputs, level.function.b.to_numpy()
        errors = np.full(b.shape, np.nan)
        if level.covariance is not None:
            errors = np.sqrt(np.diag(level.covariance).clip(min=0)).reshape(b.shape)
            errors[b == 0] = np.nan
        status = _statuses(level, fits.get(name))
        rows += [
            (name, inputs[i], inputs[j], b[i, j], errors[i, j], status[i][j]) for i, j in level.parameters
        ]
    if OUTPUT in state.levels:
        trend = "fixed" if np.isnan(trend_error) else "estimated"
        rows.append((OUTPUT, "", "scale", accounts.scale, np.nan, "fixed"))
        rows.append((OUTPUT, "", "annual_technical_change", accounts.technical_change, trend_error, trend))
    return pd.DataFrame(rows, columns=["level", "input", "term", "estimate", "std_error", "status"])


def rebasing_table(move: Move) -> pd.DataFrame:
    parts = (
        pairs(level.function.b, "old").assign(
            level=name,
            old_year=move.old.base,
            new_year=move.new.base,
            rebased=move.rebased[name].b.to_numpy().ravel(),
            new=move.new.levels[name].function.b.to_numpy().ravel(),
        )
        for name, level in move.old.levels.items()
    )
    return _table(parts, ["level", "input", "other", "old_year", "new_year", "old", "rebased", "new"])


def correction_table(move: Move) -> pd.DataFrame:
    parts = []
    for name, target in move.targets.items():
        rebased, prices = move.rebased[name], target.prices.iloc[-1]
        columns = {
            "actual": target.actual,
            "normal": target.normal,
            "lag_factor": target.lag_factors(rebased),
            "before": rebased.input_coefficients(prices),
            "after": move.new.levels[name].function.input_coefficients(prices),
        }
        parts.append(pd.DataFrame({"level": name, "input": rebased.inputs, **columns}))
    return stack(parts)


def elasticity_tables(states: Mapping[str, State]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Price and shadow elasticities at each state's base-year prices.

    A level with an input coefficient that is not positive has none; the checks tell of it.
    """
    price, shadow = [], []
    for label, state in states.items():
        for name, level in state.levels.items():
            labels: dict[str, str | int] = {"state": label, "base_year": state.base, "level": name}
            with suppress(InputError):
                price.append(_price_elasticities(state, name).assign(**labels))
            with suppress(InputError):
                omega = level.function.shadow_elasticities(state.base_prices)
                shadow.append(pairs(omega, "elasticity").assign(**labels))
    return _table(price, [*_STATE, "gross", "net"]), _table(shadow, [*_STATE, "elasticity"])


def _price_elasticities(state: State, name: str) -> pd.DataFrame:
    function, prices = state.levels[name].function, state.base_prices
    gross = net = function.elasticities(prices)
    if name != OUTPUT and OUTPUT in state.levels:
        own = float(state.levels[OUTPUT].function.elasticities(prices)[name][name])
        net = net_elasticities(gross, own, function.cost_shares(prices))
    return pairs(gross, "gross").assign(net=net.to_numpy().ravel())


def history_tables(state: State, seen: Observations) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Input coefficients, and log quantities in base-year prices where the modelled one is positive."""
    parts = []
    for name, level in state.levels.items():
        inputs = level.function.inputs
        part = paths_table(
            inputs,
            as_periods(seen.prices.index),
            actual=seen.coefficients(name, inputs).to_numpy(),
            modelled=level.modelled(seen.prices, state.base).to_numpy(),
            normal=level.normal(seen.prices).to_numpy(),
        )
        parts.append(part.assign(level=name, activity=np.tile(seen.activity[name], len(inputs))))
    rows = stack(parts)
    kept = rows[rows["modelled"] > 0].reset_index(drop=True)
    logs = np.log(kept[["actual", "modelled", "normal"]].mul(kept["activity"], axis=0).to_numpy())
    fit = kept[["input", "period"]].assign(
        actual=logs[:, 0], fitted=logs[:, 1], desired=logs[:, 2], residual=logs[:, 0] - logs[:, 1]
    )
    return rows[["level", "input", "period", "actual", "modelled"]], fit


def fitted_equations(fit: LevelFit, level: Level) -> Iterator[FittedEquation]:
    """A level's equations with its coefficients after any rebasing.

    The fit is that of the estimation, relative to each mean input coefficient.
    """
    inputs, (years, n) = fit.function.inputs, fit.residuals.shape
    periods = as_periods(fit.residuals.index)
    covariance = np.zeros_like(fit.covariance) if level.covariance is None else level.covariance
    for i, item in enumerate(inputs):
        a, residuals = fit.coefficients[item].to_numpy(), fit.residuals[item].to_numpy()
        own, X = slice(i * n, (i + 1) * n), regressors(fit.prices, item).to_numpy()
        yield FittedEquation(
            input=item,
            terms=[Term(other) for other in inputs],
            estimates=level.function.b.to_numpy()[i],
            statuses=_statuses(level, fit)[i],
            covariance=covariance[own, own],
            periods=periods,
            dependent=a / a.mean(),
            residuals=residuals / a.mean(),
            df_resid=years - n,
            actual=a / a.mean(),
            desired=(a - residuals) / a.mean(),
            linearised=(a, X),
            relation=Relation.of_static(periods, a, X, residuals),
        )


def coefficients_in(rows: pd.DataFrame, inputs: Sequence[str], item: str) -> pd.DataFrame:
    """An input's row of b, of which a symmetric level lists one half; and its level's scale and trend."""
    owner, term, level = (rows[column].to_numpy() for column in ("input", "term", "level"))
    own = owner == item
    mirrored = (term == item) & (owner != "") & ~np.isin(owner, term[own])
    common = (owner == "") & (level == level[own][0])
    turned = rows.assign(input=np.where(mirrored, item, owner), term=np.where(mirrored, owner, term))
    return turned.iloc[np.flatnonzero(mirrored | own | common)]
