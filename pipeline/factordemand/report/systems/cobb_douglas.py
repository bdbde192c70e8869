"""The Cobb-Douglas system's tables, after Hungnes (2013)."""

from typing import TypedDict

from factordemand.cobb_douglas.equation import NO_FALLBACK
from factordemand.cobb_douglas.tables import FREELY_ESTIMATED
from factordemand.cobb_douglas.terms import CONST, ECM, Term
from factordemand.report.page import Beside, Charts, Paragraph, Part
from factordemand.report.results import View
from factordemand.report.systems import scale
from factordemand.report.systems.base import (
    SystemReport,
    by_industry,
    by_input,
    efficiency_chart,
    half_life_table,
    input_column,
    output_elasticities,
)
from factordemand.report.table import (
    ONE,
    P_VALUE,
    PROSE,
    TEXT,
    THREE,
    TWO,
    Cell,
    Column,
    Table,
    distinct,
    tabulate,
)
from factordemand.store.records import RunNotice
from factordemand.store.rows import Diagnosed, OfInput

_GUMS = (
    "Model a has two lags of the input, output and the relative price, and b and c have one; d leaves out "
    "the price, and e and f leave out output too; g, h and i have desired demand in their place. Only a, b "
    "and g try impulse dummies, and f and i have no seasonals. Any other name is the study's own."
)


class Share(OfInput):
    kind: str
    share: float
    last_observed: float
    geometric_sum: float


class Equation(OfInput):
    gum: str
    fallback: str
    reason: str


class Candidate(TypedDict):
    gum: str
    terms: str
    barred_terms: str
    adjustment: float
    adjustment_p_value: float
    largest_root: float
    schwarz: float
    verdict: str


class Baseline(OfInput):
    last_gap: float
    efficiency_growth: float


class CobbDouglas(SystemReport):
    efficiency_table = "input_efficiency"
    methods_apart = (FREELY_ESTIMATED,)
    truth_note = (
        "A term that the search left out counts as an estimate of zero; dtarget, the change in desired "
        "demand, counts by the effects that it implies."
    )

    def truth_tables(self, view: View) -> list[Table]:
        return [scale.truth_table(view)]

    def findings(self, view: View) -> list[RunNotice]:
        return scale.wild_estimates(view)

    def overview(self, view: View) -> list[Part]:
        return [
            _shares(view),
            *scale.overview_tables(view),
            _models(view),
            half_life_table(view),
            output_elasticities(view, "1/κ"),
            _price_elasticities(view),
        ]

    def industry(self, view: View) -> list[Part]:
        fixed = {
            row["input"] for row in view.rows("equations", Equation) if row["fallback"] == "fixed_coefficient"
        }
        columns: list[Column[Share]] = [
            input_column(view),
            Column("Kind", lambda row: row["kind"]),
            Column("Share", lambda row: row["share"], THREE),
            Column("Last observed", lambda row: row["last_observed"], THREE),
            Column(
                "Own-price elasticity", lambda row: 0.0 if row["input"] in fixed else row["share"] - 1, TWO
            ),
        ]
        note = "The elasticity is that of the long run, at given output."
        shares = tabulate("shares_all", "Cost shares", view.rows("shares", Share), columns, note=note)
        sources = [
            Paragraph(
                f"κ = {TWO.text(row['kappa'])}, and γ = {TWO.text(view.per_year(row['growth']))}% a year "
                f"({row['source']}).",
                "In use:",
            )
            for row in view.rows("long_run", scale.LongRun)
        ]
        models = [Paragraph(_GUMS, "The general models (GUMs):")] if view.has("candidates") else []
        return [*sources, Beside([shares, scale.industry_table(view)]), *_baseline(view), *models]

    def selection(self, view: View) -> list[Part]:
        def terms(row: Candidate) -> str:
            names = [term for term in map(Term.named, row["terms"].split()) if term not in (CONST, ECM)]
            barred = f" (barred: {', '.join(row['barred_terms'].split())})" if row["barred_terms"] else ""
            return (_listed(names) or "none") + barred if row["terms"] else ""

        def own(row: Candidate, value: str) -> Cell:
            return Cell(value, flagged=row["verdict"] == "chosen")

        columns: list[Column[Candidate]] = [
            Column("GUM", lambda row: own(row, row["gum"])),
            Column("Terms beside const and ecm", terms, PROSE),
            Column("β", lambda row: row["adjustment"], THREE),
            Column("p", lambda row: row["adjustment_p_value"], P_VALUE),
            Column("Largest root", lambda row: row["largest_root"], THREE),
            Column("Schwarz", lambda row: row["schwarz"], THREE),
            Column("Verdict", lambda row: own(row, row["verdict"]), PROSE),
        ]
        reasons = [Paragraph(row["reason"], "Why this equation:") for row in view.rows("equations", Equation)]
        is_bound = any(row["fallback"] == "bound" for row in view.rows("equations", Equation))
        note = "These estimates, like the recursive ones, are made without the bounds." * is_bound
        if view.has("pooling"):
            note = "These estimates, like the recursive ones, rest on the industry's own data alone."
        return [
            tabulate("candidates", "The candidates", view.rows("candidates", Candidate), columns, note=note),
            *reasons,
        ]


