"""Capital's price and gross investment as equations, added to any block that has the stock."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.data.user_costs import UserCostSettings
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.expression import Equation, Expression, Number, Variable, lag, log
from factordemand.model.splicing import splice_of
from factordemand.model.tree import variables_of


def with_user_costs(block: Block, settings: UserCostSettings, parts: Mapping[str, pd.DataFrame]) -> Block:
    """The block with an equation for the price of each stock in `parts`, which holds their series by role.

    An investment price takes over the future of the price that it now gives. The block cannot start before
    its second period, since these equations look back.
    """
    known, future = variables_of(block.equations), dict(block.future)
    equations, columns = list(block.equations), {}
    for item, series in parts.items():
        price, per_year = roles.price(item), periods_per_year(pd.PeriodIndex(series.index))
        if price.key not in known:
            continue
        stock = _Stock(item, settings, periods_per_year(block.start), per_year)
        own = [*stock.expectations(), stock.user_cost()]
        own += [stock.investment(known)] * (roles.quantity(item).key in known)
        equations += own
        by_period = series.groupby(pd.PeriodIndex(series.index).asfreq(block.start.freqstr)).mean()
        for key, variable in variables_of(own).items():
            if key not in block.data and variable.role in by_period:
                columns[key] = by_period[variable.role].reindex(block.data.index)
        if price.key in future:
            future[roles.investment_price(item).key] = future.pop(price.key)
    if not columns:
        return block
    data = pd.concat([block.data, pd.DataFrame(columns)], axis=1)
    start = max(block.start, data.index[0] + 1)
    return replace(block, equations=tuple(equations), data=data, start=start, future=future)


@dataclass(frozen=True)
class _Stock:
    """A model may be annual where the accounts are quarterly. Its quantity is then the sum of four quarters'
    stocks, and its price the cost of a quarter.
    """

    item: str
    settings: UserCostSettings
    model_periods: int
    accounts_periods: int

    def _series(self, role: str) -> Variable:
        return Variable(role, self.item)

    @property
    def _expected_depreciation(self) -> Variable:
        adaptive = self.settings.expectations == "adaptive"
        return self._series("expected_depreciation" if adaptive else "depreciation")

    def expectations(self) -> Iterator[Equation]:
        """new = λ old + (1 - λ) actual. They are behavioural, so that they can be held."""
        price = roles.investment_price(self.item)
        inflation = _times(self.model_periods, 1 - lag(price) / price)
        expected = self._series("expected_inflation")
        if (persistence := self.settings.expectations_persistence) is None:
            yield Equation(expected, "level", inflation, behavioural=True)
            return
        old = persistence ** (1 / self.model_periods)
        pairs = (expected, inflation), (self._expected_depreciation, roles.depreciation(self.item))
        for variable, actual in pairs:
            yield Equation(variable, "level", old * lag(variable) + (1 - old) * actual, behavioural=True)

    def user_cost(self) -> Equation:
        """That of `data.user_cost`."""
        own_rate = any(
            name.casefold() == self.item.casefold() and good.tax_depreciation is not None
            for name, good in self.settings.capital.items()
        )
        s, xi = self._series("tax_depreciation" if own_rate else "depreciation"), self._expected_depreciation
        tau, inflation = roles.TAX, self._series("expected_inflation")
        discount = roles.INTEREST * (1 - tau) + roles.RISK_PREMIUM
        gain = (1 - xi) * inflation if self.settings.form == "adam" else inflation
        cost = roles.investment_price(self.item) * (discount + xi - gain)
        cost = cost * (1 - tau * s / (s + discount)) / (1 - tau)
        right = log(_over(cost, self.accounts_periods))
        return Equation(roles.price(self.item), "log", right, behavioural=True)

    def investment(self, known: Mapping[str, Variable]) -> Equation:
        """I = K - (1 - ξ) K₋₁, with ξ for one period. A break in K is no investment."""
        stock, worn = roles.quantity(self.item), _over(roles.depreciation(self.item), self.model_periods)
        splice = splice_of(stock)
        before = lag(stock * splice) / splice if splice.key in known else lag(stock)
        right = _over(stock - (1 - worn) * before, self.accounts_periods // self.model_periods)
        return Equation(roles.investment(self.item), "level", right)


def _times(count: int, expression: Expression) -> Expression:
    return expression if count == 1 else Number(count) * expression


def _over(expression: Expression, count: int) -> Expression:
    return expression if count == 1 else expression / count


def why_not_positive(item: str, now: Mapping[str, float]) -> str:
    """The cause of a user cost without a log, from the period's values by key."""
    interest, tax, premium = (now[rate.key] for rate in (roles.INTEREST, roles.TAX, roles.RISK_PREMIUM))
    inflation = now[Variable("expected_inflation", item).key]
    depreciation = now.get(Variable("expected_depreciation", item).key, now[roles.depreciation(item).key])
    discount = interest * (1 - tax) + premium
    cause = (
        f"expected inflation in its investment price, {inflation:.1%} a year, is as large as interest after "
        f"tax ({interest * (1 - tax):.1%}), the risk premium ({premium:.1%}) and depreciation "
        f"({depreciation:.1%}) together"
        if discount + depreciation <= max(inflation, (1 - depreciation) * inflation)
        else f"at a discount rate of {discount:.1%}, its tax allowances are worth more than it costs"
    )
    return (
        f"the user cost of {item} is not positive, since {cause}. Raise the interest rate or lower that "
        "inflation; under a shock, hold the expectations."
    )
