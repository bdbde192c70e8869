"""Every system's parameters as one table, for comparing them with another run's or with the truth."""

from collections.abc import Iterable, Mapping

import pandas as pd

from factordemand.study.systems import SYSTEMS

KEYS = ["system", "industry", "input", "term"]
IN_USE, LEFT_OUT = "in use", "left out"
"""Values of `method` in the table `truth`. A system's `other_estimates` have their own."""


def table_name(system: str, table: str) -> str:
    return SYSTEMS[system].table_name(table)


def parameters(systems: Iterable[str], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The coefficients, and each system's further parameters."""
    parts = [pd.DataFrame(columns=[*KEYS, "estimate", "std_error"], dtype=float)]
    for system in (SYSTEMS[name] for name in systems):
        name = system.table_name("coefficients")
        own = [*([tables[name]] if name in tables else []), *system.parameters(tables)]
        parts += [part.assign(system=system.name) for part in own]
    found = pd.concat(parts[1:] or parts, ignore_index=True).reindex(columns=parts[0].columns)
    return found.astype(dict.fromkeys(KEYS, "str"))


def is_slope(rows: pd.DataFrame) -> list[bool]:
    """False for intercepts and dummies, which move with the units of the data and with each other."""
    terms = list(zip(rows["system"], rows["term"], strict=True))
    slopes = {(system, name): SYSTEMS[system].term.named(name).is_slope for system, name in set(terms)}
    return [slopes[term] for term in terms]


def beside_truth(truth: pd.DataFrame, systems: list[str], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The true values of synthetic data beside the estimates. A term that the search left out is zero."""
    in_use = parameters(systems, tables).assign(method=IN_USE)
    others = [part.assign(system=name) for name in systems for part in SYSTEMS[name].other_estimates(tables)]
    found = pd.concat([in_use, *(part[in_use.columns] for part in others)])
    estimated = truth.merge(found[KEYS[:3]].drop_duplicates(), on=KEYS[:3]).rename(columns={"value": "truth"})
    table = estimated.merge(found, on=KEYS, how="left")
    searched = [s for s in systems if SYSTEMS[s].searches and table_name(s, "coefficients") in tables]
    kept = table["estimate"].notna() | table["system"].isin(searched)
    return table[kept].fillna({"estimate": 0.0, "method": LEFT_OUT})
