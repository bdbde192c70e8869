"""The search on labelled data.

scipy is imported at the first search, because settings load this package and must load quickly.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from factordemand.errors import InputError
from factordemand.gets.checks import check_covariance, check_kept, check_lags, check_names, checked_values
from factordemand.gets.covariance import CovarianceType
from factordemand.gets.options import SearchOptions
from factordemand.gets.result import Selection

if TYPE_CHECKING:
    from factordemand.gets.algebra import Array
    from factordemand.gets.outcome import Outcome, Terminal


def select(
    y: "pd.Series[float]",
    X: pd.DataFrame,
    *,
    keep: Iterable[Hashable] = (),
    alpha: float = 0.01,
    impulses: bool = False,
    diagnostics: bool = True,
    steps: bool = False,
    dummy_alpha: float | None = None,
    lags: Mapping[Hashable, int] | None = None,
    ar_order: int = 4,
    cov_type: CovarianceType = "nonrobust",
    hac_lags: int | None = None,
) -> Selection:
    """Select the regressors of y among the columns of X, from general to specific.

    No constant is added: give X a column of ones, and name it in `keep`. The rows are in order of time.
    X may have collinear columns, and more columns than rows.

    The search starts from the regression on all columns. It deletes insignificant terms along many paths,
    for as long as the smaller model passes an F-test against that general model and the diagnostics. Of the
    models in which the paths end, it returns that with the lowest Schwarz criterion,
    log(RSS/T) + k·log(T)/T. The method is in the manner of Autometrics (Doornik 2009).

    Parameters
    ----------
    y, X
        A Series and a DataFrame on one index, with no missing values.
    keep
        Columns that stay, whatever their significance.
    alpha
        The target size: about the share of irrelevant candidates that is retained.
    impulses
        Offer a dummy for every row, named `impulse_<label>`, to find outliers.
    diagnostics
        Reductions must pass the misspecification tests that the general model passes.
    steps
        Offer a dummy that is 1 from a row onwards, named `step_<label>`, to find shifts.
    dummy_alpha
        The target size of impulses and steps; by default `alpha`.
    lags
        The lag length of the columns that are lags. Whole lags are then tested before the search.
    ar_order
        The order of the tests for autocorrelation and ARCH.
    cov_type
        The standard errors of the selected model: "nonrobust"; "HC0" to "HC3" for errors of unequal
        variance; or "HAC" (Newey-West) for autocorrelated errors too. The selection is the same for all.
    hac_lags
        The lags of "HAC"; by default 4·(T/100)^(2/9), rounded down.

    Raises
    ------
    InputError
        For bad input, with its place and cause.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> rng = np.random.default_rng(1)
    >>> X = pd.DataFrame(rng.standard_normal((80, 5)), range(1941, 2021), list("abcde")).assign(const=1.0)
    >>> y = 2 * X["b"] + 5 * (X.index >= 1990) + rng.standard_normal(80)
    >>> select(y, X, keep=["const"], alpha=0.001, steps=True, cov_type="HAC").selected
    ['b', 'const', 'step_1990']
    """
    from factordemand.gets.engine import search

    options = SearchOptions(alpha, impulses, steps, dummy_alpha, diagnostics, ar_order=ar_order)
    values = checked_values(y, X, dummies=impulses or steps)
    is_list = isinstance(keep, Iterable) and not isinstance(keep, str)
    kept: list[Hashable] = list(dict.fromkeys(keep)) if is_list else [keep]
    lags = {} if lags is None else lags
    check_names("keep", kept, X)
    check_lags(lags, X)
    check_covariance(cov_type, hac_lags)
    labelled = _Labelled(y, X, values)
    kept_columns = [labelled.names.index(name) for name in kept]
    check_kept(kept, labelled.data[:, kept_columns])
    lengths = [lags.get(name, 0) for name in labelled.names]
    outcome = search(labelled.target, labelled.data, keep=kept_columns, lags=lengths, options=options)
    selection = labelled.selection(outcome, kept, options)
    return selection if cov_type == "nonrobust" else selection.with_covariance(cov_type, hac_lags=hac_lags)


class _Labelled:
    """The data as arrays, and the way back to labels.

    The search sees the columns sorted by name, so that not even an exact tie depends on their order in X.
    """

    def __init__(self, y: "pd.Series[float]", X: pd.DataFrame, values: "Array") -> None:
        labels = X.columns.tolist()
        self._y = y
        self._places = sorted(range(len(labels)), key=lambda place: str(labels[place]))
        self.names: list[Hashable] = [labels[place] for place in self._places]
        self.target = values[:, 0].copy()
        self.data = values[:, 1:][:, self._places]

    def _columns(self, terminal: "Terminal") -> list[int]:
        return sorted(terminal.columns, key=self._places.__getitem__)

    def _terms(self, terminal: "Terminal") -> list[Hashable]:
        terms = [self.names[column] for column in self._columns(terminal)]
        dummies = [f"impulse_{self._y.index[row]}" for row in terminal.impulses]
        dummies += [f"step_{self._y.index[row]}" for row in terminal.steps]
        for dummy in dummies:
            if dummy in terms:
                raise InputError(
                    f"X has a column {dummy!r}, and a retained dummy needs that name. Rename it."
                )
        return terms + dummies

    def selection(self, outcome: "Outcome", kept: list[Hashable], options: SearchOptions) -> Selection:
        from factordemand.gets.outcome import design_matrix
        from factordemand.gets.regression import least_squares

        y, best = self._y, outcome.terminals[0]
        regressors = design_matrix(self.data, self._columns(best), best.impulses, best.steps)
        return Selection(
            selected=self._terms(best),
            kept=kept,
            impulses=[y.index[row] for row in best.impulses],
            steps=[y.index[row] for row in best.steps],
            relaxed=outcome.relaxed,
            fits=outcome.fits,
            truncated=outcome.truncated,
            _name=y.name,
            _index=y.index,
            _y=self.target,
            _regressors=regressors,
            _fit=least_squares(self.target, regressors),
            _terminals=[(tuple(self._terms(one)), one.schwarz) for one in outcome.terminals],
            _options=options,
        )
