"""`run.equation`, and what all systems make from their equations."""

import shutil

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib import pyplot
from statsmodels.stats.diagnostic import acorr_breusch_godfrey

import factordemand as fd
from factordemand.estimation.recursive import Recursion
from factordemand.study.keys import study_keys
from factordemand.study.systems import SYSTEMS
from tests.cobb_douglas.support import regressors
from tests.cobb_douglas.synthetic import CAPITAL, industry
from tests.store.test_format_1 import FIXTURE

ACCOUNTS = pd.concat([industry("mills", 2), industry("kiosks", 3, first="2020")])
STUDY = {
    "cobb_douglas": {"capital": CAPITAL, "bounds": False},
    "ces": {"nesting": ["machinery", "labour", "energy"], "industries": {"kiosks": {"procedure": "paper"}}},
    "efficiency": {"input": "labour", "from_ces": False},
    "expenditure": {"goods": ["energy", "labour", "materials"]},
    "leontief": {"inputs": ["energy", "labour", "materials"], "annual_technical_change": "estimate"},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fd.run(STUDY, data=ACCOUNTS, store=tmp_path_factory.mktemp("store"), jobs=1)


@pytest.fixture(scope="module")
def old_run(tmp_path_factory):
    return fd.Store(shutil.copytree(FIXTURE / "store", tmp_path_factory.mktemp("old") / "store")).open()


def test_it_is_what_statsmodels_gives_for_the_same_terms(run):
    equation = run.equation("mills", "labour")
    shares = run.table("shares").set_index("input")["share"]
    kappa, growth = run.table("long_run").loc[0, ["kappa", "growth"]]
    y, x = regressors(ACCOUNTS.query("industry == 'mills'"), shares, kappa, growth, CAPITAL, "labour")
    ols = sm.OLS(y[3:], x[equation.params.index][3:]).fit()
    # The origin of time is a convention, and moves the constant alone.
    for name in ("params", "bse", "tvalues", "pvalues"):
        np.testing.assert_allclose(getattr(equation, name)[1:], getattr(ols, name)[1:], rtol=1e-6)
    np.testing.assert_allclose(equation.conf_int(0.1)[1:], ols.conf_int(0.1)[1:], rtol=1e-6)
    np.testing.assert_allclose(equation.cov_params().iloc[1:, 1:], ols.cov_params().iloc[1:, 1:], rtol=1e-6)
    np.testing.assert_allclose(equation.resid, ols.resid, atol=1e-10)
    assert (equation.nobs, equation.df_resid, equation.rsquared) == pytest.approx(
        (ols.nobs, ols.df_resid, ols.rsquared)
    )


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_system_gives_the_same_kind_of_object(run, old_run, system):
    old = old_run.table(SYSTEMS[system].table_name("equations"))["input"].iloc[0]
    for equation in (run.equation("mills", "labour", system=system), old_run.equation("01", old, system)):
        assert type(equation) is fd.EquationResults
        assert (equation.bse.notna() == (equation.status == "estimated")).all()
        estimated = equation.conf_int().dropna().join(equation.params)
        assert len(estimated) and (estimated["lower"] < estimated["estimate"]).all()
        assert all(term in equation.summary() for term in equation.params.index)
        assert len(equation.plot().axes[0].lines[0].get_xdata()) == len(equation.resid) > 20
        pyplot.close("all")
    now = run.equation("mills", "labour", system)
    assert np.linalg.eigvalsh(now.cov_params()).min() > -1e-12
    assert np.count_nonzero(np.triu(now.cov_params(), 1))
    with pytest.raises(fd.InputError, match="without its covariances"):
        equation.cov_params()


def test_an_equation_has_the_coefficients_that_it_shares(run):
    def params(item, system):
        return run.equation("mills", item, system).params

    assert params("machinery", "ces")["sigma"] == params("labour", "ces")["sigma"]
    assert params("energy", "expenditure")["speed"] == params("labour", "expenditure")["speed"]
    labour = params("labour", "leontief")
    assert labour.index.tolist() == ["energy", "labour", "materials", "scale", "annual_technical_change"]
    assert labour["energy"] == params("energy", "leontief")["labour"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("mils", "labour"), "Did you mean 'mills'"),
        (("mills", "labor"), "Did you mean 'labour'"),
        (("mills", "labour", "cse"), "Did you mean 'ces'"),
        (("kiosks", "labour"), "not estimated in .cobb_douglas.: the sample"),
    ],
)
def test_an_equation_that_is_not_there_is_refused_with_the_cause(run, arguments, message):
    with pytest.raises(fd.InputError, match=message):
        run.equation(*arguments)


