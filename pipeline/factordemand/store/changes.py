"""What differs between two stored runs: samples, settings, specifications, estimates and warnings."""

import json
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from factordemand.store.parameters import KEYS, is_slope, parameters, table_name
from factordemand.store.rows import is_among
from factordemand.store.run import Run, StoredTables, frequency
from factordemand.topics import DOUBTFUL

EQUATION = KEYS[:3]
_SUFFIXES = ("_before", "_after")
# Below these a difference is rounding, or an optimiser's last step.
_LEAST_MOVE, _LEAST_STANDARD_ERRORS = 1e-9, 1e-4
_TOLD_ELSEWHERE = ("diagnostic", "newly_failed", "new", "dropped", "new_equation", "break")


def changed_samples(before: Run, after: Run) -> pd.DataFrame:
    """Each industry's periods in each system. They are empty in the run that does not have it."""

    def spans(run: Run) -> pd.DataFrame:
        coverage = run.table("coverage").drop_duplicates(KEYS[:2])
        return coverage[KEYS[:2]].assign(sample=coverage["first_period"] + " to " + coverage["last_period"])

    both = spans(before).merge(spans(after), on=KEYS[:2], how="outer", suffixes=_SUFFIXES).fillna("")
    return both[both["sample_before"] != both["sample_after"]].reset_index(drop=True)


def changed_settings(before: Run, after: Run) -> pd.DataFrame:
    """The keys that a study sets, with their values as JSON; and the defaults that a release has changed."""
    old, new = (dict(_flattened(run.settings)) for run in (before, after))
    given = {key for run in (before, after) for key, _ in _flattened(run.study)}
    other_release = before.manifest.code_version != after.manifest.code_version
    rows = [
        (key, *("default" if value is None else json.dumps(value, ensure_ascii=False) for value in values))
        for key in old | new
        if (values := (old.get(key), new.get(key)))[0] != values[1]
        and (key in given or (other_release and None not in values))
    ]
    rows += [
        (f"[{system}]", *("run" if system in run.systems else "not run" for run in (before, after)))
        for system in sorted({*before.systems} ^ {*after.systems})
    ]
    return pd.DataFrame(rows, columns=["key", "before", "after"], dtype=str)


