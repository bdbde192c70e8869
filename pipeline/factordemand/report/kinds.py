"""What each kind of notice is called, what it means, and how much it matters."""

from typing import NamedTuple

from factordemand.report.table import Row

SERIOUS, DOUBTFUL, INFORMATIVE = range(3)


class Kind(NamedTuple):
    severity: int
    label: str
    meaning: str


KINDS = {
    "failure": Kind(SERIOUS, "Not estimated", "The industry has no equations in this system."),
    "not_converged": Kind(SERIOUS, "Not converged", "The estimator stopped before it had settled."),
    "negative_residual": Kind(SERIOUS, "Negative residual good", "The other goods use up the whole budget."),
    "fallback": Kind(SERIOUS, "Fallback", "No general model was stable, so the adjustment speed is imposed."),
    "wrong_sign": Kind(SERIOUS, "Wrong sign", "An effect or a demand has the sign that theory rules out."),
    "not_identified": Kind(SERIOUS, "Not identified", "The data cannot determine a parameter."),
    "not_concave": Kind(SERIOUS, "Not concave", "Demand can move towards what has become dearer."),
    "searched_again": Kind(DOUBTFUL, "Searched again", "The earlier run's terms could not be kept."),
    "newly_failed": Kind(DOUBTFUL, "Newly failed diagnostic", "It passed this test in the earlier run."),
    "diagnostic": Kind(DOUBTFUL, "Failed diagnostic", "A test rejects at 1%; standard errors may mislead."),
    "scale": Kind(DOUBTFUL, "Scale", "The κ in use is far from 1, or an estimate of it could not be made."),
    "wild_scale": Kind(
        DOUBTFUL, "Wild scale estimate", "An estimate of κ is far from 1, whether used or not."
    ),
    "sigma_near_one": Kind(DOUBTFUL, "σ near 1", "The efficiency indices are poorly determined."),
    "large_gap": Kind(DOUBTFUL, "Far from desired", "The input stays far from its long-run level."),
    "wild_efficiency": Kind(DOUBTFUL, "Wild efficiency", "An efficiency index moves implausibly fast."),
    "paasche_gap": Kind(DOUBTFUL, "Paasche gap", "The simulation model differs from the estimated one."),
    "budget": Kind(DOUBTFUL, "Budget missed", "The closure shapes the results."),
    "index_sensitive": Kind(DOUBTFUL, "Sensitive to the index", "σ depends on the choice of price index."),
    "asymmetric": Kind(DOUBTFUL, "Not symmetric", "No cost function gives these equations."),
    "approximation": Kind(
        DOUBTFUL, "Rough approximation", "The input's share moves far from its base value."
    ),
    "singular": Kind(DOUBTFUL, "Unweighted", "The residuals are dependent, so the system is not weighted."),
    "far_from_data": Kind(DOUBTFUL, "Far from the data", "The given coefficients miss the unit cost."),
    "data": Kind(INFORMATIVE, "Data", "The accounts were not used exactly as they stand."),
    "user_cost": Kind(INFORMATIVE, "User cost", "A remark on how a user cost was made."),
    "merge": Kind(INFORMATIVE, "Merged", "Inputs or industries were merged before estimation."),
    "new": Kind(INFORMATIVE, "New", "It is not in the earlier run."),
    "new_equation": Kind(INFORMATIVE, "New equation", "The earlier run has no terms for it to keep."),
    "dropped": Kind(INFORMATIVE, "Dropped", "It was in the earlier run."),
    "growth_floor": Kind(
        INFORMATIVE, "Growth at its floor", "Estimated growth was lower than the study allows."
    ),
    "bound": Kind(INFORMATIVE, "At a bound", "Standard errors take the bound as known."),
    "held": Kind(INFORMATIVE, "φ held at μ", "Where a σ is 0, the data cannot determine φ."),
    "term_dropped": Kind(INFORMATIVE, "Term dropped", "A term of the earlier run is empty in this sample."),
    "prior": Kind(INFORMATIVE, "Prior dominates", "The data say less about σ than the prior does."),
    "nesting": Kind(INFORMATIVE, "Shorter nesting", "The industry lacks an input of the nesting."),
    "uncorrected": Kind(INFORMATIVE, "Index not corrected", "Other inputs' efficiency is taken as constant."),
}

SYSTEM_TITLES = {
    "cobb_douglas": "Cobb-Douglas",
    "ces": "Nested CES",
    "efficiency": "Efficiency equation",
    "expenditure": "Expenditure system",
    "leontief": "Generalized Leontief",
    "": "Accounts",
}


def reclassified(notice: Row) -> Row:
    """In the CES block an unidentified φ follows from a σ of 0, and harms nothing."""
    is_held = (notice["system"], notice["kind"]) == ("ces", "not_identified")
    is_held &= notice["message"].startswith("phi ")
    return {**notice, "kind": "held"} if is_held else notice


def kind_of(name: str) -> Kind:
    """A kind that another release has stored is shown under its own name."""
    return KINDS.get(name) or Kind(DOUBTFUL, name.replace("_", " ").capitalize(), "")


def rank(name: str) -> tuple[int, int]:
    return kind_of(name).severity, [*KINDS, name].index(name)
