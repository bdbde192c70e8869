"""Every system's parameters as one table, for comparing them with another run's or with the truth."""

from collections.abc import Iterable, Mapping

import pandas as pd

from factordemand.cobb_douglas.tables import kappa_and_growth
from factordemand.study.systems import SYSTEMS

KEYS = ["system", "industry", "input", "term"]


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


def _through_the_target(found: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> list[pd.DataFrame]:
    """The effects of output and of the price that a coefficient on the change in desired demand implies."""
    shares, kappa = tables["shares"], tables["long_run"].set_index("industry")["kappa"]
    variable_share = shares.groupby(["industry", "kind"])["share"].transform("sum")
    given_capital = variable_share.where(shares["kind"] == "variable", 1.0)
    effects = shares[KEYS[1:3]].assign(dx_0=1 / (shares["industry"].map(kappa) * given_capital), dp_0=-1.0)
    rows = found[found["term"] == "dtarget_0"].merge(effects)
    return [
        rows.assign(
            term=term,
            estimate=rows["estimate"] * rows[term],
            std_error=rows["std_error"] * rows[term].abs(),
            method="through dtarget_0",
        )[found.columns]
        for term in ("dx_0", "dp_0")
    ]


def beside_truth(truth: pd.DataFrame, systems: list[str], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The true values of synthetic data beside the estimates.

    A term that the search left out has the estimate zero. κ and γ are shown as in use, and also as freely
    estimated, share-weighted in levels.
    """
    found = parameters(systems, tables).assign(method="in use")
    if "scale" in tables:
        free = tables["scale"].query(
            "estimator == 'share_weighted' and basis == 'levels' and restriction == 'free'"
        )
        found = pd.concat(
            [
                found,
                *(
                    part.assign(system="cobb_douglas", method="freely estimated")
                    for part in kappa_and_growth(free)
                ),
            ]
        )
    if "equations" in tables:
        found = pd.concat([found, *_through_the_target(found, tables)])
    estimated = truth.merge(found[KEYS[:3]].drop_duplicates(), on=KEYS[:3]).rename(columns={"value": "truth"})
    table = estimated.merge(found, on=KEYS, how="left")
    if "equations" in tables:
        table = table.fillna({"estimate": 0.0, "method": "left out"})
    return table.dropna(subset="estimate")