def _baseline(view: View) -> list[Part]:
    columns: list[Column[Baseline]] = [
        input_column(view),
        Column("Gap at the end of the data, %", lambda row: 100 * row["last_gap"], ONE),
        Column(
            "Growth of efficiency next, % a year", lambda row: view.per_year(row["efficiency_growth"]), TWO
        ),
    ]
    note = (
        "Each equation's constant is split into a growth correction, which follows a scenario's normal "
        "growth, and the input's own efficiency, whose growth dies away. So every gap closes in a projection."
    )
    return [
        tabulate("baseline", "The baseline", view.rows("baseline", Baseline), columns, note=note),
        Charts([efficiency_chart(view, "input_efficiency", "The inputs' own efficiency, in logs")]),
    ]


def _listed(terms: list[Term]) -> str:
    """With the seasons and the impulses each gathered."""
    kinds = {"season": "quarters", "impulse": "dummies"}
    parts = [", ".join(term.name for term in terms if term.kind not in kinds)]
    for kind, label in kinds.items():
        if own := [term.suffix for term in terms if term.kind == kind]:
            parts.append(f"{label} {', '.join(own)}")
    return "; ".join(filter(None, parts))


def _shares(view: View) -> Table:
    rows = view.rows("shares", Share)
    columns: list[Column[Share]] = []
    for kind, group in (("variable", "Variable inputs"), ("capital", "Capital")):
        names = distinct(row["input"] for row in rows if row["kind"] == kind)
        columns += [Column(name, lambda row: row["share"], THREE, group, (kind, name)) for name in names]
    columns.append(Column("Sum before scaling", lambda row: row["geometric_sum"], THREE))
    note = (
        "Geometric means of the observed shares, in which the latest periods count most, scaled to sum to "
        "one. An empty cell is an input that the industry does not use."
    )
    return by_industry(
        view, "shares", "Cost shares", rows, columns, lambda row: (row["kind"], row["input"]), note
    )


def _price_elasticities(view: View) -> Table:
    def response(row: Equation) -> float | None:
        return view.of(row["industry"]).responses.in_year(row["input"], 5, own_price=True)

    note = (
        "Per cent change in the input, in the fifth year of a lasting 1% rise in its own price, at given "
        "output. The long run is its share less 1."
    )
    title, rows = "Own-price elasticities, fifth year", view.rows("equations", Equation)
    return by_input(view, "price_elasticities", title, rows, response, TWO, note)


def _models(view: View) -> Table:
    def model(row: Equation) -> Cell:
        own = view.of(row["industry"], row["input"])
        marks = {"F": row["fallback"] not in NO_FALLBACK}
        marks["S"] = own.has_notice("wrong_sign")
        marks["D"] = any(test["failed"] for test in own.rows("diagnostics", Diagnosed))
        marks["B"] = row["fallback"] == "bound"
        text = f"{row['gum'] or 'given'} {''.join(mark for mark, holds in marks.items() if holds)}".strip()
        return view.linked(row, text, flagged=marks["F"] or marks["S"])

    note = (
        f"The general model (GUM) that each equation is reduced from. {_GUMS} "
        "F is a fallback, S a wrong sign, D a failed diagnostic, and B a coefficient held at a bound."
    )
    return by_input(
        view, "models", "The chosen equations", view.rows("equations", Equation), model, TEXT, note
    )
