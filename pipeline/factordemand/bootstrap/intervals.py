"""From the replications' errors to the tables and notices of a run."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from factordemand.bootstrap.replication import Errors, on_error_scale
from factordemand.errors import Notice
from factordemand.estimation.dynamics import HALF_LIFE, LONGEST_HALF_LIFE
from factordemand.estimation.resampling import Resampler

MOST_FAILURES = 0.05
"""Where more fail, those that remain are the tame ones, and the intervals are too narrow."""


def joined(batches: Sequence[Errors]) -> Errors:
    selections = sum((Counter(batch.selections) for batch in batches), Counter())
    return Errors(
        np.concatenate([batch.errors for batch in batches]),
        {key: selections[key] for key in batches[0].selections},
        [cause for batch in batches for cause in batch.failures],
    )


def interval_table(resampler: Resampler, found: Errors, level: float) -> pd.DataFrame:
    """The estimate ± the `level` quantile of the absolute errors, cut to what is possible.

    The errors include those of selection and of shrinkage, which the spread of the estimates would not.
    `std_error` is that of a normal error with the same quantile.
    """
    quantities = resampler.quantities(resampler.estimate[None])
    keys, centre = list(quantities), on_error_scale(quantities)[0]
    estimate = np.concatenate(list(quantities.values()))
    # With the rank level·(N + 1), one more error falls within the margin with the probability `level`.
    margin = np.quantile(np.abs(found.errors, dtype=float), level, axis=0, method="weibull")
    lower, upper, limits = centre - margin, centre + margin, np.array([resampler.limits(key) for key in keys])
    lives = np.array([term == HALF_LIFE for _, term in keys])
    lower[lives], upper[lives] = np.expm1(lower[lives]), np.expm1(upper[lives])
    limits[lives] = 0.0, LONGEST_HALF_LIFE
    count = len(found.errors)
    return pd.DataFrame(
        {
            "input": [item for item, _ in keys],
            "term": [term for _, term in keys],
            "estimate": estimate,
            "lower": np.minimum(np.maximum(lower, limits[:, 0]), estimate),
            "upper": np.maximum(np.minimum(upper, limits[:, 1]), estimate),
            "selected": [found.selections.get(key, count) / count for key in keys],
            "std_error": (upper - lower) / 2 / ndtri((1 + level) / 2),
        }
    )


def covariance_table(resampler: Resampler, found: Errors) -> pd.DataFrame:
    """The mean products of the errors in the resampler's coefficients, with each pair once."""
    keys = list(resampler.quantities(resampler.estimate[None]))
    errors = found.errors[:, [keys.index(key) for key in resampler.coefficients]].astype(float)
    one, other = np.triu_indices(errors.shape[1])
    labels = np.array(resampler.coefficients, dtype=object).reshape(-1, 2)
    names = ["input", "term", "other_input", "other_term"]
    table = pd.DataFrame(np.hstack([labels[one], labels[other]]), columns=names, dtype="str")
    return table.assign(covariance=(errors.T @ errors / len(errors))[one, other])


def failure_notices(industry: str, found: Errors) -> Iterator[Notice]:
    failed, total = len(found.failures), len(found.failures) + len(found.errors)
    if not failed:
        return
    message = f"{failed} of {total} replications failed, the first because {found.failures[0]} "
    if failed == total:
        yield Notice(industry, "", "unreliable_intervals", f"{message}The industry has no intervals.")
    elif failed > MOST_FAILURES * total:
        yield Notice(industry, "", "unreliable_intervals", f"{message}The intervals may be too narrow.")
    else:
        yield Notice(industry, "", "failed_replications", f"{message}The intervals rest on the others.")


def size_notices(replications: int, level: float) -> Iterator[Notice]:
    """The largest of N errors bounds one more with the probability N/(N + 1)."""
    if replications < (fewest := math.ceil(round(level / (1 - level), 9))):
        message = (
            f"With {replications} replications the intervals cover {replications / (replications + 1):.0%} "
            f"at most. {fewest} are needed for {100 * level:g}%, and ten times as many for steady limits."
        )
        yield Notice("", "", "unreliable_intervals", message)
