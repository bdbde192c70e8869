"""How often 80% bands hold the outcome: on real accounts, and on synthetic ones with a known truth.

python -m benchmarks.band_coverage [FOLDER]

FOLDER holds the files that benchmarks/accounts.py names. Without it, only the synthetic panels are run.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import factordemand as fd
from benchmarks.accounts import found_in
from tests.pooling.synthetic import DYNAMICS, STUDY, panel

LEVEL = 80
SYNTHETIC = {
    "synthetic, 30 industries": ({"industries": 30, "periods": 40}, "2019", 5, 2),
    "synthetic, quarters": ({"industries": 20, "periods": 100, "frequency": "Q"}, "2019Q4", 20, 2),
    "synthetic, one industry": ({"industries": 1, "periods": 40}, "2019", 5, 30),
}


def coverage(title: str, procedure: str, outcomes: list[Any], horizon: int) -> Iterator[dict[str, Any]]:
    errors = pd.concat(outcome.errors for outcome in outcomes).dropna(subset="lower")
    errors["inside"] = 100 * errors["error"].between(errors["lower"], errors["upper"])
    for years in (1, 5):
        for system, cases in errors[errors["horizon"] == years * horizon // 5].groupby("model"):
            by_origin = cases.groupby("origin")["inside"].mean()
            spread = f" ({by_origin.min():.0f}-{by_origin.max():.0f})" * (len(by_origin) > 1)
            cell = f"{cases['inside'].mean():.0f}{spread}"
            yield {"accounts": title, "procedure": procedure, "system": system, "years": years, "cell": cell}


def forecasts(folder: Path | None) -> Iterator[dict[str, Any]]:
    for procedure in ("pooled", "robust"):
        for accounts, keys in found_in(folder) if folder else ():
            outcome = fd.backtest(
                keys | accounts.sections(procedure),
                origins=accounts.origins,
                horizon=accounts.horizon,
                bands=LEVEL,
            )
            print(f"{accounts.title}, {procedure}: {len(outcome.omissions)} omissions", file=sys.stderr)
            yield from coverage(accounts.title, procedure, [outcome], accounts.horizon)
    study = {"cobb_douglas": STUDY, "ces": {"procedure": "pooled", "nesting": list(DYNAMICS)}}
    for title, (design, origin, horizon, panels) in SYNTHETIC.items():
        outcomes = [
            fd.backtest(study, data=panel(seed, **design)[0], origins=[origin], horizon=horizon, bands=LEVEL)
            for seed in range(100, 100 + panels)
        ]
        yield from coverage(title, "pooled", outcomes, horizon)


def main(folder: Path | None) -> None:
    table = pd.DataFrame(forecasts(folder))
    cells = table.pivot(index=["accounts", "procedure"], columns=["system", "years"], values="cell")
    print(f"Per cent within the {LEVEL}% bands (lowest and highest by origin)")
    print(cells.sort_index(axis=1).to_string())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else None)
