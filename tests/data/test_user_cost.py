import numpy as np
import pandas as pd
import pytest

from factordemand import InputError, Panel
from factordemand.data import user_cost
from factordemand.data.costs import CostSettings, with_full_costs
from factordemand.data.user_costs import UserCostSettings, with_user_costs


def prices(values, freq="Y"):
    return pd.Series(values, pd.period_range("2000", periods=len(values), freq=freq), dtype=float)


def test_the_formula_by_hand():
    cost = user_cost(prices([98, 100]), interest=0.05, depreciation=0.1, tax=0.28, tax_depreciation=0.2)
    # r(1-τ) + ρ = 0.0685; capital gains are 0.02; the allowances are worth 0.28 · 0.2/0.2685.
    assert cost.to_dict() == {pd.Period("2001"): pytest.approx(14.85 * (1 - 0.056 / 0.2685) / 0.72)}


def test_four_quarters_cost_what_a_year_does():
    rates = {"interest": 0.05, "depreciation": 0.1, "tax": 0.28}
    year = user_cost(prices([100, 100]), **rates).sum()
    assert user_cost(prices([100] * 5, "Q"), **rates).sum() == pytest.approx(year)


@pytest.mark.parametrize(("freq", "per_year"), [("Y", 1), ("Q", 4)])
def test_an_expectation_keeps_four_fifths_of_a_surprise_after_a_year(freq, per_year):
    price = prices([100] * 30 + [120] * 10, freq)
    cost = user_cost(price, interest=0.0, depreciation=0.1, risk_premium=0.0, persistence=0.8)
    expected_inflation = (0.1 - per_year * cost / price).to_numpy()
    assert expected_inflation[30 + per_year] == pytest.approx(0.8 * expected_inflation[30])
    assert expected_inflation[30] > expected_inflation[29] == pytest.approx(0)


def panel(**items):
    return Panel.from_frame(
        pd.concat(
            pd.DataFrame({"industry": "a", "period": range(2000, 2004), "item": name} | measures)
            for name, measures in items.items()
        )
    )


def costed(investment_price, interest=0.05, **keys):
    accounts = panel(machines={"price": investment_price, "quantity": 3.0}, rate={"value": interest})
    capital = {"machines": {"depreciation": 0.1}}
    return with_user_costs(accounts, UserCostSettings(interest="rate", capital=capital, **keys))[:2]


def test_the_stock_is_priced_at_its_user_cost_and_the_lost_period_is_told():
    accounts, (notice,) = costed(100.0)
    assert list(accounts.items) == ["machines"]
    np.testing.assert_allclose(accounts.rows["price"], [18.25] * 3)
    assert "No user cost for 2000" in notice.message


@pytest.mark.parametrize("lacking", ["price", "quantity", "value"])
@pytest.mark.parametrize("own_price", [True, False])
def test_any_two_measures_give_the_same_user_cost(lacking, own_price):
    price, stock = np.array([100.0, 102, 103, 107]), np.array([3.0, 4, 5, 6])
    measures = {"price": price, "quantity": stock, "value": price * stock}
    del measures[lacking]
    capital = {"machines": {"depreciation": 0.1, "investment_price": None if own_price else "bought"}}
    accounts = panel(machines=measures, bought=measures)
    rows = with_user_costs(accounts, UserCostSettings(interest=0.05, capital=capital))[0].rows
    expected = np.column_stack([0.1825 * price[1:] - np.diff(price), stock[1:]])
    np.testing.assert_allclose(rows.loc[rows["item"] == "machines", ["price", "quantity"]], expected)


def test_a_stock_that_starts_from_nothing_has_a_user_cost_once_it_has_two_prices():
    accounts = panel(machines={"quantity": [0, 1, 2, 3], "value": [0, 100, 200, 300]})
    settings = UserCostSettings(interest=0.05, capital={"machines": {"depreciation": 0.1}})
    costed, (notice,), _ = with_user_costs(accounts, settings)
    np.testing.assert_allclose(costed.rows["price"], [18.25] * 2)
    assert "No user cost for 2000, 2001" in notice.message


def test_a_negative_user_cost_names_its_remedy():
    boom = [100.0, 90.0, 125.0, 110.0]
    with pytest.raises(InputError, match=r'machines, 2002: the user cost .* expectations = "adaptive"'):
        costed(boom)
    assert (costed(boom, expectations="adaptive")[0].rows["price"] > 0).all()


def test_a_rate_in_per_cent_is_refused():
    with pytest.raises(InputError, match=r"the rate is 5\. Give rates as fractions"):
        costed(100.0, interest=5.0)


def test_the_self_employed_are_paid_the_wage_and_costs_come_in_one_unit():
    accounts = panel(labour={"quantity": 80.0, "value": 400.0}, owners={"quantity": 20.0})
    settings = CostSettings(self_employed={"labour": "owners"}, unit={"labour": 0.001})
    rows = with_full_costs(accounts, settings)[0].rows
    np.testing.assert_allclose(rows[["price", "quantity", "value"]], [[5, 100, 0.5]] * 4)
