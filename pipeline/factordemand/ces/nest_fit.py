"""The estimate of one nest, with the treatment of what the data cannot tell and of a σ near 1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from factordemand.ces.equation import ALPHA, GAMMA, MU, PHI, SIGMA, ErrorCorrection, prior_pull
from factordemand.ces.likelihood import Likelihood, Optimum
from factordemand.ces.nesting import Mask
from factordemand.errors import Notice
from factordemand.indices.formulas import Array

NO_VARIATION = 1e-8
"""A regressor, in logs, tells nothing if its root mean square is below this once the others are taken out."""

UNIDENTIFIED = {
    SIGMA: "the relative price moves only with the trend",
    PHI: "the desired input per unit of output moves only with the trend, as when σ is 0",
    MU: "the growth of output moves only with the trend",
    GAMMA: "the input never strays from its desired level",
}


@dataclass(frozen=True, eq=False)
class Estimate:
    """One input's equation, with an entry for each of its terms in the other fields."""

    equation: ErrorCorrection
    params: Array
    std_errors: Array
    status: tuple[str, ...]

    @cached_property
    def residuals(self) -> Array:
        return self.equation.residuals(self.params)

    @cached_property
    def desired_ratio(self) -> Array:
        return self.equation.desired_ratio(self.params)

    @property
    def gap(self) -> Array:
        """log x - log x*."""
        return self.equation.log_ratio - self.desired_ratio

    @cached_property
    def estimated(self) -> Mask:
        return np.array([status == "estimated" for status in self.status])

    @property
    def polynomial(self) -> Array:
        powers = slice(ALPHA + 1, ALPHA + 1 + len(self.equation.trend_powers))
        return self.equation.long_run[:, powers] @ self.params[powers]

    @property
    def own_shift(self) -> Array:
        """What own regressors and steps add to the desired ratio."""
        own = slice(len(self.params) - len(self.equation.own), None)
        return self.equation.long_run[:, own] @ self.params[own]

    @property
    def trend(self) -> Array:
        return self.polynomial

    @property
    def degrees_of_freedom(self) -> float:
        return len(self.residuals) - int(self.estimated.sum())

    @property
    def residual_sd(self) -> float:
        return float(np.sqrt(self.residuals @ self.residuals / self.degrees_of_freedom))

    def linearised(self) -> tuple[Array, Array]:
        """The left side and the regressors of the regression that is linearised at the estimate."""
        regressors = self.equation.jacobian(self.params)[:, self.estimated]
        return regressors @ self.params[self.estimated] + self.residuals, regressors

    @property
    def prior_share(self) -> Array:
        """The part of each estimate's precision that comes from its own prior and not from the data."""
        weight = self.equation.prior_weight
        precision = weight**2 * prior_pull(weight * (self.params - self.equation.prior_mean))
        return np.where(self.estimated, np.minimum(precision * self.std_errors**2, 1.0), 0.0)


@dataclass(frozen=True, eq=False)
class NestFit:
    """`covariance` covers σ, then the other terms of each estimate in turn."""

    estimates: tuple[Estimate, ...]
    covariance: Array
    notices: tuple[Notice, ...]

    @property
    def sigma(self) -> float:
        return float(self.estimates[0].params[SIGMA])


def is_near_one(sigma: float, margin: float) -> bool:
    return 1 - margin < sigma < 1 + margin


def edges_of(equation: ErrorCorrection, margin: float) -> list[float]:
    """The values nearest to 1 that σ may take."""
    return [
        edge for edge in (1 - margin, 1 + margin) if equation.lower[SIGMA] <= edge <= equation.upper[SIGMA]
    ]


def held_near_one(industry: str, nest: str, found: float, held: float) -> Notice:
    message = (
        f"σ came out at {found:.4f}, so near 1 that the trends do not reveal the efficiency "
        f"indices. It is held at {held:g}, and the indices within this nest remain "
        "uncertain. sigma_margin sets the distance."
    )
    return Notice(industry, nest, "sigma_near_one", message)


