"""The user cost of capital, for accounts that have investment prices but no capital price."""

from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from factordemand.data.checks import place_of
from factordemand.data.measures import completed
from factordemand.data.names import some
from factordemand.data.panel import Panel
from factordemand.data.periods import periods_per_year
from factordemand.data.subset import panel_of
from factordemand.errors import InputError, Notice
from factordemand.settings import Settings

Rate = Annotated[float, Field(ge=0, lt=1)] | str
"""A fraction a year, or the name of the item that holds it."""

Form = Literal["kvarts", "adam"]
Parts = dict[str, dict[str, pd.DataFrame]]
"""By industry and stock: the user cost, and a column for each series that it is made from."""

_YEARS_TO_START_FROM = 5


class CapitalGood(Settings):
    """One stock under `[user_cost.capital]`."""

    depreciation: Rate = Field(description="The rate of depreciation ξ, or the item that holds it.")
    tax_depreciation: Rate | None = Field(
        default=None, description="The rate s at which the stock is written off for tax. By default it is ξ."
    )
    investment_price: str | None = Field(
        default=None,
        description="The item that holds the investment price Q. By default it is the stock's own price, "
        "which is its value over its quantity where no price is given.",
    )


class UserCostSettings(Settings):
    """The `[user_cost]` section of a study. A rate is a fraction a year, or the item that holds it."""

    interest: Annotated[float, Field(gt=-1, lt=1)] | str = Field(description="The nominal interest rate r.")
    tax: Rate = Field(default=0.0, description="The rate of tax on profits, τ.")
    risk_premium: Rate = Field(default=0.0325, description="The premium ρ over the interest rate after tax.")
    expectations: Literal["actual", "adaptive"] = Field(
        default="actual",
        description='"adaptive" puts expected inflation and depreciation in place of the actual ones.',
    )
    persistence: float = Field(
        default=0.8, ge=0, lt=1, description="The weight of the old expectation, by the year."
    )
    form: Form = Field(
        default="kvarts",
        description='"adam" counts the capital gain only on what is left of the stock: (1 - ξ) times '
        "inflation (GRH10510, section 2).",
    )
    in_model: bool = Field(
        default=False,
        description="Put the user cost, its expectations and gross investment into simulations and exports, "
        "so that interest, tax, investment prices and depreciation can be shocked.",
    )
    capital: dict[str, CapitalGood] = Field(min_length=1, description="The stocks to price, by item.")

    @property
    def expectations_persistence(self) -> float | None:
        return self.persistence if self.expectations == "adaptive" else None

    def series_named(self) -> tuple[str, ...]:
        """The items that only serve to make user costs."""
        given = [self.interest, self.tax, self.risk_premium]
        given += [value for good in self.capital.values() for value in good.model_dump().values()]
        return tuple(dict.fromkeys(value for value in given if isinstance(value, str)))


def user_cost(
    investment_price: pd.Series,
    *,
    interest: pd.Series | float,
    depreciation: pd.Series | float,
    tax: pd.Series | float = 0.0,
    tax_depreciation: pd.Series | float | None = None,
    risk_premium: pd.Series | float = 0.0325,
    persistence: float | None = None,
    form: Form = "kvarts",
) -> pd.Series:
    """The cost of using one unit of capital for one period (Hungnes 2013, equation 5).

        P = Q [r(1-τ) + ρ + ξ - (Q - Q₋₁)/Q] · [1 - τs/(s + r(1-τ) + ρ)] / (1-τ)

    Each rate is a fraction a year, as a number or as a series. On quarters, P is the cost of a quarter.

    Parameters
    ----------
    investment_price
        Q, with a PeriodIndex of years or quarters.
    interest, depreciation, tax, risk_premium
        r, ξ, τ and ρ.
    tax_depreciation
        s, the rate at which the stock is written off for tax. By default it is ξ.
    persistence
        If given, inflation and depreciation are expected ones: each year's expectation is this share of
        the last plus the rest of the actual figure.
    form
        "adam" multiplies inflation by 1 - ξ (GRH10510, section 2).

    Returns
    -------
    P, from the second period on.

    Examples
    --------
    >>> price = pd.Series([98.0, 100.0], pd.period_range("2000", "2001", freq="Y"))
    >>> user_cost(price, interest=0.05, depreciation=0.1, risk_premium=0.0).round(6).tolist()
    [13.0]
    """
    if not isinstance(investment_price.index, pd.PeriodIndex):
        raise InputError("the investment price needs a PeriodIndex of years or quarters.")
    rates = {"interest": interest, "tax": tax, "risk_premium": risk_premium, "depreciation": depreciation}
    rates["tax_depreciation"] = depreciation if tax_depreciation is None else tax_depreciation
    return _parts(investment_price, rates, persistence, form)["price"].rename(None)


