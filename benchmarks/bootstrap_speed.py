"""The CPU time of one Cobb-Douglas replication beside that of a cold run, and the bootstrap's memory.

python benchmarks/bootstrap_speed.py ACCOUNTS [--replications N] [--python OTHER]

ACCOUNTS is release_2023_klebm.csv, which docs/backtest.md describes. Every run is a new process with an
empty store and one job. A replication costs the difference between a run with N and one with a tenth as
many, over the difference in their number. OTHER is the Python of an environment with another release, for
the cold run. Linux and macOS only. The exit status is 1 where a target is missed.
"""

import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

from whole_run import cold_run

LEAST_RATIO, MOST_MEGABYTES = 10, 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("accounts", type=Path)
    parser.add_argument("--replications", type=int, default=99)
    parser.add_argument("--procedures", nargs="+", default=["robust", "pooled"])
    parser.add_argument("--python", default=sys.executable)
    arguments, met = parser.parse_args(), True
    many, few = arguments.replications, max(arguments.replications // 10, 1)
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.toml"
        text = f"data = {json.dumps(str(arguments.accounts.resolve()))}\n[cobb_douglas]\n"
        text += 'capital = ["machinery", "buildings"]\nbuildings = ["buildings"]\n'
        study.write_text(text, encoding="utf-8")
        cold = statistics.median(cold_run(study, python=arguments.python).cpu for _ in range(3))
        print(f"A cold run takes {cold:.1f} s.")
        cold_run(study, "--bootstrap", "1")  # compiles, if that has not been done
        for procedure in arguments.procedures:
            study.write_text(f'{text}procedure = "{procedure}"\n', encoding="utf-8")
            short, long = (cold_run(study, "--bootstrap", str(count)) for count in (few, many))
            each = (long.cpu - short.cpu) / (many - few)
            print(
                f"{procedure}: {each:.3f} s a replication, 1/{cold / each:.0f} of that run. "
                f"With {many}: {long.cpu:.0f} s and {long.megabytes:.0f} MB in all."
            )
            met &= cold / each >= LEAST_RATIO and long.megabytes < MOST_MEGABYTES
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
