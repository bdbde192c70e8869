"""Replications: other accounts, all of a system's stages on them, and the errors that those make."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from factordemand.data.accounts import Accounts
from factordemand.estimation.dynamics import HALF_LIFE
from factordemand.estimation.resampling import Key, Resampler, Rows
from factordemand.estimation.results import Failure
from factordemand.estimation.runner import run_stages, start
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Context, Estimation, System
from factordemand.gets.compilation import compiled
from factordemand.indices.formulas import Array

_NOT_FINITE = "an estimate is not finite."


@contextmanager
def _without_collection() -> Iterator[None]:
    """A replication's many objects all go at its end, so looking for cycles among them is wasted."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@dataclass(eq=False)
class Errors:
    """One industry's estimates less the truth, with a row a replication and a column a quantity.

    `selections` counts the replications that have each term. `failures` has the cause of each that failed.
    """

    errors: NDArray[np.float32]
    selections: dict[Key, int] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Replications:
    """All that a worker needs. A replication follows from the seed and its number alone."""

    system: System
    settings: SystemSettings
    context: Context
    resamplers: Mapping[str, Resampler]
    seed: int

    def batch(self, numbers: range) -> dict[str, Errors]:
        """These replications' errors, by industry."""
        outcomes: dict[str, list[tuple[Array, Array] | str]] = {code: [] for code in self.resamplers}
        # Resampled accounts may be wild. What comes of that is counted as a failure, and needs no warning.
        with compiled() if self.system.searches else nullcontext(), np.errstate(all="ignore"):
            for number in numbers:
                for code, outcome in zip(outcomes, self._replicate(number), strict=True):
                    outcomes[code].append(outcome)
            return {code: _errors(self.resamplers[code], own) for code, own in outcomes.items()}

    def resample(self, number: int) -> list[tuple[Accounts, Array]]:
        """Each industry's accounts in this replication, and the parameters that made them."""
        resamplers = list(self.resamplers.values())
        rng = np.random.default_rng([self.seed, number])
        spans = [(one.accounts.periods[-1].ordinal + 1, one.rows) for one in resamplers]
        drawn = []
        for one, sources in zip(resamplers, shared_periods(rng, spans), strict=True):
            deviations, truth = one.draw(rng, sources)
            drawn.append((_moved(one.accounts, np.exp(deviations)), truth))
        return drawn

    @_without_collection()
    def _replicate(self, number: int) -> list[tuple[Array, Array] | str]:
        """For each industry the true and the estimated parameters, or the cause of its failure."""
        drawn, settings, context = self.resample(number), self.settings, self.context
        estimations = start(self.system, [accounts for accounts, _ in drawn], settings, context)
        stages = self.system.stages(settings)
        estimates, _ = run_stages(stages, estimations, settings, context, self._read, _in_turn)
        return [
            estimate.cause if isinstance(estimate, Failure) else (truth, estimate)
            for (_, truth), estimate in zip(drawn, estimates, strict=True)
        ]

    def _read(self, estimation: Estimation[Any]) -> Array:
        return self.resamplers[estimation.industry].read(estimation)


def shared_periods(rng: np.random.Generator, spans: Sequence[tuple[int, int]]) -> list[Rows]:
    """For each span, which is its end and its length, the row that takes each row's place.

    Every period ranks all periods at random, and each span takes the first that it has. So spans that are
    alike draw the same periods, and the others do as often as they can.
    """
    first, end = min(stop - rows for stop, rows in spans), max(stop for stop, _ in spans)
    ranks = rng.random((end - first, end - first))
    windows = {span: slice(span[0] - span[1] - first, span[0] - first) for span in spans}
    sources = {span: ranks[window, window].argmin(axis=1) for span, window in windows.items()}
    return [sources[span] for span in spans]


def on_error_scale(quantities: Mapping[Key, Array]) -> Array:
    """The quantities as columns. A half-life's error grows with it, and so is measured in log(1 + years)."""
    return np.array([np.log1p(one) if term == HALF_LIFE else one for (_, term), one in quantities.items()]).T


def _in_turn(tasks: Sequence[Any]) -> list[Any]:
    """The batch as a whole is held to one thread."""
    return [task() for task in tasks]


def _moved(accounts: Accounts, factors: Array) -> Accounts:
    quantity, value = (
        pd.DataFrame(frame.to_numpy() * factors, frame.index, frame.columns, copy=False)
        for frame in (accounts.quantity, accounts.value)
    )
    return replace(accounts, quantity=quantity, value=value)


def _errors(resampler: Resampler, outcomes: Sequence[tuple[Array, Array] | str]) -> Errors:
    failures = [outcome for outcome in outcomes if isinstance(outcome, str)]
    pairs = [outcome for outcome in outcomes if not isinstance(outcome, str)]
    parameters = np.reshape(pairs, (2 * len(pairs), len(resampler.estimate)))
    values = on_error_scale(resampler.quantities(parameters))
    errors = (values[1::2] - values[::2]).astype(np.float32)
    sound = np.isfinite(errors).all(axis=1)
    selections = {key: int(has.sum()) for key, has in resampler.selected(parameters[1::2][sound]).items()}
    return Errors(errors[sound], selections, failures + [_NOT_FINITE] * int((~sound).sum()))
