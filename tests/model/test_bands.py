from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import factordemand as fd
from factordemand.errors import InputError, SimulationError
from factordemand.model import roles
from factordemand.model.bands.coefficients import Uncertain
from factordemand.model.bands.growth_of_errors import Record, learn
from factordemand.model.bands.paths import Bands
from factordemand.model.bands.surprises import learn_surprises
from factordemand.model.block import Block, Equation, Model
from factordemand.model.expression import Coefficient, dlog, lag, log
from factordemand.model.scenario import Scenario, Shock
from factordemand.model.simulation import simulate
from factordemand.stages.bands import bands_of
from tests.estimation.long_run import economy

Z = norm.ppf(0.9)
LABOUR = roles.quantity("labour")
SHOCK = {"variable": "output", "percent": 1}


def learned(steps):
    return learn([Record.of(series, 16, 1) for series in steps.cumsum(axis=1)], 1)


def test_the_errors_of_random_walks_grow_as_theory_says():
    growth = learned(np.random.default_rng(0).normal(0.5, 1, (200, 40)))
    steps, mean_absolute = np.array([1, 5]), np.sqrt(2 / np.pi)
    found = mean_absolute * growth.sizes(5)[steps - 1] * np.sqrt(growth.tails / (growth.tails - 2))
    assert found == pytest.approx(np.sqrt(steps * (1 + steps / 39)), rel=0.1)


def test_correction_a_wandering_drift_and_heavy_tails_are_told_from_a_walk():
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(100, 41))
    corrected, walk, wandering, heavy = map(
        learned,
        (np.diff(noise), noise, noise + 0.4 * noise[::-1].cumsum(axis=1), rng.standard_t(2, noise.shape)),
    )
    assert corrected.exponent < 0.25 < 0.45 < walk.exponent < 0.65 < 0.75 < wandering.exponent
    assert heavy.tails < 5 < walk.tails


def block(code="a", seed=0, periods=40, noise=0.02):
    """Δv = 0.5 Δx - 0.3 (v - x)₋₁."""
    rng = np.random.default_rng(seed)
    x, v = rng.normal(0.02, 0.04, periods).cumsum(), np.zeros(periods)
    for t in range(1, periods):
        v[t] = v[t - 1] + 0.5 * (x[t] - x[t - 1]) - 0.3 * (v - x)[t - 1] + rng.normal(0, noise)
    right = Coefficient("dx", 0.5) * dlog(roles.OUTPUT) + Coefficient("ecm", -0.3) * lag(
        log(LABOUR / roles.OUTPUT)
    )
    data = pd.DataFrame(
        np.exp([x, v]).T, pd.period_range(end="2020", periods=periods, freq="Y"), ["output", LABOUR.key]
    )
    return Block(code, (Equation(LABOUR, "dlog", right, behavioural=True),), data, data.index[1])


def banded(one, scenario, name, estimate, error):
    uncertain = Uncertain([name], np.array([estimate]), np.array([[error**2]]), np.array([[-np.inf, np.inf]]))
    bands = Bands(80, 0, False, {"a": uncertain}, learn_surprises([one]))
    return bands.around(simulate(Model("own", (one,)), scenario).paths["a"]), bands


def test_the_band_of_a_shock_is_that_of_the_closed_form():
    scenario = Scenario(until=2024, shocks=[Shock(**SHOCK)])
    paths, _ = banded(block(), scenario, "dx", 0.5, 0.1)
    for edge, impact in zip(paths.shocked_band, (0.5 - 0.1 * Z, 0.5 + 0.1 * Z), strict=True):
        response = np.log(edge / paths.reference)[LABOUR.key].iloc[-4:] / np.log(1.01)
        assert response.to_numpy() == pytest.approx(1 - (1 - impact) * 0.7 ** np.arange(4), abs=0.012)


def test_a_coefficient_widens_a_path_as_far_as_output_leaves_its_steady_growth():
    one = block(noise=0.0)
    steady = np.diff(np.log(one.data["output"])).mean()
    widths = []
    for growth in (steady, steady + 0.2):
        paths, _ = banded(
            one, Scenario(until=2021, growth={"output": 100 * np.expm1(growth)}), "dx", 0.5, 0.1
        )
        widths.append(np.log(paths.band.upper / paths.band.lower)[LABOUR.key].iloc[-1])
    assert widths[0] < 0.005
    assert widths[1] == pytest.approx(2 * Z * 0.1 * 0.2, rel=0.12)


def test_explosive_draws_are_counted_and_too_many_give_no_band():
    scenario = Scenario(until=2120, shocks=[Shock(**SHOCK)])
    paths, bands = banded(block(), scenario, "ecm", -0.3, 0.2)
    assert 0 < bands.lost["a"] < 25
    assert np.isfinite(paths.band.upper.to_numpy()).all()
    with pytest.raises(SimulationError, match="over 10% of the draws"):
        banded(block(), scenario, "ecm", -0.3, 2.0)


def test_a_sample_that_is_too_short_is_named():
    assert "too few" in learn_surprises([block(periods=6), block("b")])["a"]


@pytest.fixture(scope="module")
def accounts():
    return economy(0, 2, adjustment=-0.4)


@pytest.fixture(scope="module")
def run(accounts, tmp_path_factory):
    study = {"cobb_douglas": {"kappa": "estimate"}}
    return fd.run(study, data=accounts, store=tmp_path_factory.mktemp("store"), jobs=1)


