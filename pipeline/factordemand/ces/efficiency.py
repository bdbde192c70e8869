"""One input's efficiency index, backed out of a linear equation with a Törnqvist price index."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from factordemand.ces.efficiency_fit import EfficiencyFit, fit_efficiency
from factordemand.ces.efficiency_index import CorrectedIndex, corrected_index
from factordemand.ces.efficiency_settings import EfficiencySettings
from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.errors import InputError, Notice
from factordemand.estimation.base_period import seasonal_contrasts
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.results import IndustryResult, Results, estimate_all
from factordemand.gets.diagnostics import diagnose

__all__ = ["EfficiencySettings", "estimate_efficiency", "estimate_industry"]

SMALL_D = 0.1
NEGLIGIBLE = 0.01


def estimate_efficiency(
    panel: Panel, settings: EfficiencySettings | None = None, *, ces: Results | None = None
) -> Results:
    """The equation for every industry. The results `ces` supply the other inputs' efficiency."""
    if ces is not None and ces.system != "ces":
        raise InputError(f"ces must be the results of the CES block, not those of {ces.system}.")
    paths = None if ces is None else ces.tables.get("ces_efficiency")

    def estimator(accounts: Accounts, own: EfficiencySettings) -> IndustryResult:
        others = None if paths is None else paths[paths["industry"] == accounts.industry]
        return estimate_industry(accounts, own, others=others)

    return estimate_all("efficiency", estimator, panel, settings or EfficiencySettings())


def estimate_industry(
    accounts: Accounts, settings: EfficiencySettings, *, others: pd.DataFrame | None = None
) -> IndustryResult:
    """One industry's tables. `others` is its rows of the table `ces_efficiency`."""
    name = settings.input
    index = corrected_index(accounts, settings, others)
    periods = index.base.periods
    actual = accounts.quantity[name].loc[periods].apply(np.log)
    intensity = actual - accounts.output.loc[periods].apply(np.log)
    X = _regressors(accounts, settings, index)
    tie = fixed_coefficients(accounts).get(name)
    beta = 0.0 if tie and settings.beta is None else settings.beta
    fit = fit_efficiency(
        intensity, X, beta=beta, share=index.share, periods_per_year=accounts.periods_per_year
    )
    coefficients = fit.coefficients()
    seasons = fit.X.filter(like="season_") @ fit.params.filter(like="season_")
    fitted = actual - fit.resid
    tables = {
        "coefficients": coefficients,
        "equations": _equation(fit, intensity, index),
        "fit": _by_period(actual=actual, fitted=fitted, desired=fitted - seasons, residual=fit.resid),
        "diagnostics": _diagnostics(fit, accounts.periods_per_year),
        "index": _path(name, coefficients, index, settings.trend_degree),
        "sources": index.sources.rename_axis("other_input").reset_index(name="source"),
    }
    warnings = _warnings(fit, tables)
    return IndustryResult(
        accounts.industry,
        {f"efficiency_{key}": table.assign(input=name)[["input", *table]] for key, table in tables.items()},
        (
            *index.notices,
            *([tie.notice(accounts.industry, name, f"beta is {beta:g}.")] if tie else []),
            *(Notice(accounts.industry, name, *warning) for warning in warnings),
        ),
    )


def _regressors(accounts: Accounts, settings: EfficiencySettings, index: CorrectedIndex) -> pd.DataFrame:
    base, price = index.base, accounts.price.loc[index.base.periods, [settings.input]]
    relative_price = (price / base.level(price))[settings.input].apply(np.log) - index.logs()
    t = base.trends(1)["omega_1"]
    trends = {f"k_{power}": t**power for power in range(1, settings.trend_degree + 1)}
    X = pd.DataFrame({"const": 1.0, "beta": relative_price, **trends})
    return X.join(seasonal_contrasts(base.periods, wanted=settings.seasonals))


def _by_period(**columns: pd.Series) -> pd.DataFrame:
    table = pd.DataFrame(columns)
    return table.set_axis(table.index.astype(str)).rename_axis("period").reset_index()


def _equation(fit: EfficiencyFit, intensity: pd.Series, index: CorrectedIndex) -> pd.DataFrame:
    squares, variation = float(fit.resid @ fit.resid), float(intensity.var(ddof=0)) * len(intensity)
    row = {
        "largest_root": 0.0,
        "first_period": str(intensity.index[0]),
        "last_period": str(intensity.index[-1]),
        "observations": len(intensity),
        "residual_sd": np.sqrt(squares / (len(intensity) - fit.X.shape[1])),
        "r_squared": 1 - squares / variation if variation > 0 else 0.0,
        "base": index.base.label,
        "share": index.share,
    }
    return pd.DataFrame([row])


def _diagnostics(fit: EfficiencyFit, periods_per_year: int) -> pd.DataFrame:
    tests = diagnose(fit.y.to_numpy(), fit.X.to_numpy(), ar_order=periods_per_year)
    rows = [(test.name, test.statistic, test.p_value, test.failed) for test in tests]
    return pd.DataFrame(rows, columns=["test", "statistic", "p_value", "failed"]).astype({"failed": bool})


def _path(name: str, coefficients: pd.DataFrame, index: CorrectedIndex, degree: int) -> pd.DataFrame:
    """log e = ω₁t + ½ω₂t², and the error of holding the input's share at its base value in the index."""
    trends = index.base.trends(degree)
    log_efficiency = trends @ coefficients.set_index("term").loc[trends.columns, "estimate"]
    # The index is linear in log e, so a path too large for exp() can be scaled down and up again.
    scale = max(float(log_efficiency.abs().max()), 1.0)
    partly = index.logs()
    fully = partly + scale * (index.logs(**{name: log_efficiency / scale}) - partly)
    return _by_period(
        log_efficiency=log_efficiency,
        log_price_index=partly,
        log_corrected_index=fully,
        approximation_error=partly - index.share * log_efficiency - fully,
    )


def _warnings(fit: EfficiencyFit, tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, str]]:
    """The kind and message of each notice."""
    coefficients, diagnostics = tables["coefficients"], tables["diagnostics"]
    left_out = abs(fit.beta) * tables["index"]["approximation_error"].abs().max()
    error = coefficients.loc[coefficients["term"] == "d", ["std_error", "hac_std_error"]].to_numpy().max()
    if abs(fit.d) < np.fmax(2 * error, SMALL_D):
        message = (
            f"d = 1 + β - βs is {fit.d:.3f}, too near 0 for its error, so the ω are not identified and "
            "their standard errors do not hold. Fix beta, or read only k_1 and k_2."
        )
        yield "not_identified", message
    elif left_out > max(tables["equations"]["residual_sd"].item(), NEGLIGIBLE):
        message = (
            f"The input's share moves far from its base value, which puts an error of up to {left_out:.3f} "
            "into log demand, more than the residuals' spread. Move the base, or shorten the sample."
        )
        yield "approximation", message
    if fit.beta > 0:
        yield "wrong_sign", f"beta is {fit.beta:.3f}: demand rises with its own price. Consider beta = 0."
    if failed := list(diagnostics.loc[diagnostics["failed"], "test"]):
        advice = " Prefer hac_std_error." if {"autocorrelation", "heteroskedasticity"} & set(failed) else ""
        yield "diagnostic", f"The residuals fail at 1%: {', '.join(failed)}.{advice}"
