"""An input's equation in the form that all systems share."""

import numpy as np

from factordemand.ces.equation import GAMMA, PHI, SIGMA
from factordemand.ces.nest_fit import Estimate
from factordemand.ces.recursion import BlockFit
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.error_correction import Relation
from factordemand.estimation.recursive import Recursion


def fitted_equation(fit: BlockFit, i: int) -> FittedEquation:
    """σ stands under the input that its nest is named for."""
    estimate, nest = fit.estimates[i], fit.nests[max(i, 1) - 1]
    equation, params = estimate.equation, estimate.params
    # The nest's covariance has σ, and then the other terms of each equation in turn.
    start = len(fit.estimates[0].params) if i == 1 else 1
    own = [SIGMA, *range(start, start + len(params) - 1)]
    desired_gap = fit.model_ratio[:, i] - estimate.desired_ratio
    fitted_gap = params[PHI] * np.diff(desired_gap) + params[GAMMA] * desired_gap[:-1]
    return FittedEquation(
        input=equation.input,
        terms=equation.terms,
        estimates=params,
        statuses=estimate.status,
        covariance=nest.covariance[np.ix_(own, own)],
        periods=fit.sample.periods[1:],
        dependent=np.diff(equation.log_quantity),
        residuals=estimate.residuals,
        df_resid=estimate.degrees_of_freedom,
        actual=equation.log_quantity[1:],
        desired=(equation.log_quantity - estimate.gap)[1:],
        largest_root=1 - params[GAMMA],
        linearised=estimate.linearised(),
        recursion=_recursion(estimate),
        relation=_relation(fit.first_pass or fit, i),
        owners={equation.terms[SIGMA]: fit.sample.nest_of(i)},
        details={
            "growth_correction": equation.growth_correction(params),
            "paasche_gap_desired": float(np.abs(desired_gap).max()),
            "paasche_gap_fitted": float(np.abs(fitted_gap).max()),
        },
        term_details={
            "prior_share": estimate.prior_share,
            "conditional_on": [conditions(fit, max(i, 1))] * len(params),
        },
    )


def _relation(fit: BlockFit, i: int) -> Relation:
    """A trend that wanders counts as part of the gap, since it could absorb any gap."""
    estimate = fit.estimates[i]
    equation, walk = estimate.equation, estimate.trend - estimate.polynomial
    free = equation.lower < equation.upper
    trends = [term.kind == "trend" and is_free for term, is_free in zip(equation.terms, free, strict=True)]
    estimated = {"relative price": equation.long_run[:, SIGMA]} if free[SIGMA] else {}
    own = fit.sample.own.get(equation.input, ())
    estimated |= {
        o.term.series or o.term.name: o.column for o in own if o.in_long_run and o.coefficient is None
    }
    return Relation(
        periods=fit.sample.periods,
        level=equation.log_quantity,
        gap=estimate.gap + walk,
        estimated=estimated | ({"trend": equation.long_run[:, trends]} if any(trends) else {}),
        drivers=(equation.log_output, estimate.desired_ratio - estimate.trend),
        controls=tuple(np.pad(one.column, (1, 0)) for one in own if one.forced and not one.in_long_run),
        exact=equation.input in fit.sample.fixed,
    )


def _recursion(estimate: Estimate) -> Recursion | None:
    """Of -γ. A constant and the estimated φ, μ, seasonals and own terms are estimated again."""
    if estimate.status[GAMMA] not in ("estimated", "at_bound"):
        return None
    jacobian = estimate.equation.jacobian(estimate.params)
    short_run = np.array(
        [
            term.kind in ("phi", "mu", "season") or term in estimate.equation.own
            for term in estimate.equation.terms
        ]
    )
    columns = [-jacobian[:, GAMMA], np.ones(len(jacobian)), jacobian[:, short_run & estimate.estimated]]
    return Recursion(-estimate.params[GAMMA], np.column_stack(columns), estimate.residuals)


def conditions(fit: BlockFit, k: int) -> str:
    """What the standard errors of nest k take as known, although it was estimated."""
    inputs = fit.sample.inputs
    given = [
        f"sigma:{inputs[m]}" for m in range(k + 1, len(inputs)) if fit.estimates[m].status[SIGMA] != "fixed"
    ]
    for estimate in fit.nests[k - 1].estimates:
        name = estimate.equation.input
        for term, status in zip(estimate.equation.terms, estimate.status, strict=True):
            if status == "at_bound" and (term.kind != "sigma" or name == inputs[k]):
                given.append(f"{term.name}:{name} at its bound")
    return ", ".join(given + ["the efficiency indices"] * (fit.first_pass is not None)) or "nothing"
