"""The tables of the single efficiency equation."""

from typing import TypedDict

from factordemand.report.chart import Chart, Series, years
from factordemand.report.page import Charts, Formulas, Paragraph, Part
from factordemand.report.results import View
from factordemand.report.systems.base import (
    SystemReport,
    by_industry,
    efficiency_chart,
    growth_rows,
)
from factordemand.report.table import THREE, TWO, Cell, Column, Style, grouped
from factordemand.store.rows import Dated, Estimate

_SOURCES = {"ces": "from the CES block", "given": "given in the study", "none": "taken as constant"}


class Equation(TypedDict):
    base: str
    share: float


class Index(Dated):
    log_price_index: float
    log_corrected_index: float
    approximation_error: float


class Source(TypedDict):
    other_input: str
    source: str


class Efficiency(SystemReport):
    is_dynamic = False
    efficiency_table = "index"

    def overview(self, view: View) -> list[Part]:
        per_year = view.stored.periods_per_year
        mean = {row["industry"]: row["mean"] for row in growth_rows(view, "index")}

        def scaled(term: str, factor: float, group: str, decimals: int = 2) -> list[Column[Estimate]]:
            def estimate(row: Estimate) -> Cell:
                doubtful = "wrong_sign" if term == "beta" else "not_identified"
                return Cell(factor * row["estimate"], flagged=view.of(row["industry"]).has_notice(doubtful))

            def error(row: Estimate) -> float:
                return factor * row["hac_std_error"]

            return [
                Column("Estimate", estimate, Style("fixed", decimals), group, under=term),
                Column("s.e.", error, Style("error", decimals), group, under=term),
            ]

        columns: list[Column[Estimate]] = [
            Column("Input", lambda row: row["input"]),
            Column("Base", lambda row: view.of(row["industry"]).rows("equations", Equation)[0]["base"]),
            *scaled("beta", 1, "β"),
            *scaled("omega_1", 100 * per_year, "ω₁"),
            *scaled("omega_2", 100 * per_year**2, "ω₂", 3),
            Column("Mean growth", lambda row: mean[row["industry"]], TWO),
        ]
        note = (
            "β is the price elasticity. ω₁ is efficiency growth at the base in per cent a year, and ω₂ "
            "its change a year. Standard errors allow for autocorrelation. A β above 0 is marked, and so are "
            "ω that are not identified."
        )
        title, rows = "Efficiency growth", view.rows("coefficients", Estimate)
        return [by_industry(view, "efficiency_growth", title, rows, columns, lambda row: row["term"], note)]

    def industry(self, view: View) -> list[Part]:
        rows = view.rows("index", Index)
        if not rows:
            return []
        x = years(row["period"] for row in rows)
        indices = [
            Series("Other inputs corrected", x, [row["log_price_index"] for row in rows]),
            Series("All corrected", x, [row["log_corrected_index"] for row in rows], 1, "dashed"),
        ]
        error = [Series("", x, [100 * row["approximation_error"] for row in rows])]
        sources = "; ".join(
            f"{', '.join(row['other_input'] for row in own)} {_SOURCES[source]}"
            for source, own in grouped(view.rows("sources", Source), lambda row: row["source"]).items()
        )
        charts = [
            efficiency_chart(view, "index"),
            Chart("Törnqvist price index, in logs", indices, 0.0),
            Chart("Error from holding the share at its base, %", error, 0.0),
        ]
        return [Paragraph(f"{sources}.", "The other inputs' efficiency:"), Charts(charts)]

    def formulas(self, view: View) -> Formulas:
        if view.item is None:
            return Formulas([])
        values = {row["term"]: row["estimate"] for row in view.rows("coefficients", Estimate)}
        item, fit = view.item, view.rows("equations", Equation)[0]

        def sum_of(terms: dict[str, str]) -> str:
            signed = (
                f"{'−' if values[t] < 0 else '+'} {abs(values[t]):.4g}{terms[t]}"
                for t in terms
                if t in values
            )
            text = " ".join(signed)
            return text.replace("− ", "−", 1) if text.startswith("−") else text.removeprefix("+ ") or "0"

        regressors = {"const": "", "beta": f"·log(price[{item}]/price_index)", "k_1": "·t", "k_2": "·t²"}
        regressors |= {f"season_{q}": f"·(season[{q}] − season[4])" for q in (1, 2, 3)}
        return Formulas(
            [f"log(quantity[{item}]/output) = {sum_of(regressors)}"],
            [
                f"log(efficiency[{item}]) = {sum_of({'omega_1': '·t', 'omega_2': '·t²/2'})}",
                f"t counts periods from {fit['base']}, when prices are 1 and the input's share of the "
                f"index, s, is {THREE.text(fit['share'])}.",
            ],
        )