def test_the_annual_test_of_autocorrelation_has_two_lags_in_the_efficiency_equation_too(run):
    equation, index = run.equation("mills", "labour", "efficiency"), run.table("efficiency_index")
    price = np.log(ACCOUNTS.query("industry == 'mills' and item == 'labour'")["price"].to_numpy())
    t = np.arange(40.0)
    x = np.column_stack([t**0, t, t**2, price - index["log_price_index"].to_numpy()])
    expected = acorr_breusch_godfrey(sm.OLS(equation.resid.to_numpy(), x).fit(), nlags=2)[2:]
    assert (equation.tests[0].statistic, equation.tests[0].p_value) == pytest.approx(expected)


def test_recursive_estimates_are_least_squares_whatever_estimate_they_start_from():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.normal(5, 0.1, 30), np.ones(30), np.arange(30) >= 14, np.arange(30) == 20])
    y = x @ [-0.3, 1, 0.2, 0.5] + rng.normal(0, 0.01, 30)
    path = Recursion(-0.1, x, y + 0.1 * x[:, 0]).path
    assert [row for row, _, _ in path] == [*range(14, 20), *range(21, 30)]
    for row, estimate, error in path:
        ols = sm.OLS(y[: row + 1], x[: row + 1, : 3 + (row > 20)]).fit()
        assert (estimate, error) == pytest.approx((ols.params[0], ols.bse[0]))


def test_an_equation_that_fits_worse_than_its_mean_gets_a_serious_notice_in_every_system(tmp_path):
    spoilt = {
        "cobb_douglas": {"equations": {"buildings": {"terms": [], "adjustment": -1}}},
        "ces": {"nesting": ["buildings", "labour"], "mu": 1},
        "efficiency": {"beta": -9, "trend_degree": 1},
        "expenditure": {"goods": ["buildings", "energy"], "short_price": -3},
        "leontief": {"annual_technical_change": 0.1},
    }
    run = fd.run(spoilt, data=industry("mills", 2), store=tmp_path, jobs=1)
    notices = run.table("notices").query("kind == 'poor_fit'")
    assert set(notices["severity"]) == {"serious"}
    for name, system in SYSTEMS.items():
        worse = run.table(system.table_name("equations")).query("r_squared < 0")["input"].tolist()
        assert notices.loc[notices["system"] == name, "input"].tolist() == worse != []


def test_the_values_in_force_are_stored_and_reported_for_every_system(run, tmp_path):
    expected = {
        "cobb_douglas": {
            "procedure": "robust",
            "alpha": 0.01,
            "bounds": False,
            "labour": "labour",
            "hac_lags": 8,
        },
        "ces": {"procedure": "robust", "priors": True, "projected_growth": "shrunk"},
        "efficiency": {"base": "2000"},
        "expenditure": {"base": "2000"},
        "leontief": {"base": 2024},
    }
    for system, keys in expected.items():
        assert {key: run.settings[system][key] for key in keys} == keys
    page = fd.write_report(run, tmp_path).with_name("about.html").read_text(encoding="utf-8")
    assert "projected_growth" in page and "shrunk" in page


def test_an_industry_with_a_procedure_of_its_own_has_its_own_values_in_force(tmp_path):
    frame = pd.concat(industry(name, seed) for seed, name in enumerate("abc"))
    study = {"ces": STUDY["ces"] | {"industries": {"a": {"procedure": "paper"}}}}
    stored = fd.run(study, data=frame, store=tmp_path, until="check").settings["ces"]
    assert stored["priors"] is True
    assert stored["industries"] == {"a": {"procedure": "paper", "priors": False, "projected_growth": "last"}}


def test_an_older_run_verifies_and_its_notices_get_their_severity(old_run):
    assert fd.verify(old_run, jobs=1).differences == ()
    assert set(old_run.notices["severity"]) <= {"serious", "doubtful", "informative"}
    assert "severity" not in old_run.table("notices")


def test_every_study_key_has_a_description():
    keys = {(key.section, key.name): key for key in study_keys()}
    assert [place for place, key in keys.items() if not key.description.endswith(".")] == []
    assert keys["cobb_douglas", "kappa"][2:5] == ('number or "estimate"', "1.0", False)
    assert keys["leontief.rebase", "year"].required
