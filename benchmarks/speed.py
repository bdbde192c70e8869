"""CPU time of one error-correction search, diagnostics on, one thread, beside R's gets on the same draws.

The exit status is 1 where a target is missed.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.r_gets import ABSENT, Search, gets_seconds, gets_version
from benchmarks.search_designs import Draw, draws, ecm
from factordemand.gets import select
from factordemand.gets.compilation import compiled
from factordemand.gets.engine import search
from factordemand.gets.options import SearchOptions

# The least ratio to gets' default, by whether impulses are offered.
TARGETS = {False: 10, True: 50}


def seconds(calls: Sequence[Callable[[], object]]) -> float:
    """The CPU time of all the calls, after the two warming calls that gets is given too."""
    calls[0]()
    calls[0]()
    start = time.process_time()
    for call in calls:
        call()
    return time.process_time() - start


def on_arrays(draw: Draw, options: SearchOptions) -> Callable[[], object]:
    """The search as a study runs it."""
    return lambda: search(draw.y, draw.X, keep=draw.keep, lags=draw.lags, options=options)


def on_frames(draw: Draw, options: SearchOptions) -> Callable[[], object]:
    """`select`, with its checks of the input, the final regression and the labelled coefficients."""
    y, X, lags = pd.Series(draw.y), pd.DataFrame(draw.X), dict(enumerate(draw.lags or ()))
    return lambda: (
        select(y, X, keep=draw.keep, alpha=options.alpha, impulses=options.impulses, lags=lags).params
    )


def measure(sample: Sequence[Draw], options: SearchOptions) -> bool:
    """Print the rows of one kind of search, and tell whether it meets its target."""
    searches = [Search(draw.y, draw.X, draw.keep, options.impulses, options.alpha) for draw in sample]
    peers = [gets_seconds(searches, single_path=single) for single in (False, True)]
    met = True
    calls = {"search": on_arrays, "select": on_frames, "compiled": on_arrays}
    for name, prepare in calls.items():
        with compiled() if name == "compiled" else nullcontext():
            ours = seconds([prepare(draw, options) for draw in sample])
        cells = ["yes" if options.impulses else "no", name, f"{1000 * ours / len(sample):.2f}"]
        for peer in peers:
            cells += [f"{1000 * peer / len(sample):.1f}", f"{peer / ours:.1f}"] if peer else ["", ""]
        print("| " + " | ".join(cells) + " |", flush=True)
        met &= not peers[0] or peers[0] / ours >= TARGETS[options.impulses]
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--alpha", type=float, default=0.01)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.draws < 1:
        parser.error("there must be at least one draw")
    print(f"R's gets {gets_version()}" if gets_version() else ABSENT)
    print("\n| impulses | call | ours, ms | gets, ms | ratio | gets on one path, ms | ratio |")
    print("| --- " * 7 + "|")
    sample = draws(ecm, arguments.draws, arguments.seed)
    with threadpool_limits(1):
        met = [measure(sample, SearchOptions(arguments.alpha, impulses=impulses)) for impulses in TARGETS]
    print("\nThe targets are 10 times gets' default without impulses and 50 times with them.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
