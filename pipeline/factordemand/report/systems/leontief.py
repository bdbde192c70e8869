"""The tables of Generalized Leontief costs, and of their move to a new base year."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NotRequired, TypeVar

from factordemand.estimation.terms import Term
from factordemand.report.page import Beside, Paragraph, Part
from factordemand.report.results import View
from factordemand.report.systems.base import SystemReport, industry_column
from factordemand.report.table import (
    COUNT,
    FOUR,
    THREE,
    Cell,
    Column,
    Style,
    Table,
    Value,
    distinct,
    tabulate,
)
from factordemand.store.rows import OfIndustry, Truth

_PROPERTIES = {
    "symmetry": "Symmetric",
    "homogeneity": "Homogeneous",
    "concavity": "Concave",
    "positive_demand": "Positive demand",
}
_YEARS = {"years_not_concave": "Not concave", "years_not_positive": "Demand not positive"}
_MOVED = "R² and the diagnostics are those of the estimation. Formulas and charts are after the move."
_AT_BASE, _AT_ONE = "At base-year prices.", "At base-year prices of 1."
_NET = "A gross elasticity holds the level's aggregate fixed, and a net one lets it move with its price."


class OfLevel(OfIndustry):
    level: str


class OfState(OfLevel):
    base_year: int
    state: NotRequired[str]


class Element(OfState):
    input: str
    other: str


class Coefficient(Element):
    coefficient: float


class Elasticity(Element):
    gross: float
    net: float


class Shadow(Element):
    elasticity: float


class Check(OfState):
    check: str
    passed: bool
    value: float


class Moved(OfLevel):
    input: str
    other: str
    old_year: int
    new_year: int
    old: float
    rebased: float
    new: float


class Correction(OfLevel):
    input: str
    actual: float
    normal: float
    lag_factor: float
    before: float
    after: float


E = TypeVar("E", bound=Element)


class Leontief(SystemReport):
    is_dynamic = False

    def overview(self, view: View) -> list[Part]:
        return [
            _checks(view, "leontief_checks"),
            _own_prices(view, "gross"),
            *([_own_prices(view, "net")] if _has_net(view) else []),
            _rebasing(view, "leontief_rebasing", shown=25),
        ]

    def industry(self, view: View) -> list[Part]:
        matrix = view.rows("matrix", Coefficient)
        if not matrix:
            return []
        moves = {(row["old_year"], row["new_year"]) for row in view.rows("rebasing", Moved)}
        base = "".join(f"{new}, moved from {old}" for old, new in moves) or str(matrix[0]["base_year"])
        elasticities, shadow = view.rows("elasticities", Elasticity), view.rows("shadow_elasticities", Shadow)
        price = "Of the row's input, to the price of the column's, at base-year prices."
        gross = "Gross price elasticities" if _has_net(view) else "Price elasticities"
        lower = _lower(view, elasticities)
        matrices = [
            _matrix("b", "Coefficients b", matrix, lambda row: row["coefficient"], FOUR, _AT_ONE),
            _matrix("gross_all", gross, elasticities, lambda row: row["gross"], THREE, price),
            _matrix("net_all", "Net price elasticities", lower, lambda row: row["net"], THREE, _NET),
            _matrix("shadow", "Shadow elasticities of substitution", shadow, _off_diagonal, THREE, _AT_BASE),
        ]
        return [
            Paragraph(
                f"{base}. Unit cost is Σ bᵢⱼ √(pᵢpⱼ), with prices that are 1 in that year.", "Base year:"
            ),
            *([Paragraph(_MOVED)] if moves and view.has("equations") else []),
            _checks(view, "leontief_checks_all"),
            Beside(matrices),
            Beside([_rebasing(view, "leontief_rebasing_all"), _corrections(view)]),
        ]

    def truth_term(self, row: Truth) -> str:
        """An input's own terms are elements of b, and have the names of the inputs."""
        return "b" if row["input"] else row["term"]

    def meaning(self, term: Term, view: View) -> str:
        if not view.item:
            return term.label
        return "Constant" if term.name == view.item else "√(its price / own price)"


def _off_diagonal(row: Shadow) -> float | None:
    return None if row["input"] == row["other"] else row["elasticity"]


def _lower(view: View, rows: list[Elasticity]) -> list[Elasticity]:
    """Those of a lower level that has an upper one above it."""
    two = {row["industry"] for row in view.rows("matrix", Coefficient) if row["level"] == "output"}
    return [row for row in rows if row["level"] != "output" and row["industry"] in two]


def _has_net(view: View) -> bool:
    return bool(_lower(view, view.rows("elasticities", Elasticity)))


def _level(rows: Sequence[OfLevel]) -> Column[OfLevel]:
    """Empty, and so left out, where there is only the level of output."""
    is_shown = any(row["level"] != "output" for row in rows)
    return Column("Level", lambda row: row["level"] if is_shown else None)


