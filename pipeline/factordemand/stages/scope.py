"""Which series and periods a study uses."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import pandas as pd

from factordemand.data.names import OUTPUT
from factordemand.data.panel import Panel
from factordemand.data.scope import Scope, is_spare
from factordemand.data.subset import panel_of
from factordemand.errors import InputError, Notice
from factordemand.study.schema import Study


def scope_of(study: Study) -> Scope:
    """Names are compared in any case, as they are when the study is matched to the accounts."""
    sections = list(study.systems().values())
    industry_names = _new_names(study.merge.industries if study.merge else {})
    item_names = _new_names(study.merge.inputs if study.merge else {})
    selected, extras = _folded(study.industries or ()), _folded(study.extras)
    ingredients = _folded(study.user_cost.series_named() if study.user_cost else ())
    ingredients |= _folded(study.costs.self_employed.values() if study.costs else ())

    def samples(industry: str, item: str) -> Iterator[tuple[str, str] | None]:
        industry = industry_names.get(industry.casefold(), industry).casefold()
        item = item_names.get(item.casefold(), item).casefold()
        if selected and industry not in selected:
            return
        for section in sections:
            if section.only is None or industry in _folded(section.only):
                own = section.for_industry({c.casefold(): c for c in section.industries}.get(industry, ""))
                named = ingredients | _folded([OUTPUT, *own.items_named(), *own.extras_used()])
                named |= _folded(own.inputs_used() or ())
                if item in named or (own.inputs_used() is None and item not in extras):
                    yield own.sample

    return samples


def without_spare_trouble(
    study: Study, panel: Panel, attempt: Callable[[Panel], object]
) -> tuple[Panel, list[Notice]]:
    """The accounts, less the unused figures on which `attempt` fails. A failure on used ones is raised.

    Each industry loses as little as it can, since expectations start from its first periods, and
    projections pass through its last.
    """
    rows, names = panel.rows, _new_names(study.merge.industries if study.merge else {})
    keys = rows.assign(period=pd.PeriodIndex(rows["period"]).asi8)
    rows = rows.assign(used=~is_spare(keys, panel.periods_per_year, scope_of(study)))
    kept, notices = [], []
    for industry, own in rows.groupby(rows["industry"].map(lambda code: names.get(code.casefold(), code))):
        errors = list[InputError]()
        for part in _narrowings(own):
            try:
                if len(part):
                    attempt(panel_of(part))
            except InputError as error:
                errors.append(error)
            else:
                kept.append(part)
                break
        else:
            raise errors[-1] from None
        if errors:
            message = f"Figures that the study does not use are left out, for this fault in them: {errors[0]}"
            notices.append(Notice(str(industry), "", "data", message))
    return panel_of(pd.concat(kept)), notices


def _narrowings(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """All rows, and then fewer and fewer of those that are not `used`."""
    used = rows["used"].groupby([rows["industry"], rows["item"]])
    count, total = used.cumsum(), used.transform("sum")
    begun, is_read = count > 0, total > 0
    unfinished = rows["used"] | (count < total)
    # A user cost needs the investment price of the period before.
    about_to_begin = begun | used.shift(-1, fill_value=False)
    starts = (is_read, about_to_begin, begun)
    rows = rows.drop(columns="used")
    yield rows
    for start in starts:
        yield from (rows[start], rows[start & unfinished])


def _new_names(groups: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {member.casefold(): name for name, members in groups.items() for member in members}


def _folded(names: Iterable[str]) -> set[str]:
    return {name.casefold() for name in names}
