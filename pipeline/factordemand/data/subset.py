"""Panels made from a Panel's rows."""

from collections.abc import Collection, Iterable

import pandas as pd

from factordemand.data.panel import Panel
from factordemand.data.periods import parse_period


def panel_of(rows: pd.DataFrame) -> Panel:
    """Rows that come from a checked Panel, put in its order again."""
    return Panel(rows.sort_values(["industry", "item", "period"], ignore_index=True))


def stored_panel(table: pd.DataFrame, place: str) -> Panel:
    """From `Panel.to_frame` of a Panel that was checked when it was read."""
    codes, labels = pd.factorize(table["period"])
    return panel_of(table.assign(period=pd.PeriodIndex(list(map(parse_period, labels)))[codes], place=place))


def without_items(panel: Panel, items: Collection[str]) -> Panel:
    return panel_of(panel.rows[~panel.rows["item"].isin(items)]) if items else panel


def respelt(panel: Panel, column: str, names: Iterable[str]) -> Panel:
    """With the industries or items spelt as in `names`, where they differ from those only in case."""
    spelling = {name.casefold(): name for name in names}
    present = panel.industries if column == "industry" else panel.items
    changes = {old: new for old in present if (new := spelling.get(old.casefold(), old)) != old}
    return panel_of(panel.rows.replace({column: changes})) if changes else panel
