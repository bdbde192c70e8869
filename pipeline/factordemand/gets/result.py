"""A selected model, with labels."""

from collections.abc import Hashable
from dataclasses import dataclass

import pandas as pd

from factordemand.gets.options import SearchOptions


class _Text(str):
    """Text that a notebook shows as it is, without quotes and escapes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The selected regression, estimated by least squares, and the record of the search that found it.

    `impulses` and `steps` hold the index labels of the dummies. `diagnostics` has a row for each test of
    the selected model, and `terminals` one for each terminal model, best first. `relaxed` names the tests
    that the general model failed, and `fits` counts the regressions of the search.
    """

    selected: list[Hashable]
    params: "pd.Series[float]"
    bse: "pd.Series[float]"
    tvalues: "pd.Series[float]"
    pvalues: "pd.Series[float]"
    covariance: pd.DataFrame
    fittedvalues: "pd.Series[float]"
    resid: "pd.Series[float]"
    sigma: float
    df_resid: int
    schwarz: float
    kept: list[Hashable]
    impulses: list[Hashable]
    steps: list[Hashable]
    diagnostics: pd.DataFrame
    terminals: pd.DataFrame
    relaxed: tuple[str, ...]
    fits: int
    options: SearchOptions

    def summary(self) -> str:
        """The coefficients, the diagnostics and the extent of the search, as text."""
        parts = [self._heading(), self._coefficients(), self._tests(), self._trail()]
        return _Text("\n\n".join(parts))

    def __repr__(self) -> str:
        return str(self.summary())

    def _heading(self) -> str:
        subject = "" if self.resid.name is None else f" for {self.resid.name}"
        sizes = f"target size {self.options.alpha:g}"
        if self.options.dummy_size != self.options.alpha:
            sizes += f", {self.options.dummy_size:g} for dummies"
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

    def _tests(self) -> str:
        if self.diagnostics.empty:
            return "No diagnostic can be computed: the fit is exact, or the sample is too short."
        table = self.diagnostics[["statistic", "p_value"]].rename_axis(None)
        table[""] = ["fails at 1%" if failed else "" for failed in self.diagnostics["failed"]]
        return table.to_string(float_format="{:.4f}".format)

    def _trail(self) -> str:
        lines = [f"Terminal models: {len(self.terminals)}. Regressions: {self.fits}."]
        if not self.options.diagnostics:
            lines.append("The search did not use the diagnostics.")
        if self.relaxed:
            lines.append(f"The general model fails, so the search ignored: {', '.join(self.relaxed)}.")
        return "\n".join(lines)
