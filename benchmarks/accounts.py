"""The real accounts that the benchmarks use. docs/benchmarks.md says where each file comes from."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from factordemand.data.recognise import recognise
from factordemand.study.template import study_template

KLEBM = ["machinery", "labour", "energy", "buildings", "materials"]
US_CAPITAL = ["it", "software", "rd", "art", "other_capital"]


class Accounts(NamedTuple):
    """`nesting` lists all inputs. `horizon` is five years, in periods."""

    title: str
    file: str
    capital: list[str]
    nesting: list[str]
    origins: list[str]
    horizon: int = 5

    def sections(self, procedure: str) -> dict[str, dict[str, Any]]:
        buildings = [name for name in self.capital if name == "buildings"]
        return {
            "cobb_douglas": {"procedure": procedure, "capital": self.capital, "buildings": buildings},
            "ces": {"procedure": procedure, "nesting": self.nesting},
        }


SETS = [
    Accounts(
        "US, nine inputs",
        "BEA-BLS-industry-level-production-account-1987-2020.xlsx",
        US_CAPITAL,
        [*US_CAPITAL, "labour", "energy", "materials", "services"],
        ["2006", "2010", "2014"],
    ),
    Accounts(
        "US, five inputs",
        "release_2023_klebm.csv",
        ["machinery", "buildings"],
        KLEBM,
        ["2006", "2010", "2014"],
    ),
    Accounts(
        "Finland",
        "FI_output_17ii.xlsx",
        ["capital"],
        ["capital", "labour", "materials"],
        ["2000", "2005", "2010"],
    ),
    Accounts(
        "US, quarters", "industries.csv", [], ["value_added", "materials"], ["2012Q4", "2014Q4", "2017Q3"], 20
    ),
]


def found_in(folder: Path) -> Iterator[tuple[Accounts, dict[str, Any]]]:
    """Each set whose file is in or below the folder, with the keys by which `init` reads it."""
    for accounts in SETS:
        if path := next(folder.rglob(accounts.file), None):
            study = tomllib.loads(study_template(recognise(path), path.resolve().as_posix()))
            yield accounts, {key: study[key] for key in ("data", "industries") if key in study}
        else:
            print(f"{accounts.title} is left out: {folder} has no {accounts.file}.", file=sys.stderr)
