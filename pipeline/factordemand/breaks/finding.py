"""One industry's breaks: those that are declared, flagged or found, with their sizes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, get_args

import numpy as np

from factordemand.breaks.dynamics import Dynamics, Shift
from factordemand.breaks.search import LEAST_T_RATIO, best_of, suspected
from factordemand.breaks.settings import Measure
from factordemand.data.accounts import Accounts
from factordemand.data.names import OUTPUT
from factordemand.indices.formulas import Array

DECLARED, ADOPTED, SUSPECTED = "declared", "adopted", "suspected"
STUDY, FILE, SEARCH = "study", "file", "search"
_POWERS = {"quantity": {"quantity": 1}, "price": {"price": 1}, "split": {"quantity": 1, "price": -1}}


class Stated(NamedTuple):
    """A break in the study or in a file, at a position among the accounts' periods."""

    item: str
    position: int
    measure: Measure | None = None
    size: float | None = None


@dataclass(frozen=True)
class Finding:
    """`own_estimate` is set where the data contradict a given size."""

    shift: Shift
    std_error: float
    status: str
    source: str
    own_estimate: float | None = None


def find_breaks(
    accounts: Accounts,
    controls: Mapping[str, Array],
    declared: Sequence[Stated],
    flagged: Sequence[Stated],
    *,
    search: bool,
    adopt: bool,
) -> list[Finding]:
    """A suspected break moves no size of one that is taken out, so adopting is the same as declaring."""
    if not (declared or search):
        return []
    dynamics = Dynamics(accounts, controls)
    places = {one[:2] for one in declared}
    flagged = [one for one in flagged if search and one[:2] not in places]
    shifts = _measured(dynamics, [], declared)
    shifts += _measured(dynamics, shifts, flagged)
    shifts += suspected(dynamics, shifts) if search else []
    if not shifts:
        return []
    sources = [STUDY] * len(declared) + [FILE] * len(flagged)
    sources += [SEARCH] * (len(shifts) - len(sources))
    # Nothing tells yet whether a jump in the last period lasts.
    statuses = [
        DECLARED
        if source == STUDY
        else ADOPTED
        if adopt and (source == FILE or shift.position < dynamics.periods - 1)
        else SUSPECTED
        for shift, source in zip(shifts, sources, strict=True)
    ]
    found: dict[int, Finding] = {}
    for group in dict.fromkeys(
        (tuple(range(len(shifts))), tuple(j for j, status in enumerate(statuses) if status != SUSPECTED))
    ):
        fit = dynamics.fit([_afresh(dynamics, shifts[j]) for j in group])
        for k, j in enumerate(group):
            own = _contradiction(dynamics, fit.shifts, k)
            found[j] = Finding(fit.shifts[k], float(fit.std_errors[k]), statuses[j], sources[j], own)
    return list(found.values())


def _afresh(dynamics: Dynamics, shift: Shift) -> Shift:
    """So that a size does not depend on the way by which its break was found."""
    return shift if shift.given else dynamics.guess(shift.item, shift.measure, shift.position)


def _measured(dynamics: Dynamics, known: Sequence[Shift], stated: Sequence[Stated]) -> list[Shift]:
    """Each with its own measure, or else with the one that fits best beside the others."""

    def rivals(one: Stated) -> list[Shift]:
        measures = (one.measure,) if one.measure else get_args(Measure)[: 1 if one.item == OUTPUT else None]
        guesses = [dynamics.guess(one.item, measure, one.position) for measure in measures]
        return guesses if one.size is None else [replace(s, size=one.size, given=True) for s in guesses]

    options = [rivals(one) for one in stated]
    shifts = [first for first, *_ in options]
    for j, own in enumerate(options):
        if len(own) > 1:
            shifts[j] = best_of(dynamics, [*known, *shifts[:j], *shifts[j + 1 :]], own).shifts[-1]
    return shifts


def _contradiction(dynamics: Dynamics, shifts: Sequence[Shift], j: int) -> float | None:
    given = shifts[j]
    if not given.given:
        return None
    fit = dynamics.fit(
        [*shifts[:j], *shifts[j + 1 :], dynamics.guess(given.item, given.measure, given.position)]
    )
    own = fit.shifts[-1].size
    return own if abs(own - given.size) > LEAST_T_RATIO * fit.std_errors[-1] else None


def resized(
    accounts: Accounts,
    controls: Mapping[str, Array],
    findings: Sequence[Finding],
    gaps: Callable[[Accounts], Array],
) -> list[Finding]:
    """With the sizes that fit a system's own long run best.

    Where that binds the inputs to one trend, it tells more of a size than the loose dynamics do.
    """
    taken = [one for one in findings if one.status != SUSPECTED]
    shifts = [one.shift for one in taken]
    if all(shift.given for shift in shifts):
        return list(findings)
    fit = Dynamics(accounts, controls).tied_to(lambda some: gaps(spliced(accounts, some)), shifts).fit(shifts)
    sized = zip(taken, fit.shifts, fit.std_errors.tolist(), strict=True)
    return [
        *(replace(one, shift=shift, std_error=error) for one, shift, error in sized),
        *(one for one in findings if one.status == SUSPECTED),
    ]


def spliced(accounts: Accounts, shifts: Iterable[Shift]) -> Accounts:
    """The accounts with the figures before each shift at its new level."""
    links: dict[tuple[str, str], Array] = {}
    for shift in shifts:
        factor = np.where(np.arange(len(accounts.periods)) < shift.position, np.exp(shift.size), 1.0)
        for measure, power in _POWERS[shift.measure].items():
            links[measure, shift.item] = links.get((measure, shift.item), 1.0) * factor**power
    return accounts.linked(links) if links else accounts
