"""The Cobb-Douglas scale elasticity κ and growth γ."""

from collections import Counter
from math import nan

from factordemand.cobb_douglas.scale import PLAUSIBLE_KAPPA
from factordemand.cobb_douglas.tables import FREELY_ESTIMATED
from factordemand.report.results import View
from factordemand.report.systems.base import by_industry
from factordemand.report.table import P_VALUE, TWO, Cell, Column, Style, Table, distinct, tabulate
from factordemand.store.parameters import IN_USE
from factordemand.store.records import RunNotice
from factordemand.store.rows import OfIndustry, Truth

_ESTIMATORS = {
    "ml": "maximum likelihood SUR",
    "two_step": "two-step SUR",
    "share_weighted": "share-weighted",
    "dynamic": "dynamic",
}
_RESTRICTIONS = {"free": "free", "constant_returns": "κ = 1", "no_trend": "γ = 0"}
_RANGE = "{:g} to {:g}".format(*PLAUSIBLE_KAPPA)
_UNITS = "κ is the elasticity of scale, and γ is technical progress in per cent a year."
_ERROR = Style("error", 2)


class Pair(OfIndustry):
    kappa: float
    growth: float
    kappa_std_error: float
    growth_std_error: float


class LongRun(Pair):
    source: str


class Scale(Pair):
    estimator: str
    basis: str
    restriction: str
    p_constant_returns: float
    p_no_growth: float


class Rules(OfIndustry):
    estimator: str


def _is_wild(row: Pair) -> bool:
    return not PLAUSIBLE_KAPPA[0] <= row["kappa"] <= PLAUSIBLE_KAPPA[1]


def _kappa(row: Pair) -> Cell:
    return Cell(row["kappa"], flagged=_is_wild(row))


def _estimators(view: View) -> list[str]:
    """The one that most industries use comes first."""
    used = Counter(row["estimator"] for row in view.rows("rules", Rules))
    return sorted(
        distinct(row["estimator"] for row in view.rows("scale", Scale)), key=lambda name: -used[name]
    )


def wild_estimates(view: View) -> list[RunNotice]:
    """Among the six estimates of each industry's own estimator."""
    found = []
    for rules in view.rows("rules", Rules):
        own = view.of(rules["industry"])
        wild = [
            row
            for row in own.rows("scale", Scale)
            if row["estimator"] == rules["estimator"] and _is_wild(row)
        ]
        if wild:
            listed = "; ".join(
                f"{TWO.text(row['kappa'])} ({row['basis']}, {_RESTRICTIONS[row['restriction']]})"
                for row in wild
            )
            used = TWO.text(own.rows("long_run", LongRun)[0]["kappa"])
            message = f"κ is estimated outside {_RANGE}: {listed}. The κ in use is {used}."
            found.append(RunNotice(rules["industry"], "", "wild_scale", message, system=view.system))
    return found


def overview_tables(view: View) -> list[Table]:
    """The paper's table, for the estimator in use. Those of the others are folded up."""
    return [_six_estimates(view, name, is_main=not n) for n, name in enumerate(_estimators(view))]


def _six_estimates(view: View, estimator: str, *, is_main: bool) -> Table:
    def growth(row: Pair) -> float:
        return view.per_year(row["growth"])

    def imposed(row: Scale) -> LongRun:
        return view.of(row["industry"]).rows("long_run", LongRun)[0]

    columns: list[Column[Scale]] = []
    for basis in ("levels", "differences"):
        group = basis.capitalize()
        columns += [
            Column("κ", _kappa, TWO, group, under=(basis, "free")),
            Column("γ", growth, TWO, group, under=(basis, "free")),
            Column("γ if κ\xa0=\xa01", growth, TWO, group, under=(basis, "constant_returns")),
            Column("κ if γ\xa0=\xa00", _kappa, TWO, group, under=(basis, "no_trend")),
        ]
    columns += [
        Column("κ", lambda row: _kappa(imposed(row)), TWO, "Imposed"),
        Column("γ", lambda row: growth(imposed(row)), TWO, "Imposed"),
    ]
    rows = [row for row in view.rows("scale", Scale) if row["estimator"] == estimator]
    key, title = f"scale_{estimator}", f"Scale and growth: {_ESTIMATORS[estimator]}"
    note, shown = f"{_UNITS} A κ outside {_RANGE} is marked.", None if is_main else 5
    return by_industry(
        view, key, title, rows, columns, lambda row: (row["basis"], row["restriction"]), note, shown
    )


def industry_table(view: View) -> Table:
    def kappa(row: Scale) -> Cell | None:
        return None if row["restriction"] == "constant_returns" else _kappa(row)

    def growth(row: Scale) -> float | None:
        return None if row["restriction"] == "no_trend" else view.per_year(row["growth"])

    estimators = _estimators(view)
    rows = [
        Scale(**row, estimator="", basis="", restriction="", p_constant_returns=nan, p_no_growth=nan)
        for row in view.rows("long_run", Pair)
    ]
    rows += sorted(view.rows("scale", Scale), key=lambda row: estimators.index(row["estimator"]))
    columns: list[Column[Scale]] = [
        Column("Estimator", lambda row: _ESTIMATORS[row["estimator"]] if row["estimator"] else "in use"),
        Column("Basis", lambda row: row["basis"] or None),
        Column("Restriction", lambda row: _RESTRICTIONS.get(row["restriction"])),
        Column("κ", kappa, TWO),
        Column("s.e.\xa0κ", lambda row: row["kappa_std_error"], _ERROR),
        Column("γ", growth, TWO),
        Column("s.e.\xa0γ", lambda row: view.per_year(row["growth_std_error"]), _ERROR),
        Column("κ\xa0=\xa01", lambda row: row["p_constant_returns"], P_VALUE, "p-value"),
        Column("γ\xa0=\xa00", lambda row: row["p_no_growth"], P_VALUE, "p-value"),
    ]
    note = (
        f"{_UNITS} The static estimators' standard errors allow for autocorrelation, but not for slow "
        "adjustment or for errors in the shares, and so their tests reject too often."
    )
    return tabulate("scale_all", "Scale and growth", rows, columns, note=note, stub=3, shown=7)


def truth_table(view: View) -> Table:
    columns: list[Column[Truth]] = []
    for term, group in (("kappa", "Scale κ"), ("growth, % a year", "Growth γ, % a year")):
        used, free = (term, IN_USE), (term, FREELY_ESTIMATED)
        columns += [
            Column("Truth", lambda row: row["truth"], TWO, group, under=used),
            Column("In use", lambda row: row["estimate"], TWO, group, under=used),
            Column("Free", lambda row: row["estimate"], TWO, group, under=free),
            Column("s.e.", lambda row: row["std_error"], _ERROR, group, under=free),
        ]
    rows = [row for row in view.truth if not row["input"]]
    note = "Free is the share-weighted estimate in levels, with neither κ nor γ imposed."
    title = "True and estimated scale and growth"
    return by_industry(
        view, "truth_scale", title, rows, columns, lambda row: (row["term"], row["method"]), note
    )
