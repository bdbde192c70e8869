"""The search for shifts that nobody has declared."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from factordemand.breaks.dynamics import SMALLEST_SD, Dynamics, Shift, ShiftFit
from factordemand.breaks.settings import Measure
from factordemand.data.names import OUTPUT
from factordemand.indices.formulas import Array

FALSE_ALARMS = 0.01
"""The share of industries with normal errors that a Bonferroni bound allows a false alarm."""
LEAST_T_RATIO = 5.0
FEWEST_YEARS = {1: 12, 4: 5}
_SCREEN, _HINT = 4.0, 1.0
_MOST_JUMPS = 12
_PLAIN_ADVANTAGE = 4.0
"""In -2 log likelihood: by how much a rarer kind of break must beat one in the quantity."""
_WINDOW = {1: 2, 4: 4}
_SLUMP, _CLEARLY = 3.0, 2.5


def best_of(dynamics: Dynamics, others: Sequence[Shift], rivals: Sequence[Shift]) -> ShiftFit:
    """The fit with the rival that explains most. The first is preferred."""
    fits = [dynamics.fit([*others, rival]) for rival in rivals]
    return min(fits, key=lambda fit: fit.loss + _PLAIN_ADVANTAGE * (fit is not fits[0]))


def suspected(dynamics: Dynamics, known: Sequence[Shift]) -> list[Shift]:
    """The jumps that are far too large for the dynamics, that last, and that are no part of a slump."""
    if dynamics.periods < FEWEST_YEARS[dynamics.per_year] * dynamics.per_year:
        return []
    fit = _significant(dynamics, _jumps(dynamics, known), len(known))
    # A jump into the second period may as well be an outlier in the first.
    return [
        shift
        for j, shift in enumerate(fit.shifts)
        if j >= len(known)
        and shift.position > 1
        and (shift.measure != "price" or _is_unlike_the_market(dynamics, shift))
        and _is_no_slump(dynamics, fit, j)
        and _lasts(dynamics, fit, j)
    ]


def critical_t_ratio(dynamics: Dynamics, fit: ShiftFit) -> Array:
    """By equation."""
    return np.maximum(-stdtrit(fit.freedom, FALSE_ALARMS / 2 / fit.residuals.size), LEAST_T_RATIO)


def _jumps(dynamics: Dynamics, known: Sequence[Shift]) -> ShiftFit:
    """Explain the largest residual by a shift, and so on. An outlier becomes two opposite shifts."""
    fit = dynamics.fit(known)
    tried = np.zeros(fit.residuals.shape, dtype=bool)
    for shift in known:
        tried[dynamics.equation_of(shift), shift.position - 1] = True
    for _ in range(_MOST_JUMPS):
        surprises = np.where(tried, 0.0, _surprises(fit))
        equation, row = map(int, np.unravel_index(np.abs(surprises).argmax(), surprises.shape))
        if abs(surprises[equation, row]) < _SCREEN:
            break
        places = {(shift.item, shift.position) for shift in known}
        rivals = [
            dynamics.guess(item, measure, row + 1)
            for item, measure in _explanations(dynamics, surprises[:, row], equation)
            if measure != "split" or (item, row + 1) not in places
        ]
        fit = best_of(dynamics, fit.shifts, rivals)
        tried[[equation, dynamics.equation_of(fit.shifts[-1])], row] = True
    return fit


def _surprises(fit: ShiftFit) -> Array:
    """The residuals in standard deviations that leave out the two largest, lest one jump hide another."""
    scaled = fit.residuals / np.sqrt(np.maximum(1 - fit.leverage, 0.05))
    variances = np.sort(scaled**2, axis=1)[:, :-2].mean(axis=1, keepdims=True)
    return np.asarray(scaled / np.sqrt(variances + SMALLEST_SD**2))


def _explanations(dynamics: Dynamics, surprises: Array, equation: int) -> Iterator[tuple[str, Measure]]:
    """Of one equation's surprise, given those of all equations in that period."""
    count = len(dynamics.inputs)
    if equation == 2 * count:
        yield OUTPUT, "quantity"
        return
    item, against = dynamics.inputs[equation % count], -np.sign(surprises[equation]) * surprises
    yield item, "quantity" if equation < count else "price"
    if against[(equation + count) % (2 * count)] > _HINT:
        yield item, "split"
    if equation < count and against[-1] > _HINT:
        yield OUTPUT, "quantity"


def _significant(dynamics: Dynamics, fit: ShiftFit, known: int) -> ShiftFit:
    while len(fit.shifts) > known:
        critical = critical_t_ratio(dynamics, fit)[[dynamics.equation_of(shift) for shift in fit.shifts]]
        weak = np.abs(fit.t_ratios) < critical
        weak[:known] = False
        if not weak.any():
            break
        fit = dynamics.fit([shift for shift, drop in zip(fit.shifts, weak, strict=True) if not drop])
    return fit


def _is_unlike_the_market(dynamics: Dynamics, shift: Shift) -> bool:
    """Prices do jump. So this one must be twice as large as any other of its series, and not the last."""
    changes = np.abs(dynamics.changes[dynamics.equation_of(shift)])
    others = np.delete(changes, shift.position - 1)
    return shift.position < len(changes) and bool(abs(shift.size) > 2 * others.max())


def _is_no_slump(dynamics: Dynamics, fit: ShiftFit, j: int) -> bool:
    """In a slump or a boom the inputs go with output, and not always as they do in ordinary times."""
    shift, changes = fit.shifts[j], dynamics.changes
    row = shift.position - 1
    if shift.item == OUTPUT:
        return bool(dynamics.shares @ changes[: len(dynamics.inputs), row] / shift.size < 1 / 3)
    usual = 1.4826 * np.median(np.abs(changes[-1])) + SMALLEST_SD
    turmoil = max(np.abs(changes[-1, max(row - 1, 0) : row + 1]).max() / usual / _SLUMP, 1.0)
    return bool(
        abs(fit.t_ratios[j]) / turmoil >= critical_t_ratio(dynamics, fit)[dynamics.equation_of(shift)]
    )


def _lasts(dynamics: Dynamics, fit: ShiftFit, j: int) -> bool:
    """Not if the periods just before it, or just after it, clearly undo half of it."""
    shift, window = fit.shifts[j], _WINDOW[dynamics.per_year]
    equation, at = dynamics.equation_of(shift), shift.position
    near = range(max(at - window, 1), min(at + window + 1, dynamics.periods))
    others = [s for s in fit.shifts if dynamics.equation_of(s) != equation or s.position not in near]
    free = [shift if p == at else dynamics.guess(shift.item, shift.measure, p) for p in near]
    loose = dynamics.fit([*free, *(replace(s, given=True) for s in others)])
    sizes, covariance = np.array([s.size for s in loose.shifts[: len(free)]]), loose.covariance
    own = near.index(at)
    for first, end in [
        *((k, own) for k in range(own)),
        *((own + 1, k + 1) for k in range(own + 1, len(near))),
    ]:
        undone = -np.sign(shift.size) * sizes[first:end].sum()
        if undone > max(abs(shift.size) / 2, _CLEARLY * np.sqrt(covariance[first:end, first:end].sum())):
            return False
    return True
