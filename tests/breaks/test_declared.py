import numpy as np
import pandas as pd
import pytest

import factordemand as fd
from factordemand.model.block import inputs_of
from factordemand.model.history import history
from tests.breaks.support import STORE, published, run, shifted
from tests.model.every_system import SECTIONS, accounts, quantities, reference, run_of, run_on
from tests.support import ROOT

CASE = pd.read_csv(ROOT / "data" / "cobb_douglas.csv").query("industry == 'mills'")
CAPITAL = {"capital": ["machinery", "buildings"]}
LABOUR = {"industry": "mills", "item": "labour", "period": 2005}
# Three breaks of known sizes. The quarters fall within years, which the Leontief system sums over.
BREAKS = [("labour", "quantity", 1.15), ("energy", "price", 0.8), ("output", "quantity", 1.1)]
PERIODS = {"Y": ["2005", "1999", "2015"], "Q": ["2015Q2", "2012Q3", "2020Q4"]}


@pytest.mark.parametrize(
    ("name", "frequency"),
    [(name, "YQ"[number % 2]) for number, name in enumerate(SECTIONS)] + [("leontief", "Q")],
)
def test_given_sizes_restore_the_unbroken_model_on_the_published_series(name, frequency):
    data, declared = accounts(frequency), []
    for (item, measure, factor), period in zip(BREAKS, PERIODS[frequency], strict=True):
        if item != "output" or not name.startswith("expenditure"):
            # The old level is the one that is off, so that the later figures are the unbroken ones.
            data = shifted(data, item, "0", 1 / factor, measure=measure)
            data = shifted(data, item, period, factor, measure=measure)
            keys = {"item": item, "period": period, "measure": measure, "size": float(np.log(factor))}
            declared.append({"industry": "a", **keys})
    broken, clean = run_on(data, name, {"breaks": declared}), run_of(name, frequency)

    ahead = {"until": 2074, "growth": {"prices": 2}}
    ours, theirs = (quantities(reference(one, **ahead)).loc["2025":] for one in (broken, clean))
    np.testing.assert_allclose(ours, theirs, rtol=1e-5)

    past = reference(broken, historical_addfactors=True)
    for item in {"labour", "energy"} & set(inputs_of(broken.model()["a"])):
        series = published(data, item)
        series = series.groupby(series.index.asfreq(past.index.freq)).sum()
        np.testing.assert_allclose(past[f"quantity:{item}"], series, rtol=1e-9)
    # The add-factors are the residuals of the unbroken model: the splices alone carry the breaks.
    addfactors = [history(one.model()["a"]).filter(like="addfactor") for one in (broken, clean)]
    if not name.startswith("leontief"):
        np.testing.assert_allclose(*addfactors, atol=1e-5)
    assert broken.table("breaks").query("status == 'declared'")["std_error"].isna().sum() == len(declared)


@pytest.mark.parametrize("measure", ["quantity", "split"])
def test_an_estimated_size_brings_the_estimates_back(measure):
    study = {"cobb_douglas": CAPITAL, "ces": {"nesting": ["machinery", "labour", "energy"]}}
    data = shifted(CASE, "labour", "2005", 1.15, measure=measure, industry="mills")
    clean, declared = run(CASE, **study), run(data, breaks=[LABOUR], **study)
    table = declared.table("breaks")
    assert table[["system", "status", "measure"]].to_numpy().tolist() == [
        [system, "declared", measure] for system in study
    ]
    # The period's own shock cannot be told from the break.
    assert (np.abs(table["size"] - np.log(1.15)) < 3 * table["std_error"]).all()
    assert table["std_error"].max() < 0.02
    for name, term in (("coefficients", "ecm"), ("ces_coefficients", "gamma")):
        both = clean.table(name).merge(declared.table(name), on=["input", "term"]).query(f"term == {term!r}")
        assert (np.abs(both["estimate_x"] - both["estimate_y"]) < 2 * both["std_error_x"].fillna(1e-9)).all()
    fit = declared.table("fit").query("input == 'labour'")
    np.testing.assert_allclose(np.exp(fit["actual"]), data.query("item == 'labour'")["quantity"][3:])
    assert fd.verify(declared).passed


