import numpy as np
import pandas as pd
import pytest

from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.cobb_douglas.bounds import within_bounds
from factordemand.cobb_douglas.choice import choose
from factordemand.cobb_douglas.equation import ChosenEquation, estimate_equation
from factordemand.cobb_douglas.gaps import InputPaths
from factordemand.cobb_douglas.search import Candidate, reduce_gums
from factordemand.cobb_douglas.terms import ECM, parse_term
from tests.cobb_douglas.support import estimated
from tests.cobb_douglas.synthetic import industry

SETTINGS = CobbDouglasSettings()


def paths(*, beta=-0.4, dx=0.6, dx_1=0.0, dp=-0.4, noise=0.004, outlier=0.0, periods=80, seed=0):
    rng = np.random.default_rng(seed)
    x, relative = np.cumsum(rng.normal(0, 0.03, (2, periods)), axis=1)
    target, shocks = x - relative, rng.normal(0, noise, periods)
    shocks[40:41] += outlier
    v = target.copy()
    for t in range(1, periods):
        impact = dx * (x[t] - x[t - 1]) + dp * (relative[t] - relative[t - 1])
        impact += dx_1 * (x[t - 1] - x[max(t - 2, 0)])
        v[t] = v[t - 1] + beta * (v[t - 1] - target[t - 1]) + impact + shocks[t]
    years = pd.period_range("1940", periods=periods, freq="Y")
    return InputPaths("v", years, v, x, relative, v - target, 1.0)


def equation(data, terms):
    return estimate_equation(data, map(parse_term, terms.split()))


def contest(procedure="paper", **equations):
    rules = CobbDouglasSettings(procedure=procedure).rules(1)
    return choose({gum: Candidate(one) for gum, one in equations.items()}, SETTINGS, rules)


def test_an_unstable_candidate_never_wins():
    explosive = equation(paths(beta=0.03), "dx_0 dp_0")
    assert contest(a=explosive).winner is None
    assert contest(a=explosive, f=equation(paths(), "")).verdicts == {"a": "unstable", "f": "chosen"}


def test_a_significant_adjustment_comes_before_short_run_effects():
    weak = equation(paths(beta=-0.05, noise=0.03, periods=30), "dx_0 dp_0")
    choice = contest(a=weak, f=equation(paths(), ""))
    assert choice.verdicts == {"a": "adjustment not significant", "f": "chosen"}
    assert "significant adjustment (over a)" in choice.winner.reason


def test_a_dummy_stays_only_where_it_changes_the_other_coefficients():
    data = paths(outlier=0.02)
    needless = contest(b=equation(data, "dx_0 dp_0 impulse_1980"), c=equation(data, "dx_0 dp_0"))
    assert needless.winner.gum == "c"
    assert contest(b=equation(data, "dx_0 dp_0 impulse_1980"), c=equation(data, "dx_0")).winner.gum == "b"


def test_a_wrong_sign_loses_to_a_worse_fit():
    data = paths(dp=0.4)
    choice = contest(c=equation(data, "dx_0 dp_0"), d=equation(data, "dx_0"))
    assert choice.verdicts == {"c": "a wrong sign", "d": "chosen"}


def test_the_robust_choice_goes_by_fit_among_models_that_keep_output_and_price_apart():
    data = paths(dx=0.5, dp=-0.5, outlier=0.02)
    with_dummy, plain = equation(data, "dx_0 dp_0 impulse_1980"), equation(data, "dx_0 dp_0")
    choice = contest("robust", b=with_dummy, c=plain, g=equation(data, "dtarget_0 impulse_1980"))
    assert choice.winner.gum == "b"
    assert "ties the effect of the price" in choice.verdicts["g"]


@pytest.mark.parametrize(("lagged", "kept"), [(0.3, True), (0.7, False), (-0.3, False)])
def test_bounds_bar_a_lagged_effect_that_overshoots_or_turns_back(lagged, kept):
    found = reduce_gums(paths(dx_1=lagged), SETTINGS, SETTINGS.rules(1))["c"]
    assert (parse_term("dx_1") in found.equation.terms) == kept
    assert (parse_term("dx_1") in found.barred) != kept


