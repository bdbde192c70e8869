"""The Cobb-Douglas system: its stages in their order, and its public function."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from factordemand.cobb_douglas.estimation import CobbDouglasEstimation
from factordemand.cobb_douglas.given import Specification, specifications
from factordemand.cobb_douglas.pooled.stages import PRIORS, learn_dynamics, learn_scale
from factordemand.cobb_douglas.resampling import resamplers
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.tables import long_run_parameters, other_estimates
from factordemand.cobb_douglas.technology import production_function
from factordemand.cobb_douglas.terms import Term
from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.estimation.pooling.records import held
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Context, PanelStage, Stage, System

_STAGES = (
    Stage("shares", CobbDouglasEstimation.find_shares),
    Stage("scale", CobbDouglasEstimation.find_scale),
    Stage("gaps", CobbDouglasEstimation.find_gaps),
    Stage("search", CobbDouglasEstimation.search),
    Stage("choice", CobbDouglasEstimation.choose),
    Stage("fallbacks", CobbDouglasEstimation.settle),
)
_POOLED_STAGES = (
    *_STAGES[:2],
    PanelStage("scale", learn_scale),
    *_STAGES[2:],
    PanelStage("fallbacks", learn_dynamics),
)


def _stages(settings: CobbDouglasSettings) -> Sequence[Stage | PanelStage]:
    return _POOLED_STAGES if settings.pools_any() else _STAGES


def _earlier_terms(context: Context) -> Callable[[str], Mapping[str, Specification] | None]:
    earlier = specifications(context.earlier) if "equations" in context.earlier else None
    return lambda industry: None if earlier is None else earlier.get(industry, {})


def _static_gaps(settings: CobbDouglasSettings, accounts: Accounts) -> Floats:
    """By the estimator of κ and γ that is linear in the data, and needs no other industry."""
    static = settings.model_copy(
        update={"estimator": "share_weighted", "basis": "levels", "growth_floor": "none"}
    )
    estimation = CobbDouglasEstimation(accounts, static)
    for stage in _STAGES[:3]:
        stage.run(estimation)
    return np.array([paths.gap for paths in estimation.paths.values()])


COBB_DOUGLAS = System(
    name="cobb_douglas",
    title="Cobb-Douglas",
    settings=CobbDouglasSettings,
    estimation=CobbDouglasEstimation,
    term=Term,
    stages=_stages,
    stops=tuple(stage.name for stage in _STAGES),
    given=_earlier_terms,
    kept={
        "equations": ["industry", "input", "gum", "fallback", "first_period"],
        "coefficients": ["industry", "input", "term", "estimate", "status"],
    },
    parameters=long_run_parameters,
    other_estimates=other_estimates,
    rates=("growth",),
    columns={
        "coefficients": "input term estimate std_error p_value",
        "equations": "input gum fallback largest_root first_period last_period reason",
    },
    prefix="",
    page="factordemand.report.systems.cobb_douglas:CobbDouglas",
    resamplers=resamplers,
    searches=True,
    gaps=_static_gaps,
    forecasts=True,
    limits={"ecm": (-1.5, -0.005), "dv": (-0.95, 0.95), "kappa": (0.2, 5.0)},
    technology=lambda settings: production_function,
)


def estimate(
    panel: Panel, settings: CobbDouglasSettings, *, like: Results | None = None, priors: Results | None = None
) -> Results:
    """Estimate shares, scale and an error-correction equation for every input of every industry.

    With v the log of an input, x of output and p of its price relative to the aggregate (Hungnes 2013):

        Δv = const + β·ecm₋₁ + lags of Δv, Δx and Δp + dummies        ecm = v + p - (x - γt)/κ

    A variable input's gap takes capital as given. The terms are selected from nine general models.

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`.
    settings
        The keys of a study's [cobb_douglas] section.
    like
        Earlier results. An equation keeps the terms that it has there for as long as it stays stable.
    priors
        Results of the pooled procedure, whose priors are used instead of being learned from `panel`.

    Returns
    -------
    The tables by name, the `notices` and the `model`. An industry that fails is named in `failures`.

    Examples
    --------
    >>> from factordemand import cobb_douglas, read_panel
    >>> settings = cobb_douglas.CobbDouglasSettings(capital=["machinery", "buildings"])
    >>> results = cobb_douglas.estimate(read_panel("data/cobb_douglas.csv"), settings)
    >>> len(results["equations"])
    15
    """
    context = Context({held(PRIORS): priors[PRIORS]} if priors else {}, like.tables if like else {})
    return estimate_panel(COBB_DOUGLAS, panel, settings, context)
