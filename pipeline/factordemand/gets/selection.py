"""The search on labelled data."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import pandas as pd

from factordemand.gets.options import SearchOptions


@dataclass(frozen=True, eq=False)
class Selection:
    selected: list[Hashable]
    params: "pd.Series[float]"

    def summary(self) -> str:
        return self.params.to_string()


def select(
    y: "pd.Series[float]",
    X: pd.DataFrame,
    *,
    keep: Iterable[Hashable] = (),
    alpha: float = 0.01,
    impulses: bool = False,
    diagnostics: bool = True,
) -> Selection:
    """Select the regressors of y among the columns of X."""
    from factordemand.gets.engine import design_matrix, search
    from factordemand.gets.regression import least_squares

    options = SearchOptions(alpha=alpha, impulses=impulses, diagnostics=diagnostics)
    target, data, labels = y.to_numpy(float), X.to_numpy(float), list(X.columns)
    found = search(target, data, keep=[labels.index(name) for name in keep], options=options)
    names = [labels[column] for column in found.columns] + [
        f"impulse_{y.index[row]}" for row in found.impulses
    ]
    fit = least_squares(target, design_matrix(data, found.columns, found.impulses, found.steps))
    return Selection(names, pd.Series(fit.params, index=names))