def test_schwarz_breaks_a_tie():
    data = paths()
    choice = contest(a=equation(data, "dv_1 dv_2 dx_0 dp_0"), c=equation(data, "dx_0 dp_0"))
    assert choice.verdicts == {"a": "higher Schwarz criterion", "c": "chosen"}


@pytest.mark.parametrize("sign_rules", [True, False])
def test_sign_rules_bar_a_wrong_sign_from_the_search(sign_rules):
    rules = CobbDouglasSettings(sign_rules=sign_rules).rules(1)
    found = reduce_gums(paths(dp=0.4), SETTINGS, rules)["c"]
    assert found.equation.wrong_signs == (() if sign_rules else ("dp",))


def bounded(data, **keys):
    return within_bounds(
        ChosenEquation(equation(data, "dx_0 dp_0"), "c", ""), CobbDouglasSettings(**keys).rules(1)
    )


def test_an_effect_beyond_the_desired_level_is_held_at_it():
    held = bounded(paths(dx=1.8, dp=-1.5))
    assert {term.name: value for term, value in held.equation.bounds.items()} == {"dx_0": 1, "dp_0": -1}
    assert held.fallback == "bound"
    assert "is held at its bound of 1. dp_0" in held.bounding
    assert bounded(paths(dx=1.8), procedure="paper").fallback == "none"


def test_fast_adjustment_stands_only_on_decisive_evidence():
    assert bounded(paths()).equation.coefficients[ECM] == pytest.approx(-0.4, abs=0.05)
    doubtful = paths(beta=-0.3, noise=0.1, periods=25, seed=1)
    assert equation(doubtful, "dx_0 dp_0").coefficients[ECM] < -0.2
    assert bounded(doubtful, adjustment_bound=-0.1).equation.bounds[ECM] == -0.1


def test_no_input_adjusts_more_slowly_than_the_fallback_for_buildings():
    held = bounded(paths(beta=-0.001, noise=1e-5))
    assert held.equation.bounds[ECM] == pytest.approx(-(1 - 0.999**4))


def with_diverging_machinery(swinging_years):
    """A negligible stock that moves away from its desired level. At first its gap swings every year."""
    rng, frame, years = np.random.default_rng(0), industry("a", 1), np.arange(40)
    gap = rng.normal(0, 0.05, 40) + 0.5 * (-1.0) ** years * (years < swinging_years)
    stock = np.cumsum(0.5 * np.r_[0, gap[:-1]] + rng.normal(0, 1e-4, 40))
    others = estimated(frame[frame["item"] != "machinery"], capital=["buildings"], growth=0)
    aggregate = others["price_aggregates"].query("aggregate == 'all'")["log_price"].to_numpy()
    output = np.log(frame.loc[frame["item"] == "output", "quantity"].to_numpy())
    rows = frame["item"] == "machinery"
    frame.loc[rows, "quantity"] = 1e-6 * np.exp(stock)
    frame.loc[rows, "price"] = np.exp(gap - stock + aggregate + output - output.mean())
    return frame


@pytest.mark.parametrize(
    ("swinging_years", "fallback", "first_period"),
    [(0, "fixed_adjustment", "1988"), (12, "short_sample", "2001"), (40, "no_lag", "1988")],
)
def test_each_fallback_step_is_reached(swinging_years, fallback, first_period):
    results = estimated(with_diverging_machinery(swinging_years), procedure="paper", growth=0)
    row = results["equations"].set_index("input").loc["machinery"]
    assert (row["fallback"], row["first_period"], row["gum"]) == (fallback, first_period, "e")
    assert row["largest_root"] < 1
    terms = results["coefficients"].query("input == 'machinery'").set_index("term")
    assert terms.loc["ecm", "estimate"] == pytest.approx(-(1 - 0.95**4))
    assert ("dv_1" in terms.index) == (fallback != "no_lag")
    assert (
        row["reason"]
        in results.notices.query("kind == 'fallback' and input == 'machinery'")["message"].item()
    )


def test_buildings_fall_back_to_a_slower_adjustment():
    results = estimated(with_diverging_machinery(0), procedure="paper", growth=0, buildings=["machinery"])
    beta = results["coefficients"].query("input == 'machinery' and term == 'ecm'")["estimate"].item()
    assert beta == pytest.approx(-(1 - 0.999**4))