def test_seasonal_output_goes_on_from_a_break_in_its_last_year():
    data = shifted(shifted(accounts("Q"), "output", "0", 1 / 1.2), "output", "2024Q3", 1.2)
    given = {"industry": "a", "item": "output", "period": "2024Q3", "size": np.log(1.2)}
    runs = run_on(data, "cobb_douglas", {"breaks": given}), run_of("cobb_douglas", "Q")
    ours, theirs = (reference(one, until=2027, growth={"output": 2})["output"]["2025":] for one in runs)
    np.testing.assert_allclose(ours, theirs)


def test_a_break_in_a_stock_is_no_investment():
    costs = {"interest": 0.05, "persistence": 0.8, "in_model": True}
    study = {"user_cost": costs | {"capital": {"machinery": {"depreciation": 0.1}}}}
    data = shifted(accounts("Y"), "machinery", "2005", 1.3)
    given = {"industry": "a", "item": "machinery", "period": 2005, "size": np.log(1.3), "measure": "quantity"}
    broken, clean = (
        reference(run_on(rows, "cobb_douglas", study | keys), historical_addfactors=True)
        for rows, keys in ((data, {"breaks": given}), (accounts("Y"), {}))
    )
    ratio = (broken / clean)["investment:machinery"]
    np.testing.assert_allclose(ratio["2003":"2006"], [1, 1, 1.3, 1.3])


def test_a_backtest_takes_no_declared_break_for_an_error():
    given = LABOUR | {"period": 2018, "size": np.log(1.15), "measure": "quantity"}
    data = shifted(CASE, "labour", "2018", 1.15, industry="mills")
    study = {"cobb_douglas": CAPITAL}
    broken, clean = (
        fd.backtest(study | keys, data=rows, origins=[2015, 2020], horizon=4, jobs=1).errors
        for rows, keys in ((data, {"breaks": [given]}), (CASE, {}))
    )
    naive = clean["model"] != "cobb_douglas"
    np.testing.assert_allclose(broken["error"][naive], clean["error"][naive], atol=1e-9)
    np.testing.assert_allclose(broken["error"], clean["error"], atol=0.02)


def test_a_size_that_the_data_contradict_is_told():
    data = shifted(CASE, "labour", "2005", 1.15, industry="mills")
    done = run(data, breaks=[LABOUR | {"size": 1.15}], cobb_douglas=CAPITAL)
    (message,) = done.notices.query("topic == 'break_size'")["message"]
    assert "+215.8%" in message and "size = 0.1" in message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            'item = "labour"\nperiod = 2030',
            "line 12: breaks.period: 2030 is outside the sample of industry mills",
        ),
        ('item = "labour"\nperiod = 1985', "line 12: breaks.period: 1985 is the first period"),
        ('item = "labour"\nperiod = "2005Q2"', "line 12: breaks.period: 2005Q2 is a quarter"),
        ('item = "labour"\nperiod = "soon"', "line 12: breaks.period: 'soon' is not a year or a quarter"),
        (
            'item = "energy"\nperiod = 2000',
            "line 12: breaks.period: industry mills, energy has a break in 2000",
        ),
        (
            'item = "labor"\nperiod = 2005',
            "line 11: the accounts have no item 'labor'. Did you mean 'labour'",
        ),
        ('item = "materials"\nperiod = 2005', "line 11: breaks.item: no system has 'materials' as an input"),
        ('item = "labour"\nperiod = 2005\nsize = 15', "line 13: breaks.size: 15 is too large"),
        ('item = "output"\nperiod = 2005\nmeasure = "price"', "line 9: breaks: no system reads the price"),
        ('item = "labour"', "line 9: breaks: the key 'period' is needed"),
    ],
)
def test_a_bad_break_is_refused_with_its_line(tmp_path, keys, cause):
    first = '[[breaks]]\nindustry = "mills"\nitem = "energy"\nperiod = 2000\n'
    text = (
        f'[cobb_douglas]\ninputs = ["labour", "energy"]\n\n{first}\n[[breaks]]\nindustry = "mills"\n{keys}\n'
    )
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(fd.InputError, match=cause):
        fd.run(tmp_path / "study.toml", data=CASE, store=STORE.name, until="check")
