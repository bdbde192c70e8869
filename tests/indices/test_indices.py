import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from factordemand.errors import InputError
from factordemand.indices import (
    ces_price,
    implicit_quantity,
    price_index,
    productivity,
    quantity_index,
    rebase,
)

YEARS = pd.period_range("1990", "2001", freq="Y")
QUARTERS = pd.period_range("2000Q1", "2002Q4", freq="Q")
GOODS = ["a", "b", "c"]
seeds = st.integers(0, 2**32 - 1)
options = st.builds(
    lambda formula, chained: {
        "formula": formula,
        "chained": chained,
        "sigma": 0.4 if formula == "ces" else None,
    },
    st.sampled_from(["tornqvist", "paasche", "laspeyres", "fisher", "ces"]),
    st.booleans(),
)


def walks(seed, count=2, periods=YEARS):
    steps = np.random.default_rng(seed).normal(0, 0.15, (count, len(periods), len(GOODS)))
    return [pd.DataFrame(np.exp(step.cumsum(axis=0)), periods, GOODS) for step in steps]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("laspeyres", (2 * 10 + 3 * 5) / (1 * 10 + 2 * 5)),
        ("paasche", (2 * 6 + 3 * 8) / (1 * 6 + 2 * 8)),
        ("fisher", np.sqrt(35 / 20 * 36 / 22)),
        ("tornqvist", 2 ** ((1 / 2 + 1 / 3) / 2) * 1.5 ** ((1 / 2 + 2 / 3) / 2)),
    ],
)
def test_two_periods_by_the_textbook(formula, expected):
    prices, quantities = pd.DataFrame([[1, 2], [2, 3]]), pd.DataFrame([[10, 5], [6, 8]])
    assert_allclose(price_index(prices, prices * quantities, formula=formula), [1, expected])


@pytest.mark.parametrize("chained", [True, False])
def test_tornqvist_is_exact_for_translog_costs(chained):
    prices = walks(1)[0]
    logs, first = np.log(prices), np.array([0.2, 0.3, 0.5])
    second = 0.05 * np.array([[2, -1, -1], [-1, 2, -1], [-1, -1, 2]])
    cost = np.exp(logs @ first + 0.5 * (logs.to_numpy() @ second * logs).sum(axis=1))
    shares = pd.DataFrame(first + logs.to_numpy() @ second, YEARS, GOODS)
    assert_allclose(price_index(prices, shares, chained=chained, base=1995), cost / cost["1995"], rtol=1e-12)


@pytest.mark.parametrize("sigma", [0.3, 2.5])
@pytest.mark.parametrize("chained", [True, False])
@pytest.mark.parametrize("periods", [YEARS, QUARTERS])
def test_ces_indices_are_exact_for_ces_demands(sigma, chained, periods):
    (prices, efficiency), delta = walks(2, periods=periods), pd.Series([0.2, 0.3, 0.5], GOODS)
    values = delta**sigma * (prices / efficiency) ** (1 - sigma)
    cost = values.sum(axis=1) ** (1 / (1 - sigma))
    assert_allclose(ces_price(prices, delta[::-1], sigma=sigma, efficiency=efficiency), cost)
    how = {"formula": "ces", "sigma": sigma, "chained": chained, "efficiency": efficiency}
    index = price_index(prices, values, **how)
    assert_allclose(index, cost / cost.iloc[0])
    assert_allclose(
        quantity_index(values / prices, values, **how), rebase(implicit_quantity(values, index), periods[0])
    )


@pytest.mark.parametrize("sigma", [1, 1 - 1e-12, 1 + 1e-9])
def test_ces_price_is_cobb_douglas_at_sigma_one(sigma):
    prices, delta = walks(3)[0], pd.Series([0.2, 0.3, 0.5], GOODS)
    assert_allclose(
        ces_price(prices, delta, sigma=sigma), ((prices / delta) ** delta).prod(axis=1), rtol=1e-8
    )


