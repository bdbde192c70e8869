"""What changed between two runs, and why."""

from collections.abc import Callable

import pandas as pd

from factordemand.errors import InputError
from factordemand.stages.attribution import attribute
from factordemand.stages.breaks import without_breaks
from factordemand.stages.check import check
from factordemand.stages.job import stored_job
from factordemand.stages.prepare import prepare
from factordemand.stages.run import StoreLike, as_store
from factordemand.stages.workers import Workers
from factordemand.store import changes
from factordemand.store.breaks import new_breaks
from factordemand.store.changed_responses import changed_responses
from factordemand.store.comparison import Comparison
from factordemand.store.digest import leading_moves
from factordemand.store.revisions import revisions
from factordemand.store.run import Run, frequency
from factordemand.store.store import DEFAULT_STORE


def compare(
    before: Run | str,
    after: Run | str,
    *,
    store: StoreLike = DEFAULT_STORE,
    trace_all: bool = True,
    jobs: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Comparison:
    """Compare two runs, and split each coefficient's move by re-estimating in between. Nothing is stored.

        move = revised history + changed sample + changed settings + changed terms + the rest

    Parameters
    ----------
    before, after
        The runs, or their ids or tags.
    trace_all
        Whether `traced_to` is found for every move. It takes an estimation for each revised series, so with
        False only the industries that the printed summary names get it, in half the time.
    store, jobs, progress
        As in `run`.

    Examples
    --------
    >>> import factordemand as fd
    >>> first = fd.run("data/cobb_douglas.toml")
    >>> second = fd.run(data="data/cobb_douglas_revised.csv", like=first)
    >>> fd.compare(first, second)["revisions"].query("kind == 'revised'")["item"].unique().tolist()
    ['energy']
    """
    old, new = (as_store(store).open(run) for run in (before, after))
    if frequency(old) != frequency(new):
        raise InputError(
            f"one of the runs {old.id} and {new.id} is quarterly and one annual: they do not compare."
        )
    revised = _revisions(old, new)
    moves = changes.coefficient_moves(old, new)
    responses, effects = changed_responses(old, new, moves)
    traced = (
        moves["industry"] if trace_all else leading_moves(moves.assign(response_effect=effects))["industry"]
    )
    moves, notes = attribute(old, new, moves, revised, Workers(jobs, None, progress), set(traced))
    tables = {
        "revisions": revised,
        "breaks": new_breaks(old, _breaks(old), new),
        "samples": changes.changed_samples(old, new),
        "settings": changes.changed_settings(old, new),
        "specifications": changes.changed_specifications(old, new),
        "coefficients": moves.assign(response_effect=effects),
        "responses": responses,
        "warnings": changes.new_warnings(old, new),
    }
    return Comparison(old, new, tables, notes)


def _breaks(run: Run) -> pd.DataFrame:
    """A run of a release that did not search for them is searched now."""
    if "breaks" in run.table_names:
        return run.table("breaks")
    job = stored_job(run)
    panel = prepare(job).panel
    return without_breaks(job, panel, check(job, panel), reported=True).table


def _revisions(old: Run, new: Run) -> pd.DataFrame:
    """Of the industries that both runs use. A merged industry may draw on any."""
    coverage, data = new.table("coverage"), new.table("data")
    if not new.settings["merge"]:
        data = data[data["industry"].isin({*coverage["industry"]} & {*old.table("coverage")["industry"]})]
    return revisions(old.table("data"), data, coverage.groupby(["industry", "input"])["mean_share"].first())
