"""An input's long-run relation, as its test needs it."""

import numpy as np

from factordemand.cobb_douglas.equation import EXACT, ChosenEquation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.cobb_douglas.terms import LEVEL_KINDS
from factordemand.estimation.error_correction import Relation


def long_run_relation(chosen: ChosenEquation, settings: CobbDouglasSettings) -> Relation:
    """κ and γ count as estimated unless the study imposes them, even where they are pooled or floored.

    The study's own terms are all there, whether the search kept them or not.
    """
    paths, (kappa, growth) = chosen.equation.paths, settings.imposed_scale()
    time, own = np.arange(len(paths.v), dtype=float), paths.own
    terms = dict.fromkeys((*own.forced, *own.offered, *own.fixed, *own.pinned))
    estimated = {} if kappa is not None else {"output": paths.x - (growth or 0.0) * time}
    estimated |= {"trend": time} if growth is None else {}
    estimated |= {t.series or t.name: own.level(t, paths.periods) for t in terms if t.kind in LEVEL_KINDS}
    return Relation(
        periods=paths.periods,
        level=paths.v,
        gap=chosen.equation.gap,
        estimated=estimated,
        drivers=(paths.x, paths.relative_price),
        controls=tuple(
            np.pad(paths.column(term), (FIRST_ROW, 0))
            for term in terms
            if term.kind not in LEVEL_KINDS and (term.series or term.period)
        ),
        exact=chosen.fallback in EXACT,
    )
