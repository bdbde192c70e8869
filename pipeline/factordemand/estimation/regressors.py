"""The modeller's own regressors and dummies: their keys in a study, their data, and their future."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from factordemand.data.accounts import Accounts
from factordemand.data.names import OUTPUT, some
from factordemand.data.periods import PeriodLabel
from factordemand.errors import SettingError, suggest
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.terms import SHORT_RUN
from factordemand.indices.formulas import Array
from factordemand.model import roles
from factordemand.model.block import Future
from factordemand.model.expression import Expression, log
from factordemand.model.growth import per_period
from factordemand.settings import Settings

_OF_A_SERIES = ("effect", "form", "lags", "future", "future_growth")


class Regressor(Settings):
    """A series of the accounts, or a dummy, in the equations of some inputs. In a study:

    [[cobb_douglas.regressors]]
    series = "degree_days"
    inputs = ["energy"]
    effect = "both"
    future = "mean"
    """

    series: str | None = Field(default=None, description="An item of the accounts, which is then no input.")
    step: PeriodLabel | None = Field(default=None, description="A dummy that is 1 from this period on.")
    impulse: PeriodLabel | None = Field(default=None, description="A dummy that is 1 in this period alone.")
    inputs: Annotated[tuple[str, ...], Field(min_length=1)] | None = Field(
        default=None, description="The inputs whose equations have it. The default is all."
    )
    effect: Literal["short_run", "long_run", "both"] = Field(
        default="short_run",
        description='Under "short_run" its change moves the input, and under "long_run" its level moves the '
        "desired level.",
    )
    form: Literal["log", "level"] = Field(
        default="log", description='"level" is for a series that may be zero or negative, such as a strike.'
    )
    lags: Annotated[tuple[Literal[0, 1, 2], ...], Field(min_length=1)] = Field(
        default=(0,), description="The lags of its change in the short run."
    )
    forced: bool = Field(default=True, description="With false it is kept only where it is significant.")
    coefficient: float | None = Field(
        default=None,
        description="Fixes its coefficient. In the long run that is the effect on the log input.",
    )
    future: Literal["last", "mean"] | float | None = Field(
        default=None,
        description='Its level after the data, where a scenario is silent: a number, its "last" value or its '
        '"mean". Without this or future_growth, a scenario must give it.',
    )
    future_growth: Annotated[float, Field(gt=-100)] | None = Field(
        default=None, description="Its growth after the data, in per cent a year."
    )

    @model_validator(mode="after")
    def _one_meaning(self) -> Self:
        if [self.series, self.step, self.impulse].count(None) != 2:
            raise ValueError("give one of `series`, `step` and `impulse`.")
        stated = [key for key in _OF_A_SERIES if key in self.model_fields_set]
        if self.series is None and stated:
            raise ValueError(f"`{stated[0]}` goes with a `series`, and not with a dummy.")
        if self.series is not None and self.series.casefold() == OUTPUT:
            raise ValueError("series: output is in every equation already.")
        if self.effect == "long_run" and "lags" in stated:
            raise ValueError('`lags` are those of the short run. Set effect = "both".')
        if self.coefficient is not None and (len(self.terms()) > 1 or not self.forced):
            raise ValueError("a fixed `coefficient` is that of one forced term. Give each its own table.")
        if self.future is not None and self.future_growth is not None:
            raise ValueError("give either `future` or `future_growth`.")
        if self.form == "log" and isinstance(self.future, float) and self.future <= 0:
            raise ValueError(f'future is {self.future:g}, which has no log. Set form = "level".')
        return self

    def terms(self) -> list[str]:
        """The names of its terms."""
        if self.series is None:
            return [f"step_{self.step}" if self.step else f"impulse_{self.impulse}"]
        kinds = [list(SHORT_RUN)[lag] for lag in sorted(set(self.lags)) if self.effect != "long_run"]
        return [f"{kind}_{self.series}" for kind in kinds + ["long_run"] * (self.effect != "short_run")]


class OwnSeries(NamedTuple):
    """A regressor as the equations have it: in the data, in the model, and after the data.

    `normal_growth` is its mean growth in the sample, and is None unless it is in logs.
    """

    values: Array
    level: Expression
    future: Future
    normal_growth: float | None


class RegressorSettings(SystemSettings):
    """The section of a system that takes own regressors."""

    regressors: tuple[Regressor, ...] = Field(
        default=(), description="Own regressors, and step and impulse dummies."
    )

    @model_validator(mode="after")
    def _consistent_regressors(self) -> Self:
        inputs = self.inputs_used()
        for number, one in enumerate(self.regressors):
            if one.series in (*(inputs or ()), *(one.inputs or ())):
                raise ValueError(f"regressors: '{one.series}' is an input, and the model solves for it.")
            for name in (name for name in one.inputs or () if inputs and name not in inputs):
                raise ValueError(
                    f"regressors: '{name}' is not among the inputs. {suggest(name, inputs or ())}"
                )
            for other in self.regressors[:number]:
                _check_pair(one, other)
        return self

    def regressors_used(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(one.series for one in self.regressors if one.series))

    def items_named(self) -> tuple[str, ...]:
        return (*super().items_named(), *(name for one in self.regressors for name in one.inputs or ()))

    def own_terms(self, name: str) -> dict[str, Regressor]:
        """An input's terms by name, each with the table that asks for it."""
        mine = (one for one in self.regressors if one.inputs is None or name in one.inputs)
        return {term: one for one in mine for term in one.terms()}

    def own_series(self, accounts: Accounts) -> dict[str, OwnSeries]:
        """By name. Of the tables that name a series, any may give its future."""
        found = {}
        for one in sorted(self.regressors, key=lambda one: (one.future, one.future_growth) != (None, None)):
            if one.series:
                values, level = accounts.extras[one.series].to_numpy(dtype=float), roles.extra(one.series)
                future = _future(one, values, accounts.periods_per_year)
                found[one.series] = OwnSeries(values, level, future, None)
                if one.form == "log":
                    logs = np.log(values)
                    found[one.series] = OwnSeries(logs, log(level), future, float(np.diff(logs).mean()))
        return found

    def controls(self, accounts: Accounts) -> dict[str, Array]:
        if not self.regressors:
            return {}
        series, labels = self.own_series(accounts), accounts.periods.astype(str)

        def columns(one: Regressor) -> list[Array]:
            if one.series:
                values = series[one.series].values
            else:
                values = np.asarray(labels >= one.step if one.step else labels == one.impulse, dtype=float)
            return [values[1:], values[:-1]] if one.impulse is None else [values[1:]]

        tables = {name: dict.fromkeys(self.own_terms(name).values()) for name in accounts.inputs}
        return {
            name: np.column_stack([column for one in own for column in columns(one)])
            for name, own in tables.items()
            if own
        }

    def check(self, accounts: Accounts, *, whole: bool) -> None:
        for number, one in enumerate(self.regressors):
            for key, cause in _faults(one, accounts, whole=whole):
                raise SettingError(("regressors", number, key), f"industry {accounts.industry}: {cause}")


