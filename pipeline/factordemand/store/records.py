"""A stored run's tables, indexed by industry and input, and its notices and equations as objects."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from factordemand.data.periods import parse_period
from factordemand.errors import InputError, Notice, suggest
from factordemand.estimation.constancy import PATHS, Constancy, ConstancyTest
from factordemand.estimation.error_correction import ErrorCorrectionTest
from factordemand.gets.diagnostics import Diagnostic
from factordemand.store.equation import EquationResults
from factordemand.store.rows import (
    Covariance,
    Coverage,
    Dated,
    Estimate,
    Fit,
    OfInput,
    Placed,
    R,
    Tested,
    as_object,
    rows_of,
)
from factordemand.study.systems import SYSTEMS

if TYPE_CHECKING:
    from factordemand.store.run import Run


class Place(NamedTuple):
    """An equation; or, without an input, an industry."""

    system: str
    industry: str
    input: str

    @classmethod
    def of(cls, row: Placed) -> "Place":
        return cls(row["system"], row["industry"], row["input"])

    @property
    def name(self) -> str:
        return f"{self.industry} {self.input}".strip() or "all industries"


@dataclass(frozen=True, kw_only=True)
class RunNotice(Notice):
    system: str

    @property
    def place(self) -> Place:
        return Place(self.system, self.industry, self.input)


def _constancy(tests: list[Tested], sums: list[dict[str, Any]]) -> Constancy | None:
    found = tuple(as_object(row, ConstancyTest) for row in tests)
    paths = {column: np.array([row[column] for row in sums]) for column in PATHS}
    return Constancy(found, [row["period"] for row in sums], paths) if found else None


@dataclass(eq=False)
class Records:
    """Reads each table once."""

    run: "Run"
    _rows: dict[str, dict[tuple[str | None, str | None], list[Any]]] = field(default_factory=dict)
    _coefficients: dict[str, dict[Any, pd.DataFrame]] = field(default_factory=dict)

    def rows(
        self, table: str, kind: type[R], industry: str | None = None, item: str | None = None
    ) -> list[R]:
        """No rows where the run lacks the table, as one that was stopped early does."""
        if table not in self._rows:
            index = self._rows[table] = {}
            records: list[Any] = (
                self.run.table(table).to_dict("records") if table in self.run.table_names else []
            )
            for row in records:
                code = row.get("industry", "")
                for place in ((None, None), (code, None), (code, row.get("input", ""))):
                    index.setdefault(place, []).append(row)
        return self._rows[table].get((industry, item), [])

    @cached_property
    def notices(self) -> list[RunNotice]:
        records: list[Any] = self.run.notices[[*Notice.__annotations__, "system"]].to_dict("records")
        return [RunNotice(**row) for row in records]

    def estimated_inputs(self, system: str, industry: str) -> list[str]:
        """Those that have an equation. Where coefficients are given, it has a fit and no statistics."""
        equations, fit = (
            self.rows(SYSTEMS[system].table_name(name), OfInput, industry) for name in ("equations", "fit")
        )
        return list(dict.fromkeys(row["input"] for row in equations or fit))

    def coefficients(self, place: Place) -> list[Estimate]:
        """An equation's, with those that it shares; or, without an input, those common to all."""
        system = SYSTEMS[place.system]
        name = system.table_name("coefficients")
        rows = self.rows(name, Estimate, place.industry, place.input)
        if place.input and place.input in (inputs := self.estimated_inputs(place.system, place.industry)):
            if name not in self._coefficients:
                self._coefficients[name] = dict(iter(self.run.table(name).groupby("industry")))
            own = self._coefficients[name][place.industry]
            rows = rows_of(system.coefficients_in(own, inputs, place.input), Estimate)
        return rows

    def equation(self, place: Place, coefficients: list[Estimate]) -> EquationResults:
        def rows(table: str, kind: type[R]) -> list[R]:
            return self.rows(SYSTEMS[place.system].table_name(table), kind, place.industry, place.input)

        summary, fit = next(iter(rows("equations", dict[str, Any])), {}), rows("fit", Fit)
        actual, desired, residuals = (
            np.array([row[key] for row in fit]) for key in ("actual", "desired", "residual")
        )
        names, statuses = [row["term"] for row in coefficients], [row["status"] for row in coefficients]
        covariance = np.diag(np.nan_to_num([row["std_error"] for row in coefficients]) ** 2)
        for row in rows("covariances", Covariance):
            i, j = names.index(row["term"]), names.index(row["other"])
            covariance[i, j] = covariance[j, i] = row["covariance"]
        periods = [row["period"] for row in fit]
        frequency = parse_period(periods[0]).freqstr if periods else "Y"
        recursive = pd.DataFrame(rows("recursive", Dated), columns=["period", "estimate", "std_error"])
        corrections = (as_object(row, ErrorCorrectionTest) for row in rows("error_correction", OfInput))
        return EquationResults(
            **place._asdict(),
            terms=[SYSTEMS[place.system].term.named(name) for name in names],
            estimates=np.array([row["estimate"] for row in coefficients]),
            statuses=statuses,
            covariance=covariance,
            periods=pd.PeriodIndex(periods, freq=frequency, name="period"),
            dependent=actual,
            residuals=residuals,
            df_resid=summary.get("df_resid", len(fit) - statuses.count("estimated")),
            actual=actual,
            desired=desired,
            largest_root=summary.get("largest_root", 0.0),
            details=summary,
            tests=tuple(
                Diagnostic(row["test"], row["statistic"], row["p_value"])
                for row in rows("diagnostics", Tested)
            ),
            recursive=recursive.set_index("period"),
            error_correction=next(corrections, None),
            constancy=_constancy(rows("constancy", Tested), rows("cusum", dict[str, Any])),
        )

    def find_equation(self, industry: str, item: str, system: str | None) -> EquationResults:
        """As `equation`, for names that a user gives."""
        run = self.run
        estimated = [name for name in run.systems if SYSTEMS[name].table_name("fit") in run.table_names]
        if not estimated:
            raise InputError(
                f"run {run.id} has no equations. It was stopped after the stage '{run.manifest.until}'."
            )
        system = system or estimated[0]
        if system not in estimated:
            raise InputError(f"run {run.id} has no equations of '{system}'. {suggest(system, estimated)}")
        for notice in self.notices:
            if notice.kind == "failure" and notice.place == (system, industry, ""):
                raise InputError(f"industry {industry} was not estimated in [{system}]: {notice.message}")
        if not (inputs := self.estimated_inputs(system, industry)):
            codes = (row["industry"] for row in self.rows("coverage", Coverage) if row["system"] == system)
            raise InputError(
                f"[{system}] of run {run.id} has no industry '{industry}'. {suggest(industry, codes)}"
            )
        if item not in inputs:
            raise InputError(
                f"industry {industry} has no equation for '{item}' in [{system}]. {suggest(item, inputs)}"
            )
        place = Place(system, industry, item)
        return self.equation(place, self.coefficients(place))
