"""The search among the regressors that a study offers to the CES equations."""

from collections.abc import Callable
from dataclasses import replace

from scipy.special import stdtr

from factordemand.ces.nest_fit import Estimate
from factordemand.ces.own_terms import OwnTerm
from factordemand.ces.recursion import BlockFit
from factordemand.ces.specification import Sample


def reduced(
    sample: Sample, fit: Callable[[Sample], BlockFit], significance: float
) -> tuple[BlockFit, dict[str, list[str]]]:
    """Each equation loses its least significant offered term, until all that are left are significant.

    Returns the last fit, and by input the names of the terms that were lost.
    """
    dropped: dict[str, list[str]] = {}
    while True:
        block, own = fit(sample), dict(sample.own)
        for name, estimate in zip(sample.inputs, block.estimates, strict=True):
            p_values = {one.term: _p_value(estimate, one) for one in own.get(name, ()) if not one.forced}
            if p_values and p_values[weakest := max(p_values, key=p_values.__getitem__)] > significance:
                own[name] = tuple(one for one in own[name] if one.term != weakest)
                dropped.setdefault(name, []).append(weakest.name)
        if all(own[name] is terms for name, terms in sample.own.items()):
            return block, dropped
        sample = replace(sample, own=own)


def _p_value(estimate: Estimate, own: OwnTerm) -> float:
    position = estimate.equation.terms.index(own.term)
    t_ratio = estimate.params[position] / estimate.std_errors[position]
    return float(2 * stdtr(estimate.degrees_of_freedom, -abs(t_ratio)))
