"""Productivity accounts of a simulation (Hungnes 2013, section 4): A = (Q/L)^α (Q/K)^(1-α)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.errors import InputError, suggest
from factordemand.model import roles
from factordemand.model.run import Paths
from factordemand.model.simulation import Simulation
from factordemand.model.totals import TOTAL, Groups, members_of


@dataclass(frozen=True, eq=False)
class Factors:
    """One industry's cost shares by input, and which inputs are labour and capital.

    `value_added` names an extra series of the block. `weight` is its value added in money in the last year
    of the data; with weights for all industries the accounts get a total.
    """

    shares: pd.Series
    labour: str
    capital: Collection[str]
    value_added: str | None = None
    weight: float | None = None

    @property
    def capital_shares(self) -> pd.Series:
        return self.shares[self.shares.index.isin(self.capital)]

    @property
    def alpha(self) -> float:
        """α = δ_labour / (δ_labour + Σ δ_capital)."""
        labour = self.shares[self.labour]
        return float(labour / (labour + self.capital_shares.sum()))


def productivity_growth(ratios: pd.DataFrame, *, years: float) -> pd.Series:
    """Per cent a year: 100·[(A_last/A_first)^(1/years) - 1].

    `ratios` has the columns alpha, q_per_l_first, q_per_k_first, q_per_l_last and q_per_k_last.
    """
    labour, capital = (ratios[f"q_per_{x}_last"] / ratios[f"q_per_{x}_first"] for x in "lk")
    change: pd.Series = labour ** ratios["alpha"] * capital ** (1 - ratios["alpha"])
    return 100 * (change ** (1 / years) - 1)


def weighted_inputs(deviations: pd.DataFrame) -> pd.Series:
    """α·ΔL + (1-α)·ΔK, from the columns alpha, l_percent and k_percent."""
    alpha = deviations["alpha"]
    return alpha * deviations["l_percent"] + (1 - alpha) * deviations["k_percent"]


def productivity_accounts(
    simulation: Simulation,
    factors: Mapping[str, Factors],
    *,
    years: tuple[int, int] | None = None,
    groups: Groups | None = None,
) -> pd.DataFrame:
    """A row an industry: productivity growth between two years, and under shocks the deviations in the last.

    A = (Q/L)^α (Q/K)^(1-α), with Q value added and α labour's share of the cost of labour and capital
    (Hungnes 2013, equations 13 and 14). Q, L and K are 1 in the industry's last whole year of data.

    Parameters
    ----------
    simulation
        Of a model with output and the inputs that `factors` name.
    factors
        By industry, the cost shares, and which inputs are labour and capital.
    years
        The two to compare. The default is the last one before the simulation, and its last.
    groups
        Each group's name with its industries, which need weights.

    Examples
    --------
    ```python
    shares = pd.Series({"labour": 0.3, "materials": 0.5, "machinery": 0.2})
    productivity_accounts(simulation, {"mills": Factors(shares, "labour", ["machinery"])})
    ```
    """
    paths = yearly_accounts(simulation, factors, years=years, groups=groups).groupby("industry", sort=False)
    first, last = paths.head(1).reset_index(drop=True), paths.tail(1).reset_index(drop=True)
    table = first[["industry"]].assign(first_year=first["year"], last_year=last["year"], alpha=first["alpha"])
    for rows, suffix in ((first, "_first"), (last, "_last")):
        table = table.join(rows[["q_per_l", "q_per_k"]].add_suffix(suffix))
    table["growth_percent"] = productivity_growth(table, years=last["year"][0] - first["year"][0])
    return table.join(last.filter(like="_percent"))


def yearly_accounts(
    simulation: Simulation,
    factors: Mapping[str, Factors],
    *,
    years: tuple[int, int] | None = None,
    groups: Groups | None = None,
) -> pd.DataFrame:
    """What `productivity_accounts` compares, for every year from the first to the last."""
    first, last = years or _default_years(simulation)
    if first >= last:
        raise InputError(f"Productivity needs two whole years in order, and has {first} and {last}.")
    accounts = {
        industry: _account(paths, _checked(factors, industry), [*range(first, last + 1)])
        for industry, paths in simulation.paths.items()
    }
    for name, codes in members_of(simulation, groups or {}).items():
        weights = [factors[code].weight for code in codes]
        if name != TOTAL and None in weights:
            raise InputError(f"The group '{name}' needs a weight for each of its industries.")
        if name != TOTAL or (len(codes) > 1 and None not in weights):
            accounts[name] = _total([accounts[code] for code in codes], np.array(weights, dtype=float))
    tables = {name: account.table() for name, account in accounts.items()}
    return pd.concat(tables, names=["industry", "year"]).reset_index().astype({"year": int})


@dataclass(frozen=True, eq=False)
class _Account:
    """Q, L and K (the columns q, l and k) by year."""

    alpha: float
    reference: pd.DataFrame
    shocked: pd.DataFrame | None

    def table(self) -> pd.DataFrame:
        levels = self.reference
        table = pd.DataFrame({"alpha": self.alpha}, levels.index).join(levels)
        table = table.assign(**{f"q_per_{x}": levels["q"] / levels[x] for x in "lk"})
        table["productivity"] = table["q_per_l"] ** self.alpha * table["q_per_k"] ** (1 - self.alpha)
        if self.shocked is None:
            return table
        table = table.join((100 * (self.shocked / levels - 1)).add_suffix("_percent"))
        return table.assign(inputs_percent=weighted_inputs(table))


def _default_years(simulation: Simulation) -> tuple[int, int]:
    every = simulation.paths.values()
    first = max(max(paths.start.year - 1, _yearly(paths.reference).index[0]) for paths in every)
    return first, min(_yearly(paths.reference).index[-1] for paths in every)


def _checked(factors: Mapping[str, Factors], industry: str) -> Factors:
    if industry not in factors:
        raise InputError(f"Productivity needs the cost shares of industry {industry}.")
    own = factors[industry]
    if own.labour not in own.shares.index or own.labour in own.capital:
        variable = [name for name in own.shares.index if name not in own.capital]
        raise InputError(
            f"Industry {industry} has no variable input '{own.labour}' to count as labour. Name it with "
            f"`labour` in the study. {suggest(own.labour, variable)}"
        )
    if own.capital_shares.empty:
        raise InputError(f"Industry {industry} has no capital input. Name them with `capital` in the study.")
    return own


def _account(paths: Paths, factors: Factors, years: list[int]) -> _Account:
    actual = _factors(paths.actual, factors)
    correction = pd.Series(1.0, paths.actual.index)
    if factors.value_added and roles.VALUE_ADDED.key not in paths.reference:
        correction = _published_value_added(paths, factors.value_added) / actual["q"]
    base = _yearly(actual.assign(q=actual["q"] * correction)).iloc[-1]

    def indices(frame: pd.DataFrame) -> pd.DataFrame:
        levels = _factors(frame, factors)
        yearly = _yearly(levels.assign(q=levels["q"] * _continued(correction, pd.PeriodIndex(frame.index))))
        if missing := [year for year in years if year not in yearly.index]:
            year = years[0] if years[0] in missing else years[-1]
            raise InputError(
                f"Industry {paths.block.industry} has whole years from {yearly.index[0]} to "
                f"{yearly.index[-1]}, so productivity cannot be given for {year}."
            )
        for year in (year for year in years if not (yearly["q"][year] > 0 and base["q"] > 0)):
            raise InputError(
                f"Industry {paths.block.industry}: value added at fixed prices is not positive in {year}, or "
                "in the last year of data, so it has no productivity. Choose other years, or give it a path."
            )
        return yearly.loc[years] / base

    return _Account(
        factors.alpha, indices(paths.reference), None if paths.shocked is None else indices(paths.shocked)
    )


def _factors(frame: pd.DataFrame, factors: Factors) -> pd.DataFrame:
    """log K = Σₖ δₖvₖ / Σₖ δₖ and log Q = (x - Σⱼ δⱼvⱼ) / (1 - Σⱼ δⱼ), j being the intermediate inputs.

    A model that has value added of its own gives Q.
    """
    shares, capital = factors.shares / factors.shares.sum(), factors.capital_shares
    keys = [roles.quantity(name).key for name in shares.index]
    if missing := [key for key in (roles.OUTPUT.key, *keys) if key not in frame]:
        raise InputError(f"Productivity needs the series {missing[0]}, which this model does not have.")
    v = frame[keys].set_axis(shares.index, axis=1).apply(np.log)
    others = shares.drop([factors.labour, *capital.index])
    log_q = (np.log(frame[roles.OUTPUT.key]) - v[others.index] @ others) / (1 - others.sum())
    logs = pd.DataFrame({"q": log_q, "l": v[factors.labour], "k": v[capital.index] @ capital / capital.sum()})
    # Measured from the first period, which no simulation changes, so that a small share cannot overflow.
    levels = logs.sub(logs.iloc[0]).apply(np.exp)
    return levels.assign(q=frame[roles.VALUE_ADDED.key]) if roles.VALUE_ADDED.key in frame else levels


def _published_value_added(paths: Paths, name: str) -> pd.Series:
    series = paths.actual.get(roles.extra(name).key)
    if series is None or not (series > 0).all():
        raise InputError(f"Industry {paths.block.industry} needs a positive series '{name}' as value added.")
    return series


def _continued(correction: pd.Series, periods: pd.PeriodIndex) -> pd.Series:
    """After the sample, each season keeps its last value."""
    known = correction.reindex(periods)
    return known.groupby(np.arange(len(periods)) % periods_per_year(periods)).ffill()


def _yearly(frame: pd.DataFrame) -> pd.DataFrame:
    """The means of the whole years."""
    periods = pd.PeriodIndex(frame.index)
    years = frame.groupby(periods.year)
    return years.mean()[years.size() == periods_per_year(periods)]


def _total(accounts: list[_Account], weights: np.ndarray) -> _Account:
    """Sums at the prices of the last year of data. α is weighted by value added in the first year."""
    alpha = np.array([account.alpha for account in accounts])
    values = pd.DataFrame({"q": weights, "l": weights * alpha, "k": weights * (1 - alpha)})
    shares = (values / values.sum()).to_numpy()

    def summed(frames: list[pd.DataFrame]) -> pd.DataFrame:
        parts = [frame * share for frame, share in zip(frames, shares, strict=True)]
        return sum(parts[1:], parts[0])

    value_added = weights * [account.reference["q"].iloc[0] for account in accounts]
    shocked = [account.shocked for account in accounts if account.shocked is not None]
    reference = summed([account.reference for account in accounts])
    return _Account(
        float(np.average(alpha, weights=value_added)), reference, summed(shocked) if shocked else None
    )
