"""An input's long-run relation, as its test needs it."""

import numpy as np

from factordemand.cobb_douglas.equation import EXACT, ChosenEquation
from factordemand.cobb_douglas.gaps import FIRST_ROW
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.estimation.error_correction import Relation
from factordemand.estimation.terms import SHORT_RUN


def long_run_relation(chosen: ChosenEquation, settings: CobbDouglasSettings) -> Relation:
    """κ and γ count as estimated unless the study imposes them, even where they are pooled or floored."""
    paths, (kappa, growth) = chosen.equation.paths, settings.imposed_scale()
    time = np.arange(len(paths.v), dtype=float)
    estimated = {} if kappa is not None else {"output": paths.x - (growth or 0.0) * time}
    effects, own = chosen.equation.long_run_effects, paths.own
    estimated |= {term.series or term.name: own.level(term, paths.periods) for term in effects}
    short_run = [term for term in (*own.forced, *own.fixed) if term.kind in (*SHORT_RUN, "impulse")]
    return Relation(
        periods=paths.periods,
        level=paths.v,
        gap=chosen.equation.gap,
        estimated=estimated | ({"trend": time} if growth is None else {}),
        drivers=(paths.x, paths.relative_price),
        controls=tuple(np.pad(paths.column(term), (FIRST_ROW, 0)) for term in short_run),
        exact=chosen.fallback in EXACT,
    )
