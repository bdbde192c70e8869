"""An input's long-run relation, as its test needs it."""

import numpy as np

from factordemand.cobb_douglas.equation import EXACT, ChosenEquation
from factordemand.cobb_douglas.settings import CobbDouglasSettings
from factordemand.estimation.error_correction import Relation


def long_run_relation(chosen: ChosenEquation, settings: CobbDouglasSettings) -> Relation:
    """κ and γ count as estimated unless the study imposes them, even where they are pooled or floored."""
    paths, (kappa, growth) = chosen.equation.paths, settings.imposed_scale()
    time = np.arange(len(paths.v), dtype=float)
    estimated = {} if kappa is not None else {"output": paths.x - (growth or 0.0) * time}
    return Relation(
        periods=paths.periods,
        level=paths.v,
        gap=paths.gap,
        estimated=estimated | ({"trend": time} if growth is None else {}),
        drivers=(paths.x, paths.relative_price),
        exact=chosen.fallback in EXACT,
    )
