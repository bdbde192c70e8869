"""A selected model, with labels."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from factordemand.gets.options import SearchOptions

if TYPE_CHECKING:
    from factordemand.gets.algebra import Array
    from factordemand.gets.regression import Fit


class _Text(str):
    """Text that a notebook shows as it is, without quotes and escapes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The selected regression, estimated by least squares, and the record of the search that found it.

    `impulses` and `steps` hold the index labels of the dummies. `relaxed` names the tests that the general
    model failed, `fits` counts the regressions of the search, and `truncated` tells that the tree had more
    paths than a search follows. Tables are made at first use, since that costs as much as the search.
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

    @cached_property
    def _terms(self) -> pd.Index:
        return pd.Index(self._terminals[0][0], tupleize_cols=False)

    @cached_property
    def params(self) -> "pd.Series[float]":
        """The coefficients."""
        return pd.Series(self._fit.params, self._terms)

    @cached_property
    def bse(self) -> "pd.Series[float]":
        """Classical standard errors, which take the selection as given."""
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

    def summary(self) -> str:
        """The coefficients, the diagnostics and the extent of the search, as text."""
        parts = [self._heading(), self._coefficients(), self._test_table(), self._trail()]
        return _Text("\n\n".join(parts))

    def __repr__(self) -> str:
        return str(self.summary())

    def _heading(self) -> str:
        subject = "" if self.resid.name is None else f" for {self.resid.name}"
        sizes = f"target size {self._options.alpha:g}"
        if self._options.dummy_size != self._options.alpha:
            sizes += f", {self._options.dummy_size:g} for dummies"
        return (
            f"Selected model{subject} ({sizes})\n"
            f"{len(self.resid)} observations, residual s.d. {self.sigma:.4g}, Schwarz {self.schwarz:.4f}"
        )

    def _coefficients(self) -> str:
        if not self.selected:
            return "No regressor is retained."
        table = {
            "estimate": self.params.map("{:.5g}".format),
            "std_error": self.bse.map("{:.4g}".format),
            "t": self.tvalues.map("{:.3g}".format),
            "p_value": self.pvalues.map("{:.4f}".format),
            "": ["kept" if name in self.kept else "" for name in self.selected],
        }
        return pd.DataFrame(table).to_string()

    def _test_table(self) -> str:
        if self.diagnostics.empty:
            return "No diagnostic can be computed: the fit is exact, or the sample is too short."
        table = self.diagnostics[["statistic", "p_value"]].rename_axis(None)
        table[""] = ["fails at 1%" if failed else "" for failed in self.diagnostics["failed"]]
        return table.to_string(float_format="{:.4f}".format)

    def _trail(self) -> str:
        lines = [f"Terminal models: {len(self.terminals)}. Regressions: {self.fits}."]
        if self.truncated:
            lines.append("The tree has more paths than a search follows, so there may be other terminals.")
        if not self._options.diagnostics:
            lines.append("The search did not use the diagnostics.")
        if self.relaxed:
            lines.append(f"The general model fails, so the search ignored: {', '.join(self.relaxed)}.")
        return "\n".join(lines)
