"""The prices of labour and capital from the national accounts (Bye and Frenger 1987, II 3.6-3.14)."""

import pandas as pd

from factordemand.errors import InputError
from factordemand.leontief.routines.arguments import above, aligned, consecutive


def labour_price(
    *, wage_costs: pd.Series, employees: pd.Series, self_employed: pd.Series, hours: pd.Series
) -> pd.Series:
    """p_L = (Y + (Y/N) · N_s) / L: the cost of an hour, with the self-employed paid as employees are.

    `hours` are those of both.

    Examples
    --------
    >>> year = pd.DataFrame([{"wage_costs": 900, "employees": 9, "self_employed": 1, "hours": 20}])
    >>> labour_price(**year).tolist()
    [50.0]
    """
    aligned(wage_costs=wage_costs, employees=employees, self_employed=self_employed, hours=hours)
    above(0, wage_costs=wage_costs, employees=employees, hours=hours)
    above(0, or_equal=True, self_employed=self_employed)
    price: pd.Series = (wage_costs + wage_costs / employees * self_employed) / hours
    return price.rename("labour_price")


def mean_rate_of_return(
    *, surplus: pd.Series, capital_value: pd.Series, known: pd.Series | None = None, years: int = 5
) -> pd.Series:
    """R̄, the mean over the last `years` of operating surplus over the value of capital.

    `known` are earlier rates that have been corrected for the owners' labour. They stand, and the accounts'
    rates are chained to the last of them. The result starts in the first year that has a full mean.

    Examples
    --------
    >>> years = pd.DataFrame({"surplus": [4, 6], "capital_value": 100}, [2000, 2001])
    >>> mean_rate_of_return(**years, years=2).round(3).to_dict()
    {2001: 0.05}
    """
    aligned(surplus=surplus, capital_value=capital_value)
    consecutive(surplus=surplus)
    above(0, capital_value=capital_value)
    rates = surplus / capital_value.reindex(surplus.index)
    if known is not None:
        rates = _chained(known, rates)
    if not 1 <= years <= len(rates):
        raise InputError(
            f"years is {years}. It must be from 1 to the {len(rates)} for which there are rates."
        )
    return rates.rolling(years).mean().iloc[years - 1 :].rename("rate_of_return")


def _chained(known: pd.Series, rates: pd.Series) -> pd.Series:
    aligned(known=known)
    consecutive(known=known)
    link = known.index[-1]
    if link not in rates.index or min(rates[link], known[link]) <= 0:
        raise InputError(
            f"The known rates end in {link}. To chain there, both they and the accounts need a positive rate "
            "in that year."
        )
    later = rates.loc[link:].iloc[1:]
    chained: pd.Series = pd.concat([known, later * known[link] / rates[link]])
    return chained


def capital_price(
    *,
    rate_of_return: pd.Series,
    capital_value: pd.Series,
    depreciation: pd.Series,
    capital_volume: pd.Series,
    relative_return: float = 1.0,
) -> pd.Series:
    """p_K = (ρ R̄ · V + D) / K, which is (ρR̄ + δ) times the price of new capital.

    V and D are the stock and its depreciation at current prices, and K is the stock at constant prices.
    ρ is the sector's return relative to R̄. The result has the years of `rate_of_return`.

    Examples
    --------
    >>> year = {"rate_of_return": 0.05, "capital_value": 200, "depreciation": 10, "capital_volume": 100}
    >>> capital_price(**pd.DataFrame([year])).tolist()
    [0.2]
    """
    aligned(rate_of_return=rate_of_return)
    aligned(capital_value=capital_value, depreciation=depreciation, capital_volume=capital_volume)
    above(0, capital_value=capital_value, capital_volume=capital_volume)
    above(0, or_equal=True, depreciation=depreciation, relative_return=relative_return)
    years = rate_of_return.index
    for year in years:
        if year not in capital_value.index:
            raise InputError(f"rate_of_return has {year}, and capital_value does not. Leave that year out.")
    cost = relative_return * rate_of_return * capital_value.loc[years] + depreciation.loc[years]
    price: pd.Series = cost / capital_volume.loc[years]
    if price.min() <= 0:
        raise InputError(
            f"The price of capital is {price.min():g} in {price.idxmin()}, where a negative return outweighs "
            "the depreciation. Take the mean rate of return over more years, or over more sectors."
        )
    return price.rename("capital_price")
