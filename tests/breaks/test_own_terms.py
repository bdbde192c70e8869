import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import factordemand as fd
from tests.breaks.support import STORE, run, slopes
from tests.cobb_douglas.synthetic import CAPITAL, DYNAMICS, industry

NESTING = ["machinery", "labour", "energy", "materials"]
SECTIONS = {"cobb_douglas": {"capital": CAPITAL}, "ces": {"nesting": NESTING}}
TABLES = {"cobb_douglas": "coefficients", "ces": "ces_coefficients"}
PROCEDURES = ["paper", "robust", "pooled"]
LONG_RUN, AT_ONCE, STRIKE = 0.6, 0.3, -0.1
COLD = {"series": "cold", "inputs": ["energy"], "effect": "both", "future": "mean"}
STOPPAGE = {"series": "strike", "inputs": ["labour"], "form": "level", "future": 0}
NOISE = {"series": "noise", "inputs": ["energy"], "forced": False}


def accounts(seed=5):
    """Energy follows the cold with its own dynamics, and labour falls in strikes and then recovers."""
    rows, rng = industry("a", seed), np.random.default_rng(seed)
    series = {"cold": np.exp(rng.normal(8, 0.15, 40)), "noise": np.exp(rng.normal(0, 0.1, 40))}
    series["strike"] = np.isin(np.arange(40), [9, 25]) * 1.0
    for item, z, long_run, at_once in (
        ("energy", np.log(series["cold"]) - 8, LONG_RUN, AT_ONCE),
        ("labour", series["strike"], 0.0, STRIKE),
    ):
        effect = [long_run * z[0]]
        for t in range(39):
            effect.append(
                effect[t] + DYNAMICS[item][0] * (effect[t] - long_run * z[t]) + at_once * (z[t + 1] - z[t])
            )
        rows.loc[rows["item"] == item, "quantity"] *= np.exp(effect)
    frame = rows[rows["item"] == "output"]
    return pd.concat(
        [rows, *(frame.assign(item=name, quantity=z) for name, z in series.items())], ignore_index=True
    )


DATA = accounts()


def estimated(system="cobb_douglas", data=DATA, **keys):
    return run(data, extras=["cold", "strike", "noise"], **{system: SECTIONS[system] | keys})


def projected(done, **scenario):
    return fd.simulate(done, {"until": 2124, **scenario}).paths["a"]


@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("system", SECTIONS)
def test_regressors_are_recovered_and_reach_the_model(system, procedure):
    offered = [COLD | {"forced": False}, STOPPAGE, NOISE]
    done = estimated(system, procedure=procedure, regressors=offered)
    found = slopes(done, TABLES[system])["a"]
    assert "short_run_noise" not in found["energy"]
    assert found["energy", "long_run_cold"] == pytest.approx(LONG_RUN, abs=0.2)
    assert found["labour", "short_run_strike"] == pytest.approx(STRIKE, abs=0.025)

    past = fd.simulate(done, {"historical_addfactors": True}).paths["a"].reference
    fit = done.table(TABLES[system].replace("coefficients", "fit")).query("input == 'energy'")
    addfactors = past["addfactor:quantity:energy"].iloc[-len(fit) :]
    np.testing.assert_allclose(addfactors, fit["residual"], atol=1e-9 if system == "cobb_douglas" else 0.01)

    paths = projected(done, shocks=[{"variable": "extra:cold", "percent": 10}])
    response = np.log((paths.shocked / paths.reference)["quantity:energy"]["2025":]) / np.log(1.1)
    assert response.iloc[0] == pytest.approx(AT_ONCE, abs=0.08)
    assert response.iloc[-1] == pytest.approx(found["energy", "long_run_cold"], abs=0.02)
    assert paths.reference["extra:cold"].iloc[-1] == pytest.approx(
        DATA.query("item == 'cold'")["quantity"].mean()
    )


@pytest.mark.parametrize("system", SECTIONS)
def test_every_gap_closes_under_steady_growth_in_a_regressor(system):
    regressors = [
        COLD | {"inputs": ["energy", "machinery"], "lags": [0, 1]},
        {
            "series": "noise",
            "inputs": ["machinery"],
            "effect": "long_run",
            "coefficient": 0.1,
            "future_growth": 1,
        },
        {"step": 2005, "inputs": ["labour"]},
        {"impulse": 2009},
    ]
    done = estimated(system, procedure="pooled", regressors=regressors)
    end = projected(done, until=2224, growth={"output": 1.5, "prices": 2, "extra:cold": 2}).reference.iloc[-1]
    for item in NESTING:
        assert end[f"quantity:{item}"] / end[f"desired:{item}"] == pytest.approx(1, abs=1e-4)
        assert end[f"addfactor:quantity:{item}"] == 0


