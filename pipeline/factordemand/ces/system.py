"""The nested CES factor block: one industry's estimation, the system, and its public function."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from factordemand.ces.block import build_block
from factordemand.ces.equation import Term
from factordemand.ces.fitted import fitted_equation
from factordemand.ces.learning import Learner, learn_priors
from factordemand.ces.own_terms import own_terms
from factordemand.ces.pooled_estimate import PooledEstimate
from factordemand.ces.projection import project
from factordemand.ces.recursion import fit_industry
from factordemand.ces.reduction import reduced
from factordemand.ces.resampling import resamplers
from factordemand.ces.review import review
from factordemand.ces.settings import CesSettings
from factordemand.ces.specification import Sample, free_range
from factordemand.ces.tables import build_tables, efficiency_table
from factordemand.ces.technology import production_function
from factordemand.data.panel import Panel
from factordemand.errors import Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.pooling.records import PriorBook, held, pooling_table
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Context, Estimation, PanelResult, PanelStage, Stage, System
from factordemand.model.block import Block

PRIORS = "ces_priors"


class CesEstimation(Estimation[CesSettings]):
    """It has a `learner` where its procedure is "pooled"."""

    given: Mapping[str, Collection[str]] | None
    learner: Learner | None = None

    def _sample(self) -> Sample:
        """An earlier run's equation keeps the offered terms that it has there, and gets no others."""
        sample, own = Sample.of(self.accounts, self.settings.nesting), {}
        for name in (name for name in sample.inputs if self.settings.regressors and name not in sample.fixed):
            terms = list(own_terms(self.accounts, self.settings, name))
            for one in (one for one in terms if one.forced and not one.varies):
                self.note(name, "idle_term", f"{one.term.name} does not vary in the sample: left out.")
            if (kept := (self.given or {}).get(name)) is not None:
                terms = [one._replace(forced=True) for one in terms if one.forced or one.term.name in kept]
            own[name] = tuple(one for one in terms if one.varies)
        return replace(sample, own=own)

    def weigh_evidence(self) -> None:
        if self.settings.pooled:
            learner = self.learner or Learner(self._sample())
            self.learner = learner.weighed(self.settings)

    def fit_nests(self) -> None:
        sample, priors = (
            (self.learner.sample, self.learner.priors) if self.learner else (self._sample(), None)
        )
        self.notices += tuple(self.learner.notices()) if self.learner else ()
        self.fit, dropped = reduced(
            sample, partial(fit_industry, settings=self.settings, priors=priors), self.settings.significance
        )
        for name, terms in dropped.items():
            self.note(name, "term_not_kept", f"Offered, and not significant: {', '.join(terms)}.")
        self.projection = project(self.fit, self.settings)

    def in_force(self) -> dict[str, Any]:
        rules = self.settings.rules(self.accounts.periods_per_year)
        return rules._asdict() | {"labour": self.settings.labour_input}

    def fitted(self) -> list[FittedEquation]:
        return [fitted_equation(self.fit, i) for i in range(len(self.fit.estimates))]

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return super().parameter_tables() | {"efficiency": efficiency_table(self.fit)}

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = build_tables(self.fit, self.projection) | super().tables()
        if pooled := [one for one in self.fit.estimates if isinstance(one, PooledEstimate)]:
            tables["pooling"] = pooling_table(row for estimate in pooled for row in estimate.shrinkage)
        return tables

    def review(self) -> Iterator[Notice]:
        yield from review(self.fit, self.equations, self.projection, self.settings)
        yield from super().review()

    def block(self) -> Block:
        return build_block(self.accounts, self.fit, self.projection)


def _learn(
    estimations: Sequence[CesEstimation], settings: CesSettings, context: Context, *, last: bool
) -> PanelResult:
    book = PriorBook(PRIORS, settings, context)
    for group, members in settings.grouped(estimations).items():
        if learners := {one: one.learner for one in members if one.learner}:
            learned = learn_priors(book, group, list(learners.values()))
            for one, learner in learners.items():
                one.learner = replace(learner, learned=learned)
    return book.result() if last else PanelResult()


def _stages(settings: CesSettings) -> list[Stage | PanelStage]:
    """Under "pooled", the evidence is weighed again under the priors that it first gave."""
    stages: list[Stage | PanelStage] = []
    if settings.pools_any():
        for last in (False, True):
            stages += [
                Stage("evidence", CesEstimation.weigh_evidence),
                PanelStage("priors", partial(_learn, last=last)),
            ]
    return [*stages, Stage("nests", CesEstimation.fit_nests)]


def _earlier_terms(context: Context) -> Callable[[str], Mapping[str, Collection[str]] | None]:
    found: dict[str, dict[str, set[str]]] = {}
    for code, name, term in context.earlier.get("ces_coefficients", pd.DataFrame()).to_numpy():
        found.setdefault(code, {}).setdefault(name, set()).add(term)
    return found.get


def _coefficients_in(rows: pd.DataFrame, inputs: Sequence[str], item: str) -> pd.DataFrame:
    """The first input shares the σ of the second."""
    nest = inputs[max(inputs.index(item), 1)]
    return pd.concat(
        [
            rows.query("term == 'sigma'").loc[rows["input"] == nest],
            rows.query("term != 'sigma'").loc[rows["input"] == item],
        ]
    )


CES = System(
    name="ces",
    title="Nested CES",
    settings=CesSettings,
    estimation=CesEstimation,
    term=Term,
    stages=_stages,
    given=_earlier_terms,
    kept={"coefficients": ["industry", "input", "term"]},
    coefficients_in=_coefficients_in,
    page="factordemand.report.systems.ces:Ces",
    resamplers=resamplers,
    forecasts=True,
    limits={kind: free_range(kind, 4)[:2] for kind in ("sigma", "phi", "mu", "gamma")},
    technology=lambda settings: production_function,
)


def estimate(panel: Panel, settings: CesSettings, *, priors: Results | None = None) -> Results:
    """Estimate ADAM's nested CES factor block, with efficiency indices, for every industry.

    With x an input, X output, e its efficiency, and Pₖ the index of the prices p/e in its first nest k:

        w = log x* - log X = α - log e - σₖ log((p/e)/Pₖ) - Σ_{m>k} σₘ log(Pₘ₋₁/Pₘ)
        Δlog x = φ Δw + μ Δlog X + g - γ (log x - log x*)₋₁

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`.
    settings
        The keys of a study's [ces] section.
    priors
        Earlier results of procedure = "pooled", whose priors are used instead of being learned.

    Returns
    -------
    The tables by name, the `notices` and the `model`. An industry that fails is named in `failures`.

    Examples
    --------
    >>> from factordemand import ces, read_panel
    >>> settings = ces.CesSettings(nesting=["machinery", "labour", "energy"], only=["foundries"])
    >>> ces.estimate(read_panel("data/ces.csv"), settings)["ces_elasticities"]["nest"].tolist()
    ['labour', 'energy']
    """
    tables = {} if priors is None else {held(PRIORS): priors[PRIORS]}
    return estimate_panel(CES, panel, settings, Context(tables))
