"""The two stages that go across the industries."""

from collections.abc import Sequence
from functools import partial

from factordemand.cobb_douglas.estimation import CobbDouglasEstimation
from factordemand.cobb_douglas.pooled.drift import pool_drift
from factordemand.cobb_douglas.pooled.dynamics import pool_dynamics
from factordemand.cobb_douglas.pooled.scale import pool_scale
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.estimation.pooling.records import PriorBook
from factordemand.estimation.system import Context, PanelResult

PRIORS = "priors"
Estimations = Sequence[CobbDouglasEstimation]


def learn_scale(estimations: Estimations, settings: CobbDouglasSettings, context: Context) -> PanelResult:
    book = PriorBook(PRIORS, settings, context)
    for group, members in settings.grouped(estimations).items():
        if own := {one: one.own_scale for one in members if one.own_scale}:
            frequency = members[0].accounts.periods_per_year
            pooled = pool_scale(list(own.values()), frequency, partial(book.priors, group, ""))
            for one, scale in zip(own, pooled, strict=True):
                one.adopt_scale(scale)
    return book.result()


def learn_dynamics(estimations: Estimations, settings: CobbDouglasSettings, context: Context) -> PanelResult:
    book = PriorBook(PRIORS, settings, context)
    for group, members in settings.grouped(estimations).items():
        for name in dict.fromkeys(name for one in members for name in one.designs):
            users, source = [one for one in members if name in one.designs], partial(book.priors, group, name)
            wild = [one.has_wild_scale for one in users]
            pooled = pool_dynamics([one.designs[name] for one in users], source, wild)
            drifts = pool_drift([equation for equation, _ in pooled], source)
            for one, (equation, core), (drift, shrunk) in zip(users, pooled, drifts, strict=True):
                one.adopt_equation(equation, drift, (*core, shrunk))
    return book.result()
