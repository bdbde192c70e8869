"""Scale and growth from an error-correction equation for the sum of the inputs.

A static regression reads slow adjustment as increasing returns. With y = Σ δᵢvᵢ, this one is

    Δy = c + a·y₋₁ + b·x₋₁ + θt + lags of Δx and Δy + d·Δk + seasonals

and its long run, -b/a and -θ/a, takes the place of the static slopes. k is capital's part of y. It goes on
moving long after output has, and the variable inputs lag behind it; without it κ comes out too low.
"""

import numpy as np

from factordemand.cobb_douglas.sur import Floats, NotIdentified, Slopes

# Of a, times the number of rows. Where y never reverts, least squares puts a·T below this nine times in ten.
_SLOWEST = -4.0
# The t-ratio of a is then about normal, with this mean and standard deviation.
_SPURIOUS_T, _SPURIOUS_T_SD = -2.3, 0.85
_NEGLIGIBLE = 1e-9
_SPARE_ROWS = 3


def long_run_slopes(
    y: Floats, x: Floats, k: Floats, left: Floats, levels: Floats, periods_per_year: int
) -> Slopes:
    """The long-run slopes of `left` on the columns of `levels`, with delta-method errors.

    `left` is y less what the study imposes, and `levels` holds x, t or both.
    """
    lags = 1 if periods_per_year == 1 else 2
    rows, width = np.arange(lags + 1, len(y)), levels.shape[1]
    short_run = np.column_stack(
        [
            *(rows % periods_per_year == season for season in range(periods_per_year)),
            *(x[rows - lag] - x[rows - lag - 1] for lag in range(lags + 1)),
            k[rows] - k[rows - 1],
            *(y[rows - lag] - y[rows - lag - 1] for lag in range(1, lags + 1)),
        ]
    )
    data = np.column_stack([y[rows] - y[rows - 1], left[rows - 1], levels[rows - 1]])
    explained, _, rank, _ = np.linalg.lstsq(short_run, data, rcond=_NEGLIGIBLE)
    change, gap, drivers = np.split(data - short_run @ explained, [1, 2], axis=1)
    freedom = len(rows) - int(rank) - width - 1
    if freedom < _SPARE_ROWS:
        raise NotIdentified(f"{len(y)} periods are too few for the dynamic equation")
    if np.linalg.svd(drivers, compute_uv=False).min() < _NEGLIGIBLE:
        raise NotIdentified("output grows at a constant rate, so that scale and trend cannot be told apart")

    influence = np.linalg.pinv(drivers)
    of_change, of_gap = (influence @ np.hstack([change, gap])).T
    change, gap = change[:, 0] - drivers @ of_change, gap[:, 0] - drivers @ of_gap
    if (spread := float(gap @ gap)) < _NEGLIGIBLE**2:
        return Slopes(of_gap, np.zeros((width, width)), freedom)
    a = min(float(gap @ change) / spread, _SLOWEST / len(rows))
    variance = float(np.sum((change - a * gap) ** 2)) / freedom
    # The two sets of slopes are those of orthogonal regressors, so a's error is independent of theirs.
    covariance = variance * (
        influence @ influence.T / a**2 + np.outer(of_change, of_change) / (spread * a**4)
    )
    # As far as the t-ratio leaves it plausible that y never reverts, the slopes are those of a random walk.
    t_ratio = a * np.sqrt(spread / max(variance, _NEGLIGIBLE**2))
    plausible = np.exp(-0.5 * min((t_ratio - _SPURIOUS_T) / _SPURIOUS_T_SD, 0) ** 2)
    of_shocks = influence[:, ::-1].cumsum(axis=1)
    cautious = (1 - plausible) * covariance + plausible * variance * of_shocks @ of_shocks.T
    return Slopes(of_gap - of_change / a, covariance, freedom, cautious)
