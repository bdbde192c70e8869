"""Five-year forecast errors on the US accounts, by origin, for the annual defaults and the paper's procedure.

python benchmarks/forecasts.py FOLDER

FOLDER holds release_2023_klebm.csv and release_2022.csv, which docs/backtest.md describes.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import factordemand as fd

KLEBM = ["machinery", "labour", "energy", "buildings", "materials"]
KLEBM_CAPITAL = {"capital": ["machinery", "buildings"], "buildings": ["buildings"]}
NINE_CAPITAL = {"capital": ["it", "software", "rd", "art", "other_capital"]}
NINE = ["it", "software", "rd", "art", "other_capital", "labour", "energy", "materials", "services"]
PAPER = {"procedure": "paper"}

CASES: dict[str, tuple[list[int], dict[str, dict[str, Any]]]] = {
    "release_2023_klebm.csv": (
        [2002, 2006, 2008, 2010, 2012, 2014, 2016],
        {
            "": {"cobb_douglas": KLEBM_CAPITAL, "ces": {"nesting": KLEBM}},
            ", ADAM's zeros": {"ces": {"nesting": KLEBM, "sigma": {"buildings": 0, "materials": 0}}},
            ", paper": {"cobb_douglas": KLEBM_CAPITAL | PAPER, "ces": {"nesting": KLEBM} | PAPER},
        },
    ),
    "release_2022.csv": ([2006, 2010, 2014], {"": {"cobb_douglas": NINE_CAPITAL, "ces": {"nesting": NINE}}}),
}


def errors(file: Path, origins: list[int], studies: dict[str, dict[str, Any]]) -> pd.DataFrame:
    parts = []
    for label, study in studies.items():
        outcome = fd.backtest(study, data=file, origins=origins, horizon=5)
        print(f"{file.name}{label}: {len(outcome.omissions)} omissions", file=sys.stderr)
        table = outcome.errors.query("horizon == 5")
        table = table[table["model"].isin(list(study))] if label else table
        parts.append(table.assign(model=table["model"] + label))
    return pd.concat(parts)


def main(folder: Path) -> None:
    for name, (origins, studies) in CASES.items():
        table = errors(folder / name, origins, studies)
        headline = table[table["origin"].isin(["2010", "2014"])].assign(origin="2010 and 2014")
        groups = pd.concat([table, headline, table.assign(origin="all")]).groupby(["model", "origin"])[
            "error"
        ]
        cells = groups.agg(lambda error: f"{(error**2).mean() ** 0.5:.3f} / {error.abs().median():.3f}")
        print(f"\n{name}: RMSE / median absolute error\n{cells.unstack().to_string()}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
