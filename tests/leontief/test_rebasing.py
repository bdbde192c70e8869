"""Steps to a new base year, and the equations that come of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from factordemand.model.history import extend, history
from factordemand.model.solver import solve
from tests.leontief.cases import GOODS, LEVELS, NOISY, TRUTH, accounts, matrix, run, true_table, wide
from tests.support import reference_file

BOUGHT = ["materials", "labour", *GOODS]
UNUSUAL = {"weather": {"electricity": 1.1, "labour": 0.95}, "slow_adjustment": {"energy": 0.6, "output": 0.3}}


def rebased(*steps, rows=NOISY, **keys):
    return run(rows, given=true_table(), **LEVELS, rebase=steps, **keys)


def without_add_factors(results, data=None):
    """The inputs' quantities in the block's solution."""
    block = results.model.blocks[0]
    data = history(block) if data is None else data
    data[data.filter(like="addfactor:").columns] = 0.0
    solved = solve(block, data, block.start, data.index[-1])
    return solved[[f"quantity:{name}" for name in BOUGHT]].set_axis(BOUGHT, axis=1)


@pytest.mark.parametrize("correction", ["equations", "diagonal", "shadow", "biproportional"])
@pytest.mark.parametrize("unusual", [{}, UNUSUAL])
def test_the_equations_reproduce_the_new_base_year(correction, unusual):
    step = {"year": 2015, "correction": correction, **unusual}
    results = rebased(step, scale=1.1, annual_technical_change=0.01)
    assert_allclose(
        without_add_factors(results).loc["2015"], wide(NOISY, "quantity").loc[2015, BOUGHT], rtol=1e-11
    )
    checks = results["leontief_checks"].query("state == 'new'").groupby("check")["passed"].all()
    assert list(checks.index[~checks]) == ["symmetry"] * (correction == "equations")


def test_exact_data_need_no_correction_and_stay_exact_in_every_year():
    rows = accounts(scale=1.2, change=0.015)
    keys = {"rows": rows, "scale": 1.2, "annual_technical_change": 0.015}
    for step in ({"correction": "none", "keep": "demand"}, {"correction": "shadow"}):
        results = rebased({"year": 2015, **step}, **keys)
        assert_allclose(without_add_factors(results), wide(rows, "quantity")[BOUGHT], rtol=1e-11)


def test_a_later_normal_year_at_the_same_prices_has_the_normal_coefficient_over_beta():
    results = rebased({"year": 2019, "weather": {"electricity": 1.1}, "slow_adjustment": {"energy": 0.6}})
    value = wide(NOISY, "value")[GOODS]
    price = value / wide(NOISY, "quantity")[GOODS]
    normal = value.loc[2019] / [1.1, 1]
    normal /= normal.sum()
    root = np.sqrt(price["oil"] / price["electricity"]).to_numpy()[:-6:-1]
    weights = 0.6 ** np.arange(5) / np.sum(0.6 ** np.arange(5))
    beta = [
        (0.4 + 0.2 * weights @ root) / (0.4 + 0.2 * root[0]),
        (0.2 + 0.2 * weights @ (1 / root)) / (0.2 + 0.2 / root[0]),
    ]
    assert np.abs(np.log(beta)).min() > 0.005
    block = results.model.blocks[0]
    later = solve(block, extend(block, "2021"), "2020", "2021").loc["2021"]
    assert_allclose(later[[f"input_coefficient:{good}" for good in GOODS]], normal / beta)
    assert_allclose(results["leontief_corrections"].query("level == 'energy'")["lag_factor"], beta)


def test_two_steps_equal_one_and_the_way_back_gives_the_first_matrices():
    def after(*years):
        return rebased(*({"year": year, "correction": "none"} for year in years))

    stepwise, direct, back = after(1993, 2015), after(2015), after(2015, 2000)
    for level, b in TRUTH.items():
        assert_allclose(matrix(stepwise, level), matrix(direct, level), atol=1e-14)
        assert_allclose(matrix(back, level), b, atol=1e-14)


def test_the_tabled_net_elasticities_are_the_responses_of_the_equations():
    results = rebased({"year": 2015})
    data = history(results.model.blocks[0])
    dearer = data.assign(**{"price:oil": data["price:oil"] * (1 + 1e-7)})
    response = np.log(without_add_factors(results, dearer) / without_add_factors(results)).loc["2015"] / 1e-7
    table = results["leontief_elasticities"].query("state == 'new' and other == 'oil'")
    assert_allclose(table["net"], response[GOODS], atol=1e-6)


def test_the_new_base_year_may_lie_beyond_the_sample():
    results = run(**LEVELS, sample=(1990, 2010), rebase=[{"year": 2018}])
    assert set(results["leontief_equations"]["last_period"]) == {"2010"}
    old = results["leontief_rebasing"].query("level == 'output'")["old"]
    assert_allclose(old, matrix(run(NOISY.query("period <= 2010"), **LEVELS)).to_numpy().ravel())


def test_quarters_are_summed_to_whole_years():
    quarters = pd.concat(
        NOISY.assign(
            period=NOISY["period"].astype(str) + f"Q{quarter}",
            quantity=NOISY["quantity"] / 4,
            value=NOISY["value"] * part,
        )
        for quarter, part in enumerate([0.2, 0.25, 0.25, 0.3], start=1)
    )
    results = run(quarters.query("period < '2019Q3'"), **LEVELS)
    assert_allclose(matrix(results), matrix(run(NOISY.query("period < 2019"), **LEVELS)), atol=1e-12)
    assert results.notices["message"].str.contains("whole years 1990 to 2018").any()


def test_all_us_industries_are_estimated_at_2012_and_reproduce_2019():
    rows = pd.read_csv(reference_file("us_klems/release_2023_klebm.csv"), dtype={"industry": str})
    results = run(rows, base=2012, rebase=[{"year": 2019, "correction": "shadow"}])
    modelled = results["leontief_matrix"].groupby(["industry", "input"])["coefficient"].sum().unstack()
    value = rows.query("period == 2019").pivot(index="industry", columns="item", values="value")
    observed = value.div(value.pop("output"), axis=0)
    assert modelled.shape == (63, 5)
    print(f"Largest miss: {(modelled - observed).abs().max(axis=None):.1e}")
    assert_allclose(modelled, observed, rtol=0, atol=1e-10)


def test_weather_for_what_no_equation_buys_is_said_to_have_no_effect():
    def idle(weather):
        messages = rebased({"year": 2010, "weather": weather}).notices["message"]
        return list(messages[messages.str.contains("has no effect")])

    assert idle({"energy": 1.1, "electricity": 1.1}) == []
    assert idle({"output": 1.1}) == [
        "The correction that is asked for output has no effect, since no equation has it as an input."
    ]
