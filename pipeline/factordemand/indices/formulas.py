"""The comparison of two periods. Arrays have a row a comparison and a column a good."""

from typing import Literal, assert_never

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Formula = Literal["tornqvist", "paasche", "laspeyres", "fisher", "ces"]


def log_power_mean(logs: Array, weights: Array, order: float) -> Array:
    """log [Σ wᵢ xᵢ^order]^(1/order) from log x, for weights that sum to one. At order 0 it is Σ wᵢ log xᵢ."""
    geometric: Array = np.sum(weights * logs, axis=-1)
    if order == 0:
        return geometric
    # Centring with expm1 and log1p keeps every digit as the order nears 0.
    excess = np.sum(weights * np.expm1(order * (logs - geometric[..., None])), axis=-1)
    mean: Array = geometric + np.log1p(excess) / order
    return mean


def log_change(formula: Formula, relatives: Array, before: Array, after: Array, sigma: float) -> Array:
    """The log change of the index, from the log relatives log r and the value shares s⁰ and s¹.

    Törnqvist  Π r^((s⁰+s¹)/2)      Laspeyres  Σ s⁰r      Paasche  1/Σ(s¹/r)
    Fisher     √(Laspeyres·Paasche)                       CES      [Σ s⁰r^(1-σ)]^(1/(1-σ))
    """
    match formula:
        case "tornqvist":
            return log_power_mean(relatives, (before + after) / 2, 0)
        case "laspeyres":
            return log_power_mean(relatives, before, 1)
        case "paasche":
            return log_power_mean(relatives, after, -1)
        case "fisher":
            return (log_power_mean(relatives, before, 1) + log_power_mean(relatives, after, -1)) / 2
        case "ces":
            return log_power_mean(relatives, before, 1 - sigma)
    assert_never(formula)
