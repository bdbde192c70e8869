"""Gauge and potency of the search on synthetic designs, beside R's gets on the same draws.

Gauge is the share of irrelevant candidates retained, and potency the share of relevant ones.
The exit status is 1 where a target is missed.
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.stats import sem
from threadpoolctl import threadpool_limits

from benchmarks.r_gets import ABSENT, PeerResult, Search, gets_version, run_gets
from benchmarks.search_designs import (
    OUTLIER_DESIGNS,
    REGRESSOR_DESIGNS,
    Array,
    Design,
    Draw,
    draws,
    ecm,
    shift,
    wide,
)
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions
from factordemand.gets.outcome import Outcome

SIZES = (0.01, 0.05)
TIGHT_SIZE = 0.0001

Kind = Literal["columns", "impulses", "steps"]


@dataclass(frozen=True)
class Rates:
    """The gauge and the potency of each draw. The potency is None where nothing is relevant."""

    gauge: Array
    potency: Array | None

    def __len__(self) -> int:
        return len(self.gauge)

    def __str__(self) -> str:
        if not self:
            return ""
        return f"{self.gauge.mean():.4f} / " + ("-" if self.potency is None else f"{self.potency.mean():.3f}")


def _candidates_and_truth(draw: Draw, kind: Kind) -> tuple[set[int], set[int]]:
    rows, width = draw.X.shape
    if kind == "columns":
        return set(range(width)) - set(draw.keep), set(draw.relevant)
    if kind == "impulses":
        return set(range(rows)), set(draw.outliers)
    return set(range(1, rows)), set(draw.shifts)


def rates(results: Iterable[tuple[Draw, Outcome | PeerResult]], kind: Kind) -> Rates:
    gauge, potency = [], []
    for draw, result in results:
        candidates, relevant = _candidates_and_truth(draw, kind)
        retained = set(getattr(result, kind))
        gauge.append(len(retained & (candidates - relevant)) / len(candidates - relevant))
        if relevant:
            potency.append(len(retained & relevant) / len(relevant))
    return Rates(np.array(gauge), np.array(potency) if potency else None)


def ours(sample: Sequence[Draw], options: SearchOptions) -> list[tuple[Draw, Outcome]]:
    return [
        (draw, search(draw.y, draw.X, keep=draw.keep, lags=draw.lags, options=options)) for draw in sample
    ]


def peers(sample: Sequence[Draw], options: SearchOptions) -> list[tuple[Draw, PeerResult]]:
    """What gets selects; nothing where it is not installed."""
    if gets_version() is None:
        return []
    searches = [Search(draw.y, draw.X, draw.keep, options.impulses, options.alpha) for draw in sample]
    return list(zip(sample, run_gets(searches, diagnostics=options.diagnostics), strict=True))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title: str, *columns: str) -> None:
    print(f"\n{title}: gauge / potency\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def verdict(checks: Sequence[bool]) -> str:
    return "" if not checks else "met" if all(checks) else "MISSED"


def regressors(count: int, seed: int) -> bool:
    """Diagnostics off. The target is a gauge within gets' + 0.005 and a potency within gets' - 0.02."""
    title = f"Regressors, diagnostics off, {count} draws"
    print_head(title, "design", "size", "ours", "ours, no pre-search", "gets", "target")
    met = True
    for name, design in REGRESSOR_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in (*SIZES, TIGHT_SIZE) if name == "ECM" else SIZES:
            options = SearchOptions(size, diagnostics=False)
            own = [rates(ours(sample, replace(options, presearch=on)), "columns") for on in (True, False)]
            peer = rates(peers(sample, options), "columns")
            checks = [_as_sound(one, peer) for one in own] if peer and size in SIZES else []
            print_row(name, size, *own, peer, verdict(checks))
            met &= all(checks)
    return met


def _as_sound(own: Rates, peer: Rates) -> bool:
    assert own.potency is not None and peer.potency is not None
    return bool(
        own.gauge.mean() <= peer.gauge.mean() + 0.005 and own.potency.mean() >= peer.potency.mean() - 0.02
    )


def regressors_with_diagnostics(count: int, seed: int) -> None:
    """gets keeps all of a general model that fails a diagnostic, so it is also shown without those draws."""
    title = f"Regressors, diagnostics on, {count} draws"
    print_head(title, "design", "size", "ours", "gets", "gets, where it searched")
    for name, design in REGRESSOR_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in SIZES:
            options = SearchOptions(size)
            peer = peers(sample, options)
            searched = [(draw, result) for draw, result in peer if result.searched]
            print_row(name, size, *(rates(one, "columns") for one in (ours(sample, options), peer, searched)))


def outliers(count: int, seed: int) -> bool:
    """The null gauge must be within 30% of the size, and the potency within two standard errors of gets'.

    The error is that of the lead, which is taken draw by draw.
    """
    print_head(
        f"Impulse saturation, {count} draws", "design", "size", "ours", "gets", "lead ± s.e.", "target"
    )
    met = True
    for name, design in OUTLIER_DESIGNS.items():
        sample = draws(design, count, seed)
        for size in (0.01, TIGHT_SIZE) if sample[0].outliers else SIZES:
            options = SearchOptions(size, impulses=True)
            own, peer = rates(ours(sample, options), "impulses"), rates(peers(sample, options), "impulses")
            checks, lead = [], ""
            if own.potency is None:
                checks.append(abs(own.gauge.mean() / size - 1) <= 0.3)
            elif peer.potency is not None:
                leads = own.potency - peer.potency
                lead = f"{leads.mean():+.3f} ± {sem(leads):.3f}"
                checks.append(leads.mean() >= -2 * sem(leads))
            print_row(name, size, own, peer, lead, verdict(checks))
            met &= all(checks)
    return met


def saturated_ecm(count: int, seed: int) -> None:
    print_head(f"The ECM with impulses at 1%, {count} draws", "candidates", "ours", "gets")
    sample, options = draws(ecm, count, seed), SearchOptions(0.01, impulses=True)
    own, peer = ours(sample, options), peers(sample, options)
    for kind in ("columns", "impulses"):
        print_row(kind, rates(own, kind), rates(peer, kind))


def block_search(count: int, seed: int) -> None:
    print_head(f"Block search, {count} draws", "design", *map(str, SIZES))
    cases: list[tuple[str, Design, Kind]] = [
        ("Five of 150 regressors", wide, "columns"),
        ("Steps, no shift", shift, "steps"),
        ("Steps, a shift of 4σ", partial(shift, size=4), "steps"),
    ]
    for name, design, kind in cases:
        sample = draws(design, count, seed)
        print_row(
            name, *(rates(ours(sample, SearchOptions(size, steps=kind == "steps")), kind) for size in SIZES)
        )


def steps_beside_impulses(count: int, seed: int) -> None:
    print_head(f"Steps and impulses together, {count} draws", "design", "candidates", *map(str, SIZES))
    for name, design in {"No shift": shift, "A shift of 4σ": partial(shift, size=4)}.items():
        sample = draws(design, count, seed)
        found = [ours(sample, SearchOptions(size, impulses=True, steps=True)) for size in SIZES]
        for kind in ("steps", "impulses"):
            print_row(name, kind, *(rates(one, kind) for one in found))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--draws", type=int, default=500, help="for each design of regressors, diagnostics off"
    )
    parser.add_argument("--other-draws", type=int, default=200, help="for each of the other designs")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if min(arguments.draws, arguments.other_draws) < 2:
        parser.error("a design needs at least two draws")
    print(f"R's gets {gets_version()}" if gets_version() else ABSENT)
    with threadpool_limits(1):
        met = regressors(arguments.draws, arguments.seed)
        met &= outliers(arguments.other_draws, arguments.seed)
        regressors_with_diagnostics(arguments.other_draws, arguments.seed)
        saturated_ecm(arguments.other_draws, arguments.seed)
        block_search(arguments.other_draws, arguments.seed)
        steps_beside_impulses(arguments.other_draws, arguments.seed)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
