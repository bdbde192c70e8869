"""A simulation's paths summed over industries, at fixed prices."""

from collections.abc import Collection, Mapping

import pandas as pd

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.addressing import check_industries
from factordemand.model.block import inputs_of
from factordemand.model.expression import Variable
from factordemand.model.host_series import Valuation, use_per_output
from factordemand.model.run import Paths
from factordemand.model.simulation import Simulation

TOTAL = "(total)"
Groups = Mapping[str, Collection[str]]
_ORDER = ("output", "value_added", "capacity", "quantity", "investment", "cost", "unit_cost")


def members_of(simulation: Simulation, groups: Groups) -> dict[str, list[str]]:
    """The groups with their industries, each of which must have been solved; and last the total."""
    for name, codes in groups.items():
        if isinstance(codes, str) or not codes or name == TOTAL or name in simulation.paths:
            raise InputError(f"The group '{name}' needs a name of its own, and a list of industries.")
        check_industries(simulation.model, codes)
        for code in (code for code in codes if code not in simulation.paths):
            raise InputError(f"The group '{name}' has industry {code}, which the simulation lacks.")
    return {name: list(dict.fromkeys(codes)) for name, codes in groups.items()} | {TOTAL: [*simulation.paths]}


def totals_table(simulation: Simulation, valuations: Mapping[str, Valuation], groups: Groups) -> pd.DataFrame:
    """With the columns of `Simulation.table`, and the group's name as its industry."""
    money = {code: _in_money(paths, valuations[code]) for code, paths in simulation.paths.items()}
    tables = []
    for name, codes in members_of(simulation, groups).items():
        start = max(simulation.paths[code].start for code in codes)
        end = min(simulation.paths[code].reference.index[-1] for code in codes)
        periods = pd.period_range(start, end)
        sums = {kind: _summed([money[code][kind] for code in codes], periods) for kind in money[codes[0]]}
        for series in map(Variable.of, sums["reference"].columns):
            labels = {"industry": name, "variable": series.role, "input": series.item}
            columns = {kind: frame[series.key].to_numpy() for kind, frame in sums.items()}
            tables.append(pd.DataFrame(labels | {"period": periods.astype(str)} | columns))
    table = pd.concat(tables, ignore_index=True)
    if "shocked" in table:
        table["percent"] = 100 * (table["shocked"] / table["reference"].where(table["reference"] > 0) - 1)
    return table


def _in_money(paths: Paths, valuation: Valuation) -> dict[str, pd.DataFrame]:
    """`cost` is that of the inputs that the block has, at current prices. The rest is at fixed prices."""
    items = [item for item in inputs_of(paths.block) if item in valuation.unit]

    def valued(frame: pd.DataFrame) -> pd.DataFrame:
        series = {key: price * frame[key] for key, price in valuation.fixed_price.items() if key in frame}
        used = {item: frame[roles.quantity(item).key] for item in items}
        for item in valuation.others:
            if (key := use_per_output(item).key) in frame:
                used[item] = frame[key] * frame[roles.OUTPUT.key]
        costs = [valuation.unit[i] * frame[roles.price(i).key] * quantity for i, quantity in used.items()]
        return pd.DataFrame(series).assign(cost=sum(costs))

    frames = {"actual": paths.actual, "reference": paths.reference, "shocked": paths.shocked}
    return {kind: valued(frame) for kind, frame in frames.items() if frame is not None}


def _summed(frames: list[pd.DataFrame], periods: pd.PeriodIndex) -> pd.DataFrame:
    """An input that an industry lacks counts as zero. Any other series is left out unless all have it."""
    keys = dict.fromkeys(key for frame in frames for key in frame.columns)
    kept = [key for key in keys if Variable.of(key).item or all(key in frame for frame in frames)]
    parts = [frame.reindex(columns=kept, fill_value=0.0).reindex(periods) for frame in frames]
    total = sum(parts[1:], parts[0])
    if roles.OUTPUT.key in total:
        total["unit_cost"] = total["cost"] / total[roles.OUTPUT.key]
    return total[sorted(total.columns, key=lambda key: _ORDER.index(Variable.of(key).role))]
