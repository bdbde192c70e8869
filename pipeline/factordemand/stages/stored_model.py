"""What simulating and exporting a stored run have in common."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from factordemand.model.block import Model
from factordemand.model.provenance import Provenance
from factordemand.model.scenario import Scenario, checked_scenario, read_scenario
from factordemand.store.run import Run

ScenarioLike = Scenario | Mapping[str, Any] | Path | str


def as_scenario(scenario: ScenarioLike | None) -> Scenario | None:
    if isinstance(scenario, Mapping):
        return checked_scenario(scenario, place="the scenario")
    return read_scenario(scenario) if isinstance(scenario, Path | str) else scenario


def model_of(run: Run, system: str | None) -> Model:
    return replace(run.model(system), provenance=Provenance(run.id, run.settings["synthetic"]))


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
