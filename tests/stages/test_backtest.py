import numpy as np
import pandas as pd
import pytest

import factordemand as fd
from factordemand.stages.backtest import estimates_at
from factordemand.stages.job import new_job
from factordemand.stages.workers import Workers
from tests.cobb_douglas.support import estimated, logs, regressors
from tests.cobb_douglas.synthetic import CAPITAL, SHARES, accounts
from tests.stages.support import CES, COBB_DOUGLAS, STUDY, scaled

FRAME = accounts(["a"])
BOTH = STUDY | {"ces": CES}


def errors(study, frame):
    table = fd.backtest(study, data=frame, origins=[2014], horizon=5, jobs=1).errors
    return table.set_index(["model", "input", "horizon"])["error"].sort_index()


def with_other_later_inputs():
    frame = FRAME
    for name in SHARES:
        frame = scaled(frame, 1.5, item=name, since="2015")
    return frame


def test_inputs_after_the_origin_change_no_estimate():
    one, other = (
        estimates_at(new_job(BOTH, frame), pd.Period("2014"), Workers(1)).tables
        for frame in (FRAME, with_other_later_inputs())
    )
    assert {"coefficients", "ces_coefficients"} <= one.keys()
    for name, table in one.items():
        pd.testing.assert_frame_equal(table, other[name], check_exact=True)


def test_inputs_after_the_origin_change_no_forecast():
    moved = errors(BOTH, with_other_later_inputs()) - errors(BOTH, FRAME)
    assert len(moved) == 4 * 5 * 5
    np.testing.assert_allclose(moved, np.log(1.5), atol=1e-9)


def test_the_naive_rules_by_hand():
    found, v = errors(STUDY, FRAME), logs(FRAME, "quantity")
    ratio = v["labour"] - v["output"]
    assert found["constant_ratio", "labour", 5] == pytest.approx(ratio["2019"] - ratio["2014"])
    drift = (ratio["2014"] - ratio["1985"]) / 29
    assert found["drift", "labour", 3] == pytest.approx(ratio["2017"] - ratio["2014"] - 3 * drift)


@pytest.mark.parametrize(("hold_gap", "damp_drift"), [(0, 0), (1, 0), (0.6, 0.3)])
def test_the_forecast_equals_a_simulation_by_hand(hold_gap, damp_drift):
    keys = {"hold_gap": hold_gap, "damp_drift": damp_drift, "growth": 0}
    results = estimated(FRAME[FRAME["period"] <= "2014"], **keys)
    shares, simulated = results["shares"].set_index("input")["share"], FRAME.copy()
    for name in [*CAPITAL, "labour"]:
        b = results["coefficients"].query("input == @name").set_index("term")["estimate"]
        gap = regressors(FRAME, shares, 1, 0, CAPITAL, name)[1]["ecm"]
        mean, last = gap["1988":"2014"].mean(), gap["2015"]
        addfactor = -hold_gap * b["ecm"] * (last - mean) - damp_drift * (b["const"] + b["ecm"] * mean)
        for year in range(2015, 2020):
            change = regressors(simulated, shares, 1, 0, CAPITAL, name)[1].loc[str(year), b.index] @ b
            rows = simulated.index[(simulated["item"] == name) & (simulated["period"] == str(year))]
            simulated.loc[rows, "quantity"] = simulated.loc[rows[0] - 1, "quantity"] * np.exp(
                change + addfactor
            )
    expected = (logs(FRAME, "quantity") - logs(simulated, "quantity")).loc["2019", [*CAPITAL, "labour"]]
    found = errors({"cobb_douglas": COBB_DOUGLAS | keys}, FRAME)["cobb_douglas"].xs(5, level="horizon")
    np.testing.assert_allclose(found[expected.index], expected, atol=1e-9)
