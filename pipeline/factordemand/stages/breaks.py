"""Breaks in the accounts: the study's are taken out before estimation, and others are looked for."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from factordemand.breaks.finding import SUSPECTED, Finding, Stated, find_breaks, resized, spliced
from factordemand.breaks.table import break_notices, break_table
from factordemand.data.accounts import Accounts
from factordemand.data.names import OUTPUT
from factordemand.data.panel import Panel
from factordemand.errors import EstimationError, InputError, Notice
from factordemand.estimation.regressors import RegressorSettings
from factordemand.model.calendar import as_period
from factordemand.stages.check import CheckedSystem
from factordemand.stages.job import Job
from factordemand.study.systems import SYSTEMS


@dataclass(frozen=True, eq=False)
class Spliced:
    """The accounts to estimate on, and the table `breaks`."""

    systems: list[CheckedSystem]
    table: pd.DataFrame
    notices: list[Notice]


@dataclass(frozen=True)
class _Place:
    """A break in one industry. `number` counts the study's tables from 0."""

    industry: str
    item: str
    period: pd.Period
    number: int = -1


def without_breaks(job: Job, panel: Panel, systems: Sequence[CheckedSystem], *, reported: bool) -> Spliced:
    """An estimation that is not `reported` is one on a part of the data, which a break may lie outside.

    It searches only where the study adopts what is found.
    """
    declared, adopt = list(_declared(job, panel)), job.study.adopt_breaks
    flagged = [_Place(*row) for row in panel.breaks[["industry", "item", "period"]].to_numpy()]
    if reported:
        _check(job, declared, systems)
    known: dict[tuple[Any, ...], list[Finding]] = {}
    treated, rows = [], []
    for system in systems:
        industries = list(system.industries)
        for number, accounts in enumerate(industries):
            if not isinstance(accounts, Accounts) or not (declared or reported or adopt):
                continue
            settings = system.settings.for_industry(accounts.industry)
            controls = settings.controls(accounts)
            # Systems that see the same series share their findings.
            series = frozenset(_items(accounts)), accounts.periods[0], len(accounts.periods)
            key = (accounts.industry, *series, settings.nonpositive, system.name if controls else "")
            if key not in known:
                stated = (_within(job, accounts, places) for places in (declared, flagged))
                known[key] = find_breaks(accounts, controls, *stated, search=reported or adopt, adopt=adopt)
            findings = known[key]
            if gaps := SYSTEMS[system.name].gaps:
                # An industry without such a long run fails later, with its cause.
                with suppress(EstimationError):
                    findings = resized(accounts, controls, findings, partial(gaps, settings))
            industries[number] = spliced(accounts, (f.shift for f in findings if f.status != SUSPECTED))
            rows += [(system.name, accounts, finding) for finding in findings]
        treated.append(replace(system, industries=industries))
    return Spliced(treated, break_table(rows), list(break_notices(rows, panel.breaks)))


def _declared(job: Job, panel: Panel) -> Iterator[_Place]:
    for number, one in enumerate(job.study.breaks):
        try:
            period = as_period(one.period, panel.periods[0])
        except InputError as error:
            raise _refusal(job, number, "period", str(error)) from None
        item = OUTPUT if one.item.casefold() == OUTPUT else one.item
        yield from (_Place(code, item, period, number) for code in one.industries)


def _items(accounts: Accounts) -> Collection[str]:
    return (*accounts.inputs, *[OUTPUT] * (accounts.output_quantity is not None))


def _holds(accounts: Accounts, place: _Place) -> bool:
    periods = accounts.periods
    return place.item in _items(accounts) and bool(periods[0] < place.period <= periods[-1])


def _within(job: Job, accounts: Accounts, places: Sequence[_Place]) -> list[Stated]:
    found = []
    for place in (p for p in places if p.industry == accounts.industry and _holds(accounts, p)):
        stated = Stated(place.item, (place.period - accounts.periods[0]).n)
        if place.number >= 0:
            own = job.study.breaks[place.number]
            stated = stated._replace(measure=own.measure, size=own.size)
        found.append(stated)
    return found


def _check(job: Job, declared: Sequence[_Place], systems: Sequence[CheckedSystem]) -> None:
    """A break must lie in some system's sample. One of an industry that is not estimated does no harm."""
    estimated: dict[str, list[Accounts]] = {}
    for accounts in (one for system in systems for one in system.industries if isinstance(one, Accounts)):
        estimated.setdefault(accounts.industry, []).append(accounts)
    merged = job.study.merge.industries if job.study.merge else {}
    measures: dict[_Place, list[str | None]] = {}
    for place in declared:
        code, item, number = place.industry, place.item, place.number
        if whole := [name for name, members in merged.items() if code in members and code != name]:
            cause = f"{code} is merged into {whole[0]} before estimation. Declare the break for that."
            raise _refusal(job, number, "industry", cause)
        same = measures.setdefault(replace(place, number=-1), [])
        same.append(job.study.breaks[number].measure)
        if len(same) > 1 and sorted(map(str, same)) != ["price", "quantity"]:
            cause = (
                f"industry {code}, {item} has a break in {place.period} already. Keep one; or give one "
                'measure = "quantity", and the other "price".'
            )
            raise _refusal(job, number, "period", cause)
        users = [one for one in estimated.get(code, ()) if item in _items(one)]
        if code in estimated and not users:
            items = ", ".join(dict.fromkeys(name for one in estimated[code] for name in _items(one)))
            cause = f"no system has '{item}' as an input of industry {code}. A break can be in: {items}."
            raise _refusal(job, number, "item", cause)
        if job.study.breaks[number].size is None and (dummy := _dummy_at(place, systems)):
            cause = (
                f"{dummy} among the `regressors` takes up the jump in {place.period}, so its size cannot be "
                "estimated. Take the dummy out, since the break needs none, or give `size`."
            )
            raise _refusal(job, number, "size", cause)
        if users and not any(_holds(one, place) for one in users):
            periods = max((one.periods for one in users), key=len)
            where = "the first period of" if place.period == periods[0] else "outside"
            cause = (
                f"{place.period} is {where} the sample of industry {code}, {periods[0]} to {periods[-1]}. "
                "Give the first period at the new level, with figures at the old level before it."
            )
            raise _refusal(job, number, "period", cause)


def _dummy_at(place: _Place, systems: Sequence[CheckedSystem]) -> str | None:
    sections = (system.settings.for_industry(place.industry) for system in systems)
    terms = [t for own in sections if isinstance(own, RegressorSettings) for t in own.own_terms(place.item)]
    return next((term for term in terms if term in (f"step_{place.period}", f"impulse_{place.period}")), None)


def _refusal(job: Job, number: int, key: str, cause: str) -> InputError:
    return InputError(f"{job.text.place_of_key(['breaks', number, key])}: breaks.{key}: {cause}")
