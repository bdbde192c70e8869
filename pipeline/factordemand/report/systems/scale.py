"""The Cobb-Douglas scale elasticity κ and growth γ."""

from collections import Counter

from factordemand.cobb_douglas.scale import PLAUSIBLE_KAPPA
from factordemand.report.results import View
from factordemand.report.systems.base import industry_column
from factordemand.report.table import (
    P_VALUE,
    TWO,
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
from factordemand.store.records import RunNotice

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


def _is_wild(row: Row) -> bool:
    return not PLAUSIBLE_KAPPA[0] <= row["kappa"] <= PLAUSIBLE_KAPPA[1]


def _kappa(row: Row) -> Cell:
    return Cell(row["kappa"], flagged=_is_wild(row))


def _estimators(view: View) -> list[str]:
    """The one that most industries use comes first."""
    used = Counter(row["estimator"] for row in view.rows("rules"))
    return sorted(distinct(view.rows("scale"), "estimator"), key=lambda name: -used[name])


def wild_estimates(view: View) -> list[RunNotice]:
    """Among the six estimates of each industry's own estimator."""
    found = []
    for rules in view.rows("rules"):
        own = view.of(rules["industry"])
        wild = [row for row in own.rows("scale") if row["estimator"] == rules["estimator"] and _is_wild(row)]
        if wild:
            listed = "; ".join(
                f"{TWO.text(row['kappa'])} ({row['basis']}, {_RESTRICTIONS[row['restriction']]})"
                for row in wild
            )
            used = TWO.text(own.rows("long_run")[0]["kappa"])
            message = f"κ is estimated outside {_RANGE}: {listed}. The κ in use is {used}."
            found.append(RunNotice(rules["industry"], "", "wild_scale", message, system=view.system))
    return found


def overview_tables(view: View) -> list[Table]:
    """The paper's table, for the estimator in use. Those of the others are folded up."""
    return [_six_estimates(view, name, is_main=not n) for n, name in enumerate(_estimators(view))]


def _six_estimates(view: View, estimator: str, *, is_main: bool) -> Table:
    def growth(row: Row) -> float:
        return view.per_year(row["growth"])

    columns = [industry_column(view)]
    for basis in ("levels", "differences"):
        group = basis.capitalize()
        columns += [
            Column("κ", under((basis, "free"), _kappa), TWO, group),
            Column("γ", under((basis, "free"), growth), TWO, group),
            Column("γ if κ\xa0=\xa01", under((basis, "constant_returns"), growth), TWO, group),
            Column("κ if γ\xa0=\xa00", under((basis, "no_trend"), _kappa), TWO, group),
        ]
    columns += [
        Column("κ", lambda row: _kappa(view.of(row["industry"]).rows("long_run")[0]), TWO, "In use"),
        Column("γ", lambda row: growth(view.of(row["industry"]).rows("long_run")[0]), TWO, "In use"),
    ]
    rows = [row for row in view.rows("scale") if row["estimator"] == estimator]
    return tabulate(
        f"scale_{estimator}",
        f"Scale and growth: {_ESTIMATORS[estimator]}",
        spread(rows, ["industry"], lambda row: (row["basis"], row["restriction"])),
        columns,
        note=f"{_UNITS} A κ outside {_RANGE} is marked.",
        shown=None if is_main else 5,
    )


def industry_table(view: View) -> Table:
    def unless_imposed(row: Row, name: str) -> float | None:
        imposed = {"kappa": "constant_returns", "growth": "no_trend"}[name] == row.get("restriction")
        return None if imposed else row[name]

    def growth(value: float | None) -> float | None:
        return None if value is None else view.per_year(value)

    def estimator(row: Row) -> str:
        return _ESTIMATORS[row["estimator"]] if "estimator" in row else "in use"

    estimators = _estimators(view)
    rows = sorted(view.rows("scale"), key=lambda row: estimators.index(row["estimator"]))
    columns = [
        Column("Estimator", estimator),
        Column("Basis", "basis"),
        Column("Restriction", lambda row: _RESTRICTIONS.get(row.get("restriction", ""))),
        Column("κ", lambda row: None if unless_imposed(row, "kappa") is None else _kappa(row), TWO),
        Column("s.e.\xa0κ", "kappa_std_error", _ERROR),
        Column("γ", lambda row: growth(unless_imposed(row, "growth")), TWO),
        Column("s.e.\xa0γ", lambda row: growth(row["growth_std_error"]), _ERROR),
        Column("κ\xa0=\xa01", "p_constant_returns", P_VALUE, "p-value"),
        Column("γ\xa0=\xa00", "p_no_growth", P_VALUE, "p-value"),
    ]
    note = (
        f"{_UNITS} The static estimators' standard errors allow for autocorrelation, but not for slow "
        "adjustment or for errors in the shares, and so their tests reject too often."
    )
    return tabulate(
        "scale_all", "Scale and growth", [*view.rows("long_run"), *rows], columns, note=note, stub=3, shown=7
    )
