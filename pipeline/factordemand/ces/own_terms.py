"""A study's own regressors and dummies in the CES equations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from factordemand.ces.equation import LONG_RUN_KINDS, Term, centred
from factordemand.ces.settings import CesSettings
from factordemand.data.accounts import Accounts
from factordemand.estimation.regressors import OwnSeries
from factordemand.estimation.terms import SHORT_RUN
from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.calendar import calendar_series
from factordemand.model.expression import Expression, lag

_NO_VARIATION = 1e-10


class OwnTerm(NamedTuple):
    """In the long run its `column` has a row a period, and ends at 0. In the short run it lacks the first."""

    term: Term
    column: Array
    series: OwnSeries | None
    forced: bool
    coefficient: float | None

    @property
    def in_long_run(self) -> bool:
        return self.term.kind in LONG_RUN_KINDS

    @property
    def lag(self) -> int:
        return list(SHORT_RUN).index(self.term.kind) if self.term.kind in SHORT_RUN else 0

    @property
    def varies(self) -> bool:
        return bool(np.ptp(self.column) > _NO_VARIATION)

    @property
    def normal_growth(self) -> float | None:
        return self.series.normal_growth if self.series else None

    def in_model(self) -> Expression:
        """The expression of its column."""
        if self.series is None:
            return roles.step(self.term.period) - 1 if self.in_long_run else roles.impulse(self.term.period)
        if self.in_long_run:
            return self.series.level - float(self.series.values[-1])
        change = lag(self.series.level - lag(self.series.level), self.lag)
        return change if self.normal_growth is None else change - roles.normal_growth(self.term.series)


def own_terms(accounts: Accounts, settings: CesSettings, name: str) -> Iterator[OwnTerm]:
    """A logged regressor's change is measured from its normal growth, as that of output is. A lagged change
    that lies before the data is taken to be normal."""
    for term_name, one in settings.own_terms(name).items():
        term, series = Term.named(term_name), settings.own_series(accounts).get(one.series or "")
        dummy = roles.step if one.step else roles.impulse
        values = series.values if series else calendar_series(dummy(term.period), accounts.periods)
        own = OwnTerm(term, values - values[-1], series, one.forced, one.coefficient)
        if not own.in_long_run:
            change = np.diff(values) if series else values[1:]
            change = change if own.normal_growth is None else centred(change)
            own = own._replace(column=np.pad(change, (own.lag, 0))[: len(change)])
        yield own
