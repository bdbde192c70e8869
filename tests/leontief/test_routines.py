"""The smaller routines, on cases worked by hand and on figures from Bye and Frenger (1987)."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from factordemand.errors import InputError
from factordemand.leontief import routines


def yearly(*values, first=1980):
    return pd.Series(values, range(first, first + len(values)), dtype=float)


def test_the_self_employed_are_paid_as_employees():
    price = routines.labour_price(
        wage_costs=yearly(900), employees=yearly(9), self_employed=yearly(1), hours=yearly(20)
    )
    assert price[1980] == pytest.approx(50)


def test_the_mean_rate_of_return_is_chained_to_the_known_rates():
    known = yearly(0.033, 0.066, 0.066, 0.063, 0.050, first=1978)
    accounts = {"surplus": yearly(8, 10, 14, first=1981), "capital_value": yearly(100, 100, 100, first=1981)}
    mean = routines.mean_rate_of_return(**accounts, known=known)
    assert mean.to_dict() == pytest.approx({1982: 0.278 / 5, 1983: (0.245 + 0.07) / 5})
    assert routines.mean_rate_of_return(**accounts, years=2).to_dict() == pytest.approx(
        {1982: 0.09, 1983: 0.12}
    )


def test_the_price_of_capital_is_return_and_depreciation_times_the_price_of_new_capital():
    volume, new = yearly(100, 110), yearly(1.0, 1.3)
    price = routines.capital_price(
        rate_of_return=yearly(0.05, first=1981),
        capital_value=volume * new,
        depreciation=0.08 * volume * new,
        capital_volume=volume,
        relative_return=1.2,
    )
    assert price.to_dict() == pytest.approx({1981: (1.2 * 0.05 + 0.08) * 1.3})


def test_the_household_correction_undoes_partial_adjustment():
    constant, determinants, previous = pd.Series([120.0, 40]), pd.Series([1.1, 0.9]), pd.Series([100.0, 50])
    consumption = (constant * determinants) ** 0.48 * previous**0.52
    found = routines.household_correction(
        consumption=consumption, previous=previous, determinants=determinants
    )
    assert_allclose(found["constant"], constant)
    assert_allclose(found["long_run"] * found["correction"], consumption)


def test_the_benchmark_values_each_vintage_at_its_age():
    value = routines.benchmark_value(
        pd.Series({0: 10, 2: 100}), new_price=67, depreciation=0.2, owned_share=0.8
    )
    assert value == pytest.approx(0.8 * 67 * (10 + 64))


@pytest.mark.parametrize(("year", "benchmark"), [(1980, 100), (1981, 110), (1982, 128)])
def test_the_stock_is_the_same_from_any_benchmark(year, benchmark):
    stock = routines.perpetual_inventory(
        yearly(25, 30, 40), depreciation=0.2, benchmark=benchmark, benchmark_period=year
    )
    assert_allclose(stock, [100, 110, 128])


@pytest.mark.parametrize("mean_price", [24.0, None])
def test_depreciation_is_recovered_from_numbers_and_purchases(mean_price):
    found = routines.depreciation_rate(
        numbers=yearly(100, 110, 128, 112.4), purchases=24 * yearly(25, 30, 40, 10), mean_price=mean_price
    )
    assert found.to_dict() == pytest.approx({"depreciation": 0.2, "mean_price": 24})


def test_the_user_cost_exact_approximate_and_as_in_msg():
    def cost(**keys):
        return routines.durable_user_cost(yearly(1.0), depreciation=0.2, **keys)[1980]

    assert cost(interest=0.0) == pytest.approx(0.2)
    assert cost(interest=0.1, next_price=yearly(1.045)) == pytest.approx(1 - 0.76)
    assert cost(interest=0.1, next_price=yearly(1.045), approximate=True) == pytest.approx(0.255)


def test_a_dry_year_does_not_change_the_capital_that_power_needs():
    capital = routines.power_capital(
        yearly(90, 80, 110),
        generation=yearly(90, 80, 110),
        capacity=yearly(100, 100, 110),
        coefficients=pd.Series({"buildings": 7.0, "machinery": 3.0}),
        base_period=1980,
        base_capital=900,
    )
    assert_allclose(capital, [900, 900, 1000])


def test_rebased_power_coefficients_equal_those_made_afresh():
    cost, prices = (
        pd.Series({"buildings": 1.4, "machinery": 0.5}),
        pd.Series({"machinery": 1.1, "buildings": 1.5}),
    )
    old = routines.power_coefficients(cost, generation=90, output=9)
    new = routines.rebase_power_coefficients(
        old, price_ratios=prices, generation_ratio=1.1, output_ratio=1.65
    )
    assert_allclose(old, [14, 5])
    assert_allclose(new, np.array([2.1, 0.55]) * 99 / 14.85)


def stock(purchases, **keys):
    return routines.perpetual_inventory(
        purchases, **{"depreciation": 0.2, "benchmark": 100, "benchmark_period": 1981} | keys
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stock(yearly(1, 2), depreciation=20), "write 20% as 0.2"),
        (lambda: stock(yearly(1, 200)), "comes out as -125 in 1980"),
        (lambda: stock(yearly(1, 2), benchmark_period=1970), "run from 1980 to 1981"),
        (lambda: stock(yearly(1, 2, 3, 4).drop(1982)), "from 1981 to 1983"),
        (lambda: stock(yearly(1, np.nan)), "purchases, 1981"),
        (lambda: routines.benchmark_value(yearly(5), new_price=1, depreciation=0.2), "labelled by age"),
        (lambda: routines.household_correction(consumption=yearly(1), previous=yearly(1, 2)), "has 1981"),
        (lambda: routines.household_correction(consumption=yearly(1), previous=yearly(0)), "previous, 1980"),
        (lambda: routines.mean_rate_of_return(surplus=yearly(1), capital_value=yearly(9)), "years is 5"),
        (
            lambda: routines.depreciation_rate(numbers=yearly(9, 8), purchases=yearly(1, 1)),
            "Give the mean_price",
        ),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