def test_efficiency_correction_follows_equations_12_and_13():
    prices, values, efficiency = walks(4, 3)
    shares, own = values.div(values.sum(axis=1), axis=0)["b"], np.log(efficiency["b"])

    def correction(**how):
        return np.log(
            price_index(prices, values, efficiency=efficiency[["b"]], **how)
            / price_index(prices, values, **how)
        )

    assert_allclose(correction().diff()[1:], (-shares.rolling(2).mean() * own.diff())[1:])
    assert_allclose(
        correction(chained=False, base=1995), -(shares + shares["1995"]) / 2 * (own - own["1995"])
    )


@given(seeds, options)
def test_prices_are_homogeneous_and_free_of_units(seed, how):
    prices, values, other = walks(seed, 3)
    inflation = other["a"] / other["a"].iloc[0]
    changed = price_index(
        prices.mul(inflation, axis=0) * other.iloc[-1], values.mul(inflation, axis=0), **how
    )
    assert_allclose(changed, inflation * price_index(prices, values[GOODS[::-1]], **how))


@given(seeds, options)
def test_price_times_implicit_quantity_is_the_total(seed, how):
    prices, values = walks(seed)
    index = price_index(prices, values, **how)
    assert_allclose(index * implicit_quantity(values, index), values.sum(axis=1))


@given(seeds, st.sampled_from([("fisher", "fisher"), ("paasche", "laspeyres"), ("laspeyres", "paasche")]))
def test_dual_formulas_multiply_to_the_value(seed, pair):
    prices, values = walks(seed)
    both = price_index(prices, values, formula=pair[0]) * quantity_index(
        values / prices, values, formula=pair[1]
    )
    assert_allclose(both, rebase(values.sum(axis=1), 1990))


@given(seeds, options, st.integers(1990, 2001))
def test_rebasing_keeps_a_chained_index_s_growth(seed, how, base):
    prices, values = walks(seed)
    index = price_index(prices, values, base=base, **how)
    assert index[str(base)] == pytest.approx(1)
    if how["chained"]:
        assert_allclose(rebase(index, 1990), price_index(prices, values, **how))


def test_a_year_can_be_the_base_of_quarters():
    table = walks(5, periods=pd.period_range("2000Q1", "2002Q4", freq="Q"))[0]
    assert_allclose(rebase(table, 2001).loc["2001"].mean(), 1)
    assert price_index(table, table, chained=False, base="2001").loc["2001"].mean() == pytest.approx(1)


def test_a_new_good_counts_from_its_second_period():
    prices = pd.DataFrame({"old": [1, 2, 2.0], "new": [np.nan, 7, 28]})
    values = pd.DataFrame({"old": [5, 5, 5.0], "new": [0, 5, 5.0]})
    assert_allclose(price_index(prices, values), [1, 2, 4])


@given(options, st.sampled_from([np.nan, 0.0]), st.sampled_from([1, -1]))
def test_a_good_that_gives_way_at_the_same_price_leaves_the_quantity_alone(how, none, order):
    used = pd.DataFrame({"oil": [10, 5, none][::order], "power": [10, 15, 20][::order]})
    assert_allclose(quantity_index(used, used.fillna(0), **how), 1)
    assert_allclose(productivity(pd.Series([7.0] * 3), used, used.fillna(0)), 1)


@given(seeds, options, st.sampled_from([YEARS, QUARTERS]))
def test_goods_at_one_price_add_up_however_they_come_and_go(seed, how, periods):
    quantities, other = walks(seed, periods=periods)
    quantities[["b", "c"]] *= np.random.default_rng(seed).random((len(periods), 2)) < 0.6
    quantities.iloc[-1, 1:] = 0
    values = quantities.mul(other["a"] if periods is YEARS else 3.0, axis=0)
    total = quantities.sum(axis=1)
    assert_allclose(quantity_index(quantities, values, **how), total / total.iloc[0])


