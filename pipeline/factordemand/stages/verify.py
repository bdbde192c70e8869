"""Recompute a stored run from its own files, and compare."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from factordemand.model.serial import model_to_dict
from factordemand.stages.job import stored_job
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from factordemand.store.contents import code_version
from factordemand.store.csv_tables import column_types, from_csv, to_csv
from factordemand.store.run import Run

# Room for another processor or BLAS, and far below anything that is printed.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-7, 1e-9


@dataclass(frozen=True)
class Verification:
    """`differences` has a sentence for each table or model that did not come out as it is stored."""

    run: str
    files: int
    same_code: bool
    differences: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return not self.differences

    def __repr__(self) -> str:
        verdict = (
            "recomputing it gives the same results." if self.passed else "recomputing it gives other results:"
        )
        lines = [f"Run {self.run}: all {self.files} files match their hashes, and {verdict}"]
        lines += [f"  {difference}" for difference in self.differences]
        return "\n".join(lines + ["It was made by another version of factordemand."] * (not self.same_code))


def verify(run: Run, *, jobs: int | None = None) -> Verification:
    """Raises StoreError if a file does not match its hash."""
    run = Run(run.folder)
    fresh = compute(stored_job(run), Workers(jobs))
    differences = []
    for name in (name for name in run.table_names if name != "data"):
        table = fresh.tables.get(name, pd.DataFrame())
        differences += [f"table {name}: {cause}" for cause in _table_differences(run.table(name), table)][:1]
    for system in run.model_names:
        stored, now = (
            json.loads(json.dumps(model and model_to_dict(model)))
            for model in (run.model(system), fresh.models.get(system))
        )
        if not _agree(stored, now):
            differences.append(f"model {system}: its equations or data differ.")
    return Verification(
        run.id, len(run.manifest.files), run.manifest.code_version == code_version(), tuple(differences)
    )


def _table_differences(stored: pd.DataFrame, fresh: pd.DataFrame) -> Iterator[str]:
    if len(stored) != len(fresh) or not set(stored.columns) <= set(fresh.columns):
        yield "{} rows of {} columns are stored, and {} of {} computed.".format(*stored.shape, *fresh.shape)
        return
    fresh = from_csv(to_csv(fresh), column_types(fresh))
    for column in stored:
        old, new = stored[column].to_numpy(), fresh[column].to_numpy()
        same = _close(old, new) if old.dtype.kind == new.dtype.kind == "f" else old == new
        for row in np.flatnonzero(~same)[:1]:
            labels = ", ".join(
                str(stored[key].iloc[row]) for key in ("industry", "input", "term", "period") if key in stored
            )
            example = f"for {labels}, {old[row]} is stored and {new[row]} computed"
            yield f"{column} differs in {np.sum(~same)} rows; {example}."


def _close(one: Any, other: Any) -> Any:
    return np.isclose(one, other, rtol=RELATIVE_TOLERANCE, atol=ABSOLUTE_TOLERANCE, equal_nan=True)


def _agree(one: Any, other: Any) -> bool:
    if one == other:
        return True
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_agree(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_agree, one, other))
    return isinstance(one, float) and isinstance(other, float) and bool(_close(one, other))
