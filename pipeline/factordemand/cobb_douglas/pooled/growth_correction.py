"""The growth correction of a pooled equation in the model, and the series that it reads."""

from collections.abc import Iterator, Mapping

import numpy as np

from factordemand.cobb_douglas.pooled.baseline import Baseline, normal_output_growth
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.shares import Shares
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import Term
from factordemand.model import roles
from factordemand.model.block import Future
from factordemand.model.expression import Coefficient, Expression, Variable, total
from factordemand.model.roles import normal_inflation

_OUTPUT, _NEUTRAL = roles.normal_growth(roles.OUTPUT.role), roles.normal_growth("")


def growth_correction(
    name: str,
    coefficients: Mapping[Term, Coefficient],
    shares: Shares,
    kappa: Coefficient,
    loadings: Mapping[str, float],
) -> Expression:
    """What the input lacks, after its short-run effects, to grow with its desired level.

        (1 - Σ dv)·(n + nᵢ) - Σ dtarget·n - Σ dx·nₓ - Σ dp·nₚ - Σ season/4

    nₓ and nₚ are the normal growth of output and of the relative price, n is that of the cost function's
    demand, and nᵢ is minus that of the input's efficiency. Each own regressor adds its normal growth,
    times its loading.
    """

    def of_kind(kind: str) -> list[Coefficient]:
        return [coefficient for term, coefficient in coefficients.items() if term.kind == kind]

    def relative_inflation(group: str) -> Expression:
        return normal_inflation(name) - index_inflation(group)

    demand = (_OUTPUT + _NEUTRAL) / kappa - relative_inflation("all")
    correction = demand + roles.normal_growth(name)
    if of_kind("dv"):
        correction = (1 - total(of_kind("dv"))) * correction
    own_price = relative_inflation("all" if name in shares.capital else "variable")
    for kind, normal in (("dtarget", demand), ("dx", _OUTPUT), ("dp", own_price), ("season", 0.25)):
        if of_kind(kind):
            correction = correction - total(of_kind(kind)) * normal
    for series, loading in loadings.items():
        correction = correction + Coefficient(f"loading_{series}:{name}", loading) * roles.normal_growth(
            series
        )
    return correction


def index_inflation(group: str) -> Variable:
    """The normal growth of a price aggregate."""
    return Variable("index_inflation", group)


def normal_series(
    log_output: Floats, long_run: LongRun, shares: Shares, baselines: Mapping[str, Baseline], half_life: float
) -> Iterator[tuple[Variable, Floats | None, Future]]:
    """Each series with its history, if it is not in the accounts, and its future."""
    ones, output_growth = np.ones(len(log_output)), normal_output_growth(log_output)
    yield roles.OUTPUT, None, Future(growth=output_growth)
    yield _OUTPUT, output_growth * ones, Future(level=output_growth)
    yield _NEUTRAL, -long_run.growth * ones, Future(level=-long_run.growth)
    for name in shares.delta.index:
        # Past trends in relative prices are part of the drift. A scenario's take over as that dies away.
        yield normal_inflation(name), 0 * ones, Future(level=0.0, half_life=half_life)
    for name, baseline in baselines.items():
        growth = baseline.efficiency_growth * 2 ** (1 / half_life)
        fading = Future(fading_growth=growth, half_life=half_life)
        yield roles.efficiency(name), np.exp(baseline.log_efficiency), fading
        normal = Future(level=0.0, fading_level=-growth, half_life=half_life)
        yield roles.normal_growth(name), baseline.normal_growth, normal
