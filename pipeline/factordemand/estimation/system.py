"""The contract between a system and all that runs, stores, compares and reports it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.resampling import Resampler
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.tables import coefficient_table, equation_notices, equation_tables
from factordemand.estimation.terms import Term
from factordemand.indices.formulas import Array
from factordemand.model.block import Block
from factordemand.model.host_series import Technology, by_cost

S = TypeVar("S", bound=SystemSettings)
Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Context:
    """What a system may build on beside the accounts.

    `tables` are those that the study names and those of the systems before this one. `earlier` are those of
    the run to be like. A `brief` estimation, as for a comparison, is wanted for its parameters alone, and
    keeps the earlier run's terms even where they are unstable. One that is not `reported`, as for a backtest,
    gives its model too, but no other tables and no review. One that is to be `resampled` is kept beside them.
    """

    tables: Tables = field(default_factory=dict)
    earlier: Tables = field(default_factory=dict)
    brief: bool = False
    reported: bool = True
    resampled: bool = False


class Estimation(Generic[S]):
    """One industry on its way through a system's stages, each of which adds its results as attributes.

    It is pickled between stages, so it holds arrays and small objects and no tables. `settings` are the
    industry's own, `given` is its part of `System.given`, and `done` names the stages that it has passed.
    """

    def __init__(self, accounts: Accounts, settings: S, given: Any = None, *, brief: bool = False) -> None:
        self.accounts, self.settings, self.given, self.brief = accounts, settings, given, brief
        self.industry = accounts.industry
        self.done: tuple[str, ...] = ()
        self.notices: tuple[Notice, ...] = ()

    def note(self, item: str, kind: str, message: str) -> None:
        self.notices += (Notice(self.industry, item, kind, message),)

    def in_force(self) -> dict[str, Any]:
        """The values of the keys whose defaults depend on the procedure or on the accounts."""
        return {}

    def fitted(self) -> list[FittedEquation]:
        """The equations, once their stage is done."""
        raise NotImplementedError

    @cached_property
    def equations(self) -> list[FittedEquation]:
        """Their levels are those of the published series, where the accounts are spliced."""
        return [equation.as_published(self.accounts) for equation in self.fitted()]

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        """All that a comparison or a later system reads. Tables are named without the system's prefix."""
        return {"coefficients": coefficient_table(self.equations)} if self.equations else {}

    def tables(self) -> dict[str, pd.DataFrame]:
        """The other tables."""
        return equation_tables(self.equations) if self.equations else {}

    def review(self) -> Iterator[Notice]:
        """What the reader of the results should be told, beside the notices of the stages."""
        return equation_notices(self.industry, self.equations)

    def block(self) -> Block | None:
        """The equations for simulation and export, once all stages are done."""
        return None


@dataclass(frozen=True)
class Stage:
    """A step for one industry. An EstimationError costs that industry its results."""

    name: str
    run: Callable[[Any], None]


@dataclass(frozen=True, eq=False)
class PanelResult:
    """Tables that are stored as they stand, under their full names. A notice may have no industry."""

    tables: Tables = field(default_factory=dict)
    notices: Sequence[Notice] = ()


@dataclass(frozen=True)
class PanelStage:
    """A step across the industries that have not failed, given their estimations and the section's settings.

    It may add to each estimation. An EstimationError costs them all their results.
    """

    name: str
    run: Callable[[Sequence[Any], Any, Context], PanelResult]


@dataclass(frozen=True, kw_only=True)
class System:
    """A system, by the `name` of its section in a study.

    stages
        The steps for the section's settings, in order.
    stops
        The names of all its stages, where `run --until` may stop after each. Else it stops after the system.
    given
        Each industry's part of the context.
    kept
        The tables and columns that `run --like` carries over, beside coverage and diagnostics.
    parameters
        From its tables, the estimates that are not in `coefficients`, with that table's first five columns.
    other_estimates
        From its tables, estimates that stand beside a known truth only: as `parameters`, with a `method`.
    rates
        The parameters that are in logs a period, which the report shows in per cent a year.
    coefficients_in
        From an industry's table of coefficients and its inputs, the rows of one input's equation.
    columns
        The leading columns of a standard table, where their order is the system's own.
    prefix
        Of its tables' names. The default is the name and an underscore.
    page
        The module and class of its pages in the report. Without one it gets the standard pages.
    resamplers
        For `run --bootstrap`: from the finished estimations and the section's settings, one for each.
    searches
        Whether its stages use `gets`, which a bootstrap then compiles.
    gaps
        For an industry's settings and accounts, each input's distance from a quick estimate of the long run,
        as a row. The size of a break is then fitted to that long run.
    limits
        By kind of term, the values that a draw of a coefficient for a band stays within.
    forecasts
        Whether `backtest` tests it, for which its model must follow from output and prices alone.
    technology
        For an industry's settings, the equations of the output that the inputs in place could produce. The
        default goes by their cost.
    """

    name: str
    title: str
    settings: type[SystemSettings]
    estimation: type[Estimation[Any]]
    term: type[Term]
    stages: Callable[[Any], Sequence[Stage | PanelStage]]
    stops: tuple[str, ...] = ()
    given: Callable[[Context], Callable[[str], Any]] = lambda context: lambda industry: None
    kept: Mapping[str, Sequence[str]] = field(default_factory=dict)
    parameters: Callable[[Tables], list[pd.DataFrame]] = lambda tables: []
    other_estimates: Callable[[Tables], list[pd.DataFrame]] = lambda tables: []
    rates: tuple[str, ...] = ()
    coefficients_in: Callable[[pd.DataFrame, Sequence[str], str], pd.DataFrame] = lambda rows, inputs, item: (
        rows[rows["input"].isin([item, ""])]
    )
    columns: Mapping[str, str] = field(default_factory=dict)
    prefix: str | None = None
    page: str | None = None
    resamplers: Callable[[Sequence[Any], Any], Sequence[Resampler]] | None = None
    searches: bool = False
    gaps: Callable[[Any, Accounts], Array] | None = None
    forecasts: bool = False
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    technology: Callable[[Any], Technology] = lambda settings: by_cost

    def table_name(self, table: str) -> str:
        return (f"{self.name}_" if self.prefix is None else self.prefix) + table
