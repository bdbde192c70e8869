"""The tables of Generalized Leontief costs, and of their move to a new base year."""

import math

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
    Row,
    Style,
    Table,
    distinct,
    spread,
    tabulate,
    under,
)

_PROPERTIES = {
    "symmetry": "Symmetric",
    "homogeneity": "Homogeneous",
    "concavity": "Concave",
    "positive_demand": "Positive demand",
}
_YEARS = {"years_not_concave": "Not concave", "years_not_positive": "Demand not positive"}
_MOVED = "R² and the diagnostics are those of the estimation. Formulas and charts are after the move."
_NET = "A gross elasticity holds the level's aggregate fixed, and a net one lets it move with its price."


class Leontief(SystemReport):
    is_dynamic = False

    def overview(self, view: View) -> list[Part]:
        return [
            _checks(view, "leontief_checks", [industry_column(view)]),
            _own_prices(view, "gross"),
            *([_own_prices(view, "net")] if _has_net(view) else []),
            _rebasing(view, "leontief_rebasing", [industry_column(view)], shown=25),
        ]

    def industry(self, view: View) -> list[Part]:
        matrix = view.rows("matrix")
        if not matrix:
            return []
        moves = {(row["old_year"], row["new_year"]) for row in view.rows("rebasing")}
        base = "".join(f"{new}, moved from {old}" for old, new in moves) or str(matrix[0]["base_year"])
        elasticities, shadow = view.rows("elasticities"), view.rows("shadow_elasticities")
        shadow = [{**row, "elasticity": None} if row["input"] == row["other"] else row for row in shadow]
        price = "Of the row's input, to the price of the column's, at base-year prices."
        gross = "Gross price elasticities" if _has_net(view) else "Price elasticities"
        return [
            Paragraph(
                f"{base}. Unit cost is Σ bᵢⱼ √(pᵢpⱼ), with prices that are 1 in that year.", "Base year:"
            ),
            *([Paragraph(_MOVED)] if moves and view.rows("equations") else []),
            _checks(view, "leontief_checks_all", []),
            Beside(
                [
                    _matrix(
                        "b",
                        "Coefficients b",
                        [{**row, "state": "new"} for row in matrix],
                        "coefficient",
                        FOUR,
                        "At base-year prices of 1.",
                    ),
                    _matrix("gross_all", gross, elasticities, "gross", THREE, price),
                    _matrix(
                        "net_all", "Net price elasticities", _lower(view, elasticities), "net", THREE, _NET
                    ),
                    _matrix(
                        "shadow",
                        "Shadow elasticities of substitution",
                        shadow,
                        "elasticity",
                        THREE,
                        "At base-year prices.",
                    ),
                ]
            ),
            Beside([_rebasing(view, "leontief_rebasing_all", []), _corrections(view)]),
        ]

    def meaning(self, term: Term, view: View) -> str:
        if not view.item:
            return term.label
        return "Constant" if term.name == view.item else "√(its price / own price)"


def _lower(view: View, rows: list[Row]) -> list[Row]:
    """Those of a lower level that has an upper one above it."""
    two = {row["industry"] for row in view.rows("matrix") if row["level"] == "output"}
    return [row for row in rows if row["level"] != "output" and row["industry"] in two]


def _has_net(view: View) -> bool:
    return bool(_lower(view, view.rows("elasticities")))


def _level(rows: list[Row]) -> list[Column]:
    return [Column("Level", "level")] if distinct(rows, "level") != ["output"] else []


def _state(rows: list[Row]) -> list[Column]:
    """Old and new are told apart only where there are both."""
    both = len(distinct(rows, "state")) > 1
    return [Column("Base year", lambda row: f"{row['base_year']}" + f" ({row['state']})" * both)]


def _without_mirrors(rows: list[Row]) -> list[Row]:
    kept: dict[tuple[str, str, str], Row] = {}
    for row in rows:
        mirror = kept.get((row["industry"], row["other"], row["input"]))
        if not (mirror and all(math.isclose(row[key], mirror[key]) for key in ("old", "rebased", "new"))):
            kept[row["industry"], row["input"], row["other"]] = row
    return list(kept.values())


def _matrix(key: str, title: str, rows: list[Row], value: str, style: Style, note: str) -> Table:
    stub = [*_state(rows), *_level(rows), Column("Input", "input")]
    columns = [Column(name, under(name, value), style) for name in distinct(rows, "other")]
    wide = spread(rows, ["state", "base_year", "level", "input"], "other")
    return tabulate(f"leontief_{key}", title, wide, [*stub, *columns], note=note, stub=len(stub))


def _checks(view: View, key: str, front: list[Column]) -> Table:
    def verdict(row: Row) -> Cell:
        return Cell(row["passed"], flagged=not row["passed"])

    rows = view.rows("checks")
    stub = [*front, *_state(rows), *_level(rows)]
    columns = [
        *(
            Column(label, under(name, verdict), group="At base-year prices")
            for name, label in _PROPERTIES.items()
        ),
        Column("Miss in the base year", under("base_year", "value"), FOUR),
        *(
            Column(label, under(name, "value"), COUNT, "Years in the accounts")
            for name, label in _YEARS.items()
        ),
    ]
    note = (
        "The miss is the largest distance of an input coefficient from the accounts. An estimated function "
        "need not pass through its base year; a corrected one does."
    )
    wide = spread(rows, ["industry", "state", "base_year", "level"], "check")
    return tabulate(key, "Regularity checks", wide, [*stub, *columns], note=note, stub=len(stub))


def _own_prices(view: View, kind: str) -> Table:
    def elasticity(row: Row) -> Cell:
        return Cell(row[kind], flagged=row[kind] > 1e-9)

    rows = [row for row in view.rows("elasticities") if row["input"] == row["other"]]
    rows = _lower(view, rows) if kind == "net" else rows
    columns = [Column(name, under(name, elasticity), THREE) for name in distinct(rows, "input")]
    return tabulate(
        f"leontief_{kind}",
        f"Own-price elasticities, {kind}" if _has_net(view) else "Own-price elasticities",
        spread(rows, ["industry", "state", "base_year"], "input"),
        [industry_column(view), *_state(rows), *columns],
        note="At base-year prices. One above 0 is marked." + f" {_NET}" * _has_net(view),
        stub=2,
    )


def _rebasing(view: View, key: str, front: list[Column], shown: int | None = None) -> Table:
    rows = _without_mirrors(view.rows("rebasing"))
    stub = [*front, *_level(rows), Column("Input", "input"), Column("Other", "other")]
    columns = [
        Column("From", lambda row: str(row["old_year"])),
        Column("To", lambda row: str(row["new_year"])),
        *(Column(name.capitalize(), name, FOUR) for name in ("old", "rebased", "new")),
    ]
    note = (
        "Rebased is at the new year's prices, and new is after the correction to that year's accounts. "
        "A symmetric pair is listed once."
    )
    return tabulate(
        key, "Old and new coefficients", rows, [*stub, *columns], note=note, stub=len(stub), shown=shown
    )


def _corrections(view: View) -> Table:
    rows = view.rows("corrections")
    stub = [*_level(rows), Column("Input", "input")]
    names = {
        "actual": "Actual",
        "normal": "Normal year",
        "lag_factor": "Lag factor",
        "before": "Before",
        "after": "After",
    }
    columns = [Column(label, name, FOUR) for name, label in names.items()]
    note = "Input coefficients in the new base year: the accounts', and the function's before and after."
    return tabulate(
        "leontief_corrections", "The correction", rows, [*stub, *columns], note=note, stub=len(stub)
    )
