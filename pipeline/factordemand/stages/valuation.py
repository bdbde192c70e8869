"""A block's series in money, from the accounts of its last year."""

import pandas as pd

from factordemand.data.panel import OUTPUT, Panel
from factordemand.data.periods import periods_per_year
from factordemand.model import roles
from factordemand.model.block import Block, inputs_of
from factordemand.model.host_series import Valuation
from factordemand.stages.later_data import figures_of
from factordemand.study.schema import Study

USUAL_CAPITAL = ("capital", "machinery", "buildings", "k")


def valuation(block: Block, panel: Panel, study: Study) -> Valuation:
    """Output that has no value in the accounts is worth what its inputs cost."""
    data = block.data.tail(periods_per_year(block.start))
    first, last = (data.index[row].asfreq(panel.periods.freqstr, how) for row, how in ((0, "S"), (-1, "E")))
    figures = figures_of(panel, block, pd.period_range(first, last))
    values = {name: float(table["value"].sum(skipna=False)) for name, table in figures.items()}
    sections = [section.for_industry(block.industry) for section in study.systems().values()]
    own = [item for item in inputs_of(block) if roles.price(item).key in data]
    extras = {OUTPUT, *study.extras, *(item for section in sections for item in section.extras_used())}
    costs = {
        name: value
        for name, value in values.items()
        if name in own or (value > 0 and name not in extras and figures[name]["quantity"].notna().all())
    }
    primary = [name for name in costs if name.casefold() in _primary(study, block.industry, list(costs))]

    price, unit = {}, {}
    for item in own:
        quantity = data[roles.quantity(item).key]
        price[roles.quantity(item).key] = price[roles.desired(item).key] = costs[item] / quantity.sum()
        ratio = costs[item] / float(quantity @ data[roles.price(item).key])
        unit[item] = 1.0 if abs(ratio - 1) < 1e-12 else ratio
        if (key := roles.investment_price(item).key) in data:
            price[roles.investment(item).key] = unit[item] * data[key].mean()
    if roles.OUTPUT.key not in data:
        return Valuation(price, unit, primary)
    output = data[roles.OUTPUT.key].sum()
    worth = values[OUTPUT] if values[OUTPUT] > 0 else sum(costs.values())
    bought = {name: cost for name, cost in costs.items() if name not in primary}
    price[roles.OUTPUT.key] = price[roles.CAPACITY.key] = worth / output
    published = data.get(roles.VALUE_ADDED.key)
    price[roles.VALUE_ADDED.key] = (
        1.0 if published is None else (worth - sum(bought.values())) / published.sum()
    )
    return Valuation(price, unit, primary, sum(cost for n, cost in bought.items() if n not in own) / output)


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
