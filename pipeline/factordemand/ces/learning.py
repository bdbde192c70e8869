"""The priors of the pooled procedure: weak stated ones, and those that the industries teach each other."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from factordemand.ces.pooled_estimate import TermEvidence
from factordemand.ces.pooled_nest import IndustryPriors
from factordemand.ces.specification import SMOOTHNESS_RANGE, free_range
from factordemand.estimation.pooling.priors import Evidence, Prior, learn
from factordemand.estimation.pooling.records import PriorBook

_QUANTILES = ndtri((np.arange(400) + 0.5) / 400)
_LEAST_SPREAD = 0.1
"""The share of its standard deviation that a distribution keeps when it lies wholly beyond a limit."""


def weak_priors(periods_per_year: int) -> dict[str, Prior]:
    """By term. They cover all that is plausible, and matter only where industries are few."""
    speed = 0.3 / periods_per_year**0.5
    return {
        "sigma": Prior(0.5, 0.5),
        "phi": Prior(0.5, 0.5),
        "mu": Prior(0.5, 0.5),
        "gamma": Prior(speed, speed),
        "drift": Prior(0.0, 0.02 / periods_per_year),
        "trend_2": Prior(0.0, 0.001 / periods_per_year**2),
        "smoothness": Prior(0.5, 0.5),
    }


def priors_for(inputs: Sequence[str], learned: IndustryPriors, periods_per_year: int) -> IndustryPriors:
    """One industry's: those that its group has learned, and else the weak ones."""
    weak = weak_priors(periods_per_year)
    return {name: {**weak, **learned.get(name, {})} for name in inputs}


def learn_priors(
    book: PriorBook, group: str, industries: Sequence[Mapping[str, TermEvidence]], periods_per_year: int
) -> IndustryPriors:
    """One group's, from the evidence of its industries by input, unless the book holds them."""
    weak, priors = weak_priors(periods_per_year), {}
    for name in dict.fromkeys(name for evidence in industries for name in evidence):
        pool = [evidence[name] for evidence in industries if name in evidence]
        terms = [term for term in weak if any(term in one.terms for one in pool)]
        found = book.priors(group, name, terms, partial(_learn, pool, terms, periods_per_year))
        priors[name] = dict(zip(terms, found, strict=True))
    return priors


def _learn(pool: Sequence[TermEvidence], terms: list[str], periods_per_year: int) -> list[Prior]:
    weak = weak_priors(periods_per_year)
    learned = learn(_stacked(pool, terms), [weak[term] for term in terms])
    return [_within(prior, term, periods_per_year) for term, prior in zip(terms, learned, strict=True)]


def _stacked(pool: Sequence[TermEvidence], terms: list[str]) -> Evidence:
    information, score = np.zeros((len(pool), len(terms), len(terms))), np.zeros((len(pool), len(terms)))
    for row, one in enumerate(pool):
        own = np.array([terms.index(term) for term in one.terms])
        information[row, own[:, None], own], score[row, own] = one.information, one.score
    return Evidence(information, score)


def _within(prior: Prior, term: str, periods_per_year: int) -> Prior:
    """What lies beyond a limit of theory counts as being at that limit.

    Were it cut off instead, a panel whose σ are all far below 0 would give a wide prior above 0.
    """
    limits = SMOOTHNESS_RANGE if term == "smoothness" else free_range(term, periods_per_year)
    kept = max(np.clip(prior.mean + prior.sd * _QUANTILES, *limits).std() / prior.sd, _LEAST_SPREAD)
    return replace(
        prior,
        mean=float(np.clip(prior.mean, *limits)),
        sd=float(kept * prior.sd),
        mean_std_error=float(kept * prior.mean_std_error),
    )
