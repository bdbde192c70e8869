"""From a Panel to one industry's Accounts, with a notice for each treatment of a zero or a negative."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.accounts import Accounts
from factordemand.data.item_series import ItemSeries, item_series, sample_periods
from factordemand.data.panel import OUTPUT, Panel
from factordemand.data.periods import periods_per_year
from factordemand.errors import EstimationError, InputError, Notice

Treatment = Literal["bridge", "shorten", "refuse"]

LONGEST_BRIDGE_YEARS = 2
MINOR_SHARE = 0.05
PRICE_MISMATCH_WORTH_A_NOTICE = 0.001


def usable_accounts(
    panel: Panel,
    industry: str,
    *,
    inputs: Sequence[str] | None = None,
    extras: Sequence[str] = (),
    regressors: Sequence[str] = (),
    needs_output: bool = True,
    sample: tuple[str, str] | None = None,
    treatment: Treatment = "bridge",
) -> Accounts:
    """The longest stretch of periods in which the industry's series can be logged.

    An input that is zero throughout is left out. With "bridge", a price is interpolated across a short run of
    costs that are not positive. A quantity is never made up: the sample is cut instead, unless the input is
    minor and would cost a third of the sample or its last years, when the input is left out.
    `regressors` join the extras as they stand, with NaN where they have no figure.
    """
    rows = panel.rows_of(industry)
    periods = sample_periods(rows, sample)
    series = item_series(rows, periods)
    required = [OUTPUT] * needs_output + list(extras)
    for name in required:
        if name not in series or not series[name].present.any():
            where = "within its sample" if name in series else "for this industry"
            raise EstimationError(f"the accounts have no item '{name}' {where}.")
    log = _Log(industry, periods)
    names = (
        [name for name in series if name not in (OUTPUT, *extras, *regressors)] if inputs is None else inputs
    )
    used = _inputs_in_use(series, names, log)
    others = [series[name].as_output() if name == OUTPUT else series[name].as_extra() for name in required]
    if treatment == "refuse":
        _refuse_nonpositive(used + others, log)
    if treatment == "bridge":
        used = [_bridged(item, log) for item in used]
    used = _without_costly_minor_inputs(used, others, log)
    if not used:
        raise EstimationError("no input has a positive cost.")
    span = _common_span(used + others, log)
    accounts = _assemble(used, {item.name: item for item in others}, span, log)
    own = {name: series[name].as_extra().quantity[span] if name in series else np.nan for name in regressors}
    return replace(accounts, extras=accounts.extras.assign(**own)) if own else accounts


@dataclass
class _Log:
    """The notices of one industry, as they gather."""

    industry: str
    periods: pd.PeriodIndex
    notices: tuple[Notice, ...] = ()

    def note(self, item: str, message: str, topic: str = "") -> None:
        self.notices += (Notice(self.industry, item, "data", message, topic),)

    def name(self, stretch: slice) -> str:
        first, last = self.periods[stretch.start], self.periods[stretch.stop - 1]
        return str(first) if first == last else f"{first}-{last}"

    def trouble(self, item: ItemSeries, stretch: slice) -> str:
        return f"{self.name(stretch)}: {item.fault(stretch.start)}"


def _stretches(marked: NDArray[np.bool_]) -> list[slice]:
    if not marked.any():
        return []
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [slice(int(start), int(stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def _longest(marked: NDArray[np.bool_]) -> slice:
    """The longest stretch of marked periods; of equals, the latest."""
    return max(reversed(_stretches(marked)), key=lambda part: part.stop - part.start, default=slice(0, 0))


def _inputs_in_use(series: dict[str, ItemSeries], names: Sequence[str], log: _Log) -> list[ItemSeries]:
    used = []
    for name in names:
        if name not in series:
            log.note(name, "The accounts do not have this input for the industry: left out.", "unused_input")
        elif not series[name].present.any():
            log.note(name, "The series has no figure within the sample: left out.", "dropped_input")
        elif series[name].is_zero_throughout():
            log.note(name, "The cost is zero throughout: left out.", "unused_input")
        else:
            used.append(series[name].as_input())
    return used


def _refuse_nonpositive(items: list[ItemSeries], log: _Log) -> None:
    for item in items:
        for position in np.flatnonzero(~item.usable & item.known)[:1]:
            raise InputError(
                f"{item.where(position)}: {item.fault(position)}, and it must be positive. Correct it, "
                f"set a sample for this industry that leaves {log.periods[position]} out, "
                'or set nonpositive = "bridge".'
            )


def _bridged(item: ItemSeries, log: _Log) -> ItemSeries:
    longest = LONGEST_BRIDGE_YEARS * periods_per_year(log.periods)
    for hole in _stretches(~item.usable):
        inside = hole.start > 0 and hole.stop < len(log.periods)
        if inside and hole.stop - hole.start <= longest and np.all(item.quantity[hole] > 0):
            log.note(
                item.name,
                f"{log.trouble(item, hole)}. The price is interpolated in logs between the periods on either "
                "side, and the cost follows from it; the quantity is as given.",
            )
            first, last = hole.start - 1, hole.stop
            price, value = item.price.copy(), item.value.copy()
            steps = hole.stop - hole.start + 2
            price[hole] = np.geomspace(price[first], price[last], steps)[1:-1]
            cost_before, cost_after = value[[first, last]] / item.quantity[[first, last]]
            unit_cost = np.geomspace(cost_before, cost_after, steps)[1:-1]
            value[hole] = unit_cost * item.quantity[hole]
            item = replace(item, price=price, value=value)
    return item


def _mean_shares(used: list[ItemSeries]) -> NDArray[np.float64]:
    """Over the periods in which every cost is known, since a missing cost is not zero.

    Where there are none, an input's share is of the costs that are known along with its own.
    """
    costs = np.array([np.where(item.usable, item.value, 0.0) for item in used])
    total = costs.sum(axis=0)
    known = np.array([item.known for item in used]) & (total > 0)
    counted = known & known.all(axis=0) if known.all(axis=0).any() else known
    sums = (costs / np.where(total > 0, total, 1) * counted).sum(axis=1)
    return np.asarray(sums / np.maximum(counted.sum(axis=1), 1))


def _without_costly_minor_inputs(
    used: list[ItemSeries], others: list[ItemSeries], log: _Log
) -> list[ItemSeries]:
    if all(item.usable.all() for item in used):
        return used
    shares = _mean_shares(used)
    # What the industry has without its minor inputs is all that they can cost it.
    needed = [item for item, share in zip(used, shares, strict=True) if share >= MINOR_SHARE] + others
    has_costs = np.any([item.usable for item in used], axis=0)
    if not has_costs.any():
        return []
    span = _longest(np.all([has_costs, *(item.usable for item in needed)], axis=0))
    spare_years = LONGEST_BRIDGE_YEARS * periods_per_year(log.periods)
    kept = []
    for item, share in zip(used, shares, strict=True):
        best, length = _longest(item.usable[span]), span.stop - span.start
        if share < MINOR_SHARE and (
            3 * (best.stop - best.start) < 2 * length or best.stop < length - spare_years
        ):
            trouble = "; ".join(log.trouble(item, hole) for hole in _stretches(~item.usable)[:3])
            log.note(
                item.name,
                f"{trouble}. The input is left out, since it is {share:.2%} of cost on average and would "
                "cost the industry a third of its sample or its latest years.",
                "dropped_input",
            )
        else:
            kept.append(item)
    return kept


def _common_span(items: list[ItemSeries], log: _Log) -> slice:
    span = _longest(np.all([item.usable for item in items], axis=0))
    troubles = [(item, hole) for item in items for hole in _stretches(~item.usable)]
    if span.stop == 0:
        causes = "; ".join(f"{item.name}, {log.trouble(item, hole)}" for item, hole in troubles[:5])
        raise EstimationError(f"in no period are all series positive ({causes}).")
    for item, hole in troubles:
        message = f"{log.trouble(item, hole)}. The industry's sample is cut to {log.name(span)}."
        log.note(item.name, message, "cut_sample")
    return span


def _assemble(used: list[ItemSeries], others: dict[str, ItemSeries], span: slice, log: _Log) -> Accounts:
    periods = log.periods[span]

    def table(columns: dict[str, NDArray[np.float64]]) -> pd.DataFrame:
        cells = np.array([column[span] for column in columns.values()]).reshape(len(columns), len(periods))
        return pd.DataFrame(cells.T, periods, list(columns), copy=False)

    units, prices = {}, {}
    for item in used:
        units[item.name], prices[item.name], mismatch = item.reconciled(span)
        if mismatch > PRICE_MISMATCH_WORTH_A_NOTICE:
            log.note(
                item.name,
                f"Price × quantity is up to {mismatch:.2%} from proportional to the value. The price used is "
                "value over quantity, at the level of the price given.",
            )
    output = others.pop(OUTPUT, None)
    valued = output if output and np.all(output.value[span] > 0) else None
    return Accounts(
        industry=log.industry,
        price=table(prices),
        quantity=table({item.name: item.quantity for item in used}),
        value=table({item.name: item.value for item in used}),
        unit=pd.Series(units),
        output_quantity=pd.Series(output.quantity[span], index=periods, name=OUTPUT) if output else None,
        output_value=pd.Series(valued.value[span], periods, name=OUTPUT) if valued else None,
        extras=table({name: item.quantity for name, item in others.items()}),
        notices=log.notices,
    )