def test_own_terms_are_least_squares_and_their_projection_is_the_equation():
    terms = ["dx_0", "step_2005", "impulse_2009"]
    keys = {"equations": {"energy": {"terms": terms}}, "fixed": {"energy": {"dp_0": -0.3}}}
    done = estimated(procedure="paper", regressors=[COLD], **keys)
    gaps = done.table("gaps").query("input == 'energy'").set_index("period")
    logs = np.log(DATA.pivot(index="period", columns="item", values="quantity")[["energy", "output", "cold"]])
    x = pd.DataFrame(
        {
            "const": 1.0,
            "ecm": gaps["gap"].shift(),
            "dx_0": logs["output"].diff(),
            "short_run_cold": logs["cold"].diff(),
            "lagged_cold": logs["cold"].shift(),
            "step_2005": 1.0 * (logs.index >= "2005"),
            "impulse_2009": 1.0 * (logs.index == "2009"),
        }
    )
    ols = sm.OLS((logs["energy"].diff() + 0.3 * gaps["relative_price"].diff())[3:], x[3:]).fit()
    equation = done.equation("a", "energy")
    np.testing.assert_allclose(equation.params[x.columns], ols.params, rtol=1e-7)
    np.testing.assert_allclose(equation.bse[x.columns], ols.bse, rtol=1e-7)
    c, beta = ols.params[["lagged_cold", "ecm"]]
    gradient, pair = np.array([-1 / beta, c / beta**2]), ["lagged_cold", "ecm"]
    assert equation.params["long_run_cold"] == pytest.approx(-c / beta)
    assert equation.bse["long_run_cold"] ** 2 == pytest.approx(
        gradient @ ols.cov_params().loc[pair, pair] @ gradient
    )
    past = fd.simulate(done, {"historical_addfactors": True}).paths["a"].reference
    np.testing.assert_allclose(past["addfactor:quantity:energy"].iloc[3:], ols.resid, atol=1e-9)


def test_a_step_leaves_the_pooled_drift_and_growth_as_they_were():
    clean = industry("a", 5)
    later = (clean["item"] == "labour") & (clean["period"] >= "2005")
    broken = clean.assign(quantity=clean["quantity"].mask(later, 1.15 * clean["quantity"]))
    dummies = [{"step": 2006, "inputs": ["labour"]}, {"impulse": 2005, "inputs": ["labour"]}]
    keys = {
        "procedure": "pooled",
        "shares": {"labour": 0.3, "energy": 0.05, "materials": 0.45, "machinery": 0.12},
    }
    runs = [
        run(rows, cobb_douglas={"capital": CAPITAL, "regressors": dummies, **keys})
        for rows in (clean, broken)
    ]
    before, after = (projected(one, until=2074).reference["quantity:labour"]["2025":] for one in runs)
    np.testing.assert_allclose(after / before, 1.15, rtol=0.01)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_fixed_coefficients_and_imposed_shares_hold(procedure):
    fixed = {
        "labour": {"ecm": -0.3, "dx_0": 0.5},
        "energy": {"dp_0": 0.1, "dv_1": 0.0},
        "materials": {"const": 0.3},
        "buildings": {"const": 0.02, "ecm": -0.01},
    }
    done = estimated(procedure=procedure, fixed=fixed, shares={"labour": 0.4, "energy": 0.1})
    table = done.table("coefficients").set_index(["input", "term"])
    for name, own in fixed.items():
        for term, value in own.items():
            assert table.loc[(name, term), ["estimate", "status"]].tolist() == [value, "fixed"]
    shares, free = (
        one.table("shares").set_index("input")["share"] for one in (done, estimated(procedure=procedure))
    )
    assert shares[["labour", "energy"]].tolist() == [0.4, 0.1] and shares.sum() == pytest.approx(1)
    assert shares["materials"] / shares["machinery"] == pytest.approx(free["materials"] / free["machinery"])
    paths = projected(done, until=2025, shocks=[{"variable": "output", "percent": 1}])
    assert (paths.shocked / paths.reference)["quantity:labour"].iloc[-1] == pytest.approx(1.01**0.5)


def test_an_own_general_model_competes_and_can_be_pinned():
    models = {"weather": {"terms": ["dx_0", "dp_0", "short_run_cold", "lagged_cold"]}}
    declared = [COLD | {"inputs": ["buildings"], "forced": False}]
    done = estimated(general_models=models, regressors=declared, equations={"materials": {"gum": "weather"}})
    gums = done.table("equations").set_index("input")["gum"]
    assert gums["energy"] == gums["materials"] == "weather" != gums["labour"]
    assert len(done.table("candidates")) == 5 * 10


@pytest.mark.parametrize("system", SECTIONS)
def test_like_keeps_what_the_search_chose_and_all_of_it_is_exported_and_reported(system, tmp_path):
    regressors = [COLD | {"forced": False}, NOISE, {"step": 2005, "inputs": ["labour"]}, STOPPAGE]
    first = estimated(system, regressors=regressors)
    # In the next vintage the two series have changed places, so that a new search would choose otherwise.
    swapped = DATA.replace({"item": {"cold": "noise", "noise": "cold"}})
    second = fd.run(data=swapped, like=first, store=STORE.name, jobs=1)
    assert slopes(second, TABLES[system]).index.equals(slopes(first, TABLES[system]).index)
    assert not fd.compare(first, second, store=STORE.name, jobs=1)["coefficients"].empty
    assert fd.verify(second).passed

    fd.export(first, "modelflow", tmp_path, scenario={"until": 2030})
    bank = pd.read_csv(next(tmp_path.glob("data*.csv"))).rename(columns=str.lower)
    assert bank[["cold_a", "strike_a"]].notna().all(axis=None) and bank.filter(like="step").iloc[
        -1
    ].tolist() == [1]
    page = (
        fd.write_report(first, tmp_path / "report").with_name(f"{system}-1.html").read_text(encoding="utf-8")
    )
    assert "Long-run effect of cold" in page and "Step from 2005" in page


