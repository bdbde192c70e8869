"""Merging inputs or industries before estimation: the study's `[merge]` section."""

from collections import Counter
from collections.abc import Mapping
from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from factordemand.data.aggregate import Aggregation, Group
from factordemand.data.panel import OUTPUT, Panel
from factordemand.errors import InputError, Notice, suggest
from factordemand.indices import Formula
from factordemand.indices.linking import Link
from factordemand.settings import Code, Settings

__all__ = ["MergeSettings", "merge"]

Groups = Mapping[str, tuple[str, ...]]


class MergeSettings(Settings):
    """The `[merge]` section of a study."""

    inputs: dict[str, tuple[Code, ...]] = Field(
        default={}, description="Each new input, with the items that it replaces. One member is a renaming."
    )
    industries: dict[str, tuple[Code, ...]] = Field(
        default={}, description="Each new industry, with the industries that it replaces."
    )
    formula: Formula = Field(default="tornqvist", description="The index formula.")
    sigma: float | None = Field(default=None, ge=0, description='The elasticity of substitution of "ces".')
    chained: bool = Field(default=True, description="Whether the index is chained, or has a fixed base.")
    link: Link | None = Field(
        default=None,
        description='What a quarter is chained to: the "period" before, or the mean of the "year" before. '
        'By default it is "period" for Törnqvist and Fisher, and "year" for other chained formulas.',
    )
    direct: Literal["price", "quantity"] = Field(
        default="price",
        description="The measure that the formula is applied to. The other follows from the summed value.",
    )
    base: Code | None = Field(
        default=None, description="The period at whose prices the merged quantity is. By default the first."
    )
    summed: tuple[Code, ...] = Field(
        default=(),
        description="Items with one measure, such as a number of cars, that add up over industries.",
    )

    @model_validator(mode="after")
    def _groups_are_disjoint(self) -> Self:
        for key, groups in (("inputs", self.inputs), ("industries", self.industries)):
            for name, members in groups.items():
                if not name or not members:
                    raise ValueError(f"Each group of {key} needs a name and members; see '{name}'.")
            for member, count in Counter(_members(groups)).items():
                if count > 1:
                    raise ValueError(f"'{member}' is listed {count} times in {key}. It can be counted once.")
        if OUTPUT in (*self.inputs, *_members(self.inputs)):
            raise ValueError(f"'{OUTPUT}' is not an input. It is merged only along with its industry.")
        return self

    @model_validator(mode="after")
    def _sigma_goes_with_ces(self) -> Self:
        if (self.formula == "ces") != (self.sigma is not None):
            raise ValueError('formula = "ces" and sigma, its elasticity of substitution, go together.')
        return self

    def items_named(self) -> tuple[str, ...]:
        """The items that the accounts must have before the merge."""
        return _members(self.inputs) + self.summed

    def industries_named(self) -> tuple[str, ...]:
        """The industries that the accounts must have before the merge."""
        return _members(self.industries)


def merge(
    panel: Panel, settings: MergeSettings, whole: Panel | None = None
) -> tuple[Panel, tuple[Notice, ...]]:
    """The accounts with each group in place of its members, and a notice for all that was left out.

    A series that belongs to both kinds of group is aggregated in one step from its ultimate members.
    If the panel holds only some industries, the names are checked against the `whole`.
    """
    _check_names("item", settings.items_named(), settings.inputs, (whole or panel).items)
    _check_names("industry", settings.industries_named(), settings.industries, (whole or panel).industries)
    rows = panel.rows
    touched = rows["item"].isin(_members(settings.inputs)) | rows["industry"].isin(
        settings.industries_named()
    )
    new_names = [
        rows.loc[touched, column].replace({old: new for new, members in groups.items() for old in members})
        for column, groups in (("industry", settings.industries), ("item", settings.inputs))
    ]
    method = Aggregation(**settings.model_dump(exclude={"inputs", "industries"}))
    parts, notices = [rows[~touched]], list[Notice]()
    for key, members in rows[touched].groupby(new_names):
        industry, item = map(str, key)
        industries, items = settings.industries.get(industry, (industry,)), settings.inputs.get(item, (item,))
        merged, found = method.apply(Group(industry, item, industries, items, members))
        parts.append(merged)
        notices += found
    kept = pd.concat([part for part in parts if len(part)] or parts[:1])[rows.columns]
    ordered = kept.astype(rows.dtypes).sort_values(["industry", "item", "period"], ignore_index=True)
    return Panel(ordered, panel.remarks + _remarks(settings)), tuple(notices)


def _members(groups: Groups) -> tuple[str, ...]:
    return tuple(member for members in groups.values() for member in members)


def _check_names(kind: str, named: tuple[str, ...], groups: Groups, known: tuple[str, ...]) -> None:
    for name in named:
        if name not in known:
            raise InputError(f"[merge]: the accounts have no {kind} '{name}'. {suggest(name, known)}")
    for name in groups:
        if name in known and name not in _members(groups):
            raise InputError(
                f"[merge]: the accounts already have the {kind} '{name}'. "
                "List it among the members, or give the group another name."
            )


def _remarks(settings: MergeSettings) -> tuple[str, ...]:
    kind = f"{'chained' if settings.chained else 'fixed-base'} {settings.formula} {settings.direct} index"
    return tuple(
        f"'{name}' is merged from {', '.join(members)} by a {kind}."
        if len(members) > 1
        else f"'{name}' is a new name for {members[0]}."
        for name, members in (*settings.inputs.items(), *settings.industries.items())
    )
