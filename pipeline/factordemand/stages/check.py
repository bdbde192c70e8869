"""Each system's accounts by industry, made usable or refused before any estimation."""

from dataclasses import dataclass

import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.data.periods import sample_bounds
from factordemand.data.subset import panel_of, without_items
from factordemand.errors import InputError, SettingError
from factordemand.estimation.results import Failure
from factordemand.estimation.runner import accounts_or_failure
from factordemand.estimation.settings import SystemSettings
from factordemand.stages.job import Job


@dataclass(frozen=True, eq=False)
class CheckedSystem:
    name: str
    settings: SystemSettings
    industries: list[Accounts | Failure]


def check(job: Job, panel: Panel, *, whole: bool = True) -> list[CheckedSystem]:
    """The panel is not `whole` in the steps of a comparison or a backtest."""
    sections = job.study.systems()
    extras = {
        name: {item for own in section.variants() for item in own.explanatory()}
        for name, section in sections.items()
    }
    checked = []
    for name, section in sections.items():
        _check_samples(job, name, section, panel)
        # One system's explanatory series is no input to another.
        named = {item for own in section.variants() for item in own.inputs_used() or ()}
        own_panel = without_items(panel, set(job.study.extras).union(*extras.values()) - extras[name] - named)
        codes = [code for code in own_panel.industries if section.only is None or code in section.only]
        industries = [_accounts(job, name, section, own_panel, code, whole=whole) for code in codes]
        checked.append(CheckedSystem(name, section, industries))
    if not any(system.industries for system in checked):
        raise InputError(f"{job.text.name}: `industries` and `only` leave no industry to estimate.")
    return [system for system in checked if system.industries]


def _accounts(
    job: Job, name: str, section: SystemSettings, panel: Panel, code: str, *, whole: bool
) -> Accounts | Failure:
    # A regressor of other industries is no input to this one.
    if others := {item for own in section.variants() for item in own.regressors_used()}:
        own = section.for_industry(code)
        if unused := others - {*own.explanatory(), *(own.inputs_used() or ())}:
            panel = without_items(panel_of(panel.rows_of(code)), unused)
    try:
        return accounts_or_failure(panel, code, section, whole=whole)
    except SettingError as error:
        above = (name, "industries", code) if error.keys[0] in section.industries.get(code, {}) else (name,)
        raise InputError(
            f"{job.text.place_of_key([*above, *error.keys])}: {'.'.join(above)}.{error}"
        ) from None


def _check_samples(job: Job, name: str, section: SystemSettings, panel: Panel) -> None:
    samples = {("sample",): job.study.sample, (name, "sample"): section.sample} | {
        (name, "industries", code, "sample"): section.for_industry(code).sample for code in section.industries
    }
    periods = panel.periods
    for keys, sample in samples.items():
        try:
            first, last = sample_bounds(sample, periods) if sample else (periods[0], periods[-1])
            if first > periods[-1] or last < periods[0]:
                raise InputError(
                    f"the sample {first} to {last} is outside the data, {periods[0]} to {periods[-1]}."
                )
        except InputError as error:
            raise InputError(f"{job.text.place_of_key(keys)}: {error}") from None


def coverage_table(systems: list[CheckedSystem]) -> pd.DataFrame:
    """The periods and inputs that each system has for each industry."""
    rows = [
        (system.name, one.industry, name, str(one.periods[0]), str(one.periods[-1]), share)
        for system in systems
        for one in system.industries
        if isinstance(one, Accounts)
        for name, share in one.cost_shares.mean().items()
    ]
    return pd.DataFrame(
        rows, columns=["system", "industry", "input", "first_period", "last_period", "mean_share"]
    )
