"""The terms of the expenditure system."""

from factordemand.estimation import terms
from factordemand.estimation.terms import SEASON, Kind


class Term(terms.Term):
    kinds = {
        "sigma": Kind("Substitution (σ)"),
        "short_price": Kind("Short-run price (φ)"),
        "speed": Kind("Adjustment speed (γ)"),
        "alpha": Kind("Log weight (α)", slope=False),
        "omega_1": Kind("Efficiency growth a period (ω₁)"),
        "omega_2": Kind("Its change a period (ω₂)"),
        "long_run": Kind("Log {}, in the weight", "series"),
        "short_run": Kind("Δlog {}", "series"),
        "season": SEASON,
    }
