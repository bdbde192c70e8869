import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fsolve
from scipy.special import lambertw

from factordemand.errors import InputError, SimulationError
from factordemand.model import roles
from factordemand.model.block import Block, Equation, Future
from factordemand.model.calendar import time_index
from factordemand.model.expression import Variable, exp, lag, log, total
from factordemand.model.history import extend, history
from factordemand.model.solver import solve
from tests.model import blocks

X, Y = Variable("x"), Variable("y")
EVERY_KIND = [
    blocks.error_correction(),
    blocks.error_correction(first="2000Q2", last="2006Q3"),
    blocks.paasche(),
    blocks.budget(),
]


def solved(block):
    return solve(block, block.data, 2001, 2002)


@pytest.mark.parametrize("block", EVERY_KIND)
def test_historical_addfactors_reproduce_history(block):
    past = history(block)
    blank = past.copy()
    blank.loc[block.start :, [equation.variable.key for equation in block.equations]] = np.nan
    pd.testing.assert_frame_equal(solve(block, blank, block.start, past.index[-1]), past, rtol=1e-13, atol=0)
    assert (past.filter(like="addfactor").iloc[0] == 0).all()


def test_a_simultaneous_block_agrees_with_scipy():
    block = blocks.paasche()
    ours = solve(block, block.data, 2001, 2019)
    prices, index = block.data[["price:labour", "price:energy"]].to_numpy(), 1.0
    for t in range(1, 20):

        def excess(level, t=t, before=index):
            weights = (prices[t] / level) ** -0.6
            return level - before * (prices[t] @ weights) / (prices[t - 1] @ weights)

        index = fsolve(excess, index)[0]
    expected = block.data["output"].iloc[-1] * (prices[-1, 0] / index) ** -0.6
    assert ours["quantity:labour"].iloc[-1] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("start", [1e-3, 1.0, 500.0, np.nan])
@pytest.mark.parametrize(("form", "right"), [("level", X * exp(0 - Y)), ("log", log(X) - Y)])
def test_newton_finds_lamberts_function_from_afar(form, right, start):
    assert solved(blocks.single(right, form, start))["y"].iloc[-1] == pytest.approx(lambertw(3).real, 1e-13)


def test_an_exogenised_variable_keeps_its_path_and_moves_the_rest():
    block = blocks.budget()
    data = block.data.assign(**{"quantity:cars": 0.5})
    result = solve(block, data, 2001, 2019, exogenised=[roles.quantity("cars")]).loc["2001":]
    assert (result["quantity:cars"] == 0.5).all()
    left = (result["budget"] - 0.5 * result["price:cars"]) / result["price:rail"]
    np.testing.assert_allclose(result["quantity:rail"], left)
    with pytest.raises(InputError, match="'quantity:rail' has no behavioural equation"):
        solve(block, data, 2001, 2019, exogenised=["quantity:rail"])


@pytest.mark.parametrize(
    ("right", "message"),
    [
        (Y * Y + X, "2001, equation for y: no convergence"),
        (Y + X, "2001, equation for y: no convergence"),
        (log(2.5 - X), "2002, equation for y: it takes the log"),
        (1 / (X - 2), "2001, equation for y: .*divides by zero"),
        (exp(300 * X), "2002, equation for y: the value overflows"),
        (lag(X, 2), "2001, equation for y: x has no value in 1999"),
        (Variable("z"), "2001, equation for y: z has no value in 2001"),
    ],
)
def test_a_failure_names_industry_period_and_equation(right, message):
    with pytest.raises(SimulationError, match=f"Industry A, {message}"):
        solved(blocks.single(right))


def test_a_missing_value_is_named_even_where_the_result_would_be_finite():
    block = blocks.single(X**0)
    data = block.data.copy()
    data.loc["2002", "x"] = np.nan
    with pytest.raises(SimulationError, match="x has no value in 2002"):
        solve(block, data, 2001, 2002)


def test_a_negative_residual_good_is_an_error():
    block = blocks.budget()
    data = block.data.copy()
    data.loc["2010", "extra:stock"] = 3.0
    with pytest.raises(SimulationError, match="H, 2010, equation for quantity:rail: the solution is -"):
        solve(block, data, 2001, 2019)


def test_a_gap_in_an_addfactor_is_not_taken_for_zero():
    block = blocks.budget()
    data = history(block)
    data.loc["2005", "addfactor:quantity:cars"] = np.nan
    with pytest.raises(SimulationError, match="addfactor:quantity:cars has no value in 2005"):
        solve(block, data, 2001, 2019)


def test_periods_outside_the_data_or_with_gaps_are_refused():
    block = blocks.budget()
    with pytest.raises(SimulationError, match="cannot solve 2001 to 2030"):
        solve(block, block.data, 2001, 2030)
    with pytest.raises(InputError, match="without gaps"):
        solve(block, block.data.iloc[::2], 2002, 2004)


def test_a_sum_of_thousands_of_terms_is_solved():
    assert solved(blocks.single(total([X] * 3000)))["y"].iloc[-1] == 9000


def test_history_names_what_keeps_it_from_an_addfactor():
    block = blocks.error_correction()
    early = Block("A", block.equations, block.data, block.data.index[0])
    with pytest.raises(SimulationError, match=r"2000, equation for quantity:labour: .* no value in 1999"):
        history(early)


def test_two_equations_for_one_variable_are_refused():
    block = blocks.single(X)
    with pytest.raises(InputError, match="more than one equation for y"):
        history(Block("A", (*block.equations, Equation(Y, "log", X)), block.data, block.start))


def test_extend_follows_the_calendar_and_the_blocks_future():
    block = blocks.error_correction(first="2000Q1", last="2004Q4")
    future = {**block.future, "addfactor:quantity:labour": Future(level=0.02)}
    ahead = extend(Block("A", block.equations, block.data, block.start, future), 2006).loc["2005Q1":]
    assert ahead["time"].tolist() == list(range(20, 28))
    assert ahead["season:1"].tolist() == [1, 0, 0, 0] * 2
    assert (ahead[["impulse:2001Q2", "addfactor:quantity:capital"]] == 0).all(axis=None)
    assert (ahead["addfactor:quantity:labour"] == 0.02).all()
    assert (ahead["output"] == block.data["output"].iloc[-1]).all()
    np.testing.assert_allclose(ahead["efficiency"], np.exp(blocks.GROWTH * ahead["time"]))
    assert ahead["quantity:labour"].isna().all()


def test_time_is_zero_in_2000():
    assert time_index(pd.period_range("1999", "2001", freq="Y")).tolist() == [-1, 0, 1]
    assert time_index(pd.period_range("1999Q4", "2000Q2", freq="Q")).tolist() == [-1, 0, 1]
