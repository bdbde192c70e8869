from typing import NamedTuple

import pytest

import factordemand as fd
from factordemand.report import write_comparison, write_report
from tests.report import cases


class Written(NamedTuple):
    source: object
    index: object


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    return tmp_path_factory.mktemp("store")


@pytest.fixture(scope="session")
def report_of(store, tmp_path_factory):
    def write(study=None, **options):
        run = fd.run(study, store=store, jobs=1, **options)
        return Written(run, write_report(run, tmp_path_factory.mktemp("report") / "pages"))

    return write


@pytest.fixture(scope="session")
def comparison_of(store, tmp_path_factory):
    def write(before, after):
        comparison = fd.compare(before, after, store=store, jobs=1)
        return Written(comparison, write_comparison(comparison, tmp_path_factory.mktemp("diff") / "pages"))

    return write


@pytest.fixture(scope="session")
def full(report_of):
    """All five systems, and an industry that fails."""
    return report_of(cases.every_system(synthetic=True), data=cases.with_a_short_industry(cases.accounts()))


@pytest.fixture(scope="session")
def hostile(report_of):
    study = cases.every_system(cases.ITEMS, title=cases.TITLE)
    return report_of(study, data=cases.with_hostile_names(cases.accounts()))


@pytest.fixture(scope="session")
def hostile_comparison(store, comparison_of):
    study = {"title": cases.TITLE, "cobb_douglas": cases.every_system(cases.ITEMS)["cobb_douglas"]}
    old, new = (cases.with_hostile_names(cases.accounts(f"cobb_douglas{v}.csv")) for v in ("", "_revised"))
    before = fd.run(study, data=old, store=store, jobs=1)
    return comparison_of(before, fd.run(data=new, like=before, store=store, jobs=1))


@pytest.fixture(scope="session")
def rebased(store, tmp_path_factory):
    parent = fd.run(cases.DATA / "leontief.toml", store=store, jobs=1)
    run = fd.rebase(2010, run=parent, weather={"electricity": 1.05}, store=store, jobs=1)
    return Written(run, write_report(run, tmp_path_factory.mktemp("rebased")))
