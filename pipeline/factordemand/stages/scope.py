"""Which series and periods a study uses."""

from collections.abc import Iterable, Iterator, Mapping

from factordemand.data.names import OUTPUT
from factordemand.data.scope import Scope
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


def _new_names(groups: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {member.casefold(): name for name, members in groups.items() for member in members}


def _folded(names: Iterable[str]) -> set[str]:
    return {name.casefold() for name in names}
