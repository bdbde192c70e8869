"""A stored run's tables, indexed by industry and input, and its notices and equations as objects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from factordemand.errors import InputError, Notice, suggest
from factordemand.estimation.constancy import PATHS, Constancy, ConstancyTest
from factordemand.estimation.error_correction import ErrorCorrectionTest
from factordemand.estimation.terms import Term
from factordemand.gets.diagnostics import Diagnostic
from factordemand.store.equation import EquationResults
from factordemand.store.run import Run
from factordemand.study.systems import SYSTEMS

Row = Mapping[str, Any]
"""A row of a table whose columns are a system's own."""


class Place(NamedTuple):
    """An equation; or, without an input, an industry."""

    system: str
    industry: str
    input: str

    @classmethod
    def of(cls, row: Row) -> "Place":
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


class Coefficient(NamedTuple):
    """`owner` is the input that it is listed under, and `details` has all the columns of its row."""

    owner: str
    term: Term
    estimate: float
    std_error: float
    status: str
    details: Row


def _constancy(tests: list[Row], sums: list[Row]) -> Constancy | None:
    found = tuple(ConstancyTest(row["test"], row["statistic"], row["p_value"]) for row in tests)
    paths = {column: np.array([row[column] for row in sums]) for column in PATHS}
    return Constancy(found, [row["period"] for row in sums], paths) if found else None


@dataclass(eq=False)
class Records:
    """Reads each table once."""

    run: Run
    _rows: dict[str, dict[tuple[str | None, str | None], list[Row]]] = field(default_factory=dict)
    _coefficients: dict[str, dict[Any, pd.DataFrame]] = field(default_factory=dict)

    def rows(self, table: str, industry: str | None = None, item: str | None = None) -> list[Row]:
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
            self.rows(SYSTEMS[system].table_name(name), industry) for name in ("equations", "fit")
        )
        return list(dict.fromkeys(row["input"] for row in equations or fit))

    def coefficients(self, place: Place) -> list[Coefficient]:
        """An equation's, with those that it shares; or, without an input, those common to all."""
        system = SYSTEMS[place.system]
        name = system.table_name("coefficients")
        rows: list[Any] = self.rows(name, place.industry, place.input)
        if place.input and place.input in (inputs := self.estimated_inputs(place.system, place.industry)):
            if name not in self._coefficients:
                self._coefficients[name] = dict(iter(self.run.table(name).groupby("industry")))
            own = self._coefficients[name][place.industry]
            rows = system.coefficients_in(own, inputs, place.input).to_dict("records")
        return [
            Coefficient(
                row["input"],
                system.term.named(row["term"]),
                row["estimate"],
                row["std_error"],
                row["status"],
                row,
            )
            for row in rows
        ]

    def equation(self, place: Place, coefficients: list[Coefficient]) -> EquationResults:
        def rows(table: str) -> list[Row]:
            return self.rows(SYSTEMS[place.system].table_name(table), place.industry, place.input)

        summary, fit = next(iter(rows("equations")), {}), rows("fit")
        actual, desired, residuals = (
            np.array([row[key] for row in fit]) for key in ("actual", "desired", "residual")
        )
        names, statuses = [one.term.name for one in coefficients], [one.status for one in coefficients]
        covariance = np.diag(np.nan_to_num([one.std_error for one in coefficients]) ** 2)
        for row in rows("covariances"):
            i, j = names.index(row["term"]), names.index(row["other"])
            covariance[i, j] = covariance[j, i] = row["covariance"]
        return EquationResults(
            **place._asdict(),
            terms=[one.term for one in coefficients],
            estimates=np.array([one.estimate for one in coefficients]),
            statuses=statuses,
            covariance=covariance,
            periods=pd.PeriodIndex(
                [row["period"] for row in fit],
                freq="Q" if fit and "Q" in fit[0]["period"] else "Y",
                name="period",
            ),
            dependent=actual,
            residuals=residuals,
            df_resid=summary.get("df_resid", len(fit) - statuses.count("estimated")),
            actual=actual,
            desired=desired,
            largest_root=summary.get("largest_root", 0.0),
            details=summary,
            _statistics={
                key: summary[key] for key in ("observations", "residual_sd", "r_squared") if summary
            },
            _tests=tuple(
                Diagnostic(row["test"], row["statistic"], row["p_value"]) for row in rows("diagnostics")
            ),
            _recursive=[(row["period"], row["estimate"], row["std_error"]) for row in rows("recursive")],
            _has_covariances="df_resid" in summary or not summary,
            _error_correction=next(
                (
                    ErrorCorrectionTest(*(row[key] for key in ErrorCorrectionTest._fields))
                    for row in rows("error_correction")
                ),
                None,
            ),
            _constancy=_constancy(rows("constancy"), rows("cusum")),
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
            codes = (row["industry"] for row in self.rows("coverage") if row["system"] == system)
            raise InputError(
                f"[{system}] of run {run.id} has no industry '{industry}'. {suggest(industry, codes)}"
            )
        if item not in inputs:
            raise InputError(
                f"industry {industry} has no equation for '{item}' in [{system}]. {suggest(item, inputs)}"
            )
        place = Place(system, industry, item)
        return self.equation(place, self.coefficients(place))
