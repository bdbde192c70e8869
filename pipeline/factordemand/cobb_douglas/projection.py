"""The add-factor that an equation carries beyond the data."""

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.terms import CONST, ECM


def projected_addfactor(equation: EstimatedEquation, rules: Rules) -> float:
    beta = equation.coefficients[ECM]
    mean_gap = equation.paths.column(ECM)[equation.skipped :].mean()
    last_gap = equation.paths.gap[-equation.paths.periods_per_year :].mean()
    seasonal = sum(value for term, value in equation.coefficients.items() if term.kind == "season") / 4
    drift = equation.coefficients[CONST] + seasonal + beta * mean_gap
    return float(-rules.hold_gap * beta * (last_gap - mean_gap) - rules.damp_drift * drift)
