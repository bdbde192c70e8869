"""Solves an export in ModelFlow, under the interpreter that has it. It imports nothing of the project.

Usage: solve_in_modelflow.py MODEL START END BANK...; each solution goes to BANK with the suffix .solved.
"""

import sys
from pathlib import Path

import pandas as pd
from modelclass import model

formulas, start, end, *banks = sys.argv[1:]
equations = model.from_eq(Path(formulas).read_text(encoding="utf-8"))
for file in map(Path, banks):
    bank = pd.read_csv(file, index_col=0, dtype=str).astype(float)
    # ModelFlow would take an absent series for zero.
    assert sorted(equations.allvar) == sorted(bank.columns), set(equations.allvar) ^ set(bank.columns)
    # The bank holds a solution, so the solver is made to start from the period before.
    endogenous, first = sorted(equations.endogene), bank.index.get_loc(start)
    before = bank[endogenous].iloc[first - 1].fillna(1.0) if first else 1.0
    bank.loc[start:, endogenous] = bank.loc[start:, endogenous] * 0 + before
    solved = equations(bank, start, end, conv="*", relconv=1e-13, absconv=1e-13, silent=True)
    solved.to_csv(file.with_suffix(".solved"))
