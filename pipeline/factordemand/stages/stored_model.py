"""What simulating and exporting a stored run have in common."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.model import roles
from factordemand.model.block import Block, Model, inputs_of
from factordemand.model.host_series import with_host_series
from factordemand.model.notes import listed
from factordemand.model.provenance import Provenance
from factordemand.model.scenario import Scenario, checked_scenario, read_scenario
from factordemand.model.tree import variables_read
from factordemand.model.user_cost import with_user_costs
from factordemand.stages.job import stored_job
from factordemand.stages.later_data import continued
from factordemand.stages.prepare import prepare
from factordemand.stages.valuation import valuation
from factordemand.store.run import Run
from factordemand.study.systems import SYSTEMS

ScenarioLike = Scenario | Mapping[str, Any] | Path | str


def as_scenario(scenario: ScenarioLike | None) -> Scenario | None:
    if isinstance(scenario, Mapping):
        return checked_scenario(scenario, place="the scenario")
    return read_scenario(scenario) if isinstance(scenario, Path | str) else scenario


def model_of(run: Run, system: str | None, *, host_series: bool = False) -> Model:
    """The estimated model, with what its study adds: later data, user costs and the host's series."""
    model = replace(run.model(system), provenance=Provenance(run.id, run.settings["synthetic"]))
    host_series = host_series or run.study.get("model", {}).get("host_series", False)
    last = pd.Period(max(run.table("data")["period"].unique()))
    has_later_data = any(block.data.index[-1].end_time < last.end_time for block in model.blocks)
    if not (host_series or has_later_data or run.study.get("user_cost", {}).get("in_model")):
        return model
    job = stored_job(run)
    study, prepared = job.study, prepare(job)
    user_costs = {code.casefold(): parts for code, parts in prepared.user_costs.items()}

    def completed(block: Block) -> Block:
        block = continued(block, prepared.panel)
        # The series of a merged industry are not those that its members' user costs were made from.
        merged = study.merge and block.industry in study.merge.industries
        if study.user_cost and study.user_cost.in_model and not merged:
            parts = user_costs.get(block.industry.casefold(), {})
            spelt = {item.casefold(): item for item in inputs_of(block)}
            own = {spelt.get(item.casefold(), item): part for item, part in parts.items()}
            own = {
                item: part for item, part in own.items() if not (study.merge and item in study.merge.inputs)
            }
            block = with_user_costs(block, study.user_cost, own)
        if not host_series:
            return block
        settings = study.systems()[model.system].for_industry(block.industry)
        if published := getattr(settings, "value_added", None):
            series = block.data[roles.extra(published).key]
            block = replace(block, data=block.data.assign(**{roles.VALUE_ADDED.key: series}))
        technology = SYSTEMS[model.system].technology(settings)
        return with_host_series(block, valuation(block, prepared.panel, study), technology)

    return replace(model, blocks=tuple(map(completed, model.blocks)))


def caveats(run: Run, model: Model, system: str | None, industries: Collection[str] | None) -> Iterator[str]:
    """What the run holds that the model lacks, and where its series are not the accounts as given."""
    if system is None and len(run.model_names) > 1:
        yield f"The run also has: {', '.join(run.model_names[1:])}. Choose one with --system."
    notices = run.table("notices")
    failed = notices.loc[(notices["kind"] == "failure") & (notices["system"] == model.system), "industry"]
    if len(failed) and industries is None:
        yield f"Not estimated, and so left out: {', '.join(failed)}."
    chosen = industries or [block.industry for block in model.blocks]
    yield from _on_additions(run, [model[code] for code in chosen])
    if treated := notices.loc[notices["kind"] == "data", "industry"].isin(chosen).sum():
        yield (
            f"The data are as they were estimated on. The table 'notices' has {treated} of the kind 'data' "
            "for these industries, such as a bridged price or a shortened sample."
        )


def _on_additions(run: Run, blocks: list[Block]) -> Iterator[str]:
    equations = {block.industry: {e.variable.key: e for e in block.equations} for block in blocks}
    if run.study.get("user_cost", {}).get("in_model"):
        merge = run.study.get("merge", {})
        members = {item for group in merge.get("inputs", {}).values() for item in group}
        stocks = [item for item in run.study["user_cost"]["capital"] if item in members]
        if merged := [*stocks, *(code for code in equations if code in merge.get("industries", {}))]:
            yield f"These are merged after their user costs are made, which stay exogenous: {listed(merged)}."
    hosts = {
        code: own.get(roles.VALUE_ADDED.key) for code, own in equations.items() if roles.CAPACITY.key in own
    }
    reads = (read for equation in hosts.values() if equation for read in variables_read(equation))
    if bought := [read.item for read in reads if read.item]:
        yield f"Value added is output less {listed(bought)}, at the prices of the last year of data."
    if lacking := [code for code, equation in hosts.items() if equation is None]:
        yield (
            "Value added needs output, and labour or capital, which `primary_inputs` under [model] can "
            f"name. There is none for: {listed(lacking)}."
        )
