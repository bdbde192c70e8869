"""The pooled procedure recovers a known truth, and fits with the rest of the product."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pandas.testing import assert_frame_equal

import factordemand as fd
from factordemand import cobb_douglas
from tests.cobb_douglas.synthetic import CAPITAL, exact
from tests.pooling.synthetic import STUDY, errors, panel

ACCOUNTS, TRUTH = panel(7, industries=10)
KEYS = ["industry", "input", "term"]


def estimate(accounts=ACCOUNTS, priors=None, **keys):
    settings = cobb_douglas.CobbDouglasSettings(**STUDY | keys)
    return cobb_douglas.estimate(fd.Panel.from_frame(accounts), settings, priors=priors)


def estimates(results):
    table = results.table("coefficients") if isinstance(results, fd.Run) else results["coefficients"]
    return table.set_index(KEYS)["estimate"]


def scaled(accounts, industry, item, factor):
    rows = (accounts["industry"] == industry) & (accounts["item"] == item)
    changed = accounts.copy()
    changed.loc[rows, "quantity"] *= factor
    return changed


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("pooled")


@pytest.fixture(scope="module")
def run(store):
    return fd.run({"cobb_douglas": STUDY}, data=ACCOUNTS, store=store, tag="panel", jobs=1)


@pytest.mark.parametrize("design", [{}, {"frequency": "Q", "periods": 80, "industries": 12}], ids=["Y", "Q"])
def test_speeds_and_scale_are_recovered(design):
    accounts, truth = panel(11, **design)
    results = estimate(accounts)
    miss = errors(results.tables, truth).groupby("term")
    assert np.sqrt((miss.get_group("ecm") ** 2).mean()) < 0.08
    assert abs(miss.get_group("kappa").mean()) < 0.04
    assert set(results["coefficients"]["status"]) == {"estimated"}
    assert set(results["equations"]["fallback"]) == {"none"}
    assert results["equations"]["largest_root"].max() < 1


def test_every_equation_has_the_core_terms_with_the_signs_of_theory(run):
    wide = estimates(run).unstack()
    assert wide[["ecm", "dv_1", "dx_0", "dx_1", "dp_0"]].notna().all().all()
    assert (wide["ecm"] < 0).all() and (wide["dx_0"] > 0).all() and (wide["dp_0"] < 0).all()
    assert len(run.table("candidates")) == 9 * len(wide)
    assert {"ml", "two_step", "share_weighted", "dynamic"} == set(run.table("scale")["estimator"])


def test_the_pooling_table_has_what_is_delivered(run):
    pooling = run.table("pooling").set_index(KEYS)
    core = pooling.query("term not in ('kappa', 'growth', 'drift')")
    assert core["estimate"].to_numpy() == pytest.approx(estimates(run)[core.index].to_numpy())
    assert list(pooling.query("term == 'kappa'")["estimate"]) == list(run.table("long_run")["kappa"])
    assert pooling["weight"].between(0, 1).all()
    drift = pooling.query("term == 'drift'").eval("estimate - (weight * own + (1 - weight) * panel)")
    assert drift.abs().max() < 1e-12


def test_the_dynamic_estimator_is_the_regression_that_the_manual_gives():
    results = estimate(procedure="robust", estimator="dynamic", growth_floor="none", only=["i003"])
    logs = np.log(
        ACCOUNTS.query("industry == 'i003'").pivot(index="period", columns="item", values="quantity")
    )
    shares = results["shares"].set_index("input")["share"]
    y, x, k = logs[shares.index] @ shares, logs["output"], logs[CAPITAL] @ shares[CAPITAL]
    terms = {"y": y.shift(), "x": x.shift(), "t": np.arange(len(y)), "dk": k.diff(), "dy": y.diff().shift()}
    X = pd.DataFrame(terms | {"dx": x.diff(), "dx_1": x.diff().shift(), "const": 1.0})
    fit = sm.OLS(y.diff(), X, missing="drop").fit()
    a, b, theta = fit.params[["y", "x", "t"]]
    gradient = np.array([-1 / b, a / b**2])
    error = np.sqrt(gradient @ fit.cov_params().loc[["y", "x"], ["y", "x"]] @ gradient)
    ours = results["long_run"].iloc[0]
    assert [ours["kappa"], ours["growth"], ours["kappa_std_error"]] == pytest.approx(
        [-a / b, -theta / b, error]
    )


@pytest.mark.parametrize("keys", [{}, {"kappa": 1.3}, {"growth": 0.01}])
def test_exact_data_give_the_exact_scale(keys):
    long_run = estimate(exact(kappa=1.3, growth=0.01, capital_noise=0.05), **keys)["long_run"].iloc[0]
    assert [long_run["kappa"], long_run["growth"]] == pytest.approx([1.3, 0.01], abs=0.01)


@pytest.mark.parametrize("count", [1, 3])
def test_a_few_industries_rest_on_weak_priors_and_say_so(count, run):
    codes = [f"i00{number}" for number in range(count)]
    results = estimate(only=codes)
    assert results.failures.empty
    assert f"only {count} industr" in results.notices.query("kind == 'weak_priors'")["message"].iloc[-1]
    assert "weak_priors" not in set(run.notices["kind"])
    assert np.sqrt((errors(results.tables, TRUTH.loc[codes]).xs("ecm", level="term") ** 2).mean()) < 0.15


def test_the_shortest_sample_is_enough():
    results = estimate(sample=[2013, 2024])
    assert results.failures.empty and np.isfinite(estimates(results)).all()


def test_one_industry_on_a_runs_priors_gets_that_runs_numbers(run, store):
    study = {"industries": ["i004"], "cobb_douglas": STUDY | {"priors_from": "panel"}}
    alone = fd.run(study, data=ACCOUNTS, store=store, jobs=1)
    for name in ("long_run", "coefficients", "baseline"):
        expected = run.table(name).query("industry == 'i004'").reset_index(drop=True)
        assert_frame_equal(alone.table(name), expected, rtol=1e-7, atol=1e-10)
    assert set(alone.table("priors")["source"]) == {"run"}
    assert "weak_priors" not in set(alone.notices["kind"])
    assert fd.verify(alone, jobs=1).passed


def test_held_priors_keep_the_others_still_when_one_is_revised():
    first = estimate()
    revised = scaled(ACCOUNTS, "i000", "labour", np.exp(np.random.default_rng(0).normal(0, 0.03, 40)))
    moves = (estimates(estimate(revised, priors=first)) - estimates(first)).abs()
    assert moves["i000"].max() > 0.01 and moves.drop("i000").max() < 1e-9


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"priors_from": "nowhere"}, "priors_from: .*nowhere"),
        ({"priors_from": "robust"}, "has no priors"),
        ({"priors_from": "panel", "procedure": "robust"}, 'needs procedure = "pooled"'),
        ({"groups": {"a": ["i000"], "b": ["i000"]}}, "in both a and b"),
        ({"groups": {"a": ["i999"]}}, "no industry 'i999'"),
        ({"industries": {"i000": {"groups": {}}}}, "belongs to the section"),
        ({"hold_gap": 0.5}, "efficiency_half_life"),
        ({"basis": "differences"}, "dynamic estimator"),
    ],
)
def test_bad_settings_are_refused(keys, message, run, store):
    fd.run({"cobb_douglas": {"only": ["i000"]}}, data=ACCOUNTS, store=store, tag="robust")
    with pytest.raises(fd.InputError, match=message):
        fd.run({"cobb_douglas": STUDY | keys}, data=ACCOUNTS, store=store)


def test_a_backtest_learns_anew_and_refuses_priors_that_have_seen_the_future():
    result = fd.backtest({"cobb_douglas": STUDY}, data=ACCOUNTS, origins=[2018], jobs=1)
    assert not result.omissions and result.summary().loc[(5, "cobb_douglas"), "rmse_ratio"] < 0.7
    with pytest.raises(fd.InputError, match="have seen the data"):
        fd.backtest({"cobb_douglas": STUDY | {"priors_from": "panel"}}, data=ACCOUNTS, origins=[2018])


def test_a_group_is_pooled_apart():
    codes = ["i000", "i001", "i002", "i003"]
    grouped = estimate(groups={"goods": codes})
    assert set(grouped["priors"]["group"]) == {"goods", "all"}
    assert estimates(grouped)[codes].to_numpy() == pytest.approx(estimates(estimate(only=codes)).to_numpy())


def test_a_failed_or_wild_industry_does_not_spoil_the_rest(run):
    short = ACCOUNTS.query("industry == 'i000' and period > '2018'").assign(industry="short")
    wild = ACCOUNTS.query("industry == 'i001'").assign(industry="wild")
    output = wild.loc[wild["item"] == "output", "quantity"].to_numpy()
    wild = scaled(wild, "wild", "labour", (output / output.mean()) ** 4)
    wild = scaled(wild, "wild", "energy", np.exp(np.random.default_rng(1).normal(0, 2, 40)))
    results = estimate(pd.concat([ACCOUNTS, short, wild]))
    assert list(results.failures["industry"]) == ["short"]
    clean = {name: run.table(name) for name in ("long_run", "coefficients")}
    before, after = ((errors(t, TRUTH) ** 2).groupby("term").mean() ** 0.5 for t in (clean, results.tables))
    assert (after < 1.1 * before).all()


def test_pins_and_imposed_values_overrule_the_panel():
    keys = {"kappa": 0.9, "growth": 0.0, "equations": {"labour": {"terms": ["dx_0"], "adjustment": -0.77}}}
    pooled = estimate(industries={"i002": keys})
    alone = estimate(only=["i002"], procedure="paper", **keys)
    assert list(pooled["long_run"].set_index("industry").loc["i002", ["kappa", "growth"]]) == [0.9, 0.0]
    assert estimates(pooled)["i002", "labour"].to_dict() == estimates(alone)["i002", "labour"].to_dict()
    assert set(pooled["pooling"].query("industry == 'i002'")["input"]) == {"energy", "materials", *CAPITAL}


def test_an_industry_can_leave_the_pool():
    results = estimate(industries={"i002": {"procedure": "robust"}}, groups={"goods": ["i000", "i001"]})
    alone = estimate(only=["i002"], procedure="robust")
    assert estimates(results)["i002"].to_dict() == estimates(alone)["i002"].to_dict()


def test_the_limit_on_slow_adjustment_holds_without_a_pile():
    beta = estimates(estimate(slowest_adjustment=-0.2)).xs("ecm", level="term")
    assert beta.max() < -0.2 and beta.is_unique


def test_a_run_like_itself_and_its_verification_give_the_same(run, store):
    again = fd.run(like=run, store=store, jobs=1)
    assert estimates(again).to_numpy() == pytest.approx(estimates(run).to_numpy(), rel=1e-9)
    assert fd.verify(run, jobs=1).passed


def test_diff_gives_the_other_industries_as_a_cause(run, store):
    revised = scaled(ACCOUNTS, "i000", "labour", np.exp(np.random.default_rng(0).normal(0, 0.03, 40)))
    moves = fd.compare(run, fd.run(data=revised, like=run, store=store, jobs=1), jobs=1)["coefficients"]
    others, own = moves.query("industry != 'i000'"), moves.query("industry == 'i000' and input == 'labour'")
    assert others["move"].abs().max() > 1e-3
    assert others["other_industries"].to_numpy() == pytest.approx(others["move"].to_numpy(), abs=1e-8)
    assert own["revised_history"].abs().sum() > own["other_industries"].abs().sum() > 0
    assert moves["unattributed"].abs().max() < 1e-9


def test_a_study_without_a_procedure_gets_a_hint_and_init_writes_pooled(command, tmp_path):
    ACCOUNTS.query("industry < 'i002'").to_csv(tmp_path / "accounts.csv", index=False)
    assert command("init accounts.csv")[0] == 0
    study = tmp_path / "study.toml"
    status, _, said = command("run study.toml --no-report")
    assert status == 0 and 'procedure = "pooled"' not in said and "Weak priors" in said
    study.write_text(study.read_text("utf-8").replace('\nprocedure = "pooled"', "\n#"), "utf-8")
    assert command("run study.toml --no-report")[2].count('procedure = "pooled"') == 1
