"""The algebra of a nested CES function. Arrays have a row a period and a column an input, innermost first.

Nest k holds the inputs 0..k, so nest 0 is the first input alone. `sigma[k]` belongs to nest k, and
`sigma[0]` is 0 and has no effect.
"""

import numpy as np
from numpy.typing import NDArray

from factordemand.indices.formulas import Array, Formula, log_change

Mask = NDArray[np.bool_]


def zero_at_end(changes: Array) -> Array:
    """The levels that have these changes, and are 0 in the last period."""
    levels = np.concatenate([np.zeros_like(changes[:1]), changes.cumsum(axis=0)])
    rebased: Array = levels - levels[-1]
    return rebased


def nest_indices(log_price: Array, cost: Array, formula: Formula) -> Array:
    """The log of each nest's chained price index, which is 0 in the last period."""
    relatives = np.diff(log_price, axis=0)
    changes = np.empty_like(relatives)
    for size in range(1, cost.shape[1] + 1):
        shares = cost[:, :size] / cost[:, :size].sum(axis=1, keepdims=True)
        changes[:, size - 1] = log_change(formula, relatives[:, :size], shares[:-1], shares[1:], 0.0)
    return zero_at_end(changes)


def nest_means(values: Array, cost: Array) -> Array:
    """Σᵢ sᵢᵏ valuesᵢ for each nest k, with sᵢᵏ the share of input i in its cost."""
    means: Array = (cost * values).cumsum(axis=-1) / cost.cumsum(axis=-1)
    return means


def substitution_terms(log_price: Array, log_index: Array) -> Array:
    """What each σₖ multiplies in each input's log demand, by period, input i and nest k.

    It is -log(pᵢ/Pₖ) where i = k, -log(Pₖ₋₁/Pₖ) where i < k, and 0 where the nest does not hold the input.
    """
    periods, count = log_price.shape
    terms = np.zeros((periods, count, count))
    for k in range(1, count):
        terms[:, k, k] = log_index[:, k] - log_price[:, k]
        terms[:, :k, k] = (log_index[:, k] - log_index[:, k - 1])[:, None]
    return terms


def trend_changes(efficiency_changes: Array, cost: Array, sigma: Array) -> Array:
    """Δτᵢ = Δ[-log eᵢ + σₖ₍ᵢ₎ log(eᵢ/Eₖ₍ᵢ₎) + Σ σₘ log(Eₘ₋₁/Eₘ)], with Δlog Eₖ = Σᵢ sᵢᵏ Δlog eᵢ.

    `cost` is that of the period before each change.
    """
    terms = substitution_terms(efficiency_changes, nest_means(efficiency_changes, cost))
    return -efficiency_changes - terms @ sigma


def efficiency_changes(trend_changes: Array, cost: Array, sigma: Array, neutral: Mask) -> Array:
    """The Δlog e that give these Δτ. With Tₖ = Σᵢ sᵢᵏ Δτᵢ, the linear system solves from the outside in:

        Δlog E = -T for the outermost nest,      Δlog eₖ - Δlog Eₖ₋₁ = -(Δτₖ - Tₖ₋₁) / (1 - σₖ)

    That has no solution at σₖ = 1. In a nest that is marked `neutral`, both sides get the same growth.
    """
    means = nest_means(trend_changes, cost)
    own_share = cost / cost.cumsum(axis=1)
    changes = np.empty_like(trend_changes)
    aggregate = -means[:, -1]
    for k in range(len(sigma) - 1, 0, -1):
        bias = 0.0 if neutral[k] else -(trend_changes[:, k] - means[:, k - 1]) / (1 - sigma[k])
        aggregate = aggregate - own_share[:, k] * bias
        changes[:, k] = aggregate + bias
    changes[:, 0] = aggregate
    return changes


def price_elasticities(cost: Array, sigma: Array) -> Array:
    """∂log x*ᵢ/∂log pⱼ at given output and one period's costs, with a row for each i."""
    shocks = np.eye(len(cost))
    return (substitution_terms(shocks, nest_means(shocks, cost)) @ sigma).T


def technology(alpha: Array, base_price: Array) -> tuple[Array, float]:
    """θₖ, the weight of nest k's last input, and A, in X = A·Qₙ with Q₀ = e₀v₀ and

        Qₖ = [θₖ^(1/σₖ) (eₖvₖ)^ρ + (1-θₖ)^(1/σₖ) Qₖ₋₁^ρ]^(1/ρ),      ρ = 1 - 1/σₖ

    where v is an input valued at base prices. In the base period every index is 1, so the desired cost of
    input k for a unit of output is cₖ = pₖ exp(αₖ) = θₖ Π_{m>k}(1-θₘ) / A. Hence θₖ = cₖ/Σ_{i≤k}cᵢ, A = 1/Σc.
    """
    cost = base_price * np.exp(alpha)
    return cost / cost.cumsum(), float(1 / cost.sum())
