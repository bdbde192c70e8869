"""Stages by industry and across the panel, wherever they run."""

from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from factordemand import EstimationError, Panel
from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.cobb_douglas.system import COBB_DOUGLAS
from factordemand.errors import Notice
from factordemand.estimation.runner import accounts_or_failure, in_this_process, run_system
from factordemand.estimation.system import Context, PanelResult, PanelStage
from factordemand.stages.workers import Workers
from tests.cobb_douglas.synthetic import CAPITAL, industry

SETTINGS = CobbDouglasSettings(capital=CAPITAL)
PANEL = Panel.from_frame(
    pd.concat(
        [industry("a", 1, growth=0.004), industry("b", 2, first="2018"), industry("c", 3, growth=0.016)]
    )
)


def common_growth(estimations, settings, context):
    mean = sum(one.long_run.growth for one in estimations) / len(estimations)
    for one in estimations:
        one.long_run = replace(one.long_run, growth=mean)
    table = pd.DataFrame({"growth": [mean], "industries": [len(estimations)]})
    return PanelResult({"common": table}, [Notice("", "", "pooled_growth", "One growth for all.")])


def refuse(estimations, settings, context):
    raise EstimationError("nothing can be learnt.")


def estimated(pool=common_growth, run=in_this_process, settings=SETTINGS, context=None, **keys):
    stages = list(COBB_DOUGLAS.stages(settings))
    stages[2:2] = [PanelStage("scale", pool)]
    stages[-1:-1] = [PanelStage("choice", lambda *_: PanelResult())]
    accounts = [accounts_or_failure(PANEL, code, settings) for code in PANEL.industries]
    system = replace(COBB_DOUGLAS, stages=lambda _: stages)
    return run_system(system, accounts, settings, context or Context(), run, **keys)


@pytest.fixture(scope="module")
def serial():
    return estimated()


def assert_same(one, other):
    assert one.tables.keys() == other.tables.keys()
    for name in one.tables:
        pd.testing.assert_frame_equal(one[name], other[name], check_exact=True)
    pd.testing.assert_frame_equal(one.notices, other.notices)


def test_a_panel_stage_sees_the_sound_industries_and_later_stages_use_its_result(serial):
    assert serial.failures["industry"].tolist() == ["b"]
    assert serial["common"].to_dict("list") == {"growth": [pytest.approx(0.01, abs=0.002)], "industries": [2]}
    assert serial.notices.query("industry == ''")["kind"].tolist() == ["pooled_growth"]
    imposed = CobbDouglasSettings(capital=CAPITAL, growth=serial["common"]["growth"].item())
    pd.testing.assert_frame_equal(serial["coefficients"], estimated(settings=imposed)["coefficients"])


def test_processes_give_the_same_tables(serial):
    assert_same(estimated(run=partial(Workers(2).run, "")), serial)


def test_a_dask_cluster_gives_the_same_tables(serial):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert_same(estimated(run=partial(Workers(scheduler=cluster.scheduler_address).run, "")), serial)


def test_a_panel_stage_that_fails_costs_all_their_results_and_each_keeps_its_first_cause():
    causes = estimated(refuse).failures["message"].tolist()
    assert causes[::2] == ["nothing can be learnt."] * 2
    assert "7 periods" in causes[1]


def test_a_run_can_stop_after_a_panel_stage():
    results = estimated(stops=["shares", "scale"])
    assert {"common", "long_run"} <= set(results.tables)
    assert "gaps" not in results.tables
    assert not results.model.blocks


def test_a_brief_estimation_gives_the_same_parameters_and_nothing_else(serial):
    brief = estimated(context=Context(brief=True))
    assert set(brief.tables) == {"shares", "long_run", "coefficients", "common"}
    pd.testing.assert_frame_equal(brief["coefficients"], serial["coefficients"])
    assert not brief.model.blocks
