"""Which column or dimension has which role."""

from collections.abc import Sequence

from factordemand.data.names import PREVIOUS, ROLES, fold, role_of, says_current_prices
from factordemand.data.source import DataSource


def heading_roles(headings: Sequence[str], source: DataSource) -> list[str | None]:
    """The role of each heading: by the study, else by the role's own name, else by a synonym.

    Equally good headings all get the role, so that the caller can refuse them.
    """
    stated = {fold(name): role for role, name in source.columns if name is not None}
    claims = [
        (stated[fold(text)], 0)
        if fold(text) in stated
        else (role, 1 if fold(text) == role else 1.5 if fold(text) == "time_period" else 2)
        for text, role in ((text, role_of(text)) for text in headings)
    ]
    if any(role == PREVIOUS for role, _ in claims):
        claims = [
            ("value", 3) if says_current_prices(t) else c for t, c in zip(headings, claims, strict=True)
        ]
    best: dict[str, float] = dict.fromkeys(stated.values(), 0)
    for role, rank in claims:
        if role is not None:
            best[role] = min(rank, best.get(role, rank))
    return [role if role is not None and best[role] == rank else None for role, rank in claims]


def office_role(names: Sequence[str]) -> str | None:
    """The role that the code or label of a statistics office's dimension names."""
    return next((role for role in map(role_of, names) if role in ROLES), None)
