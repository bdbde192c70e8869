"""The mean and covariance of a normal distribution that is cut to limits."""

import numpy as np
from scipy.special import log_ndtr

from factordemand.indices.formulas import Array

_SWEEPS = 4
# In standard deviations. Further out the moments are lost in rounding, and the answer no longer changes.
_FARTHEST = 40.0


def within_limits(mean: Array, covariance: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The moments of N(mean, covariance) given lower < b < upper, with a row an industry.

    They come from expectation propagation (Cunningham, Hennig and Lacoste-Julien 2011), which is exact where
    one limit matters. A coefficient without variance stays as it is.
    """
    mean, covariance = mean.copy(), covariance.copy()
    lower, upper = np.broadcast_to(lower, mean.shape), np.broadcast_to(upper, mean.shape)
    limited = (np.isfinite(lower) | np.isfinite(upper)) & (covariance.diagonal(axis1=1, axis2=2) > 0)
    # What each limit has added so far to its coefficient's precision, and to precision times mean.
    added, shifted = np.zeros_like(mean), np.zeros_like(mean)
    for k in np.tile(np.flatnonzero(limited.any(axis=0)), _SWEEPS):
        rows = np.flatnonzero(limited[:, k])
        variance = covariance[rows, k, k]
        precision = np.maximum(1 / variance - added[rows, k], 1e-12 / variance)
        centre = (mean[rows, k] / variance - shifted[rows, k]) / precision
        cut_mean, cut_variance, _ = cut_normal(centre, precision**-0.5, lower[rows, k], upper[rows, k])
        added[rows, k] = 1 / cut_variance - precision
        shifted[rows, k] = cut_mean / cut_variance - centre * precision
        slopes = covariance[rows, :, k] / variance[:, None]
        mean[rows] += slopes * (cut_mean - mean[rows, k])[:, None]
        covariance[rows] += slopes[:, :, None] * slopes[:, None, :] * (cut_variance - variance)[:, None, None]
    return np.where(limited, np.clip(mean, lower, upper), mean), covariance


def cut_normal(centre: Array, sd: Array, lower: Array, upper: Array) -> tuple[Array, Array, Array]:
    """The mean and variance of N(centre, sd²) between the limits, and the log of its mass there."""
    nearer = np.clip(centre, lower - _FARTHEST * sd, upper + _FARTHEST * sd)
    beyond, centre = np.abs(centre - nearer) / sd, nearer
    a, b = (np.clip((limit - centre) / sd, -1e3, 1e3) for limit in (lower, upper))
    # Mirrored into the left tail, where the normal distribution function keeps its precision.
    sign = np.where(a + b > 0, -1.0, 1.0)
    a, b = np.minimum(sign * a, sign * b), np.maximum(sign * a, sign * b)
    log_mass = log_ndtr(b) + np.log(-np.expm1(log_ndtr(a) - log_ndtr(b)))
    at_a, at_b = (np.exp(-z * z / 2 - log_mass) / np.sqrt(2 * np.pi) for z in (a, b))
    variance = 1 + a * at_a - b * at_b - (at_a - at_b) ** 2
    log_mass -= beyond * (beyond / 2 + _FARTHEST)
    return centre + sign * sd * (at_a - at_b), sd**2 * np.maximum(variance, 1e-12), log_mass