def _parts(
    investment_price: pd.Series, rates: dict[str, pd.Series | float], persistence: float | None, form: Form
) -> pd.DataFrame:
    per_year = periods_per_year(pd.PeriodIndex(investment_price.index))
    price = investment_price.iloc[1:]
    parts = pd.DataFrame({name: _on(price, rate) for name, rate in rates.items()})
    inflation = per_year * (1 - investment_price.shift() / investment_price).iloc[1:]
    xi, s, tau = parts["depreciation"], parts["tax_depreciation"], parts["tax"]
    if persistence is not None:
        inflation, xi = (_expected(actual, persistence, per_year) for actual in (inflation, xi))
    discount = parts["interest"] * (1 - tau) + parts["risk_premium"]
    gain = (1 - xi) * inflation if form == "adam" else inflation
    allowances = (tau * s / (s + discount)).where(tau * s != 0, 0.0)
    cost = price * (discount + xi - gain) / per_year * (1 - allowances) / (1 - tau)
    return parts.assign(
        price=cost, investment_price=price, expected_inflation=inflation, expected_depreciation=xi
    )


def _on(price: pd.Series, rate: pd.Series | float) -> pd.Series:
    if not isinstance(rate, pd.Series):
        return pd.Series(float(rate), index=price.index)
    if len(lacking := price.index.difference(rate.dropna().index)):
        raise InputError(f"the rate '{rate.name}' has no figure for {lacking[0]}.")
    return rate.loc[price.index]


def _expected(actual: pd.Series, persistence: float, per_year: int) -> pd.Series:
    """Starts from the mean of the first years, since one period's inflation would linger for a decade."""
    old_share = persistence ** (1 / per_year)
    expected = [actual.head(_YEARS_TO_START_FROM * per_year).mean()]
    for value in actual:
        expected.append(old_share * expected[-1] + (1 - old_share) * value)
    return pd.Series(expected[1:], index=actual.index)


def with_user_costs(panel: Panel, settings: UserCostSettings) -> tuple[Panel, list[Notice], Parts]:
    """The accounts with each capital good priced at its user cost, and without the series that made it."""
    replaced = panel.rows["item"].isin([*settings.capital, *settings.series_named()])
    priced, notices, parts = [panel.rows[~replaced]], [], Parts()
    for industry, rows in completed(panel.rows[replaced]).groupby("industry"):
        items = {str(name): series.set_index("period") for name, series in rows.groupby("item")}
        for name in (name for name in settings.capital if name in items):
            stock = items[name]
            if stock["quantity"].isna().any():
                raise InputError(
                    f"{_where(stock, stock['quantity'].isna())}: a user cost needs the stock's quantity, "
                    "or its price and its value."
                )
            if stock["quantity"].any():
                parts.setdefault(str(industry), {})[name] = own = _parts_of(name, items, settings)
                cost = own["price"]
                if len(lost := stock.index.difference(cost.index)):
                    periods = some(lost, 4)
                    message = f"No user cost for {periods}: it needs two periods' investment prices."
                    notices.append(Notice(str(industry), name, "user_cost", message))
                stock = stock.drop(lost).assign(price=cost, value=np.nan)
            priced.append(stock.reset_index())
    return panel_of(pd.concat(priced)), notices, parts


def _where(rows: pd.DataFrame, faulty: pd.Series) -> str:
    return place_of(rows.loc[faulty[faulty].index].reset_index().iloc[0])


def _parts_of(name: str, items: dict[str, pd.DataFrame], settings: UserCostSettings) -> pd.DataFrame:
    good, stock = settings.capital[name], items[name]
    industry = stock["industry"].iloc[0]

    def rows_of(item: str) -> pd.DataFrame:
        if item not in items:
            raise InputError(
                f"industry {industry} has no item '{item}', which the user cost of {name} needs."
            )
        return items[item]

    def rate(given: float | str) -> pd.Series | float:
        if not isinstance(given, str):
            return given
        rows = rows_of(given)
        series = rows["price"].fillna(rows["value"]).fillna(rows["quantity"]).rename(given)
        if (too_large := series.abs() >= 1).any():
            raise InputError(
                f"{_where(rows, too_large)}: the rate is {series[too_large].iloc[0]:g}. "
                "Give rates as fractions a year: 0.05 for 5%."
            )
        if len(lacking := stock.index[1:].difference(series.index)):
            raise InputError(
                f"industry {industry} has no {given} for {lacking[0]}, which the user cost of {name} needs."
            )
        return series

    prices = rows_of(good.investment_price or name)
    prices = prices[(prices.index >= stock.index[0] - 1) & (prices.index <= stock.index[-1])]
    prices = prices.loc[prices["price"].first_valid_index() : prices["price"].last_valid_index()]
    if (faulty := ~(prices["price"] > 0)).any():
        raise InputError(
            f"{_where(prices, faulty)}: the user cost of {name} needs a positive investment price here. "
            "Give it as a price, or as a value and a quantity."
        )
    given = {
        "interest": settings.interest,
        "depreciation": good.depreciation,
        "tax": settings.tax,
        "tax_depreciation": good.depreciation if good.tax_depreciation is None else good.tax_depreciation,
        "risk_premium": settings.risk_premium,
    }
    rates = {key: rate(value) for key, value in given.items()}
    parts = _parts(prices["price"], rates, settings.expectations_persistence, settings.form)
    cost = parts["price"]
    if (faulty := ~(cost > 0)).any():
        remedy = (
            'Set expectations = "adaptive"'
            if settings.expectations == "actual"
            else "Raise `persistence` or `risk_premium`"
        )
        raise InputError(
            f"{_where(prices, faulty)}: the user cost of {name} is {cost[faulty].iloc[0]:.3g}, "
            f"since capital gains exceed interest and depreciation. {remedy} under [user_cost]."
        )
    return parts
