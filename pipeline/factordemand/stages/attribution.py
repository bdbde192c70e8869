"""Each coefficient's move split into its causes, by changing one thing at a time and estimating again."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.names import KEYS as ROW_KEYS
from factordemand.data.subset import panel_of
from factordemand.errors import InputError
from factordemand.estimation.system import Tables
from factordemand.stages.held_priors import priors_of
from factordemand.stages.job import TRUTH, Job, stored_job
from factordemand.stages.like import like
from factordemand.stages.pipeline import compute
from factordemand.stages.workers import Workers
from factordemand.store.changes import EQUATION
from factordemand.store.contents import code_version
from factordemand.store.digest import CAUSES
from factordemand.store.parameters import KEYS, parameters
from factordemand.store.revisions import SERIES
from factordemand.store.rows import is_among
from factordemand.store.run import Run
from factordemand.study.systems import SYSTEMS


def attribute(
    before: Run, after: Run, moves: pd.DataFrame, revisions: pd.DataFrame, workers: Workers, traced: Set[str]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """`moves` with a column for each cause, and notes on what stays unattributed.

    With the earlier terms held, the steps are: to the observations that both runs have; to the later figures
    for them; to the later sample; to the later settings. Then come the later terms. Under pooling the earlier
    priors are held so far, and the rest of the way is what the other industries teach anew. In the
    `traced` industries, a revised history is followed to its series.
    """
    if moves.empty:
        return moves.assign(**dict.fromkeys(CAUSES, 0.0), traced_to=""), ()
    priors, later = priors_of(before, after), _job_of(after)
    steps = _Steps(moves, workers, priors)
    old, new = like(_job_of(before), before), like(later, before)
    old_rows, new_rows = _shared(old.panel.rows, new.panel.rows), _shared(new.panel.rows, old.panel.rows)
    resampled = _with_samples_of(old, new)

    start = moves["before"] if before.manifest.code_version == code_version() else steps.estimate(old)
    shared = start if len(old_rows) == len(old.panel.rows) else steps.estimate(old, old_rows)
    revised = steps.estimate(old, new_rows)
    same_sample = len(new_rows) == len(new.panel.rows) and resampled.study.in_force() == old.study.in_force()
    extended = revised if same_sample else steps.estimate(resampled, new.panel.rows)
    same_settings = resampled.study.in_force() == new.study.in_force() and not (old.given or new.given)
    reset = extended if same_settings else steps.estimate(new)
    as_after = like(later, after)
    end = (
        moves["after"]
        if after.manifest.code_version == code_version()
        else steps.estimate(as_after, priors=priors_of(after))
    )
    respecified = steps.estimate(as_after) if priors else end

    def part(to: pd.Series, beginning: pd.Series) -> pd.Series:
        return (to - beginning).fillna(0.0)

    table = moves.assign(
        revised_history=part(revised, shared),
        changed_sample=part(shared, start) + part(extended, revised),
        changed_settings=part(reset, extended),
        changed_specification=part(respecified, reset),
        other_industries=part(end, respecified),
    )
    table["unattributed"] = table["move"] - table[list(CAUSES[:-1])].sum(axis=1)
    wanted = _matters(table, "revised_history") & moves["industry"].isin(traced)
    table["traced_to"] = ""
    if wanted.any():
        some = replace(steps, moves=moves[wanted])
        table.loc[wanted, "traced_to"] = _traced(some, old, old_rows, new_rows, revisions, shared[wanted])
    notes = list(steps.notes)
    if count := int(_matters(table, "unattributed").sum()):
        notes.insert(
            0,
            f"{count} moves are partly unattributed: an estimation in between has no result for them, or "
            "this version of factordemand does not give what the run stores.",
        )
    return table, tuple(notes)


def _job_of(run: Run) -> Job:
    job = stored_job(run)
    given = {name: table for name, table in job.given.items() if name != TRUTH}
    return replace(job, given=given, until=None, brief=True)


def _matters(table: pd.DataFrame, cause: str) -> pd.Series:
    return table[cause].abs() > 1e-6 * table["move"].abs() + 1e-9


@dataclass
class _Steps:
    """Estimates the parameters of `moves`, in the industries that have any.

    With `priors` held, a pooled industry's estimates do not depend on which others are estimated.
    """

    moves: pd.DataFrame
    workers: Workers
    priors: Tables
    notes: dict[str, None] = field(default_factory=dict)

    def estimate(
        self, job: Job, rows: pd.DataFrame | None = None, *, priors: Tables | None = None
    ) -> pd.Series:
        """`rows` take the place of the job's accounts.

        A term that an equation lacks is zero. An equation that cannot be estimated is missing.
        """
        job = replace(job, given={**job.given, **(priors or self.priors)})
        rows = job.panel.rows if rows is None else rows
        if not job.study.merge:
            rows = rows[rows["industry"].isin(self.moves["industry"])]
        try:
            if rows.empty:
                raise InputError("the two runs have no observations in common.")
            outputs = compute(replace(job, panel=panel_of(rows)), self.workers)
        except InputError as error:
            self.notes[f"An estimation in between is not possible: {error}"] = None
            return pd.Series(np.nan, self.moves.index)
        found = parameters(outputs.systems, outputs.tables)
        notices = outputs.tables["notices"]
        searched = notices[notices["kind"] == "searched_again"]
        known = is_among(self.moves, found, EQUATION) & ~is_among(self.moves, searched, EQUATION)
        estimates = self.moves[KEYS].merge(found, how="left")["estimate"].set_axis(self.moves.index)
        return estimates.fillna(0.0).where(known)


def _shared(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    return rows.merge(others[ROW_KEYS])


def _with_samples_of(job: Job, other: Job) -> Job:
    """The job with the `sample` keys of another study, which count as a changed sample, not as settings."""

    def resampled(keys: Mapping[str, Any], model: Mapping[str, Any]) -> dict[str, Any]:
        kept = {key: value for key, value in keys.items() if key != "sample"}
        return kept | ({"sample": model["sample"]} if "sample" in model else {})

    model = other.study.as_given()
    document = resampled(job.study.as_given(), model)
    for system in (
        name for name in SYSTEMS if document.get(name) is not None and model.get(name) is not None
    ):
        own, theirs = (study[system].get("industries", {}) for study in (document, model))
        industries = {code: resampled(own.get(code, {}), theirs.get(code, {})) for code in own | theirs}
        document[system] = resampled(document[system], model[system])
        document[system]["industries"] = {code: keys for code, keys in industries.items() if keys}
    return job.with_study(document)


def _traced(
    steps: _Steps,
    job: Job,
    old_rows: pd.DataFrame,
    new_rows: pd.DataFrame,
    revisions: pd.DataFrame,
    unrevised: pd.Series,
) -> pd.Series:
    """For each move, the item whose revision, taken alone, moves it most."""
    series = revisions.loc[revisions["kind"] == "revised", SERIES].drop_duplicates()
    industries = steps.moves["industry"]
    if job.study.merge:
        items, candidates = series["item"].unique(), old_rows["industry"]
    else:
        # Where an industry has one revised series, there is nothing to find out.
        candidates = series.loc[series.duplicated("industry"), "industry"]
        items = series.loc[series["industry"].isin(candidates), "item"].unique()
    sole = dict(zip(series["industry"][::-1], series["item"][::-1], strict=True))
    traced = industries.map(lambda code: sole.get(code, ""))
    largest = pd.Series(0.0, industries.index)
    for item in items:
        rows = pd.concat([old_rows[old_rows["item"] != item], new_rows[new_rows["item"] == item]])
        touched = rows["industry"].isin(candidates)
        if not job.study.merge:
            touched &= rows["industry"].isin(series.loc[series["item"] == item, "industry"])
        if job.study.merge or rows.loc[touched, "industry"].isin(industries).any():
            size = (steps.estimate(job, rows[touched]) - unrevised).abs()
            traced, largest = traced.mask(size > largest, item), largest.mask(size > largest, size)
    return traced.astype(str)
