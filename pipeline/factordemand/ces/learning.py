"""The priors of the pooled procedure: weak stated ones, and those that the industries teach each other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
from scipy.special import ndtri

from factordemand.ces.pooled_estimate import TermEvidence, Update
from factordemand.ces.pooled_nest import IndustryPriors
from factordemand.ces.recursion import updates_of
from factordemand.ces.settings import CesSettings
from factordemand.ces.specification import SMOOTHNESS_RANGE, Sample, free_range
from factordemand.errors import Notice
from factordemand.estimation.pooling.priors import FAR, Evidence, Prior, learn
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


@dataclass(frozen=True, eq=False)
class Learner:
    """One industry between the rounds.

    `alone` is what its data made of the weak priors, `evidence` what they said in the last round, and
    `learned` what its group made of that. All are by input.
    """

    sample: Sample
    alone: Mapping[str, Update] = field(default_factory=dict)
    evidence: Mapping[str, TermEvidence] = field(default_factory=dict)
    learned: IndustryPriors = field(default_factory=dict)

    @cached_property
    def widened(self) -> IndustryPriors:
        """The learned priors that give way, since the industry's data alone contradict them."""
        return {name: update.widened(self.learned[name]) for name, update in self.alone.items()}

    @property
    def priors(self) -> IndustryPriors:
        weak = weak_priors(self.sample.periods_per_year)
        return {
            name: {**weak, **self.learned.get(name, {}), **self.widened.get(name, {})}
            for name in self.sample.inputs
        }

    def weighed(self, settings: CesSettings) -> Self:
        """With the evidence under the present priors. A fixed coefficient tells the others nothing."""
        if {prior.source for by_term in self.learned.values() for prior in by_term.values()} == {"run"}:
            return self
        updates = updates_of(self.sample, settings, self.priors)
        evidence = {
            name: TermEvidence.none(update.terms) if name in self.sample.fixed else update.evidence()
            for name, update in updates.items()
        }
        return replace(self, alone=self.alone or updates, evidence=evidence)

    def notices(self) -> Iterator[Notice]:
        for name, terms in self.widened.items():
            if terms:
                message = (
                    f"Its own data put {', '.join(terms)} more than {FAR:g} standard deviations from the "
                    "other industries, so the prior was widened. Look for an error in the accounts, or pool "
                    "it apart with `groups`."
                )
                yield Notice(self.sample.industry, name, "unlike_panel", message)


def learn_priors(book: PriorBook, group: str, learners: Sequence[Learner]) -> IndustryPriors:
    """One group's, from the evidence of its industries, unless the book holds them."""
    industries, periods_per_year = [one.evidence for one in learners], learners[0].sample.periods_per_year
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