def _state(rows: Sequence[OfState]) -> Column[OfState]:
    """Old and new are told apart only where there are both."""
    both = len({row.get("state") for row in rows}) > 1
    return Column("Base year", lambda row: f"{row['base_year']}" + f" ({row.get('state')})" * both)


def _line(row: OfState) -> tuple[str, str | None, int]:
    return row["industry"], row.get("state"), row["base_year"]


def _without_mirrors(rows: list[Moved]) -> list[Moved]:
    kept: dict[tuple[str, str, str], Moved] = {}
    for row in rows:
        mirror = kept.get((row["industry"], row["other"], row["input"]))
        if not (mirror and all(math.isclose(row[key], mirror[key]) for key in ("old", "rebased", "new"))):
            kept[row["industry"], row["input"], row["other"]] = row
    return list(kept.values())


def _matrix(
    key: str, title: str, rows: list[E], value: Callable[[E], Value], style: Style, note: str
) -> Table:
    columns: list[Column[E]] = [_state(rows), _level(rows), Column("Input", lambda row: row["input"])]
    columns += [Column(name, value, style, under=name) for name in distinct(row["other"] for row in rows)]
    return tabulate(
        f"leontief_{key}",
        title,
        rows,
        columns,
        spread=lambda row: ((_line(row), row["level"], row["input"]), row["other"]),
        note=note,
        stub=3,
    )


def _checks(view: View, key: str) -> Table:
    def verdict(row: Check) -> Cell:
        return Cell(row["passed"], flagged=not row["passed"])

    rows = view.rows("checks", Check)
    columns: list[Column[Check]] = [
        industry_column(view),
        _state(rows),
        _level(rows),
        *(Column(text, verdict, group="At base-year prices", under=key) for key, text in _PROPERTIES.items()),
        Column("Miss in the base year", lambda row: row["value"], FOUR, under="base_year"),
        *(
            Column[Check](text, lambda row: row["value"], COUNT, "Years in the accounts", under=key)
            for key, text in _YEARS.items()
        ),
    ]
    note = (
        "The miss is the largest distance of an input coefficient from the accounts. An estimated function "
        "need not pass through its base year; a corrected one does."
    )
    return tabulate(
        key,
        "Regularity checks",
        rows,
        columns,
        spread=lambda row: ((_line(row), row["level"]), row["check"]),
        note=note,
        stub=3,
    )


def _own_prices(view: View, kind: Literal["gross", "net"]) -> Table:
    def elasticity(row: Elasticity) -> Cell:
        return Cell(row[kind], flagged=row[kind] > 1e-9)

    rows = [row for row in view.rows("elasticities", Elasticity) if row["input"] == row["other"]]
    rows = _lower(view, rows) if kind == "net" else rows
    columns: list[Column[Elasticity]] = [industry_column(view), _state(rows)]
    columns += [
        Column(name, elasticity, THREE, under=name) for name in distinct(row["input"] for row in rows)
    ]
    return tabulate(
        f"leontief_{kind}",
        f"Own-price elasticities, {kind}" if _has_net(view) else "Own-price elasticities",
        rows,
        columns,
        spread=lambda row: (_line(row), row["input"]),
        note="At base-year prices. One above 0 is marked." + f" {_NET}" * _has_net(view),
        stub=2,
    )


def _rebasing(view: View, key: str, shown: int | None = None) -> Table:
    rows = _without_mirrors(view.rows("rebasing", Moved))
    columns: list[Column[Moved]] = [
        industry_column(view),
        _level(rows),
        Column("Input", lambda row: row["input"]),
        Column("Other", lambda row: row["other"]),
        Column("From", lambda row: str(row["old_year"])),
        Column("To", lambda row: str(row["new_year"])),
        Column("Old", lambda row: row["old"], FOUR),
        Column("Rebased", lambda row: row["rebased"], FOUR),
        Column("New", lambda row: row["new"], FOUR),
    ]
    note = (
        "Rebased is at the new year's prices, and new is after the correction to that year's accounts. "
        "A symmetric pair is listed once."
    )
    return tabulate(key, "Old and new coefficients", rows, columns, note=note, stub=4, shown=shown)


def _corrections(view: View) -> Table:
    rows = view.rows("corrections", Correction)
    columns: list[Column[Correction]] = [
        _level(rows),
        Column("Input", lambda row: row["input"]),
        Column("Actual", lambda row: row["actual"], FOUR),
        Column("Normal year", lambda row: row["normal"], FOUR),
        Column("Lag factor", lambda row: row["lag_factor"], FOUR),
        Column("Before", lambda row: row["before"], FOUR),
        Column("After", lambda row: row["after"], FOUR),
    ]
    note = "Input coefficients in the new base year: the accounts', and the function's before and after."
    return tabulate("leontief_corrections", "The correction", rows, columns, note=note, stub=2)
