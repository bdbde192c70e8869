import pytest

import factordemand as fd
from tests.cobb_douglas.synthetic import accounts
from tests.stages.support import CES, STUDY, assert_same_tables

BOTH = STUDY | {"ces": CES}


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return fd.run(BOTH, data=accounts(), store=tmp_path_factory.mktemp("serial"), jobs=1)


def test_the_tables_do_not_depend_on_the_number_of_processes(serial, tmp_path):
    seen = []
    parallel = fd.run(BOTH, data=accounts(), store=tmp_path, jobs=2, progress=lambda *step: seen.append(step))
    assert_same_tables(parallel, serial)
    assert seen == [(system, done, 3) for system in BOTH for done in range(4)]


def test_a_dask_cluster_gives_the_same_tables(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = fd.run(BOTH, data=accounts(), store=tmp_path, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 6
    assert_same_tables(remote, serial)


def test_pooling_gives_the_same_tables_in_one_process_on_joblib_and_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    study = {name: section | {"procedure": "pooled"} for name, section in BOTH.items()}
    here = fd.run(study, data=accounts(), store=tmp_path / "here", jobs=1)
    assert_same_tables(fd.run(study, data=accounts(), store=tmp_path / "joblib", jobs=2), here)
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = fd.run(study, data=accounts(), store=tmp_path, scheduler=cluster.scheduler_address)
    assert_same_tables(remote, here)


def test_the_id_follows_from_data_and_settings_alone(serial, tmp_path):
    def run_id(study, data):
        return fd.run(study, data=data, store=tmp_path, until="check").id

    first = run_id(STUDY, accounts())
    assert run_id(STUDY, accounts().sample(frac=1, random_state=0)) == first
    assert run_id(STUDY | {"sample": ["1990", "2020"]}, accounts()) != first
    assert run_id(STUDY, accounts(kappa=1.01)) != first