def test_a_projection_needs_a_path_and_later_data_and_backtests_give_one():
    silent = [{key: value for key, value in one.items() if key != "future"} for one in (COLD, STOPPAGE)]
    done = estimated(regressors=silent, sample=[1985, 2008])
    with pytest.raises(fd.InputError, match=r"the regressor 'cold' has no path after the data.*`future`"):
        projected(done, growth={"extra:strike": 0})
    paths = pd.DataFrame({"period": [2025, 2026], "extra:strike": [1, 0]})
    ahead = projected(done, growth={"extra:cold": 0}, paths=paths).reference["extra:strike"]
    assert ahead[ahead > 0].index.year.tolist() == [1994, 2010, 2025]

    def error(regressors):
        study = {
            "cobb_douglas": {"capital": CAPITAL, "regressors": regressors},
            "extras": ["cold", "strike", "noise"],
        }
        errors = fd.backtest(study, data=DATA, origins=[2012, 2017], jobs=1).errors
        return errors.query("model == 'cobb_douglas' and input == 'energy'")["error"].abs().mean()

    assert error([*silent, {"impulse": 2020}]) < error([]) / 2


def test_a_regressor_that_explains_a_jump_leaves_no_suspicion():
    later = DATA["period"] >= "2005"
    data = DATA.assign(
        quantity=DATA["quantity"].mask(
            later & DATA["item"].isin(["materials", "noise"]), 2 * DATA["quantity"]
        )
    )
    explained = [{"series": "noise", "inputs": ["materials"]}, {"step": 2005, "inputs": ["materials"]}]
    assert estimated(data=data).table("breaks")["input"].tolist() == ["materials"]
    assert estimated(data=data, regressors=explained).table("breaks").empty


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"regressors": [{"series": "strike"}]},
            "regressors.form: industry a: 'strike' is 0 in 1985, which has no log",
        ),
        (
            {"regressors": [{"series": "late"}]},
            "regressors.series: industry a: 'late' has no figure for 1985, 1986",
        ),
        ({"regressors": [{"series": "colt"}]}, "no item 'colt'. Did you mean 'cold'"),
        ({"regressors": [{"series": "machinery"}]}, "'machinery' is an input"),
        ({"regressors": [{"step": 2030}]}, "regressors.step: industry a: 2030 is not a period of the sample"),
        ({"regressors": [{"step": 2005, "form": "log"}]}, "`form` goes with a `series`"),
        ({"regressors": [COLD | {"coefficient": 1}]}, "a fixed `coefficient` is that of one forced term"),
        ({"regressors": [COLD, {"series": "cold"}]}, "gets the term short_run_cold twice"),
        ({"general_models": {"a": {"terms": []}}}, "the name 'a' is taken"),
        (
            {"general_models": {"j": {"terms": ["lagged_cold"]}}},
            "general_models.j.terms: 'cold' is no series",
        ),
        ({"equations": {"labour": {"gum": "j"}}}, "equations.labour.gum: 'j' is none of a, b"),
        ({"fixed": {"labour": {"dx_9": 1}}}, "fixed.labour.dx_9: 'dx_9' is no term"),
        ({"fixed": {"labour": {"ecm": 0.1}}}, "fixed.labour.ecm: the gap closes only if"),
        ({"shares": {"labour": 0.6, "energy": 0.5}}, "cobb_douglas.shares: industry a: they sum to 1.1"),
    ],
)
def test_bad_own_terms_are_refused_with_key_and_cause(keys, cause):
    late = DATA.query("item == 'cold' and period >= '1987'").assign(item="late")
    study = {"cobb_douglas": SECTIONS["cobb_douglas"] | keys, "extras": ["cold", "strike", "noise", "late"]}
    with pytest.raises(fd.InputError, match=cause):
        fd.run(study, data=pd.concat([DATA, late]), store=STORE.name, until="check")


def test_a_gap_in_a_regressor_and_a_dummy_on_a_break_are_refused():
    with pytest.raises(fd.InputError, match=r"cobb_douglas.regressors: 'cold' has a gap.*as 2000 is missing"):
        estimated(data=DATA.query("item != 'cold' or period != '2000'"), regressors=[COLD])
    with pytest.raises(
        fd.InputError, match=r"breaks.size: step_2005 among the `regressors` takes up the jump"
    ):
        declared = {"industry": "a", "item": "labour", "period": 2005}
        run(industry("a", 5), breaks=declared, cobb_douglas={"regressors": [{"step": 2005}]})
