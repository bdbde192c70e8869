"""`rebase`, and the runs that it stores."""

import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from factordemand.cli import main
from tests.leontief.cases import LEVELS, NOISY, matrix, run, true_table
from tests.support import ROOT

DATA = ROOT / "data"
TABLE, ACCOUNTS = DATA / "leontief_coefficients.csv", DATA / "leontief.csv"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = fd.Store(tmp_path_factory.mktemp("store"))
    fd.run(DATA / "leontief.toml", store=store, jobs=1, tag="parent")
    return store


@pytest.fixture
def rebase(store, monkeypatch, capsys):
    """The command's exit status, standard output and standard error."""

    def call(*arguments):
        options = ["--store", store.folder, "--jobs", 1, "--no-report"]
        monkeypatch.setattr(sys, "argv", ["factordemand", "rebase", *map(str, [*arguments, *options])])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_a_rebased_run_names_its_parent_and_can_be_verified(store, rebase):
    status, out, _ = rebase(
        "--run", "parent", "--year", 2010, "--weather", "oil=1.1", "--correction", "shadow"
    )
    parent, child = store.open("parent"), store.open(out.strip())
    assert (status, child.parent) == (0, parent.id)
    assert list(child.table("leontief_rebasing")["old"]) == list(
        parent.table("leontief_matrix")["coefficient"]
    )
    assert set(child.table("leontief_matrix")["base_year"]) == {2010}
    assert child.table("leontief_checks")["passed"].all()
    assert fd.verify(child, jobs=1).passed


def test_the_command_gives_what_a_step_in_the_study_gives(tmp_path):
    keys = LEVELS | {"base": 2000, "annual_technical_change": "estimate"}
    step = {"correction": "biproportional", "keep": "demand", "slow_adjustment": {"energy": 0.5}}
    fd.run({"leontief": keys}, data=NOISY, store=tmp_path, jobs=1)
    child = fd.rebase(2015, **step, store=tmp_path, jobs=1)
    expected = run(**keys, rebase=[{"year": 2015, **step}])
    assert_allclose(
        child.table("leontief_coefficients")["estimate"], expected["leontief_coefficients"]["estimate"]
    )


def test_newer_accounts_change_neither_the_old_coefficients_nor_their_trend(tmp_path):
    study = {"leontief": LEVELS | {"annual_technical_change": "estimate"}}
    parent = fd.run(study, data=NOISY.query("period <= 2010"), store=tmp_path, jobs=1)
    child = fd.rebase(2019, data=NOISY, store=tmp_path, jobs=1)
    assert_allclose(child.table("leontief_rebasing")["old"], parent.table("leontief_matrix")["coefficient"])
    trends = {one.table("leontief_coefficients")["estimate"].iloc[-1] for one in (parent, child)}
    assert len(trends) == 1


def test_a_table_needs_no_study_and_a_study_can_give_steps_by_industry(tmp_path):
    options = {"coefficients": true_table(), "data": NOISY, "store": tmp_path, "jobs": 1}
    expected = matrix(run(given=true_table(), **LEVELS, rebase=[{"year": 2015}])).to_numpy().ravel()
    study = {"leontief": LEVELS | {"industries": {"x": {"rebase": [{"year": 2015}]}}}}
    for stored in (fd.rebase(2015, **options), fd.rebase(study=study, **options)):
        assert stored.parent is None
        assert_allclose(stored.table("leontief_matrix").query("level == 'output'")["coefficient"], expected)


def test_a_rebased_run_can_be_repeated_like_itself_on_revised_accounts(tmp_path):
    first = fd.rebase(2015, coefficients=true_table(), data=NOISY, store=tmp_path, jobs=1)
    revised = NOISY.assign(value=NOISY["value"] * (1 + 0.1 * (NOISY["item"] == "labour")))
    again = fd.run(data=revised, like=first, store=tmp_path, jobs=1)
    before, after = (one.table("leontief_corrections").set_index("input")["after"] for one in (first, again))
    assert_allclose(after / before, 1 + 0.1 * (after.index == "labour"))


def test_a_sector_without_the_new_base_year_fails_alone(rebase, tmp_path):
    rows = pd.read_csv(ACCOUNTS)
    rows.query("industry == 'gl_a' or period < 2012").to_csv(tmp_path / "short.csv", index=False)
    status, _, error = rebase("--run", "parent", "--year", 2012, "--data", tmp_path / "short.csv")
    assert status == 3
    assert "gl_b" in error and "lack 2012" in error and "gl_a" not in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name the new base year"),
        (["--year", 2030], "needs the year 2030"),
        (["--year", 2010, "--correction", "both"], "'both' should be"),
        (["--year", 2010, "--weather", "oil"], "NAME=NUMBER"),
        (["--year", 2010, "--weather", "gas=1.1"], "no item 'gas'"),
        (["--year", 2010, "--coefficients", TABLE], "needs accounts"),
        (["--year", 2010, "--coefficients", TABLE, "--run", "parent"], "not both"),
        (["--study", DATA / "leontief.toml", "--run", "parent"], "no [[leontief.rebase]] step"),
        (["--study", DATA / "leontief.toml", "--correction", "shadow"], "name the new base year"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_run(rebase, arguments, message):
    status, out, error = rebase(*arguments)
    assert (status, out) == (2, "")
    assert message in error
