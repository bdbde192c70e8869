"""The add-factor that an equation carries beyond the data."""

from factordemand.cobb_douglas.equation import EstimatedEquation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.settings import Rules
from factordemand.cobb_douglas.terms import CONST, ECM


def projected_addfactor(equation: EstimatedEquation, rules: Rules) -> float:
    """-h β (last gap - mean gap) - d (constant + β mean gap), for h = `hold_gap` and d = `damp_drift`.

    The first part accepts a share h of the last year's gap as lasting, and all of it where β had to be fixed,
    since the data then show no sign of the gap closing. The second takes a share d off the growth that
    output, prices and the gap leave unexplained.
    """
    beta = equation.coefficients[ECM]
    mean_gap = equation.gap[FIRST_ROW - 1 + equation.skipped : -1].mean()
    seasonal = sum(value for term, value in equation.coefficients.items() if term.kind == "season") / 4
    drift = equation.coefficients[CONST] + seasonal + beta * mean_gap
    held = 1.0 if rules.hold_gap and equation.fixed_adjustment is not None else rules.hold_gap
    return float(-held * beta * (equation.last_gap - mean_gap) - rules.damp_drift * drift)
