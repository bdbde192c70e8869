"""A stored run's breaks: as lines for its study, and beside those of an earlier run."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.measures import completed
from factordemand.data.names import KEYS
from factordemand.store.rows import is_among
from factordemand.store.run import Run

PLACE = ["industry", "input", "period"]
_CHANGE = [*PLACE, "size", "status", "measure", "source"]
_LEAST_STEP, _STEP_OVER_OTHERS, _FEWEST_ON_A_SIDE = 0.02, 5, 2


def distinct_breaks(run: Run) -> pd.DataFrame:
    """Each break once, however many systems have it, the most important first."""
    if "breaks" not in run.table_names:
        return pd.DataFrame(columns=_CHANGE)
    table = run.table("breaks")
    first_system = table.groupby(PLACE)["system"].transform("first")
    return table[table["system"] == first_system].sort_values("importance", ascending=False, kind="stable")


def declarations(breaks: pd.DataFrame) -> str:
    """Rows of the table `breaks` as TOML, which may stand at the end of a study."""

    def lines(row: dict[Any, Any]) -> Iterator[str]:
        yield f"[[breaks]]  # {np.expm1(row['size']):+.1%}"
        keys = {"industry": "industry", "item": "input", "period": "period", "measure": "measure"}
        yield from (f"{key} = {json.dumps(row[column], ensure_ascii=False)}" for key, column in keys.items())

    return "\n\n".join("\n".join(lines(row)) for row in breaks.to_dict("records"))


def new_breaks(before: Run, earlier: pd.DataFrame, after: Run) -> pd.DataFrame:
    """The later run's undeclared breaks that are not among the `earlier` ones, and steps in its revisions."""
    later = distinct_breaks(after)
    shared = set(before.table("coverage")["industry"])
    found = later[(later["status"] != "declared") & later["industry"].isin(shared)]
    steps = pd.DataFrame(_revision_steps(before, after), columns=_CHANGE)
    steps = steps[~is_among(steps, later, PLACE)]
    parts = [part[~is_among(part, earlier, PLACE)] for part in (found[_CHANGE], steps)]
    table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    return table.astype(dict.fromkeys(_CHANGE, "str") | {"size": "float"})


def _revision_steps(before: Run, after: Run) -> Iterator[tuple[Any, ...]]:
    """Quantities that are revised by one factor from some period on, and are the less smooth for it.

    Two vintages show such a step where it is far too small to be seen in one.
    """
    old, new = (completed(run.table("data"))[[*KEYS, "quantity"]] for run in (before, after))
    both = old.merge(new, on=KEYS).query("quantity_x > 0 and quantity_y > 0").sort_values(KEYS)
    coverage = after.table("coverage")
    inputs = set(zip(coverage["industry"], coverage["input"], strict=True))
    spans = coverage.groupby("industry").agg({"first_period": "min", "last_period": "max"}).to_dict("index")
    logs, periods = np.log(both[["quantity_x", "quantity_y"]].to_numpy()), both["period"].to_numpy()
    groups: dict[Any, Any] = both.groupby(["industry", "item"]).indices
    for (industry, item), rows in groups.items():
        is_used = industry in spans and (item == "output" or (industry, item) in inputs)
        if not is_used or len(rows) < 2 * _FEWEST_ON_A_SIDE:
            continue
        changes = np.diff(logs[rows], axis=0)
        revised = changes[:, 1] - changes[:, 0]
        *_, second, at = np.abs(revised).argsort()
        was, now = np.abs(changes[at] - np.median(changes, axis=0))
        first, last = spans[industry].values()
        if (
            abs(revised[at]) > max(_LEAST_STEP, _STEP_OVER_OTHERS * abs(revised[second]))
            and _FEWEST_ON_A_SIDE <= at + 1 <= len(rows) - _FEWEST_ON_A_SIDE
            and now - was > abs(revised[at]) / 2
            and first < periods[rows[at + 1]] <= last
        ):
            yield industry, item, periods[rows[at + 1]], revised[at], "suspected", "quantity", "revision"
