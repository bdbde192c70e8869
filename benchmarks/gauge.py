"""Gauge and potency of the search on synthetic designs, beside R's gets on the same draws.

Gauge is the share of irrelevant candidates retained, and potency the share of relevant ones.
The exit status is 1 where a target is missed.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from r_gets import ABSENT, Search, gets_version, run_gets
from search_designs import OUTLIER_DESIGNS, REGRESSOR_DESIGNS, Array, Draw, draws
from threadpoolctl import threadpool_limits

from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions

SIZES = (0.01, 0.05)
TIGHT_SIZE = 0.0001


@dataclass(frozen=True)
class Rates:
    """The gauge and the potency of each draw. The potency is None where nothing is relevant."""

    gauge: Array
    potency: Array | None

    def __str__(self) -> str:
        return f"{self.gauge.mean():.4f} / " + ("-" if self.potency is None else f"{self.potency.mean():.3f}")


def rates(sample: Sequence[Draw], retained: Sequence[Sequence[int]], *, impulses: bool) -> Rates:
    """`retained` holds each draw's rows with an impulse, or else its selected columns."""
    gauge, potency = [], []
    for draw, found in zip(sample, retained, strict=True):
        candidates = set(range(len(draw.y))) if impulses else set(range(draw.X.shape[1])) - set(draw.keep)
        relevant = set(draw.outliers if impulses else draw.relevant)
        gauge.append(np.mean([term in found for term in candidates - relevant]))
        if relevant:
            potency.append(np.mean([term in found for term in relevant]))
    return Rates(np.array(gauge), np.array(potency) if potency else None)


def our_rates(sample: Sequence[Draw], options: SearchOptions, *, lags: bool = True) -> Rates:
    found = [search(d.y, d.X, keep=d.keep, lags=d.lags if lags else None, options=options) for d in sample]
    retained = [outcome.impulses if options.impulses else outcome.columns for outcome in found]
    return rates(sample, retained, impulses=options.impulses)


def peer_rates(sample: Sequence[Draw], options: SearchOptions) -> tuple[Rates, Rates] | None:
    """gets on all draws, and on those that it searched: it keeps a general model that fails a diagnostic."""
    if gets_version() is None:
        return None
    searches = [Search(d.y, d.X, d.keep, options.impulses, options.alpha) for d in sample]
    found = run_gets(searches, diagnostics=options.diagnostics)
    retained = [result.impulses if options.impulses else result.columns for result in found]
    searched = [place for place, result in enumerate(found) if result.searched]
    return (
        rates(sample, retained, impulses=options.impulses),
        rates([sample[i] for i in searched], [retained[i] for i in searched], impulses=options.impulses),
    )


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def verdict(checks: Sequence[bool]) -> str:
    return "" if not checks else "met" if all(checks) else "MISSED"


def regressors(count: int, seed: int) -> bool:
    """Diagnostics off. The target is a gauge within gets' + 0.005 and a potency within gets' - 0.02."""
    title = f"Regressors, diagnostics off, {count} draws: gauge / potency"
    print_head(title, "design", "size", "ours", "ours, no pre-search", "gets", "target")
    met = True
    for name, design in REGRESSOR_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in (*SIZES, TIGHT_SIZE) if name == "ECM" else SIZES:
            options = SearchOptions(size, diagnostics=False)
            ours, plain = our_rates(sample, options), our_rates(sample, options, lags=False)
            peer = peer_rates(sample, options)
            checks = [_as_sound(one, peer[0]) for one in (ours, plain)] if peer and size in SIZES else []
            print_row(name, size, ours, plain, peer[0] if peer else "", verdict(checks))
            met &= all(checks)
    return met


def _as_sound(ours: Rates, peer: Rates) -> bool:
    assert ours.potency is not None and peer.potency is not None
    return bool(
        ours.gauge.mean() <= peer.gauge.mean() + 0.005 and ours.potency.mean() >= peer.potency.mean() - 0.02
    )


def regressors_with_diagnostics(count: int, seed: int) -> None:
    title = f"Regressors, diagnostics on, {count} draws: gauge / potency"
    print_head(title, "design", "size", "ours", "gets", "gets, where it searched")
    for name, design in REGRESSOR_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in SIZES:
            options = SearchOptions(size)
            print_row(name, size, our_rates(sample, options), *peer_rates(sample, options) or ("", ""))


def outliers(count: int, seed: int) -> bool:
    """The null gauge must be within 30% of the size, and the potency within two standard errors of gets'."""
    print_head(
        f"Impulse saturation, {count} draws: gauge / potency", "design", "size", "ours", "gets", "target"
    )
    met = True
    for name, design in OUTLIER_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in (0.01, TIGHT_SIZE) if sample[0].outliers else SIZES:
            options = SearchOptions(size, impulses=True)
            ours, peer = our_rates(sample, options), peer_rates(sample, options)
            checks = []
            if ours.potency is None:
                checks.append(abs(ours.gauge.mean() / size - 1) <= 0.3)
            elif peer:
                lead = ours.potency - peer[0].potency
                checks.append(lead.mean() >= -2 * lead.std(ddof=1) / np.sqrt(count))
            print_row(name, size, ours, peer[0] if peer else "", verdict(checks))
            met &= all(checks)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=500, help="for each design of regressors")
    parser.add_argument("--outlier-draws", type=int, default=200, help="for each design of outliers")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if min(arguments.draws, arguments.outlier_draws) < 2:
        parser.error("a design needs at least two draws")
    print(f"R's gets {gets_version()}" if gets_version() else ABSENT)
    with threadpool_limits(1):
        met = regressors(arguments.draws, arguments.seed)
        met &= outliers(arguments.outlier_draws, arguments.seed)
        regressors_with_diagnostics(arguments.draws, arguments.seed)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