@given(seeds)
def test_laspeyres_is_exact_for_a_good_that_leaves_and_paasche_for_one_that_enters(seed):
    prices, quantities = (table.iloc[:2].reset_index(drop=True) for table in walks(seed))
    for formula, weighted in (("laspeyres", 0), ("paasche", 1)):
        bought = quantities.copy()
        bought.loc[1 - weighted, "c"] = 0
        totals = bought @ prices.iloc[weighted]
        assert_allclose(quantity_index(bought, prices * bought, formula=formula), totals / totals[0])


@given(seeds, options)
def test_identical_years_have_identical_indices_by_annual_overlap(seed, how):
    prices, values = (pd.concat([table[:4]] * 3).set_axis(QUARTERS) for table in walks(seed))
    for index in (price_index, quantity_index):
        years = index(prices, values, **how, link="year").to_numpy().reshape(3, 4)
        assert_allclose(years / years[0], 1)


def test_annual_overlap_values_a_quarter_at_the_previous_year_s_mean_prices():
    prices, quantities = walks(7, periods=QUARTERS)
    values = prices * quantities
    means = values.loc["2000"].sum() / quantities.loc["2000"].sum()
    volumes = quantities[:8] @ means
    assert_allclose(
        quantity_index(quantities, values, formula="laspeyres", link="year")[:8], volumes / volumes.iloc[0]
    )


def test_quarters_are_chained_to_the_quarter_before_and_drift_is_told():
    prices, values = (pd.concat([table[:4]] * 3).set_axis(QUARTERS) for table in walks(7))
    links = (values.shift() * prices / prices.shift()).sum(axis=1) / values.shift().sum(axis=1)
    chain = links.fillna(1).cumprod()
    with pytest.warns(
        UserWarning, match=f"ends .{100 * (chain.iloc[8] - 1):.1f}% from that of annual overlap"
    ):
        assert_allclose(price_index(prices, values, formula="laspeyres"), chain)
    assert_allclose(price_index(prices, values, formula="laspeyres", link="period"), chain)


PRICES, VALUES = walks(6)
SWITCH = pd.DataFrame({"oil": [1.0, 0], "power": [0, 1.0]})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: price_index(PRICES.assign(b=0.0), VALUES), "prices, b, 1990: 0 is not positive"),
        (lambda: price_index(PRICES.assign(b=np.nan), VALUES), "prices, b, 1990: nan"),
        (lambda: price_index(PRICES, VALUES.assign(c=np.inf)), "values, c, 1990"),
        (lambda: price_index(PRICES, 0 * VALUES), "positive total value"),
        (lambda: quantity_index(SWITCH, SWITCH), "only one of the two: oil, power"),
        (lambda: quantity_index(SWITCH, SWITCH + 1), "quantities, power, 0: 0 is not positive"),
        (lambda: price_index(PRICES, VALUES, link="quarter"), "'period' or 'year'"),
        (lambda: price_index(PRICES, VALUES[["a", "b"]]), "same goods"),
        (lambda: price_index(PRICES, VALUES[1:]), "same periods"),
        (lambda: price_index(PRICES[::-1], VALUES[::-1]), "rising order"),
        (lambda: price_index(PRICES.assign(a="x"), VALUES), "numbers only"),
        (lambda: price_index(PRICES, VALUES, base=1980), "not within the data"),
        (lambda: price_index(PRICES, VALUES, formula="pasche"), "Did you mean 'paasche'"),
        (lambda: price_index(PRICES, VALUES, formula="ces"), "needs an elasticity"),
        (lambda: price_index(PRICES, VALUES, sigma=0.5), "belongs to the formula 'ces'"),
        (lambda: price_index(PRICES, VALUES, efficiency=PRICES.add_prefix("x")), "same goods"),
        (lambda: quantity_index(PRICES, VALUES, formula="ces", sigma=0), "above 0"),
        (lambda: ces_price(PRICES, pd.Series(0.5, GOODS), sigma=0.5), "sum to 1"),
        (lambda: rebase(0 * PRICES, 1990), "positive in 1990"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
