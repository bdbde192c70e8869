"""What simulating and exporting a stored run have in common."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.estimation.settings import SystemSettings
from factordemand.leontief import LeontiefSettings
from factordemand.model.block import Model
from factordemand.model.provenance import Provenance
from factordemand.model.scenario import Scenario, checked_scenario, read_scenario
from factordemand.stages.job import stored_job
from factordemand.stages.later_data import Aggregates, continued
from factordemand.stages.prepare import prepare
from factordemand.store.run import Run

ScenarioLike = Scenario | Mapping[str, Any] | Path | str


def as_scenario(scenario: ScenarioLike | None) -> Scenario | None:
    if isinstance(scenario, Mapping):
        return checked_scenario(scenario, place="the scenario")
    return read_scenario(scenario) if isinstance(scenario, Path | str) else scenario


def model_of(run: Run, system: str | None) -> Model:
    """The estimated model, with the run's data after its sample."""
    model = run.model(system)
    last = max(run.table("data")["period"].unique())
    blocks = model.blocks
    if any(block.data.index[-1].end_time < pd.Period(last).end_time for block in blocks):
        job = stored_job(run)
        panel, section = prepare(job).panel, job.study.systems()[model.system]
        blocks = tuple(continued(b, panel, _aggregates(section.for_industry(b.industry))) for b in blocks)
    return Model(model.system, blocks, Provenance(run.id, run.settings["synthetic"]))


def _aggregates(settings: SystemSettings) -> Aggregates:
    return settings.lower if isinstance(settings, LeontiefSettings) else {}


def caveats(run: Run, model: Model, system: str | None, industries: Collection[str] | None) -> Iterator[str]:
    """What the run holds that the model lacks, and where its series are not the accounts as given."""
    if system is None and len(run.model_names) > 1:
        yield f"The run also has: {', '.join(run.model_names[1:])}. Choose one with --system."
    notices = run.table("notices")
    failed = notices.loc[(notices["kind"] == "failure") & (notices["system"] == model.system), "industry"]
    if len(failed) and industries is None:
        yield f"Not estimated, and so left out: {', '.join(failed)}."
    chosen = industries or [block.industry for block in model.blocks]
    if treated := notices.loc[notices["kind"] == "data", "industry"].isin(chosen).sum():
        yield (
            f"The data are as they were estimated on. The table 'notices' has {treated} of the kind 'data' "
            "for these industries, such as a bridged price or a shortened sample."
        )
