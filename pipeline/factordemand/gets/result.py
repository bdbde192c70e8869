"""A selected model, with labels."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from factordemand.gets.checks import check_covariance, check_tail
from factordemand.gets.covariance import CovarianceType, newey_west_lags, sandwich
from factordemand.gets.new_data import new_regressors
from factordemand.gets.options import SearchOptions
from factordemand.gets.summary import summary_of

if TYPE_CHECKING:
    from factordemand.gets.algebra import Array
    from factordemand.gets.regression import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The selected regression, estimated by least squares, and the record of the search that found it.

    `select` returns it. The names are those of statsmodels: `params`, `bse`, `resid`, `conf_int()`,
    `predict()` and `summary()`. Standard errors and intervals take the selection as given.

    Attributes
    ----------
    selected
        The retained columns in the order of X, then the impulses, then the steps.
    kept
        The columns that were to stay in any case.
    impulses, steps
        The index labels of the dummies.
    relaxed
        The tests that the general model failed, and that the search therefore ignored.
    fits
        The number of regressions in the search.
    truncated
        Whether the tree had more paths than a search follows.
    cov_type, hac_lags
        The kind of standard errors, and the lags of "HAC".
    """

    selected: list[Hashable]
    kept: list[Hashable]
    impulses: list[Hashable]
    steps: list[Hashable]
    relaxed: tuple[str, ...]
    fits: int
    truncated: bool
    _name: Hashable
    _index: pd.Index
    _y: "Array"
    _regressors: "Array"
    _fit: "Fit"
    _terminals: list[tuple[tuple[Hashable, ...], float]]
    _options: SearchOptions
    cov_type: CovarianceType = "nonrobust"
    hac_lags: int | None = None

    @cached_property
    def _terms(self) -> pd.Index:
        return pd.Index(self._terminals[0][0], tupleize_cols=False)

    @cached_property
    def params(self) -> "pd.Series[float]":
        """The coefficients."""
        return pd.Series(self._fit.params, self._terms)

    @cached_property
    def bse(self) -> "pd.Series[float]":
        """Standard errors of the kind `cov_type`, which take the selection as given."""
        return pd.Series(self._fit.bse, self._terms)

    @cached_property
    def tvalues(self) -> "pd.Series[float]":
        """Each coefficient over its standard error."""
        return pd.Series(self._fit.tvalues, self._terms)

    @cached_property
    def pvalues(self) -> "pd.Series[float]":
        """Two-sided p-values of the t-tests."""
        return pd.Series(self._fit.pvalues, self._terms)

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the coefficients."""
        return pd.DataFrame(self._fit.covariance, self._terms, self._terms)

    @cached_property
    def resid(self) -> "pd.Series[float]":
        """The residuals, on the index of y."""
        return pd.Series(self._fit.resid, self._index, name=self._name)

    @cached_property
    def fittedvalues(self) -> "pd.Series[float]":
        """y less the residuals."""
        return pd.Series(self._y - self._fit.resid, self._index, name=self._name)

    @property
    def sigma(self) -> float:
        """The residual standard deviation."""
        return self._fit.sigma

    @property
    def df_resid(self) -> int:
        """Observations less coefficients."""
        return self._fit.df_resid

    @property
    def schwarz(self) -> float:
        """The Schwarz criterion, log(RSS/T) + k·log(T)/T."""
        return self._fit.schwarz

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """A row for each test of the selected model that can be computed."""
        from factordemand.gets.diagnostics import diagnose

        tests = diagnose(self._y, self._regressors, ar_order=self._options.ar_order)
        return pd.DataFrame(
            [(test.statistic, test.p_value, test.failed) for test in tests],
            index=pd.Index([test.name for test in tests], name="test"),
            columns=["statistic", "p_value", "failed"],
        )

    @cached_property
    def terminals(self) -> pd.DataFrame:
        """A row for each terminal model, best first."""
        return pd.DataFrame(self._terminals, columns=["terms", "schwarz"])

    def with_covariance(self, cov_type: CovarianceType, *, hac_lags: int | None = None) -> "Selection":
        """The same model with other standard errors, t-values, p-values and intervals.

        The covariance is (X'X)⁻¹X'ΩX(X'X)⁻¹. With e a residual and h its leverage, Ω has on its diagonal

            "nonrobust"  σ²          "HC1"  e²·T/(T - k)          "HC3"  e²/(1 - h)²
            "HC0"        e²          "HC2"  e²/(1 - h)

        "HAC" is "HC1" with the products of residuals up to `hac_lags` apart, under Newey and West's weights
        1 - j/(hac_lags + 1). A row with an impulse has no residual, and gets σ² in all of them.
        """
        check_covariance(cov_type, hac_lags)
        if cov_type == "HAC" and hac_lags is None:
            hac_lags = newey_west_lags(len(self._y))
        fit, robust = self._fit, None
        if cov_type != "nonrobust":
            robust = sandwich(self._regressors, fit.root, fit.resid, cov_type, hac_lags or 0)
        return replace(self, _fit=replace(fit, robust=robust), cov_type=cov_type, hac_lags=hac_lags)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """`lower` and `upper` for each coefficient: b ± t·bse, with the share `alpha` outside."""
        margin = self._critical_t(alpha) * self.bse
        return pd.DataFrame({"lower": self.params - margin, "upper": self.params + margin})

    def predict(self, X: pd.DataFrame | None = None, *, future: bool | None = None) -> "pd.Series[float]":
        """The predictions x'b for the rows of X; without X, the fitted values.

        Lags of y are columns like any other, so each prediction is one step ahead of the values in X.

        Parameters
        ----------
        X
            It needs the selected columns only. The dummies are made from its index: an impulse is 1 at its
            own label, and a step from its label on. So after the sample impulses are 0 and steps are 1.
        future
            True says that all rows follow the sample, whatever their labels. Rows that are numbered from 0
            might mean either, and are refused unless this is True or False.

        Examples
        --------
        >>> import pandas as pd
        >>> from factordemand.gets import select
        >>> y = pd.Series([0.9, 1.1] * 5 + [3.1, 2.9] * 5, range(2001, 2021))
        >>> model = select(y, pd.DataFrame({"const": 1.0}, y.index), keep=["const"], steps=True)
        >>> model.predict(pd.DataFrame({"const": 1.0}, [2005, 2021])).round(2).to_dict()
        {2005: 1.0, 2021: 3.0}
        """
        regressors, index = self._regressors_at(X, future)
        return pd.Series(regressors @ self._fit.params, index, name=self._name)

    def prediction_intervals(
        self, X: pd.DataFrame | None = None, *, alpha: float = 0.05, future: bool | None = None
    ) -> pd.DataFrame:
        """For the rows that `predict` takes: `prediction`, `mean_std_error`, `std_error`, `lower`, `upper`.

        With V the covariance of the coefficients, `mean_std_error` is √(x'Vx). `std_error` is that of a new
        observation, √(x'Vx + σ²), and the interval is the prediction ± t·std_error, with the share `alpha`
        outside. It allows for no new outlier or shift.
        """
        regressors, index = self._regressors_at(X, future)
        prediction = regressors @ self._fit.params
        variance = np.maximum((regressors @ self._fit.covariance * regressors).sum(axis=1), 0)
        error = np.sqrt(variance + self.sigma**2)
        margin = self._critical_t(alpha) * error
        columns = {"prediction": prediction, "mean_std_error": np.sqrt(variance), "std_error": error}
        return pd.DataFrame(columns | {"lower": prediction - margin, "upper": prediction + margin}, index)

    def _regressors_at(self, X: pd.DataFrame | None, future: bool | None) -> tuple["Array", pd.Index]:
        if X is None:
            return self._regressors, self._index
        count = len(self.selected) - len(self.impulses) - len(self.steps)
        sample = pd.DataFrame(self._regressors[:, :count], self._index, self._terms[:count])
        return new_regressors(X, sample, self.impulses, self.steps, future), X.index

    def _critical_t(self, alpha: float) -> float:
        from scipy.special import stdtrit

        check_tail(alpha)
        return -float(stdtrit(self.df_resid, alpha / 2))

    def summary(self) -> str:
        """The coefficients, the diagnostics and the extent of the search, as text."""
        return summary_of(self, self._options)

    def __repr__(self) -> str:
        return str(self.summary())