def table(run, scenario=None, **options):
    return fd.simulate(run, {"until": 2030} | (scenario or {}), **{"bands": 80} | options).table()


def test_bands_add_columns_that_hold_the_paths_and_change_nothing_else(run):
    plain, eighty, wider = (table(run, {"shocks": [SHOCK]}, bands=level) for level in (None, 80, 95))
    pd.testing.assert_frame_equal(eighty[plain.columns], plain)
    for path, lower, upper in (
        ("reference", "lower", "upper"),
        ("percent", "percent_lower", "percent_upper"),
    ):
        edges = np.array([wider[lower], eighty[lower], eighty[path], eighty[upper], wider[upper]])
        assert (np.diff(edges, axis=0) > 0).all()


def test_an_industrys_bands_depend_on_the_seed_and_not_on_who_else_is_simulated(run):
    every = table(run).query("industry == 'i001'").reset_index(drop=True)
    pd.testing.assert_frame_equal(table(run, industries=["i001"]), every)
    other = table(run, industries=["i001"], seed=1)
    assert not other["upper"].equals(every["upper"])
    assert np.log(other["upper"] / other["lower"]).to_numpy() == pytest.approx(
        np.log(every["upper"] / every["lower"]), rel=0.2
    )


def test_what_is_given_is_certain(run):
    held = table(run, {"exogenise": [{"input": "energy"}]})
    assert ((held["lower"] == held["upper"]) == (held["input"] == "energy")).all()
    through = table(run, {"start": 2020, "historical_addfactors": True})
    assert ((through["lower"] == through["upper"]) == (through["period"] <= "2024")).all()


def test_what_follows_from_the_quantities_has_a_band_too(run):
    rows = table(run, host_series=True)
    has_band = (rows["lower"] < rows["upper"]).groupby(rows["variable"]).all()
    assert set(has_band.index[has_band]) == {"quantity", "unit_cost", "value_added"}


def test_the_scale_is_drawn_and_a_bootstrap_replaces_the_ordinary_errors(run):
    tables = {name: run.table(name) for name in run.table_names}
    ordinary = bands_of(run.model(), tables, 80, 0).coefficients["i000"]
    kappa = ordinary.names.index("kappa")
    assert ordinary.covariance[kappa, kappa] == pytest.approx(tables["long_run"]["kappa_std_error"][0] ** 2)
    tables["bootstrap_covariance"] = pd.DataFrame(
        [
            ("", "kappa", "", "kappa", 0.04),
            ("", "kappa", "labour", "ecm", 0.01),
            ("labour", "ecm", "labour", "ecm", 0.09),
        ],
        columns=["input", "term", "other_input", "other_term", "covariance"],
    ).assign(system="cobb_douglas", industry="i000")
    resampled = bands_of(run.model(), tables, 80, 0).coefficients["i000"]
    both = [resampled.names.index(name) for name in ("kappa", "ecm:labour")]
    draws = replace(resampled, limits=np.array([[-np.inf, np.inf]])).draw(250, np.random.default_rng(0))
    assert np.cov(draws[both], ddof=0) == pytest.approx(np.array([[0.04, 0.01], [0.01, 0.09]]))
    assert resampled.draw(250, np.random.default_rng(0))[both[1]].max() < 0


def test_a_declared_break_does_not_widen_the_bands(accounts, run, tmp_path):
    shifted = accounts.query("industry == 'i000' and item == 'energy' and period >= '2021'").index
    broken = accounts.assign(
        quantity=accounts["quantity"].mask(accounts.index.isin(shifted), lambda q: 2 * q)
    )
    study = run.study | {"breaks": [{"industry": "i000", "item": "energy", "period": 2021}]}
    widths = [
        np.log(rows["upper"] / rows["lower"]).iloc[0]
        for one in (run, fd.run(study, data=broken, store=tmp_path, jobs=1))
        for rows in [table(one).query("input == 'energy'")]
    ]
    assert widths[1] == pytest.approx(widths[0], rel=0.3)


@pytest.mark.parametrize("options", [{"bands": 0.8}, {"bands": 100}, {"bands": True}, {"seed": -1}])
def test_a_bad_level_or_seed_is_refused(run, options):
    with pytest.raises(InputError, match="must be a"):
        table(run, **options)


def test_a_backtest_covers_a_known_truth_and_its_pages_say_so(tmp_path):
    accounts = economy(1, 25, adjustment=-0.3, periods=40)
    outcome = fd.backtest(
        {"cobb_douglas": {"procedure": "pooled"}}, data=accounts, origins=[2019], bands=80, jobs=1
    )
    own = outcome.errors.query("model == 'cobb_douglas'")
    inside = 100 * own["error"].between(own["lower"], own["upper"])
    coverage = outcome.summary().xs("cobb_douglas", level="model")["coverage"]
    assert coverage.to_numpy() == pytest.approx(inside.groupby(own["horizon"]).mean())
    assert 70 <= inside.mean() <= 90
    assert outcome.errors.query("model == 'drift'")["lower"].isna().all()
    assert "Outcomes within the 80% bands" in fd.write_backtest(outcome, tmp_path).read_text(encoding="utf-8")
    assert "From 2019" in (tmp_path / "forecasts-25.html").read_text(encoding="utf-8")
