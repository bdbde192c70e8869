"""Before estimation: the study's names are matched to the accounts, user costs are made, series merged."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from factordemand.data.costs import with_full_costs
from factordemand.data.merge import merge
from factordemand.data.names import some
from factordemand.data.panel import KEYS, MEASURES, OUTPUT, Panel
from factordemand.data.subset import panel_of, respelt
from factordemand.data.totals import totals_among
from factordemand.data.user_costs import Parts, with_user_costs
from factordemand.errors import InputError, Notice, suggest
from factordemand.stages.job import Job
from factordemand.stages.scope import without_spare_trouble


@dataclass(frozen=True, eq=False)
class Prepared:
    """The accounts that the systems see: those of the study's industries, with every input priced."""

    panel: Panel
    tables: dict[str, pd.DataFrame]
    notices: list[Notice]
    user_costs: Parts


def prepare(job: Job) -> Prepared:
    study = job.study
    systems = study.systems().values()
    whole = job.panel
    if study.merge:
        whole = _matched(
            job, whole, items=study.merge.items_named(), industries=study.merge.industries_named()
        )
    # Early, so that a fault in an industry that is left out stops nothing.
    panel = _selected(job, whole)
    notices = [] if job.brief else _totals(panel, study.merge.industries if study.merge else {})
    try:
        derived = _derived(job, whole, panel)
    except InputError:
        panel, cuts = without_spare_trouble(study, panel, partial(_derived, job, whole))
        derived = _derived(job, whole, panel)
        notices += cuts
    items = [name for section in systems for own in section.variants() for name in own.items_named()]
    industries = [code for section in systems for code in section.industries_named()]
    items += [one.item for one in study.breaks]
    industries += [code for one in study.breaks for code in one.industries]
    panel = _matched(job, derived.panel, items=[*study.extras, *items], industries=industries)
    notices = [
        notice for notice in (*notices, *derived.notices) if notice.industry in ("", *panel.industries)
    ]
    return replace(derived, panel=panel, notices=notices)


def _derived(job: Job, whole: Panel, panel: Panel) -> Prepared:
    """With user costs, full costs and merged series. `whole` has the industries that `panel` may lack."""
    study, tables, parts, notices = job.study, {}, Parts(), list[Notice]()
    if study.user_cost:
        panel = _matched(job, panel, items=[*study.user_cost.capital, *study.user_cost.series_named()])
        panel, found, parts = with_user_costs(panel, study.user_cost)
        costs = panel.to_frame().rename(columns={"item": "input", "price": "user_cost"})
        costs = costs[costs["input"].isin(list(study.user_cost.capital)) & (costs["quantity"] > 0)]
        tables["user_costs"] = costs[["industry", "input", "period", "user_cost"]]
        notices += found
    if study.costs:
        panel, found = with_full_costs(_matched(job, panel, items=study.costs.items_named()), study.costs)
        notices += found
    if study.merge:
        panel, merged = merge(panel, study.merge, whole)
        rows = panel.to_frame()
        made = rows["industry"].isin(list(study.merge.industries)) | rows["item"].isin(
            list(study.merge.inputs)
        )
        tables["merged"] = rows.loc[made, KEYS + MEASURES].reset_index(drop=True)
        notices += merged
    return Prepared(panel, tables, notices, parts)


def _selected(job: Job, panel: Panel) -> Panel:
    """The study's industries, and the members of those that are merged."""
    codes, groups = job.study.industries, job.study.merge.industries if job.study.merge else {}
    if codes is None:
        return panel
    panel = _matched(job, panel, industries=codes)
    members = {name.casefold(): group for name, group in groups.items()}
    merged_away = {member for group in groups.values() for member in group}
    wanted = {m for code in codes for m in members.get(code.casefold(), {code} - merged_away)}
    return panel_of(panel.rows[panel.rows["industry"].isin(wanted)])


def _totals(panel: Panel, groups: Mapping[str, tuple[str, ...]]) -> list[Notice]:
    new_names = {member: name for name, members in groups.items() for member in members}
    return [
        Notice(
            new_names.get(total, total),
            "",
            "data",
            f"The values of {total} are the sum of those of {some(parts)}, which are in the study too, "
            f'so they count twice. Leave it out with exclude = ["{total}"] in the [[data]] table.',
            "total",
        )
        for total, parts in totals_among(panel.rows).items()
    ]


def _matched(
    job: Job, panel: Panel, *, items: Collection[str] = (), industries: Collection[str] = ()
) -> Panel:
    """The accounts in the study's spelling of these names, which must exist in the data or in a merge."""
    made = job.study.merge
    _require(job, "item", items, [*job.panel.items, *(made.inputs if made else ())])
    _require(job, "industry", industries, [*job.panel.industries, *(made.industries if made else ())])
    items = [name for name in items if name.casefold() != OUTPUT]
    return respelt(respelt(panel, "item", items), "industry", industries)


def _require(job: Job, what: str, names: Iterable[str], present: list[str]) -> None:
    known = {name.casefold() for name in present}
    spellings: dict[str, str] = {}
    for name in names:
        place = job.text.place_of_name
        if spellings.setdefault(name.casefold(), name) != name:
            raise InputError(
                f"{place(name)}: '{name}' is also written '{spellings[name.casefold()]}'. Use one spelling."
            )
        # A later vintage may have dropped what the study names; the comparison with the earlier run says so.
        if name.casefold() not in known and name not in job.names_in_earlier_run:
            raise InputError(f"{place(name)}: the accounts have no {what} '{name}'. {suggest(name, present)}")
