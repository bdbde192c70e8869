"""Costs made complete and comparable: the self-employed's hours, and one currency unit."""

from typing import Annotated

import pandas as pd
from pydantic import Field

from factordemand.data.checks import place_of
from factordemand.data.measures import completed
from factordemand.data.panel import MEASURES, Panel
from factordemand.data.subset import panel_of
from factordemand.errors import InputError, Notice
from factordemand.settings import Settings


class CostSettings(Settings):
    """The `[costs]` section of a study."""

    self_employed: dict[str, str] = Field(
        default={},
        description="For a labour input, the item with the hours of the self-employed, which are added at "
        "the employees' wage.",
    )
    unit: dict[str, Annotated[float, Field(gt=0)]] = Field(
        default={}, description="For an input, the factor that brings its cost to the common currency unit."
    )

    def items_named(self) -> tuple[str, ...]:
        return (*self.self_employed, *self.self_employed.values(), *self.unit)


def with_full_costs(panel: Panel, settings: CostSettings) -> tuple[Panel, list[Notice]]:
    rows, notices = panel.rows.copy(), []
    for labour, hours in settings.self_employed.items():
        employees = completed(rows[rows["item"] == labour])
        added = rows[rows["item"] == hours].set_index(["industry", "period"])["quantity"]
        covered = employees["industry"].isin(added.index.get_level_values("industry"))
        for industry in employees.loc[~covered, "industry"].unique():
            notices.append(Notice(industry, labour, "data", f"The industry has no {hours}: none are added."))
        employees = employees[covered]
        extra = added.reindex(pd.MultiIndex.from_frame(employees[["industry", "period"]])).to_numpy()
        if (faulty := ~(extra >= 0) | ~(employees["quantity"] > 0)).any():
            raise InputError(
                f"{place_of(employees[faulty].iloc[0])}: adding the self-employed needs positive hours here, "
                f"and a quantity of {hours} that is zero or more."
            )
        growth = 1 + extra / employees["quantity"]
        employees[["quantity", "value"]] = employees[["quantity", "value"]].mul(growth, axis=0)
        rows.loc[employees.index, MEASURES] = employees[MEASURES]
    for item, factor in settings.unit.items():
        # With all three measures, changing the value leaves the user's price as it is.
        costs = completed(rows[rows["item"] == item])
        rows.loc[costs.index, MEASURES] = costs.assign(value=costs["value"] * factor)[MEASURES]
    return panel_of(rows[~rows["item"].isin(list(settings.self_employed.values()))]), notices
