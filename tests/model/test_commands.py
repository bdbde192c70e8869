"""`simulate` and `export` as a user types them."""

import io
import math
import shlex
from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.model.estimated import AWKWARD, estimated
from tests.model.experiments import legend_of
from tests.support import ROOT


@pytest.fixture
def command(command, monkeypatch, tmp_path):
    """Runs a command line on a case's run, in an empty folder. Gives the status, output and messages."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")

    def typed(line, case="cobb_douglas"):
        run = estimated(case)
        where = ["--run", run.id, "--store", str(run.folder.parents[1])]
        return command([*shlex.split(line), *where])

    return typed


def table_of(text):
    return pd.read_csv(io.StringIO(text)).set_index(["industry", "input", "period"]).sort_index()


def texts_of(picture):
    return {node.text for node in ElementTree.parse(picture).iter("{http://www.w3.org/2000/svg}text")}


@pytest.mark.parametrize("case", ["cobb_douglas", "ces", "expenditure", "leontief"])
def test_addfactors_reproduce_history(command, case):
    status, output, messages = command("simulate --addfactors", case)
    assert status == 0
    assert "synthetic data" in messages
    table = table_of(output)
    pd.testing.assert_series_equal(table["reference"], table["actual"], rtol=1e-10, check_names=False)


def test_the_example_scenario_runs_and_options_add_to_it(command):
    file = shlex.quote(str(ROOT / "data" / "scenario.toml"))
    status, output, _ = command(
        f"simulate {file} --until 2040 --growth output=4 --shock output=1 --everything"
    )
    assert status == 0
    output = pd.read_csv(io.StringIO(output)).query("variable == 'output'").set_index(["industry", "period"])
    growth = output["reference"].groupby("industry").pct_change().xs(2040, level="period")
    assert growth.to_dict() == pytest.approx({"farms": 0.005, "mills": 0.04, "shops": 0.04})
    assert output.loc["shops", "percent"][[2029, 2031, 2040]].tolist() == pytest.approx([1, -1.02, 1])


def test_a_temporary_shock_with_an_input_held(command):
    line = "simulate --until 2100 --shock output=1 --shock-start 2030 --shock-end 2031 --hold buildings"
    percent = table_of(command(f"{line} --industry farms")[1]).loc["farms", "percent"]
    assert not percent["buildings"].any()
    assert percent["labour"][2029] == 0
    assert percent["labour"][2031] > 0.5
    assert abs(percent["labour"][2100]) < 1e-3


def test_productivity_grows_with_technology_under_constant_returns(command):
    run = estimated("cobb_douglas")
    line = "simulate --industry farms --until 2200 --growth output=2 --productivity --years 2190 2200"
    (row,) = pd.read_csv(io.StringIO(command(line)[1])).itertuples()
    shares = run.table("shares").query("industry == 'farms'").set_index("input")["share"]
    primary = shares[["labour", "machinery", "buildings"]].sum()
    growth = run.table("long_run").set_index("industry").at["farms", "growth"]
    assert row.alpha == pytest.approx(shares["labour"] / primary)
    assert 1 + row.growth_percent / 100 == pytest.approx(math.exp(growth / primary), rel=1e-7)


def test_awkward_names_stay_text_in_the_table_and_the_plot(command, tmp_path):
    line = "simulate --until 2030 --shock 'price:=1+1=5' --productivity --out shift"
    status, output, _ = command(line, "cobb_douglas, awkward names")
    assert status == 0
    files = sorted(path.relative_to(tmp_path / "work") for path in tmp_path.rglob("*") if path.is_file())
    assert [str(path) for path in files] == sorted(output.split())
    assert [path.name for path in files] == [
        "productivity.csv",
        "productivity.svg",
        "productivity_paths.csv",
        "simulation.csv",
        "simulation.svg",
    ]
    assert set(AWKWARD.values()) <= texts_of(files[4])
    assert table_of(files[3].read_text(encoding="utf-8")).at[("../x", "'=1+1", 2030), "percent"] < -3


def test_the_plot_of_quarters_names_its_run(command):
    assert command("simulate --start 2005Q1 --until 2015 --out here", "expenditure, quarterly")[0] == 0
    texts = texts_of("here/simulation.svg")
    assert {"petrol", "households", "2010"} <= texts
    assert any(estimated("expenditure, quarterly").id in text and "synthetic" in text for text in texts)


def test_no_solution_names_the_period_and_the_equation(command):
    status, output, messages = command("simulate --until 2030 --shock addfactor:petrol=900", "expenditure")
    assert (status, output) == (2, "")
    assert "Industry households, 2020, equation for quantity:public_transport" in messages


def test_one_industry_without_a_solution_leaves_the_others(command, tmp_path):
    (tmp_path / "wild.toml").write_text(
        '[[addfactors]]\ninput = "labour"\nvalue = 800\nindustries = ["mills"]'
    )
    status, output, messages = command("simulate ../wild.toml")
    assert status == 3
    assert set(table_of(output).index.unique("industry")) == {"farms", "shops"}
    assert "Not solved: Industry mills, 1988, equation for quantity:labour" in messages


def test_export_takes_names_from_a_file(command, tmp_path):
    (tmp_path / "adam.toml").write_text('[names.inputs.machinery]\nquantity = "fKnm{industry}"')
    status, output, _ = command("export frml --names ../adam.toml --industry farms --out adam")
    assert status == 0
    assert len(output.split()) == 4
    assert "fKnmfarms" in set(legend_of(tmp_path / "work" / "adam")["name"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate --shock output", "write NAME=NUMBER"),
        ("simulate --shock output=1,5", "with a decimal point"),
        ("simulate --shock output=nan", "finite number"),
        ("simulate --shock outptu=1", "Did you mean 'output'"),
        ("simulate --shock-start 2000", "none is given"),
        ("simulate --years 2000 2010", "Add --productivity"),
        ("simulate --system ces", "has no model 'ces'"),
        ("simulate --industry farm", "Did you mean 'farms'"),
        ("simulate absent.toml", "absent.toml"),
        ("simulate --until 2030 --paths absent.csv", "absent.csv"),
        ("simulate --until 99999 --out out", "99999"),
        ("export gekko --out out", "no export format 'gekko'"),
        ("export frml --names absent.toml --out out", "absent.toml"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(command, line, message, tmp_path):
    status, output, messages = command(line)
    assert (status, output) == (2, "")
    assert message in messages
    assert not list((tmp_path / "work").iterdir())


def test_a_group_is_the_sum_of_its_industries_and_is_named_once(command):
    first, second = estimated("cobb_douglas").table("long_run")["industry"][:2]
    groups = f"--group both={first},{second} --group one={first} --group other={second}"
    status, output, _ = command(f"simulate --until 2030 {groups}")
    assert status == 0
    cost = (
        pd.read_csv(io.StringIO(output)).query("variable == 'cost'").groupby("industry")["reference"].last()
    )
    assert cost["both"] == pytest.approx(cost["one"] + cost["other"])
    status, _, messages = command(f"simulate --group one={first} --group one={second}")
    assert status == 2 and "given twice" in messages
