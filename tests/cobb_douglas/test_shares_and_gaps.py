import numpy as np
import pandas as pd
import pytest
from scipy.stats import gmean

from factordemand import Panel
from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.cobb_douglas.gaps import equilibrium_gaps
from factordemand.cobb_douglas.scale import LongRun
from factordemand.cobb_douglas.shares import Shares
from factordemand.demo.published import CAPITAL as NORWEGIAN_CAPITAL
from factordemand.demo.published import INDUSTRIES, VARIABLE
from tests.cobb_douglas.support import estimated, logs
from tests.cobb_douglas.synthetic import CAPITAL, SHARES, exact, industry
from tests.support import reference_file


@pytest.mark.parametrize(
    ("keys", "weight", "periods"),
    [({}, 0.3439, 25), ({"share_weight": 0.1, "share_periods": 7}, 0.1, 7), ({"share_weight": 1}, 1, 25)],
)
def test_shares_are_a_weighted_geometric_mean_scaled_to_one(keys, weight, periods):
    frame = industry("a", 1)
    costs = np.exp(logs(frame, "price") + logs(frame, "quantity"))[list(SHARES)]
    latest_first = costs.div(costs.sum(axis=1), axis=0)[::-1].head(periods)
    means = pd.Series(gmean(latest_first, weights=(1 - weight) ** np.arange(periods)[:, None]), list(SHARES))
    table = estimated(frame, **keys)["shares"].set_index("input").loc[means.index]
    np.testing.assert_allclose(table["share"], means / means.sum(), rtol=1e-12)
    np.testing.assert_allclose(table["geometric_sum"], means.sum(), rtol=1e-12)


@pytest.mark.parametrize(("kappa", "growth"), [(1, 0), (1.3, 0.01), (0.8, 0.02)])
def test_exact_data_give_the_truth_and_constant_gaps(kappa, growth):
    results = estimated(exact(kappa=kappa, growth=growth), kappa="estimate")
    assert results["shares"].set_index("input")["share"].to_dict() == pytest.approx(SHARES, abs=1e-12)
    free = pd.concat([results["scale"].query("restriction == 'free'"), results["long_run"]])
    assert len(free) == 7
    np.testing.assert_allclose(free[["kappa", "growth"]], [[kappa, growth]] * 7, atol=1e-9)
    assert results["gaps"].groupby("input")["gap"].agg(np.ptp).max() < 1e-9
    assert results["equations"]["largest_root"].max() < 1


def test_variable_gaps_are_constant_when_capital_is_off_its_optimum():
    frame = exact(kappa=1.2, growth=0.01, capital_noise=0.1)
    accounts = CobbDouglasSettings().accounts(Panel.from_frame(frame), "exact")
    delta, p = pd.Series(SHARES), np.log(accounts.price)
    variable = delta.drop(CAPITAL)
    aggregates = p[delta.index] @ delta, p[variable.index] @ variable / variable.sum()
    shares = Shares(delta, 1.0, tuple(CAPITAL), tuple(variable.index), *aggregates)
    for paths in equilibrium_gaps(accounts, shares, LongRun(1.2, 0.01, 0, 0, "")):
        assert np.ptp(paths.gap) > 0.1 if paths.name in CAPITAL else np.ptp(paths.gap) < 1e-10


def test_a_wrong_kappa_leaves_gaps_that_move():
    gaps = estimated(exact(kappa=1.3, growth=0.01), kappa=1, growth=0.01)["gaps"]
    assert gaps.groupby("input")["gap"].agg(np.ptp).min() > 0.05


def test_the_demo_holds_the_published_shares():
    path = reference_file("published/kvarts_shares.csv")
    printed = pd.read_csv(path, dtype={"industry": str}).set_index("industry")
    ours = {code: list(one.shares) for code, one in INDUSTRIES.items()}
    assert ours == printed[[*VARIABLE, *NORWEGIAN_CAPITAL]].T.to_dict("list")
