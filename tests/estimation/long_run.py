"""Synthetic accounts with or without error correction, made without the estimators' code."""

import numpy as np
import pandas as pd

INPUTS = ("labour", "energy", "materials")


def economy(
    seed, industries, *, adjustment, periods=35, frequency="Y", tails=None, later_impact=0.5, later_noise=1.0
):
    """Cobb-Douglas with equal shares and constant returns. What is `later` holds in the second half."""
    rng, length = np.random.default_rng(seed), 1 if frequency == "Y" else 0.25
    calendar = pd.period_range(end="2024-12", periods=periods, freq=frequency).astype(str)
    late, frames = np.arange(periods) >= periods // 2, []
    for number in range(industries):
        dx = rng.normal(0.02 * length, 0.04 * length**0.5, periods)
        p = rng.normal(0.02 * length, 0.03 * length**0.5, (periods, len(INPUTS))).cumsum(axis=0)
        x, relative = 5 + dx.cumsum(), p - p.mean(axis=1, keepdims=True)
        desired = (x - 0.01 * length * np.arange(periods))[:, None] - relative
        shocks = rng.standard_t(tails, p.shape) if tails else rng.normal(size=p.shape)
        shocks *= 0.02 * length**0.5 * np.where(late, later_noise, 1.0)[:, None]
        impact = np.where(late, later_impact, 0.5) * (dx - 0.02 * length) + 0.01 * length
        v = desired.copy()
        for t in range(1, periods):
            push = impact[t] - 0.3 * (relative[t] - relative[t - 1]) + shocks[t]
            v[t] = v[t - 1] + adjustment * (v[t - 1] - desired[t - 1]) + push
        series = {"output": (np.zeros(periods), x)} | {
            name: (p[:, i], v[:, i]) for i, name in enumerate(INPUTS)
        }
        frames += [
            pd.DataFrame({"industry": f"i{number:03}", "period": calendar, "item": item}).assign(
                price=np.exp(price), quantity=np.exp(quantity)
            )
            for item, (price, quantity) in series.items()
        ]
    return pd.concat(frames, ignore_index=True)
