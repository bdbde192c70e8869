"""What the reader of a sector's functions should be told. A remark is a notice's kind and message."""

from collections.abc import Iterator, Mapping

from factordemand.data.accounts import Accounts
from factordemand.data.panel import OUTPUT
from factordemand.errors import Notice
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.leontief.annual import AnnualAccounts
from factordemand.leontief.settings import LeontiefSettings
from factordemand.leontief.state import State, observe
from factordemand.leontief.sur import ITERATION_LIMIT, LevelFit

FAR_FROM_DATA = 1.25
"""A modelled unit cost that is off by this factor in the base year gets a notice."""


def data_remarks(
    accounts: Accounts, annual: AnnualAccounts, settings: LeontiefSettings, state: State
) -> Iterator[tuple[str, str]]:
    if accounts.periods_per_year > 1:
        span = f"{annual.years[0]} to {annual.years[-1]}"
        yield "data", f"The quarters are summed to the whole years {span}, and the equations are annual."
    if settings.upper and settings.value_output_at == "value" and accounts.output_value is None:
        yield "data", "Output has no value in the accounts, so it is valued at the cost of the inputs."
    inputs = {name for level in state.levels.values() for name in level.function.inputs}
    idle = [name for step in settings.rebase for name in step.weather if name not in inputs]
    idle += [name for step in settings.rebase for name in step.slow_adjustment if name not in state.levels]
    for name in dict.fromkeys(idle):
        cause = "no equation has it as an input" if name in state.levels else "the industry lacks it"
        yield "data", f"The correction that is asked for {name} has no effect, since {cause}."


def on_fixed_coefficients(accounts: Accounts, state: State) -> Iterator[Notice]:
    for name, tie in fixed_coefficients(accounts).items():
        treatment = "Its aggregate still moves it with prices: list it among the inputs of the upper level."
        if OUTPUT in state.levels and name in state.levels[OUTPUT].function.inputs:
            treatment = "It substitutes with no other input."
        yield tie.notice(accounts.industry, name, treatment)


def estimation_remarks(fits: Mapping[str, LevelFit]) -> Iterator[tuple[str, str]]:
    for name, fit in fits.items():
        place = f"The equations that make {name}"
        if not fit.weighted:
            yield "singular", f"{place} have zero or dependent residuals, so they are estimated unweighted."
        if fit.cost_of_concavity is not None:
            rise = f", which raises the weighted sum of squares by {fit.cost_of_concavity:.3g}"
            rise = rise if fit.weighted else ""
            yield "bound", f"{place} are not concave when estimated freely, so concavity is imposed{rise}."
        if not fit.converged:
            yield (
                "not_converged",
                f"{place} did not settle in {ITERATION_LIMIT} iterations; the last is used.",
            )


def level_remarks(state: State, annual: AnnualAccounts, *, estimated: bool) -> Iterator[tuple[str, str]]:
    advice = (
        'The fit is poor there. If productivity has a trend, set annual_technical_change = "estimate".'
        if estimated
        else "Either they fit that year badly, or they are not for prices of 1 and quantities in its values."
    )
    seen = observe(annual, state.base, state.lower)
    for name, level in state.levels.items():
        cost = float(seen.values[list(level.function.inputs)].sum(axis=1)[state.base])
        observed = cost / seen.activity[OUTPUT][state.base] if name == OUTPUT else 1.0
        total = level.function.b.to_numpy().sum()
        if not 1 / FAR_FROM_DATA < total / observed < FAR_FROM_DATA:
            message = (
                f"The coefficients that make {name} sum to {total:.3g}, and its unit cost in {state.base} is "
                f"{observed:.3g}. {advice}"
            )
            yield "far_from_data", message
