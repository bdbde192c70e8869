"""What notices can be about: each topic's severity, its name for the reader, and what it means."""

from typing import Final, Literal, NamedTuple

Severity = Literal["serious", "doubtful", "informative"]
SERIOUS: Final = "serious"
DOUBTFUL: Final = "doubtful"
INFORMATIVE: Final = "informative"
SEVERITIES = (SERIOUS, DOUBTFUL, INFORMATIVE)


class Topic(NamedTuple):
    """The console lists the industries and inputs of a topic that is serious or `named`."""

    severity: Severity
    label: str
    meaning: str
    named: bool = False


TOPICS = {
    "failure": Topic(SERIOUS, "Not estimated", "The industry has no equations in this system."),
    "not_converged": Topic(SERIOUS, "Not converged", "The estimator stopped before it had settled."),
    "negative_residual": Topic(SERIOUS, "Negative residual good", "The other goods use up the whole budget."),
    "fallback": Topic(
        SERIOUS, "Fallback", "No general model was stable, so the adjustment speed is imposed."
    ),
    "wrong_sign": Topic(SERIOUS, "Wrong sign", "An effect or a demand has the sign that theory rules out."),
    "not_identified": Topic(SERIOUS, "Not identified", "The data cannot determine a parameter."),
    "not_concave": Topic(SERIOUS, "Not concave", "Demand can move towards what has become dearer."),
    "poor_fit": Topic(SERIOUS, "Worse than a constant", "The equation fits worse than its own mean."),
    "runaway": Topic(SERIOUS, "Runs away", "The input's projected path does not settle."),
    "dropped_input": Topic(DOUBTFUL, "Input left out", "The industry is estimated without it.", named=True),
    "cut_sample": Topic(DOUBTFUL, "Sample cut", "The accounts are not usable throughout.", named=True),
    "fixed_coefficient": Topic(
        DOUBTFUL, "Fixed coefficient", "The accounts tie the input to output.", named=True
    ),
    "exact_relation": Topic(
        DOUBTFUL, "Exact relation", "The accounts follow a formula with no adjustment.", named=True
    ),
    "total": Topic(
        DOUBTFUL, "Total of others", "The industry is the sum of others in the study.", named=True
    ),
    "suspected_break": Topic(DOUBTFUL, "Suspected break", "The series jumps to another level, and stays."),
    "adopted_break": Topic(DOUBTFUL, "Adopted break", "A suspected break is taken out.", named=True),
    "break_size": Topic(DOUBTFUL, "Size of a break", "The data contradict the given size.", named=True),
    "flagged_break": Topic(DOUBTFUL, "Flagged break", "The file marks a break in the series.", named=True),
    "absent_member": Topic(DOUBTFUL, "Counted as zero", "A member of a merge has no data.", named=True),
    "chain_drift": Topic(DOUBTFUL, "Chain drift", "A merged quantity drifts with the seasons.", named=True),
    "searched_again": Topic(
        DOUBTFUL, "Searched again", "The earlier run's terms could not be kept.", named=True
    ),
    "newly_failed": Topic(
        DOUBTFUL, "Newly failed diagnostic", "It passed this test in the earlier run.", named=True
    ),
    "diagnostic": Topic(DOUBTFUL, "Failed diagnostic", "A test rejects at 1%; standard errors may mislead."),
    "scale": Topic(DOUBTFUL, "Scale", "The κ in use is far from 1, or an estimate of it could not be made."),
    "wild_scale": Topic(
        DOUBTFUL, "Wild scale estimate", "An estimate of κ is far from 1, whether used or not."
    ),
    "unlike_panel": Topic(DOUBTFUL, "Unlike the others", "Its own data contradict the panel's prior."),
    "weak_priors": Topic(
        DOUBTFUL,
        "Weak priors",
        "Too few industries inform the pooled priors, so stated ones count.",
        named=True,
    ),
    "idle_term": Topic(DOUBTFUL, "Own term left out", "It does not vary in the sample.", named=True),
    "slow_adjustment": Topic(DOUBTFUL, "Hardly adjusts", "The data show next to no error correction."),
    "sigma_near_one": Topic(DOUBTFUL, "σ near 1", "The efficiency indices are poorly determined."),
    "large_gap": Topic(DOUBTFUL, "Far from desired", "The input stays far from its long-run level."),
    "wild_efficiency": Topic(DOUBTFUL, "Wild efficiency", "An efficiency index moves implausibly fast."),
    "paasche_gap": Topic(DOUBTFUL, "Paasche gap", "The simulation model differs from the estimated one."),
    "budget": Topic(DOUBTFUL, "Budget missed", "The closure shapes the results."),
    "index_sensitive": Topic(DOUBTFUL, "Sensitive to the index", "σ depends on the choice of price index."),
    "asymmetric": Topic(DOUBTFUL, "Not symmetric", "No cost function gives these equations."),
    "approximation": Topic(
        DOUBTFUL, "Rough approximation", "The input's share moves far from its base value."
    ),
    "singular": Topic(DOUBTFUL, "Unweighted", "The residuals are dependent, so the system is not weighted."),
    "far_from_data": Topic(DOUBTFUL, "Far from the data", "The given coefficients miss the unit cost."),
    "unreliable_intervals": Topic(
        DOUBTFUL, "Unreliable intervals", "Too few of the bootstrap's replications succeeded.", named=True
    ),
    "failed_replications": Topic(INFORMATIVE, "Failed replications", "The intervals rest on the others."),
    "unused_input": Topic(INFORMATIVE, "Zero or absent input", "The industry has no such cost.", named=True),
    "data": Topic(INFORMATIVE, "Data", "The accounts were not used exactly as they stand."),
    "break": Topic(INFORMATIVE, "Declared break", "The series is spliced for the estimation."),
    "user_cost": Topic(INFORMATIVE, "User cost", "A remark on how a user cost was made."),
    "merge": Topic(INFORMATIVE, "Merged", "Inputs or industries were merged before estimation."),
    "new": Topic(INFORMATIVE, "New", "It is not in the earlier run.", named=True),
    "new_equation": Topic(INFORMATIVE, "New equation", "The earlier run has no terms for it to keep."),
    "dropped": Topic(INFORMATIVE, "Dropped", "It was in the earlier run.", named=True),
    "growth_floor": Topic(
        INFORMATIVE, "Growth at its floor", "Estimated growth was lower than the study allows."
    ),
    "bound": Topic(INFORMATIVE, "At a bound", "Standard errors take the bound as known."),
    "held": Topic(INFORMATIVE, "φ held at μ", "Where a σ is 0, the data cannot determine φ."),
    "term_dropped": Topic(INFORMATIVE, "Term dropped", "A term of the earlier run is empty in this sample."),
    "term_not_kept": Topic(INFORMATIVE, "Regressor not kept", "It was offered, and is not significant."),
    "prior": Topic(INFORMATIVE, "Prior dominates", "The data say less about σ than the prior does."),
    "nesting": Topic(INFORMATIVE, "Shorter nesting", "The industry lacks an input of the nesting."),
    "uncorrected": Topic(
        INFORMATIVE, "Index not corrected", "Other inputs' efficiency is taken as constant."
    ),
}


def topic_of(name: str) -> Topic:
    """A topic that is not listed, as one of a later release, is shown under its own name."""
    return TOPICS.get(name) or Topic(DOUBTFUL, name.replace("_", " ").capitalize(), "")


def rank(name: str, severity: str) -> tuple[int, int]:
    """Sorts the most serious first."""
    return [*SEVERITIES, severity].index(severity), [*TOPICS, name].index(name)
