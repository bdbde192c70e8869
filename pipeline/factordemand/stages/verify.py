"""Recompute a stored run from its own files, and compare."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from factordemand.model.serial import model_to_dict
from factordemand.stages.job import stored_job
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from factordemand.store.changes import tests_with_one_lag, without_tests
from factordemand.store.contents import code_version
from factordemand.store.csv_tables import column_types, from_csv, to_csv
from factordemand.store.run import Run

# Room for another processor or BLAS, and far below anything that is printed.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-7, 1e-9


@dataclass(frozen=True)
class Verification:
    """`differences` has a sentence for each table or model that did not come out as it is stored.

    `remarks` has the same for the notices and the tests that another version made otherwise.
    """

    run: str
    files: int
    same_code: bool
    differences: tuple[str, ...]
    remarks: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.differences

    def __repr__(self) -> str:
        verdict = (
            "recomputing it gives the same results." if self.passed else "recomputing it gives other results:"
        )
        lines = [f"Run {self.run}: all {self.files} files match their hashes, and {verdict}"]
        lines += [f"  {difference}" for difference in self.differences]
        lines += ["It was made by another version of factordemand."] * (not self.same_code)
        lines += ["This version gives other notices or tests:"] * bool(self.remarks)
        return "\n".join(lines + [f"  {remark}" for remark in self.remarks])


def verify(run: Run, *, jobs: int | None = None) -> Verification:
    """Check a run's files against their hashes, and estimate it again from its own data and study.

    A number agrees if it is within 1e-7 of its size, plus 1e-9. A file that has changed raises StoreError.

    Parameters
    ----------
    run
        A stored run.
    jobs
        The number of processes, as in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> fd.verify(fd.run("data/efficiency.toml")).passed
    True
    """
    run = Run(run.folder)
    fresh = compute(stored_job(run), Workers(jobs))
    same_code = run.manifest.code_version == code_version()
    advisory = () if same_code else ("notices",)
    differences, remarks = list[str](), list[str]()
    for name in (name for name in run.table_names if name != "data"):
        old, new = run.table(name), fresh.tables.get(name, pd.DataFrame())
        if not same_code:
            old, new = _comparable(old, new)
        if unlike := tests_with_one_lag(run, name):
            old, new = without_tests(old, unlike), without_tests(new, unlike)
            remarks.append(f"table {name}: {' and '.join(sorted(unlike))} are tested with two lags, not one.")
        if cause := _first_difference(old, new):
            (remarks if name in advisory else differences).append(f"table {name}: {cause}")
    for system in run.model_names:
        stored, now = run.model(system), fresh.models.get(system)
        if now is None or not _agree(model_to_dict(stored), model_to_dict(now)):
            differences.append(f"model {system}: its equations or data differ.")
    return Verification(run.id, len(run.manifest.files), same_code, tuple(differences), tuple(remarks))


def _comparable(stored: pd.DataFrame, fresh: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Other versions may start recursive estimates in another period, and store an undefined R² as 0."""
    keys = ["industry", "input", "period"]
    if list(stored) == list(fresh) == [*keys, "estimate", "std_error"]:
        common = stored[keys].merge(fresh[keys])
        return (common.merge(stored), common.merge(fresh)) if len(common) else (stored, fresh)
    return stored.fillna({"r_squared": 0.0}), fresh.fillna({"r_squared": 0.0})


def _first_difference(stored: pd.DataFrame, fresh: pd.DataFrame) -> str | None:
    if len(stored) != len(fresh) or not set(stored.columns) <= set(fresh.columns):
        return "{} rows of {} columns are stored, and {} of {} computed.".format(*stored.shape, *fresh.shape)
    fresh = from_csv(to_csv(fresh), column_types(fresh))
    for column in stored:
        old, new = stored[column].to_numpy(), fresh[column].to_numpy()
        same = _close(old, new) if old.dtype.kind == new.dtype.kind == "f" else old == new
        if len(rows := np.flatnonzero(~same)):
            row, keys = rows[0], [key for key in ("industry", "input", "term", "period") if key in stored]
            labels = ", ".join(str(stored[key].iloc[row]) for key in keys)
            example = f"for {labels}, {old[row]} is stored and {new[row]} computed"
            return f"{column} differs in {len(rows)} rows; {example}."
    return None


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
