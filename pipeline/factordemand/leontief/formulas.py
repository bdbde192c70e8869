"""The algebra of the Generalized Leontief function, on arrays: coefficients b, prices p, inputs a."""

import numpy as np

from factordemand.indices.formulas import Array


def input_coefficients(b: Array, p: Array) -> Array:
    """aᵢ = Σⱼ bᵢⱼ √(pⱼ/pᵢ). `p` may have a row for each of several years."""
    root = np.sqrt(p)
    a: Array = root @ b.T / root
    return a


def at_prices(b: Array, p: Array) -> Array:
    """bᵢⱼ √(pᵢpⱼ), whose sum is the unit cost."""
    scaled: Array = b * np.sqrt(np.outer(p, p))
    return scaled


def elasticities(b: Array, p: Array) -> Array:
    """εᵢⱼ = ½ bᵢⱼ √(pⱼ/pᵢ) / aᵢ, and εᵢᵢ = -½ (1 - bᵢᵢ/aᵢ)."""
    a = input_coefficients(b, p)
    epsilon: Array = 0.5 * b * np.sqrt(np.outer(1 / p, p)) / a[:, None]
    np.fill_diagonal(epsilon, -0.5 * (1 - np.diag(b) / a))
    return epsilon


def scaled_hessian(b: Array, p: Array) -> Array:
    """pᵢpⱼ ∂²c/∂pᵢ∂pⱼ, which has the Hessian's definiteness and the unit of a cost. `b` is symmetric."""
    cross = 0.5 * at_prices(b, p)
    np.fill_diagonal(cross, 0)
    hessian: Array = cross - np.diag(cross.sum(axis=1))
    return hessian


def curvature(b: Array, p: Array) -> float:
    """The largest eigenvalue of the scaled Hessian over Σ|bᵢⱼ|√(pᵢpⱼ): 0 where c is concave."""
    largest = np.linalg.eigvalsh(scaled_hessian(b, p))[-1]
    return float(max(largest, 0) / np.abs(at_prices(b, p)).sum())


def shadow_elasticities(b: Array, p: Array) -> Array:
    """Ωᵢⱼ = (2Gᵢⱼ - Gᵢᵢ - Gⱼⱼ) / (1/(pᵢaᵢ) + 1/(pⱼaⱼ)), with Gᵢⱼ = cᵢⱼ/(aᵢaⱼ). `b` is symmetric."""
    cost = p * input_coefficients(b, p)
    G = scaled_hessian(b, p) / np.outer(cost, cost)
    g = np.diag(G)
    omega: Array = (2 * G - np.add.outer(g, g)) / np.add.outer(1 / cost, 1 / cost)
    return omega


def from_shadow_elasticities(omega: Array, p: Array, a: Array) -> Array:
    """The b with shadow elasticities Ω and input coefficients a at p (Frenger 1978).

    With value shares α:  Dᵢⱼ = (αᵢ + αⱼ) Ωᵢⱼ,  M = diag(1/α) - 11ᵀ,  G = M D M / (2c),
    and bᵢⱼ = 2 aᵢaⱼ √(pᵢpⱼ) Gᵢⱼ off the diagonal.
    """
    c = p @ a
    alpha = p * a / c
    D = np.add.outer(alpha, alpha) * omega
    M = np.diag(1 / alpha) - 1
    G = M @ D @ M / (2 * c)
    return with_diagonal_for(at_prices(np.outer(a, a) * (G + G.T), p), p, a)


def with_diagonal_for(b: Array, p: Array, a: Array) -> Array:
    """`b` with the diagonal that gives the input coefficients a at p:  bᵢᵢ = aᵢ - Σⱼ≠ᵢ bᵢⱼ √(pⱼ/pᵢ)."""
    cross = b - np.diag(np.diag(b))
    return cross + np.diag(a - input_coefficients(cross, p))