def _flattened(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def changed_specifications(before: Run, after: Run) -> pd.DataFrame:
    """Equations that are new or dropped, or whose terms differ. A bound that binds is no change of terms."""
    old, new = _specifications(before), _specifications(after)
    rows = []
    for key in old | new:
        was, now = old.get(key, []), new.get(key, [])
        if set(was) != set(now):
            added, removed = (", ".join(t for t in a if t not in b) for a, b in ((now, was), (was, now)))
            rows.append((*key, "changed" if was and now else "new" if now else "dropped", added, removed))
    table = pd.DataFrame(rows, columns=[*EQUATION, "change", "added", "removed"], dtype=str)
    table["share"] = _cost_shares(table, after, before)
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def _cost_shares(table: pd.DataFrame, *runs: Run) -> pd.Series:
    """Of each row's input, in the first run that has it. What concerns a whole industry counts as 1."""
    known = pd.concat(run.table("coverage") for run in runs).drop_duplicates(EQUATION)
    return table[EQUATION].merge(known, how="left")["mean_share"].fillna(1.0).set_axis(table.index)


def _specifications(run: Run) -> dict[tuple[str, str, str], list[str]]:
    found: dict[tuple[str, str, str], list[str]] = {}
    for system in (s for s in run.systems if table_name(s, "coefficients") in run.table_names):
        for row in run.table(table_name(system, "coefficients")).to_dict("records"):
            status = " (fixed)" if row["status"] == "fixed" else ""
            found.setdefault((system, row["industry"], row["input"]), []).append(row["term"] + status)
    return found


def coefficient_moves(before: Run, after: Run) -> pd.DataFrame:
    """The parameters that moved, in equations that both runs have; slopes first, by standard errors moved.

    A term that one run leaves out is zero there. `std_error` is a bootstrap's if either run has one, and the
    earlier run's before the later one's. Where there is none, it and `standard_errors` are empty.
    """
    old, new = (parameters(run.systems, StoredTables(run)) for run in (before, after))
    shared = old[EQUATION].drop_duplicates().merge(new[EQUATION].drop_duplicates())
    both = old.merge(new, on=KEYS, how="outer", suffixes=_SUFFIXES).merge(shared)
    errors = [
        both[KEYS].merge(run.table("intervals"), how="left")["std_error"]
        for run in (before, after)
        if "intervals" in run.table_names
    ] + [both["std_error_before"], both["std_error_after"]]
    table = both[KEYS].assign(
        slope=np.array(is_slope(both), dtype=bool),
        before=both["estimate_before"].fillna(0.0),
        after=both["estimate_after"].fillna(0.0),
        std_error=reduce(pd.Series.fillna, (error.where(error > 0) for error in errors)),
    )
    table["move"] = table["after"] - table["before"]
    table["standard_errors"] = table["move"] / table["std_error"]
    table["share"] = _cost_shares(table, after)
    size = table["standard_errors"].abs()
    above_rounding = table["move"].abs() > _LEAST_MOVE * (1 + table["before"].abs())
    moved = above_rounding & ~(size < _LEAST_STANDARD_ERRORS)
    ranked = table.assign(size=size)[moved].sort_values(["slope", "size"], ascending=False, kind="stable")
    return ranked.drop(columns="size").reset_index(drop=True)


def new_warnings(before: Run, after: Run) -> pd.DataFrame:
    """Notices of a kind that the equation did not have before, and diagnostics that it newly fails."""
    columns, labels = [*EQUATION, "kind", "message", "topic", "severity"], [*EQUATION, "kind"]
    labels += ["topic"] * ("topic" in before.table("notices"))
    notices = after.notices[columns]
    fresh = ~is_among(notices, before.notices, labels) & ~notices["kind"].isin(_TOLD_ELSEWHERE)
    rows = list(notices[fresh].itertuples(index=False, name=None))
    for system in after.systems:
        name = table_name(system, "diagnostics")
        if name in before.table_names and name in after.table_names:
            unlike = tests_with_one_lag(before, name) ^ tests_with_one_lag(after, name)
            passed = without_tests(before.table(name), unlike)
            rows += [
                (system, industry, item, "newly_failed", message, "newly_failed", DOUBTFUL)
                for industry, item, message in newly_failed(passed, after.table(name))
            ]
    table = pd.DataFrame(rows, columns=columns, dtype=str)
    table["share"] = _cost_shares(table, after, before)
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def tests_with_one_lag(run: Run, table: str) -> set[str]:
    """Those that release 0.1.0 made with one lag in this table, and later releases make with two."""
    differs = (
        run.manifest.code_version.startswith("0.1.0+")
        and table in ("efficiency_diagnostics", "expenditure_diagnostics")
        and frequency(run) == 1
    )
    return {"autocorrelation", "arch"} if differs else set()


def without_tests(table: pd.DataFrame, tests: set[str]) -> pd.DataFrame:
    return table[~table["test"].isin(tests)] if tests and len(table) else table


def newly_failed(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    """From two tables of diagnostics: industry, input and a message, where a passed test now fails."""
    if before.empty or after.empty:
        return
    tests = after.merge(before, on=["industry", "input", "test"], suffixes=("", "_before"))
    newly = tests[tests["failed"] & ~tests["failed_before"]]
    for (industry, item), own in newly.groupby(["industry", "input"], sort=False):
        listed = ", ".join(
            f"{test} (p = {p:.2g})" for test, p in zip(own["test"], own["p_value"], strict=True)
        )
        message = f"Newly fails a diagnostic that it passed in the earlier run: {listed}."
        yield str(industry), str(item), message
