"""An equation of a stored run, under the names that statsmodels uses."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from factordemand.errors import InputError
from factordemand.estimation.constancy import Constancy
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import ErrorCorrectionTest
from factordemand.gets.diagnostics import Diagnostic

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONSTANCY_TESTS = {"cusum": "CUSUM", "cusum_squares": "CUSUM of squares", "hansen": "Hansen"}
VERDICTS = {
    "supported": "The data support the long-run relation.",
    "other_long_run": "The input corrects its errors, but towards another long run than the model's.",
    "not_supported": "The data do not show that the input returns to its long run.",
    "exact": "The accounts follow a formula, so there is no error to correct.",
    "too_short": "The sample is too short to test the long-run relation.",
}


class _Text(str):
    """Shows itself in a notebook as it prints."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class EquationResults(FittedEquation):
    """One input's equation in one industry, from `Run.equation`. It is the same for every system.

    `params`, `bse`, `tvalues`, `pvalues` and `status` are by term, and include the coefficients that the
    equation shares with others. One that was fixed, is at a bound or is not identified has no standard error.
    `resid` and `fittedvalues` are by period, and sum to the log of the input.

    Examples
    --------
    >>> import factordemand as fd
    >>> equation = fd.run("data/cobb_douglas.toml").equation("mills", "labour")
    >>> bool(equation.params["ecm"] < 0), equation.nobs
    (True, 37)
    """

    system: str
    industry: str
    # Without `field()`, the properties that compute these in a FittedEquation would be taken for defaults.
    tests: tuple[Diagnostic, ...] = field()
    """The tests of misspecification, each with `name`, `statistic`, `p_value` and `failed`."""
    error_correction: ErrorCorrectionTest | None = field()
    """The test of the long-run relation: its `verdict`, `statistic`, `critical_value` and `p_value`."""
    constancy: Constancy | None = field()
    """The `tests` of parameter constancy, and the `paths` of the cumulated sums over their `periods`."""
    recursive: pd.DataFrame
    """The adjustment coefficient and its standard error, on samples that end in each period."""

    def _by_term(self, values: object, name: str) -> pd.Series:
        return pd.Series(
            np.asarray(values), pd.Index([term.name for term in self.terms], name="term"), name=name
        )

    @property
    def params(self) -> pd.Series:
        """The estimates."""
        return self._by_term(self.estimates, "estimate")

    @property
    def bse(self) -> pd.Series:
        """The standard errors, which take the selection of terms and any bound that binds as known."""
        return self._by_term(self.std_errors, "std_error")

    @property
    def tvalues(self) -> pd.Series:
        """params / bse."""
        return self._by_term(self.t_ratios, "t")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, from Student's t. For the adjustment coefficient, see `error_correction` instead."""
        return self._by_term(self.p_values, "p_value")

    @property
    def status(self) -> pd.Series:
        """Whether each is estimated, fixed, at_bound or not_identified."""
        return self._by_term(self.statuses, "status")

    @property
    def resid(self) -> pd.Series:
        """The residuals, in logs."""
        return pd.Series(self.residuals, self.periods, name="residual")

    @property
    def fittedvalues(self) -> pd.Series:
        """The fitted log of the input, given the data of the periods before."""
        return pd.Series(self.actual - self.residuals, self.periods, name="fitted")

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return int(self.details.get("observations", len(self.periods)))

    @property
    def residual_sd(self) -> float:
        """The residual standard deviation."""
        return float(self.details.get("residual_sd", np.nan))

    @property
    def rsquared(self) -> float:
        """R², of the change in the input where the equation is dynamic. NaN where nothing was estimated."""
        return float(self.details.get("r_squared", np.nan))

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates, with zeros for the coefficients that were not estimated."""
        # Covariances and degrees of freedom were first stored by the same release.
        if self.details and "df_resid" not in self.details:
            raise InputError("the run was stored without its covariances. Run its study again to get them.")
        return pd.DataFrame(self.covariance, self.params.index, self.params.index)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `lower` and `upper` ends of params ± t·bse, which cover with the probability 1 - alpha."""
        if not 0 < alpha < 1:
            raise InputError(f"alpha is {alpha}, and must be between 0 and 1. For 95% intervals it is 0.05.")
        half = float(stdtrit(self.df_resid, 1 - alpha / 2)) * self.bse
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    def summary(self, alpha: float = 0.05) -> str:
        """The sample, the fit, the coefficients with their intervals, and the tests, as text."""
        table = pd.concat([self.params, self.bse, self.tvalues, self.pvalues], axis=1).join(
            self.conf_int(alpha)
        )
        table = table.assign(status=self.status, meaning=[term.label for term in self.terms])
        styles = {"t": "{:.2f}".format, "p_value": "{:.3f}".format}
        span = (
            self.details.get(key, self.periods[end])
            for key, end in (("first_period", 0), ("last_period", -1))
        )
        facts = ["{} to {}".format(*span), f"{self.nobs} observations"]
        facts += [f"residual s.d. {self.residual_sd:.4f}"] * bool(self.details)
        facts += [f"R² {self.rsquared:.3f}"] * bool(np.isfinite(self.rsquared))
        tests = [
            f"{test.name:<19}{test.statistic:8.2f}  p = {test.p_value:.3f}{'  fails at 1%' * test.failed}"
            for test in self.tests
        ]
        tests += [
            f"{name:<19}{statistic:8.2f}  p = {p_value:.3f}"
            for name, statistic, p_value in (self.constancy.tests if self.constancy else ())
        ]
        if test := self.error_correction:
            figures = (
                f"{test.statistic:8.2f}  p = {test.p_value:.3f}, 5% critical value {test.critical_value:.2f}"
            )
            tests += [f"{'error_correction':<19}{figures}"] * bool(np.isfinite(test.statistic))
            tests += ["", VERDICTS[test.verdict]]
        coefficients = table.rename_axis(None).to_string(
            na_rep="", float_format="{:.4g}".format, formatters=styles
        )
        return _Text("\n".join([self._title, ", ".join(facts), "", coefficients, "", *tests]).rstrip())

    def plot(self) -> "Figure":
        """The actual, fitted and desired input; the residuals; and the recursive adjustment coefficient."""
        from matplotlib import pyplot

        panels = 2 if self.recursive.empty else 3
        figure, axes = pyplot.subplots(panels, sharex=True, figsize=(7, 2.3 * panels), layout="constrained")
        figure.suptitle(self._title)
        dates = self.periods.to_timestamp()
        axes[0].plot(dates, np.exp(self.actual), label="Actual")
        axes[0].plot(dates, np.exp(self.fittedvalues), label="Fitted")
        axes[0].plot(dates, np.exp(self.desired), "--", label="Desired")
        axes[0].legend(frameon=False)
        axes[1].axhline(0, color="grey", linewidth=0.5)
        axes[1].vlines(dates, 0, 100 * self.residuals, linewidth=3)
        if not self.recursive.empty:
            estimate, error = self.recursive.to_numpy().T
            dates = pd.PeriodIndex(self.recursive.index, freq=self.periods.freq).to_timestamp()
            axes[2].plot(dates, estimate)
            axes[2].fill_between(dates, estimate - 2 * error, estimate + 2 * error, alpha=0.2)
        titles = (
            "Level, in the units of the data",
            "Residuals, %",
            "Recursive adjustment coefficient, ±2 s.e.",
        )
        for panel, title in zip(axes, titles, strict=False):
            panel.set_title(title, fontsize="medium", loc="left")
        return figure

    def plot_constancy(self) -> "Figure":
        """The cumulated recursive residuals and their squares, within their 5% bounds."""
        from matplotlib import pyplot

        if self.constancy is None:
            raise InputError(
                f"{self._title} has no tests of constancy: its fit is exact, its sample is too short, or the "
                "run is of an earlier release."
            )
        figure, axes = pyplot.subplots(2, sharex=True, figsize=(7, 4.6), layout="constrained")
        figure.suptitle(self._title)
        dates = pd.PeriodIndex(self.constancy.periods, freq=self.periods.freq).to_timestamp()
        for panel, (title, path, lower, upper) in zip(axes, self.constancy.plots(), strict=True):
            panel.plot(dates, path)
            panel.fill_between(dates, lower, upper, alpha=0.2)
            panel.set_title(f"{title}, with 5% bounds", fontsize="medium", loc="left")
        return figure

    @property
    def _title(self) -> str:
        return f"Industry {self.industry}, {self.input}: [{self.system}]"

    def __repr__(self) -> str:
        return str(self.summary())
