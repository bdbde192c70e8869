"""One input's estimated equation, in the same form for every system."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from factordemand.data.accounts import Accounts
from factordemand.data.periods import periods_per_year
from factordemand.estimation.constancy import Constancy, constancy_of
from factordemand.estimation.error_correction import ErrorCorrectionTest, Relation
from factordemand.estimation.recursive import Recursion
from factordemand.estimation.terms import Term
from factordemand.gets.diagnostics import Diagnostic, diagnose
from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.splicing import links_of

_NO_VARIATION = 1e-20


def autocorrelation_order(frequency: int) -> int:
    """The lags in the tests of autocorrelation and ARCH, for so many periods a year."""
    return max(2, frequency)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FittedEquation:
    """An input's equation as estimated: by least squares, by maximum likelihood, or as a posterior mean.

    terms, estimates, statuses, covariance
        An entry for each coefficient. A status is "estimated", "fixed", "at_bound" or "not_identified", and
        only the first has a standard error.
    periods, dependent, residuals
        An entry for each row of the regression. `dependent` is what R² measures the fit of.
    df_resid
        The rows less the coefficients that the data had to give.
    actual, desired
        The log of the input and of its long-run level, in those periods.
    linearised
        y and X of the regression, linearised at the estimate if need be. The tests are made on it.
    recursion
        For the recursive estimates of the adjustment coefficient, where there is one.
    relation
        The long-run relation, for the test of error correction.
    owners
        For a coefficient that several equations share, the input under which tables list it; "" for none.
    details, term_details
        The system's own columns in the tables of equations and of coefficients.
    """

    input: str
    terms: Sequence[Term]
    estimates: Array
    statuses: Sequence[str]
    covariance: Array
    periods: pd.PeriodIndex
    dependent: Array
    residuals: Array
    df_resid: float
    actual: Array
    desired: Array
    largest_root: float = 0.0
    linearised: tuple[Array, Array] | None = None
    recursion: Recursion | None = None
    relation: Relation | None = None
    owners: Mapping[Term, str] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    term_details: Mapping[str, Sequence[Any] | Array] = field(default_factory=dict)

    def as_published(self, accounts: Accounts) -> "FittedEquation":
        """With the input's breaks put back into its actual and its desired level.

        The test of the long run counts their sizes as estimated.
        """
        if (link := links_of(accounts, self.periods).get(roles.quantity(self.input))) is None:
            return self
        shift, relation = np.log(link.to_numpy()), self.relation
        if relation:
            steps = np.log(links_of(accounts, relation.periods)[roles.quantity(self.input)].to_numpy())
            relation = replace(relation, estimated={**relation.estimated, "break": steps})
        return replace(self, actual=self.actual - shift, desired=self.desired - shift, relation=relation)

    @cached_property
    def std_errors(self) -> Array:
        estimated = np.array([status == "estimated" for status in self.statuses])
        return np.where(estimated, np.sqrt(np.maximum(self.covariance.diagonal(), 0)), np.nan)

    @cached_property
    def t_ratios(self) -> Array:
        exact = np.where(self.estimates == 0, 0.0, np.copysign(np.inf, self.estimates))
        return np.divide(self.estimates, self.std_errors, out=exact, where=self.std_errors != 0)

    @cached_property
    def p_values(self) -> Array:
        return np.asarray(2 * stdtr(self.df_resid, -np.abs(self.t_ratios)), dtype=float)

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return len(self.periods)

    @property
    def residual_sd(self) -> float:
        """√(Σ residual² / df_resid)."""
        return float(np.sqrt(self.residuals @ self.residuals / self.df_resid))

    @property
    def rsquared(self) -> float:
        """1 - Σ residual² / Σ (dependent - its mean)². NaN where the dependent variable does not vary."""
        variation = float(np.sum((self.dependent - self.dependent.mean()) ** 2))
        return 1 - float(np.sum(self.residuals**2)) / variation if variation > _NO_VARIATION else np.nan

    @cached_property
    def tests(self) -> tuple[Diagnostic, ...]:
        if self.linearised is None or not self.linearised[1].size:
            return ()
        return diagnose(*self.linearised, ar_order=autocorrelation_order(periods_per_year(self.periods)))

    @cached_property
    def error_correction(self) -> ErrorCorrectionTest | None:
        """Whether the data support the long-run relation: the `verdict`, `statistic` and `p_value`."""
        return self.relation.test() if self.relation else None

    @cached_property
    def constancy(self) -> Constancy | None:
        """The `tests` of parameter constancy, and the `paths` of the cumulated sums."""
        regression, test = self.linearised, self.error_correction
        if test and test.verdict == "exact":
            return None
        # A static equation's residuals are so persistent that the tests would always reject.
        if self.relation and self.relation.static:
            regression = None if test and test.verdict == "too_short" else self.relation.regression()
        if regression is None or not regression[1].size:
            return None
        return constancy_of(*regression, self.labels[-len(regression[0]) :])

    @cached_property
    def labels(self) -> list[str]:
        """The periods as text."""
        return list(self.periods.astype(str))


def embedded(covariance: Array, estimated: Sequence[bool]) -> Array:
    """The covariance of the estimated coefficients, with zeros for the others."""
    full = np.zeros((len(estimated), len(estimated)))
    full[np.ix_(estimated, estimated)] = covariance
    return full
