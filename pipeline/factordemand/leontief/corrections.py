"""Four ways to make a function pass through observed input coefficients (Bye and Frenger 1987, II A)."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from factordemand.errors import InputError
from factordemand.indices.formulas import Array
from factordemand.leontief import formulas

Correction = Literal["equations", "diagonal", "shadow", "biproportional"]

PATH_STEPS = 8
NEWTON_STEPS = 30
TOLERANCE = 1e-13


def scale_equations(b: Array, p: Array, a: Array) -> Array:
    """ηᵢbᵢⱼ, with ηᵢ observed over modelled. It keeps the price elasticities and breaks symmetry."""
    eta = a / formulas.input_coefficients(b, p)
    return eta[:, None] * b


def keep_shadow_elasticities(b: Array, p: Array, a: Array) -> Array:
    return formulas.from_shadow_elasticities(formulas.shadow_elasticities((b + b.T) / 2, p), p, a)


def scale_rows_and_columns(b: Array, p: Array, a: Array) -> Array:
    """ηᵢbᵢⱼηⱼ, with η > 0 from the n quadratic equations ηᵢ Σⱼ bᵢⱼ √(pᵢpⱼ) ηⱼ = pᵢaᵢ.

    They can have several solutions. The target moves in steps from the modelled costs to the observed,
    so that the one found is the one that grows out of η = 1.
    """
    B = formulas.at_prices(b, p)
    eta = np.ones(len(p))
    for cost in np.geomspace(B.sum(axis=1), p * a, PATH_STEPS + 1)[1:]:
        eta = _solve_scaling(B, cost, eta)
    return b * np.outer(eta, eta)


def _solve_scaling(B: Array, cost: Array, eta: Array) -> Array:
    """Newton's method in log η."""
    for _ in range(NEWTON_STEPS):
        scaled = B * np.outer(eta, eta)
        miss = scaled.sum(axis=1) - cost
        if np.abs(miss).max() <= TOLERANCE * cost.sum():
            return eta
        step = np.linalg.lstsq(scaled + np.diag(scaled.sum(axis=1)), miss)[0]
        eta = eta * np.exp(-step / max(1.0, np.abs(step).max()))
    raise InputError(
        "no positive η was found for which ηᵢbᵢⱼηⱼ gives the observed input coefficients. "
        "Use the correction 'diagonal', which always has a solution."
    )


CORRECTIONS: dict[str, Callable[[Array, Array, Array], Array]] = {
    "equations": scale_equations,
    "diagonal": formulas.with_diagonal_for,
    "shadow": keep_shadow_elasticities,
    "biproportional": scale_rows_and_columns,
}
