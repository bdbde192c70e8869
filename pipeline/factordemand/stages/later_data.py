"""The accounts after a model's estimation sample, as its own series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from factordemand.data.item_series import item_series
from factordemand.data.measures import completed_series
from factordemand.data.panel import MEASURES, OUTPUT, Panel
from factordemand.data.periods import periods_per_year
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.continuation import with_later_data
from factordemand.model.expression import Variable
from factordemand.model.history import history
from factordemand.model.tree import variables_read


def continued(block: Block, panel: Panel) -> Block:
    """The block with each of its series carried on for as long as the accounts have positive figures.

    They are linked in the block's last period, since a unit or an index's base may depend on the sample.
    """
    last = block.data.index[-1]
    periods = pd.period_range(last.asfreq(panel.periods.freqstr, "start"), panel.periods[-1])
    if periods[-1].asfreq(last.freq) <= last:
        return block
    aggregates = _aggregates(block)
    series = pd.DataFrame(dict(_series(block, figures_of(panel, block, periods), aggregates)))
    # A regressor that is not logged may have any sign, and has no base to be linked at.
    signed = [key for key in block.future if key in series and Variable.of(key).role == "extra"]
    signed = [key for key in signed if min(series[key].min(), block.data[key].min()) <= 0]
    later = series.where((series > 0).cummin()) / series.iloc[0] * block.data[series.columns].iloc[-1]
    later = later.assign(**{key: series[key] for key in signed}).iloc[1:].dropna(how="all")
    if later.empty:
        return block
    for name in aggregates:
        if (key := roles.quantity(name).key) in later:
            # So far it has moved as the aggregate's cost. Its price is the model's own.
            unsolved = replace(with_later_data(block, later), start=later.index[-1] + 1)
            price = history(unsolved)[roles.price_index(name).key]
            later[key] /= price.reindex(later.index) / price[last]
    return with_later_data(block, later)


def _aggregates(block: Block) -> dict[str, list[str]]:
    """The inputs that have no price in the accounts, each with those that are demanded as a part of it."""
    found: dict[str, list[str]] = {}
    for equation in (e for e in block.equations if e.variable.role == "quantity"):
        for read in variables_read(equation):
            if read.role == "quantity" and roles.price(read.item).key not in block.data:
                found.setdefault(read.item, []).append(equation.variable.item)
    return found


def figures_of(panel: Panel, block: Block, periods: pd.PeriodIndex) -> dict[str, pd.DataFrame]:
    """By item, at the block's frequency. `single` is the item as output, or as an explanatory series."""
    figures = {}
    for name, item in item_series(panel.rows_of(block.industry), periods).items():
        measures = completed_series(item.price, item.quantity, item.value)
        table = pd.DataFrame(dict(zip(MEASURES, measures, strict=True)), periods)
        table["single"] = item.as_extra().quantity
        if periods_per_year(periods) > periods_per_year(block.start):
            years = table.drop(columns="price").groupby(periods.asfreq("Y"))
            table = years.sum(min_count=periods_per_year(periods)).reindex(columns=table.columns)
        # As in estimation, the price is cost over quantity where there are both.
        paid = table["value"] / table["quantity"]
        figures[name] = table.assign(price=paid.fillna(table["price"] * (paid / table["price"]).iloc[0]))
    return figures


def _series(
    block: Block, figures: Mapping[str, pd.DataFrame], aggregates: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, pd.Series]]:
    """The columns of the block's data that come from the accounts, in any unit."""
    goods = [name for name in figures if roles.price(name).key in block.data]

    def cost(names: Sequence[str]) -> pd.Series:
        values = pd.DataFrame({name: figures[name]["value"] for name in names if name in goods})
        return values.sum(axis=1, skipna=False)

    for key in block.data.columns:
        variable = Variable.of(key)
        role, name = variable.role, variable.item
        if variable == roles.BUDGET:
            yield key, cost(goods)
        elif role == "cost_share" and name in goods:
            yield key, cost([name]) / cost([good for good in goods if Variable(role, good).key in block.data])
        elif role == "quantity" and name in aggregates:
            yield key, cost(aggregates[name])
        elif role in (OUTPUT, "extra") and (name or role) in figures:
            yield key, figures[name or role]["single"]
        elif role in ("price", "quantity", "unscaled") and name in goods:
            yield key, figures[name]["price" if role == "price" else "quantity"]
