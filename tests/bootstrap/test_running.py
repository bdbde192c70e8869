"""`run --bootstrap` as its user meets it."""

from unittest.mock import patch

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import factordemand as fd
from factordemand.ces.system import CesEstimation
from factordemand.errors import EstimationError, InputError
from factordemand.store import Store
from factordemand.store.changes import coefficient_moves
from tests.bootstrap.studies import KEYS, accounts, study
from tests.support import ROOT

TABLES = ("intervals", "bootstrap_covariance", "replications")


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return fd.run(study(), data=accounts(), bootstrap=3, store=tmp_path_factory.mktemp("store"), jobs=1)


def assert_same(one, other, names=TABLES):
    for name in names:
        assert_frame_equal(one.table(name), other.table(name), check_exact=True)


def test_two_processes_give_the_same_tables(serial, tmp_path):
    seen = []
    call = {"bootstrap": 3, "jobs": 2, "progress": lambda *news: seen.append(news)}
    assert_same(fd.run(study(), data=accounts(), store=tmp_path, **call), serial)
    assert [news[1:] for news in seen if news[0] == "ces bootstrap"] == [(done, 3) for done in range(4)]


def test_a_dask_cluster_gives_the_same_tables(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        address = cluster.scheduler_address
        assert_same(fd.run(study(), data=accounts(), bootstrap=3, store=tmp_path, scheduler=address), serial)


def test_it_changes_no_estimate_and_the_seed_and_the_level_count(serial, tmp_path):
    def run(**keys):
        return fd.run(
            study() | {"bootstrap": {"replications": 3} | keys}, data=accounts(), store=tmp_path, jobs=1
        )

    plain = run(replications=0)
    assert set(serial.table_names) - set(plain.table_names) == set(TABLES)
    assert_same(plain, serial, set(plain.table_names) - {"notices"})
    assert run().id == serial.id
    upper = serial.table("intervals")["upper"]
    assert (run(seed=1).table("intervals")["upper"] != upper).mean() > 0.9
    assert (run(level=0.5).table("intervals")["upper"] < upper).mean() > 0.8


def test_too_few_replications_are_said_to_be(serial):
    assert serial.notices["message"].str.contains("cover 75% at most. 9 are needed for 90%").any()


def test_failed_replications_are_counted_and_cost_one_industry_only(tmp_path):
    calls = {"i000": 0, "i001": 0, "i002": 0}

    def fit(estimation, really=CesEstimation.fit_nests):
        code = estimation.industry
        calls[code] += 1
        if calls[code] in {"i000": (2,), "i001": range(2, 99)}.get(code, ()):
            raise EstimationError("it is told to.")
        really(estimation)

    with patch.object(CesEstimation, "fit_nests", fit):
        run = fd.run(study("ces", procedure="robust"), data=accounts(), bootstrap=9, store=tmp_path, jobs=1)
    assert run.table("replications")[["succeeded", "failed"]].to_numpy().tolist() == [[8, 1], [0, 9], [9, 0]]
    assert set(run.table("intervals")["industry"]) == {"i000", "i002"}
    messages = run.notices.query("kind == 'unreliable_intervals'").set_index("industry")["message"]
    assert messages["i000"].startswith("1 of 9 replications failed, the first because it is told to.")
    assert messages["i001"].endswith("The industry has no intervals.")
    assert fd.write_report(run, tmp_path / "report").exists()


def test_ctrl_c_leaves_the_store_as_it_was(tmp_path):
    def interrupt(label, done, total):
        if label.endswith("bootstrap") and done:
            raise KeyboardInterrupt

    first = fd.run(study("ces"), data=accounts(), store=tmp_path, jobs=1)
    files = sorted(tmp_path.rglob("*"))
    with pytest.raises(KeyboardInterrupt):
        fd.run(study("ces"), data=accounts(), bootstrap=5, store=tmp_path, jobs=1, progress=interrupt)
    assert sorted(tmp_path.rglob("*")) == files
    assert Store(tmp_path).open("latest").id == first.id


def test_the_flag_and_a_run_like_another(command):
    assert command(f"run {ROOT / 'data' / 'cobb_douglas.toml'} --bootstrap 2 --no-report --jobs 1")[0] == 0
    assert command("table intervals")[1].startswith(
        "system,industry,input,term,estimate,lower,upper,selected"
    )
    assert command("verify latest --jobs 1")[0] == 0
    like = f"run --like latest --data {ROOT / 'data' / 'cobb_douglas_revised.csv'} --no-report --jobs 1"
    assert command(like)[0] == command("table intervals")[0] == 0
    assert command(f"{like} --bootstrap 0")[0] == 0
    assert command("table intervals")[0] != 0


@pytest.mark.parametrize(
    ("document", "count", "message"),
    [
        (study(), -1, "bootstrap is -1"),
        (study() | {"bootstrap": {"level": 90}}, None, "level"),
        ({"efficiency": {"input": "energy"}}, 9, r"needs \[cobb_douglas\] or \[ces\]"),
    ],
)
def test_bad_input_is_named(document, count, message, tmp_path):
    with pytest.raises(InputError, match=message):
        fd.run(document, data=accounts(), bootstrap=count, store=tmp_path)


def test_diff_counts_moves_in_the_errors_of_whichever_run_has_a_bootstrap(serial, tmp_path):
    revised = accounts()
    revised.loc[(revised["item"] == "labour") & (revised["period"] == "2020"), "quantity"] *= 1.03
    plain = fd.run(study(), data=revised, store=tmp_path, jobs=1)
    for pair in ((serial, plain), (plain, serial)):
        moves = coefficient_moves(*pair).merge(serial.table("intervals"), on=["system", *KEYS])
        assert {"kappa", "growth", "ecm", "share", "sigma"} <= set(moves["term"])
        assert moves["standard_errors"].tolist() == (moves["move"] / moves["std_error_y"]).tolist()


def test_the_report_has_bands_and_names_the_fragile_terms(tmp_path):
    document = study("cobb_douglas", procedure="robust") | study("ces")
    run = fd.run(document, data=accounts(), bootstrap=9, store=tmp_path, jobs=1)
    fd.write_report(run, tmp_path / "report")
    slopes = run.table("intervals").query("term.str.match('d[vxp]_')")
    fragile = ((slopes["estimate"] != 0) - slopes["selected"]).abs() > 1 / 3 + 1e-9
    listed = pd.read_excel(
        next((tmp_path / "report").glob("*.xlsx")), "cd_fragile", header=4, engine="calamine"
    )
    assert 0 < fragile.sum() == len(listed)
    for page, bands in {"cobb_douglas-1.html": 2 * 5, "ces-1.html": 3 * 3}.items():
        text = (tmp_path / "report" / page).read_text(encoding="utf-8")
        assert text.count("</i>90% interval") == bands


def test_a_declared_break_survives_resampling(tmp_path):
    broken = accounts()
    shifted = (broken["industry"] == "i000") & (broken["item"] == "labour") & (broken["period"] >= "2005")
    broken.loc[shifted, "quantity"] *= 1.5
    document = study("cobb_douglas") | {"breaks": [{"industry": "i000", "item": "labour", "period": 2005}]}
    errors = [
        fd.run(one, data=data, bootstrap=9, store=tmp_path, jobs=1)
        .table("intervals")
        .set_index(KEYS)["std_error"]["i000", "labour", "dx_0"]
        for one, data in ((document, broken), (study("cobb_douglas"), accounts()))
    ]
    assert errors[0] == pytest.approx(errors[1], rel=0.4)
