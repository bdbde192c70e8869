"""The CPU time of one Cobb-Douglas replication beside that of a cold run, and the bootstrap's memory.

python -m benchmarks.bootstrap_speed FOLDER

Every run is a new process with an empty store and one job. A replication costs the difference between a run
with N and one with a tenth as many, over the difference in their number. The exit status is 1 where a target
is missed.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.accounts import SETS, found_in
from benchmarks.cold import cold_run, write_study

LEAST_RATIO, MOST_MEGABYTES = 10, 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--accounts", choices=[one.title for one in SETS], default="US, five inputs")
    parser.add_argument("--replications", type=int, default=99)
    parser.add_argument("--procedures", nargs="+", default=["robust", "pooled"])
    parser.add_argument("--python", default=sys.executable, help="that of another release, for the cold run")
    arguments, met = parser.parse_args(), True
    many, few = arguments.replications, max(arguments.replications // 10, 1)
    found = {one.title: (one, reading) for one, reading in found_in(arguments.folder)}
    if arguments.accounts not in found or many < 2:
        parser.error("the accounts must be in the folder, and the replications at least two")
    accounts, reading = found[arguments.accounts]
    section = accounts.sections("")["cobb_douglas"]
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.toml"
        write_study(
            study, reading | {"cobb_douglas": {key: section[key] for key in ("capital", "buildings")}}
        )
        cold = statistics.median(cold_run(study, python=arguments.python).cpu for _ in range(3))
        print(f"A cold run with the default procedure takes {cold:.1f} s.", flush=True)
        cold_run(study, "--bootstrap", "1")  # compiles, if that has not been done
        for procedure in arguments.procedures:
            write_study(study, reading | {"cobb_douglas": section | {"procedure": procedure}})
            short, long = (cold_run(study, "--bootstrap", str(count)) for count in (few, many))
            each = (long.cpu - short.cpu) / (many - few)
            print(
                f"{procedure}: {each:.3f} s a replication, 1/{cold / each:.0f} of that run. "
                f"With {many}: {long.cpu:.0f} s and {long.megabytes:.0f} MB in all.",
                flush=True,
            )
            met &= cold / each >= LEAST_RATIO and long.megabytes < MOST_MEGABYTES
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
