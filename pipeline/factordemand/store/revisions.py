"""What changed in the accounts between two runs, with a mere rebasing told apart from a revision."""

from collections.abc import Iterator, Mapping
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.measures import Floats, completed
from factordemand.data.names import KEYS, MEASURES, OUTPUT

SERIES = ["industry", "item"]
_COLUMNS = {
    **dict.fromkeys([*SERIES, "measure", "kind"], "str"),
    "factor": "float64",
    "periods": "int64",
    **dict.fromkeys(["first_period", "largest_period"], "str"),
    **dict.fromkeys(["largest_percent", "rms_percent", "weight", "importance"], "float64"),
}
_NOISE = 1e-11
# A rebased index is rounded anew. The allowance follows its printed decimals, within these bounds.
_ROUNDING = (1e-5, 2e-3)


def revisions(before: pd.DataFrame, after: pd.DataFrame, shares: pd.Series) -> pd.DataFrame:
    """A row for each measure of each series that differs in the periods that both vintages have.

    `kind` is "rebased" where the new figures are the old ones times `factor`, and that leaves the cost shares
    alone. Otherwise it is "revised", and the sizes are net of `factor`. `importance`, which orders the rows,
    is the root mean square revision times `weight`: the input's cost share, and 1 for other series. The
    price and the value of output weigh nothing, since they move no estimated slope.
    """
    both = _with_values(before).merge(_with_values(after), on=KEYS, suffixes=("_old", "_new"))
    both = both.sort_values([*SERIES, "period"])
    is_input, costs = both["item"] != OUTPUT, both["value_new"].abs()
    totals = costs.where(is_input).groupby([both["industry"], both["period"]]).transform("sum")
    both = both.assign(cost=costs.fillna(0.0), total=totals.where(costs.notna(), 0.0))
    # Slicing a frame for each series would take ten times as long as comparing them.
    columns, known_shares = {str(name): both[name].to_numpy() for name in both}, shares.to_dict()
    currency = {
        industry: _common_factor(own["value_old"].to_numpy(), own["value_new"].to_numpy())
        for industry, own in both[is_input].groupby("industry")
    }
    rows = []
    places: Any = both.groupby(SERIES).indices
    for (industry, item), positions in sorted(places.items()):
        series = {name: cells[positions] for name, cells in columns.items()}
        cost = series["cost"].sum() / max(series["total"].sum(), _NOISE)
        weight = known_shares.get((industry, item), cost if item != OUTPUT and cost > 0 else 1.0)
        for row in _of_series(series, currency.get(industry, 1.0), is_output=item == OUTPUT):
            counts = 0.0 if item == OUTPUT and row[0] != "quantity" else weight
            rows.append((industry, item, *row, counts, counts * row[-1]))
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    return table.sort_values("importance", ascending=False, kind="stable", ignore_index=True)


def _with_values(data: pd.DataFrame) -> pd.DataFrame:
    """A price is compared only where it is given, as its revision is otherwise that of the other two."""
    return completed(data).assign(price=data["price"], derived=data["value"].isna())


def _of_series(series: Mapping[str, Any], currency: float, *, is_output: bool) -> Iterator[tuple[Any, ...]]:
    pairs = {m: (series[f"{m}_old"], series[f"{m}_new"]) for m in MEASURES}
    known = {measure: ~np.isnan(old + new) for measure, (old, new) in pairs.items()}
    # A lone price or quantity, such as an interest rate or a capital stock, has a level that matters.
    is_index = is_output or bool(known["value"].any())
    rebased = False
    for measure in (m for m in ("quantity", "price", "value") if known[m].any()):
        old, new = (figures[known[measure]] for figures in pairs[measure])
        factor = currency if measure == "value" else _typical_factor(old, new) if is_index else 1.0
        rebased |= factor != 1
        # A value made from a rebased price and quantity inherits their rounding.
        inherits = measure == "value" and rebased and series["derived_new"].any()
        allowance = _rounding(old, new) if factor != 1 else _NOISE
        if inherits:
            allowance = sum(_rounding(*(f[known[measure]] for f in pairs[m])) for m in ("price", "quantity"))
        change = _relative_change(old, new / factor)
        revised = np.abs(change) > allowance
        if revised.any():
            periods, worst = series["period"][known[measure]], np.abs(change).argmax()
            percent = 100 * (new[worst] / factor - old[worst]) / abs(old[worst]) if old[worst] else nan
            size = 100 * float(np.sqrt(np.mean(change**2)))
            yield (
                measure,
                "revised",
                factor,
                revised.sum(),
                periods[revised][0],
                periods[worst],
                percent,
                size,
            )
        elif factor != 1:
            yield measure, "rebased", factor, 0, "", "", 0.0, 0.0


def _relative_change(old: Floats, new: Floats) -> Floats:
    """Over the mean of the two, so that a zero or a change of sign has a size too."""
    size = (np.abs(old) + np.abs(new)) / 2
    change: Floats = np.divide(new - old, size, out=np.zeros(len(old)), where=size > 0)
    return change


def _typical_factor(old: Floats, new: Floats) -> float:
    """The median ratio, so that revisions to a minority of the periods are not taken for a new base."""
    positive = (old > 0) & (new > 0)
    factor = float(np.median(new[positive] / old[positive])) if positive.any() else 1.0
    return 1.0 if abs(factor - 1) < _NOISE else factor


def _common_factor(old: Floats, new: Floats) -> float:
    """The factor of a change of currency unit, which moves every cost alike; 1 if there is none."""
    old, new = (figures[~np.isnan(old + new)] for figures in (old, new))
    factor = _typical_factor(old, new)
    if abs(factor - 1) < _ROUNDING[1]:
        return 1.0
    return factor if np.all(np.abs(_relative_change(old, new / factor)) <= _rounding(old, new)) else 1.0


def _rounding(old: Floats, new: Floats) -> Floats:
    allowance: Floats = np.clip(_last_digit(old) + _last_digit(new), *_ROUNDING)
    return allowance


def _last_digit(figures: Floats) -> Floats:
    """One unit of the last decimal that is printed, relative to each figure."""
    decimals = next((d for d in range(9) if np.array_equal(figures, figures.round(d))), 15)
    relative: Floats = 10.0**-decimals / np.maximum(np.abs(figures), _NOISE)
    return relative
