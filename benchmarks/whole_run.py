"""A cold `run --no-report` of the demo's Cobb-Douglas system, beside R's gets doing its searches alone.

The run is a new process with an empty store and one job. Its time holds everything from the start of Python
to the stored tables; that of gets holds nothing but the searches. Linux and macOS only.
The exit status is 1 where a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from benchmarks.cold import Cost, cold_run, write_study
from benchmarks.r_gets import ABSENT, Search, gets_version, run_gets

STUDY = "cobb_douglas.toml"
COPIES = 10
LEAST_RATIO, MOST_MEGABYTES, MOST_GROWTH = 20, 500, 11


def write_studies(folder: Path) -> None:
    """The demo, and `larger.toml` with each of its Cobb-Douglas industries ten times."""
    import pandas as pd

    from factordemand.demo.vintages import write_demo

    write_demo(folder, seed=1)
    study = tomllib.loads((folder / STUDY).read_text(encoding="utf-8"))
    accounts = pd.read_csv(folder / study["data"], dtype=str)
    own = accounts["industry"].isin(study["industries"])
    copies = [accounts[own].assign(industry=accounts["industry"] + f"_{copy}") for copy in range(COPIES)]
    pd.concat([accounts[~own], *copies]).to_csv(folder / "larger.csv", index=False)
    codes = {f"{code}_{copy}": code for code in study["industries"] for copy in range(COPIES)}
    settings = study["cobb_douglas"]["industries"]
    settings = {new: settings[old] for new, old in codes.items() if old in settings}
    study["cobb_douglas"] |= {"only": list(codes), "industries": settings}
    study |= {"data": "larger.csv", "industries": list(codes)}
    del study["truth"]
    write_study(folder / "larger.toml", study)


def searches_of(study: Path) -> list[Search]:
    """Every search that a run of the study makes."""
    from unittest.mock import patch

    from factordemand.gets.engine import Searches
    from factordemand.stages.run import run

    found = []

    class Recorded(Searches):
        def __init__(self, y, X, *, keep, lags):
            super().__init__(y, X, keep=keep, lags=lags)
            self.data = y, X, list(keep)

        def among(self, candidates, options):
            y, X, keep = self.data
            found.append(Search(y, X[:, [*keep, *candidates]], keep, options.impulses, options.alpha))
            return super().among(candidates, options)

    with patch("factordemand.cobb_douglas.search.Searches", Recorded):
        run(study, store=study.parent / "store", jobs=1)
    return found


def compare(searches: list[Search], ours: Cost, every: int) -> bool:
    print(f"The run makes {len(searches)} searches, {sum(one.impulses for one in searches)} with impulses.")
    if gets_version() is None:
        print(ABSENT)
        return True
    results = run_gets(searches[::every])
    peer = sum(result.seconds for result in results) * len(searches) / len(results)
    if every > 1:
        print(f"gets is timed on {len(results)} of them, and its time is scaled up.")
    print(f"R's gets {gets_version()}: {peer:.1f} s CPU, {peer / ours.cpu:.1f} times the cold run.")
    declined = sum(not result.searched for result in results)
    print(f"It leaves {declined} of {len(results)} general models unreduced, because they fail a diagnostic.")
    return peer >= LEAST_RATIO * ours.cpu


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the studies and their data")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="time gets on every N-th search")
    arguments = parser.parse_args()
    if arguments.every < 1 or arguments.every % 3 == 0:
        parser.error("--every must be positive and no multiple of 3, so that all nine general models are met")
    if arguments.write:
        write_studies(arguments.write)
        return 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory starts at its parent's, so this process stays small until the runs are done.
        subprocess.run([sys.executable, "-m", "benchmarks.whole_run", "--write", name], check=True)
        demo = sorted(cold_run(folder / STUDY) for _ in range(3))[1]
        larger = cold_run(folder / "larger.toml")
        for title, cost in (("The demo, median of three", demo), ("Ten times the industries", larger)):
            print(f"{title}: {cost.cpu:.1f} s CPU, {cost.elapsed:.1f} s elapsed, {cost.megabytes:.0f} MB.")
        print(f"Growth: {larger.cpu / demo.cpu:.1f} times.", flush=True)
        met = compare(searches_of(folder / STUDY), demo, arguments.every)
    print(f"The targets are {LEAST_RATIO} times gets, {MOST_MEGABYTES} MB and a growth of {MOST_GROWTH}.")
    met &= max(demo.megabytes, larger.megabytes) < MOST_MEGABYTES and larger.cpu <= MOST_GROWTH * demo.cpu
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
