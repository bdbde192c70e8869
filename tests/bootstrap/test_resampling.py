"""The resampled accounts follow the parameters that are said to be true of them."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from factordemand.bootstrap.replication import shared_periods
from factordemand.cobb_douglas.equation import is_stable, largest_root
from factordemand.estimation.pooling.regression import PanelRegression
from factordemand.estimation.resampling import normal_root
from tests.bootstrap.studies import accounts, replications_of, study
from tests.cobb_douglas.synthetic import CAPITAL


def true_values(resampler, truth):
    return pd.Series({key: values[0] for key, values in resampler.quantities(truth[None]).items()})


def cobb_douglas_errors(drawn, true):
    """The general model's errors at the true parameters, written out from its definition."""
    v, p, x = np.log(drawn.quantity), np.log(drawn.price), np.log(drawn.output)
    shares, variable = true[:, "share"], [name for name in v if name not in CAPITAL]
    z = (x - true["", "growth"] * (drawn.periods.year - 2000)) / true["", "kappa"]
    errors = {}
    for name in v:
        own, members = true[name], list(v) if name in CAPITAL else variable
        d = shares[members].sum()
        relative = p[name] - p[members] @ shares[members] / d
        gap = v[name] + relative - (z if name in CAPITAL else (z - v[CAPITAL] @ shares[CAPITAL]) / d)
        explained = own["const"] + own["ecm"] * gap.shift()
        for kind, level in (("dv", v[name]), ("dx", x), ("dp", relative)):
            explained += sum(own.get(f"{kind}_{lag}", 0) * level.diff().shift(lag) for lag in range(3))
        for period in drawn.periods:
            explained[period] += own.get(f"impulse_{period}", 0)
        errors[name] = v[name].diff() - explained
    return pd.DataFrame(errors).dropna()


def test_an_industry_with_a_wild_scale_has_no_say_in_what_is_drawn_for_the_others():
    sound = accounts(industries=10)
    wild = sound.query("industry == 'i001'").assign(industry="wild")
    output = wild.loc[wild["item"] == "output", "quantity"].to_numpy()
    wild.loc[wild["item"] == "labour", "quantity"] *= (output / output.mean()) ** 4
    with patch.object(PanelRegression, "learn", autospec=True, side_effect=PanelRegression.learn) as learn:
        replications_of(study("cobb_douglas"), pd.concat([sound, wild]))
    # Each of five inputs is learned for the estimate, and again for the generator.
    assert [len(call.args[0]._regressions) for call in learn.call_args_list] == [10] * 10


@pytest.mark.parametrize("procedure", ["pooled", "paper"])
def test_cobb_douglas_draws_whole_periods_of_the_same_residuals(procedure):
    replications = replications_of(study("cobb_douglas", procedure=procedure), accounts())
    draws = []
    for number in range(2):
        pairs = zip(replications.resamplers.values(), replications.resample(number), strict=True)
        errors = [cobb_douglas_errors(drawn, true_values(one, truth)) for one, (drawn, truth) in pairs]
        draws.append({tuple(row) for row in np.hstack(errors).round(9)})
    # Each row has all inputs of all industries. Of 37 rows, a draw has about 23, and two share about 15.
    assert max(map(len, draws)) < 31
    assert 8 < len(draws[0] & draws[1]) < min(map(len, draws))


def test_a_dropped_lag_is_in_the_generator_and_prices_are_not_moved():
    replications = replications_of(study("cobb_douglas"), accounts())
    resampler, (drawn, truth) = replications.resamplers["i000"], replications.resample(0)[0]
    estimate, true = true_values(resampler, resampler.estimate), true_values(resampler, truth)
    assert (estimate[:, "dx_2"] == 0).any()
    assert (true[:, "dx_2"] != 0).all()
    assert drawn.price is resampler.accounts.price
    pd.testing.assert_frame_equal(drawn.value, drawn.price * drawn.quantity * drawn.unit)


def test_ces_finds_the_drawn_parameters_in_nearly_exact_accounts():
    from tests.ces.exact import Truth

    exact = Truth(sigma=(0.5, 0.3), noise=1e-4)
    document = {"ces": {"nesting": exact.inputs, "procedure": "paper"}}
    errors = replications_of(document, exact.frame()).batch(range(3))["a"].errors
    assert len(errors) == 3
    assert 0 < np.abs(errors).max() < 0.05


def test_industries_share_their_draws_as_far_as_their_samples_overlap():
    rng = np.random.default_rng(1)
    draws = [shared_periods(rng, [(50, 20), (50, 20), (48, 10)]) for _ in range(400)]
    whole, same, short = (np.array(one) for one in zip(*draws, strict=True))
    assert (whole == same).all()
    overlap = whole[:, 8:18] - 8
    within = (overlap >= 0) & (overlap < 10)
    assert (overlap[within] == short[within]).all()
    assert np.bincount(short.ravel()) / short.size == pytest.approx(np.full(10, 0.1), abs=0.02)


def test_the_root_of_a_singular_covariance():
    factor = np.random.default_rng(2).standard_normal((4, 2)) * [[1e-6], [1], [0], [1e3]]
    root = normal_root(factor @ factor.T)
    assert root @ root.T == pytest.approx(factor @ factor.T, rel=1e-9)


def test_jurys_criterion_agrees_with_the_roots():
    draws = np.random.default_rng(3).uniform([-2.5, -1.2, -1.2], [0.3, 1.2, 1.2], (2000, 3)).tolist()
    assert [is_stable(*one) for one in draws] == [largest_root(*one) < 1 for one in draws]
    assert not is_stable(0.0, 0.3, 0.1)