def fit_nest(industry: str, equations: Sequence[ErrorCorrection], margin: float) -> NestFit:
    """Estimate the equations that share a σ, and keep it `margin` away from 1 if its range allows."""
    nest, notices = equations[-1].input, []
    likelihood = Likelihood(equations)
    optimum = likelihood.maximise()
    first_sigma = optimum.params[SIGMA]
    edges = edges_of(equations[0], margin)
    moved = is_near_one(first_sigma, margin) and bool(edges)
    if moved:
        held = [Likelihood([equation.holding(SIGMA, edge) for equation in equations]) for edge in edges]
        likelihood, optimum = min(((one, one.maximise()) for one in held), key=lambda pair: pair[1].loss)
        notices.append(held_near_one(industry, nest, first_sigma, optimum.params[SIGMA]))

    statuses = {(i, SIGMA): "at_bound" for i in range(len(equations)) if moved}
    while unidentified := next(_unidentified(likelihood, optimum), None):
        i, position = unidentified
        statuses |= {(j, position): "not_identified" for j in _sharing(likelihood, i, position)}
        likelihood, optimum = _hold(likelihood, optimum, i, position)
        value = likelihood.split(optimum.params)[i][position]
        message = (
            f"{equations[i].terms[position].name} is not identified, since {UNIDENTIFIED[position]}. "
            f"It is held at {'the value of mu, ' * (position == PHI)}{value:.3g}, which fits as well as any."
        )
        place = nest if position == SIGMA else equations[i].input
        notices.append(Notice(industry, place, "not_identified", message, "held" if position == PHI else ""))

    if not optimum.converged:
        message = (
            "The fit of this nest did not converge, and the best point found is reported. "
            "Fix or bound some of its parameters, or lower trend_degree."
        )
        notices.append(Notice(industry, nest, "not_converged", message))
    covariance = likelihood.covariance(optimum.params)
    estimates = []
    for i, (equation, own) in enumerate(zip(likelihood.equations, likelihood.positions, strict=True)):
        by_range = _status(equation, optimum.params[own])
        status = tuple(statuses.get((i, position), usual) for position, usual in enumerate(by_range))
        std_errors = np.where(np.array(status) == "estimated", np.sqrt(covariance.diagonal()[own]), np.nan)
        estimates.append(Estimate(equation, optimum.params[own], std_errors, status))
    return NestFit(tuple(estimates), covariance, tuple(notices))


def _status(equation: ErrorCorrection, params: Array) -> list[str]:
    return [
        "fixed" if lower == upper else "estimated" if lower < value < upper else "at_bound"
        for lower, value, upper in zip(equation.lower, params, equation.upper, strict=True)
    ]


def _sharing(likelihood: Likelihood, i: int, position: int) -> Sequence[int]:
    """The equations that have this parameter of equation i."""
    return range(len(likelihood.equations)) if position == SIGMA else (i,)


def _unidentified(likelihood: Likelihood, optimum: Optimum) -> Iterator[tuple[int, int]]:
    """The equation and position of each parameter whose regressor the others already span."""
    parts = zip(likelihood.equations, likelihood.split(optimum.params), strict=True)
    silent = [_silent_positions(equation, params) for equation, params in parts]
    if all(SIGMA in positions for positions in silent):
        yield 0, SIGMA
    for i, positions in enumerate(silent):
        yield from ((i, position) for position in positions if position != SIGMA)


def _silent_positions(equation: ErrorCorrection, params: Array) -> list[int]:
    free = equation.lower < equation.upper
    jacobian = equation.jacobian(params)
    # Where regressors coincide, the parameter that comes last here gives way.
    order = [*range(ALPHA, len(params)), GAMMA, MU, SIGMA, PHI]
    order = [position for position in order if free[position]]
    if not equation.lower[SIGMA] < params[SIGMA] < equation.upper[SIGMA] and free[SIGMA] and free[PHI]:
        order[-2:] = PHI, SIGMA
    unexplained = np.abs(np.linalg.qr(jacobian[:, order]).R.diagonal()) / np.sqrt(len(jacobian))
    return [p for p, size in zip(order, unexplained, strict=True) if p < ALPHA and size < NO_VARIATION]


def _hold(likelihood: Likelihood, optimum: Optimum, i: int, position: int) -> tuple[Likelihood, Optimum]:
    """Estimate again with one parameter held: σ at 0, φ at μ, μ and γ at 1, or the nearest in its range."""
    equations = list(likelihood.equations)
    wanted = {SIGMA: 0.0, PHI: likelihood.split(optimum.params)[i][MU]}.get(position, 1.0)
    value = float(np.clip(wanted, equations[i].lower[position], equations[i].upper[position]))
    for j in _sharing(likelihood, i, position):
        equations[j] = equations[j].holding(position, value)
    held = Likelihood(equations)
    return held, held.maximise(optimum.params)
