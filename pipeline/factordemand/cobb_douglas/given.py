"""Equations whose terms are given instead of searched for: by the study, or by an earlier run."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from factordemand.cobb_douglas.equation import ChosenEquation, Fallback, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.settings import Pin
from factordemand.cobb_douglas.terms import CONST, ECM, Term, parse_term
from factordemand.errors import InputError, Notice
from factordemand.settings import Settings


class Specification(Settings):
    """An earlier run's equation, without its estimates. `first_period` is set where its sample was cut."""

    gum: str
    terms: tuple[str, ...]
    fallback: Fallback = "none"
    adjustment: float | None = None
    first_period: str | None = None


def specifications(tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, Specification]]:
    """The specifications in a run's tables, by industry and input."""
    keys = ["industry", "input"]
    coefficients = tables["coefficients"]
    terms = coefficients.groupby(keys)["term"].agg(tuple).to_dict()
    fixed = coefficients.query("status == 'fixed' and term == 'ecm'").set_index(keys)["estimate"].to_dict()
    found: dict[str, dict[str, Specification]] = {}
    for row in tables["equations"].to_dict("records"):
        key = row["industry"], row["input"]
        found.setdefault(row["industry"], {})[row["input"]] = Specification(
            gum=row["gum"],
            terms=terms[key],
            # Bounds are no part of the terms: whether they bind is found anew.
            fallback="none" if row["fallback"] == "bound" else row["fallback"],
            adjustment=fixed.get(key)
            if row["gum"] == "pinned" or row["fallback"] not in ("none", "bound")
            else None,
            first_period=row["first_period"] if row["fallback"] == "short_sample" else None,
        )
    return found


@dataclass(frozen=True, eq=False)
class GivenEquation:
    """The equation with the given terms, or None with the cause."""

    chosen: ChosenEquation | None
    cause: str = ""
    notices: tuple[Notice, ...] = ()


def with_pinned_terms(paths: InputPaths, pin: Pin, industry: str) -> GivenEquation:
    terms = [parse_term(name) for name in pin.terms or ()]
    equation = estimate_equation(paths, terms, fixed_adjustment=pin.adjustment)
    if equation is None:
        idle = [term.name for term in terms if term != CONST and not paths.varies(term)]
        span = f"{paths.labels[0]} to {paths.labels[-1]}"
        cause = f"{', '.join(idle)} does not vary" if idle else "they are collinear, or too many,"
        raise InputError(
            f"the terms pinned for industry {industry}, {paths.name}, cannot be estimated: {cause} in {span}."
        )
    if not equation.is_stable:
        return GivenEquation(
            None, f"The pinned terms are unstable, with a root of {equation.largest_root:.3f}."
        )
    return GivenEquation(ChosenEquation(equation, "pinned", "The study pins the terms."))


def with_earlier_terms(
    paths: InputPaths, earlier: Specification, industry: str, *, binding: bool
) -> GivenEquation:
    """`binding` terms stay even where they are unstable. That serves comparisons, and pooling."""
    if earlier.fallback == "fixed_coefficient":
        return GivenEquation(None, "The accounts no longer hold the earlier run's fixed coefficient.")
    settled = {Term("lagged", series=term.series) for term in paths.own.long_run}
    terms = [
        term for term in map(parse_term, earlier.terms) if term.kind != "long_run" and term not in settled
    ]
    gone = [term for term in terms if term.series and term.series not in paths.own.series]
    doubtful = tuple(term for term in terms if term not in (CONST, ECM, *gone))
    varies = dict(zip(doubtful, paths.varying(doubtful), strict=True))
    idle = [term for term in terms if term in gone or not varies.get(term, True)]
    skipped = sum(label < earlier.first_period for label in paths.labels) if earlier.first_period else 0
    kept = [term for term in terms if term not in idle]
    equation = estimate_equation(paths, kept, fixed_adjustment=earlier.adjustment, skipped=skipped)
    if equation is None:
        return GivenEquation(None, "The earlier run's terms cannot be estimated on this sample.")
    if not (equation.is_stable or binding):
        return GivenEquation(
            None, f"The earlier run's terms are now unstable, with a root of {equation.largest_root:.3f}."
        )
    causes = {term: "not in the study" if term in gone else "empty in this sample" for term in idle}
    notices = tuple(
        Notice(
            industry,
            paths.name,
            "term_dropped",
            f"The earlier run's {term.name} is {where}: dropped.",
        )
        for term, where in causes.items()
    )
    return GivenEquation(
        ChosenEquation(equation, earlier.gum, "The terms are kept from the earlier run.", earlier.fallback),
        "",
        notices,
    )
