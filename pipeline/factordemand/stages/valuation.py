"""A block's series in money, from the accounts of its last year."""

from collections.abc import Mapping

import pandas as pd

from factordemand.data.panel import OUTPUT, Panel
from factordemand.data.periods import periods_per_year
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.host_series import Valuation, use_per_output
from factordemand.stages.later_data import figures_of
from factordemand.study.schema import Study

USUAL_CAPITAL = ("capital", "machinery", "buildings", "k")


def valuation(block: Block, panel: Panel, study: Study) -> Valuation:
    """Output that has no value in the accounts is worth what its inputs cost."""
    periods, year = block.data.index, periods_per_year(block.start)
    first, last = (periods[row].asfreq(panel.periods.freqstr, how) for row, how in ((0, "S"), (-1, "E")))
    figures = figures_of(panel, block, pd.period_range(first, last))
    own = [item for item in inputs_of(block) if roles.price(item).key in block.data]
    others = _other_inputs(block, figures, study, own)
    series = pd.DataFrame(index=periods)
    for item in others:
        series[use_per_output(item).key] = figures[item]["quantity"] / block.data[roles.OUTPUT.key]
        if (key := roles.price(item).key) not in block.data:
            series[key] = figures[item]["price"]

    data = pd.concat([block.data, series], axis=1).tail(year)
    price, unit, costs = {}, {}, {}
    for item in (*own, *others):
        quantity = data[roles.quantity(item).key] if item in own else figures[item]["quantity"].tail(year)
        ratio = figures[item]["value"].iloc[-1] / (quantity * data[roles.price(item).key]).iloc[-1]
        unit[item] = 1.0 if abs(ratio - 1) < 1e-12 else float(ratio)
        costs[item] = unit[item] * float(quantity @ data[roles.price(item).key])
        price[roles.quantity(item).key] = costs[item] / quantity.sum()
        if (key := roles.investment_price(item).key) in data:
            price[roles.investment(item).key] = unit[item] * data[key].mean()
    primary = [name for name in costs if name.casefold() in _primary(study, block.industry, list(costs))]
    if roles.OUTPUT.key in data:
        worth = figures[OUTPUT]["value"].tail(year).sum(skipna=False)
        worth = worth if worth > 0 else sum(costs.values())
        price[roles.OUTPUT.key] = price[roles.CAPACITY.key] = worth / data[roles.OUTPUT.key].sum()
        added = worth - sum(cost for name, cost in costs.items() if name not in primary)
        published = data.get(roles.VALUE_ADDED.key)
        price[roles.VALUE_ADDED.key] = 1.0 if published is None else added / published.sum()
    return Valuation(price, unit, primary, others, series)


def _other_inputs(
    block: Block, figures: Mapping[str, pd.DataFrame], study: Study, own: list[str]
) -> list[str]:
    """Those with positive figures throughout that the block does not solve for."""
    if roles.OUTPUT.key not in block.data:
        return []
    sections = [section.for_industry(block.industry) for section in study.systems().values()]
    taken = {*own, OUTPUT, *study.extras, *(item for section in sections for item in section.explanatory())}
    return [
        name
        for name, table in figures.items()
        if name not in taken and (table[["quantity", "value"]] > 0).all(axis=None)
    ]


def _primary(study: Study, industry: str, inputs: list[str]) -> set[str]:
    """Labour and capital, in any case."""
    names = study.model.primary_inputs
    if names is None:
        sections = [section.for_industry(industry) for section in study.systems().values()]
        labour = [name for section in sections if (name := getattr(section, "labour", None))]
        capital = [
            name for section in [*sections, study.user_cost] for name in getattr(section, "capital", ())
        ]
        names = (*(labour or [roles.usual_labour(inputs) or ""]), *capital, *USUAL_CAPITAL)
    return {name.casefold() for name in names}