def _check_pair(one: Regressor, other: Regressor) -> None:
    overlap = one.inputs is None or other.inputs is None or set(one.inputs) & set(other.inputs)
    if overlap and (twice := set(one.terms()) & set(other.terms())):
        raise ValueError(f"regressors: an input gets the term {min(twice)} twice.")
    futures = {(own.future, own.future_growth) for own in (one, other)} - {(None, None)}
    if one.series and one.series == other.series and (one.form != other.form or len(futures) > 1):
        raise ValueError(f"regressors: '{one.series}' is given two forms or two futures. Make them the same.")


def _faults(one: Regressor, accounts: Accounts, *, whole: bool) -> Iterator[tuple[str, str]]:
    """The key and the cause. In a part of the data, a dummy may lie outside the sample."""
    labels = accounts.periods.astype(str)
    span = f"{labels[0]} to {labels[-1]}"
    if one.series is None:
        key, period = ("step", one.step) if one.step else ("impulse", one.impulse)
        if whole and period not in labels[1:]:
            yield key, f"{period} is not a period of the sample, {span}, after its first."
        return
    values = accounts.extras[one.series].to_numpy(dtype=float)
    if np.isnan(values).all():
        yield "series", f"'{one.series}' has no figure in {span}. Add it, or name it under other industries."
    if np.isnan(values).any():
        lacking = some(list(labels[np.isnan(values)]))
        yield (
            "series",
            f"'{one.series}' has no figure for {lacking}. Fill the gap, or set a shorter `sample`.",
        )
    if one.form == "log" and values.min() <= 0:
        where = f"{values.min():g} in {labels[int(values.argmin())]}"
        yield "form", f"'{one.series}' is {where}, which has no log. Set form = \"level\"."


def _future(one: Regressor, values: Array, periods_per_year: int) -> Future:
    if one.future_growth is not None:
        return Future(growth=per_period(one.future_growth, periods_per_year))
    if one.future in (None, "last"):
        return Future(provisional=one.future is None)
    return Future(level=float(values.mean() if one.future == "mean" else one.future or 0.0))
