import io
import re
from pathlib import Path

import pandas as pd
import pytest

from factordemand import Store
from tests.cobb_douglas.synthetic import accounts, industry
from tests.stages.support import scaled

STUDY = 'data = "accounts.csv"\n[cobb_douglas]\ncapital = ["machinery", "buildings"]\n'
COLUMNS = {
    "shares": "industry input share",
    "scale": "industry estimator basis restriction kappa growth",
    "long_run": "industry kappa growth",
    "equations": "industry input gum fallback largest_root first_period last_period reason",
    "coefficients": "industry input term estimate std_error",
    "notices": "industry input message",
}


@pytest.fixture(autouse=True)
def files(tmp_path):
    accounts(["01"]).to_csv(tmp_path / "accounts.csv", index=False)
    (tmp_path / "study.toml").write_text(STUDY)


def csv(text):
    return pd.read_csv(io.StringIO(text), dtype={"industry": str}, converters={"estimate": float})


def test_a_run_prints_its_id_alone_and_its_tables_at_full_precision(command):
    status, out, err = command("run study.toml --tag first")
    assert status == 0
    assert re.fullmatch(r"[0-9a-f]+\n", out)
    assert Path(err.splitlines()[-1].removeprefix("Report: ")).name == "index.html"
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(csv(command(f"table {name} --run first")[1]))
    printed = csv(command(f"table coefficients --run {out[:5]}")[1])
    assert set(printed["industry"]) == {"01"}
    assert printed["estimate"].tolist() == Store().open().table("coefficients")["estimate"].tolist()
    assert out.strip() in command("runs")[1]
    assert command("verify first")[0] == 0


@pytest.mark.parametrize(
    ("stage", "last_table", "next_table"),
    [
        ("check", "coverage", "shares"),
        ("user_costs", "coverage", "shares"),
        ("shares", "shares", "scale"),
        ("scale", "long_run", "gaps"),
        ("gaps", "gaps", "candidates"),
        ("search", "candidates", "equations"),
        ("choice", "candidates", "equations"),
        ("fallbacks", "equations", "ces_coefficients"),
    ],
)
def test_a_run_can_stop_after_any_stage(command, stage, last_table, next_table):
    assert command(f"run study.toml --until {stage} --no-report")[0] == 0
    assert command(f"table {last_table}")[0] == 0
    assert command(f"table {next_table}")[0] == 2


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (STUDY + "alpah = 0.05", "", r"study.toml, line 4.*alpah.*Did you mean 'alpha'"),
        (STUDY + "alpha = 5", "", r"study.toml, line 4.*alpha"),
        (STUDY.replace('"buildings"', '"bildings"'), "", r"study.toml, line 3.*Did you mean 'buildings'"),
        ('industries = ["1"]\n' + STUDY, "", r"line 1.*no industry '1'"),
        ('sample = ["2020", "2024"]\n' + STUDY, "", r"accounts.csv: no industry can be estimated.*5 periods"),
        ('sample = ["1900", "1950"]\n' + STUDY, "", r"line 1.*outside the data"),
        (STUDY, "--data nothing.csv", r"nothing.csv"),
        (STUDY, "--until serch", r"Did you mean 'search'"),
        (STUDY, "--jobs 0", r"jobs is 0"),
        (STUDY, "--like nothing", r"no runs|nothing"),
    ],
)
def test_bad_input_gets_one_message_and_stores_nothing(command, study, options, message):
    Path("study.toml").write_text(study)
    status, out, err = command(f"run study.toml {options}")
    assert (status, out) == (2, "")
    assert re.search(message, err), err
    assert Store().runs().empty


def test_a_failed_industry_is_named_and_the_others_are_stored(command):
    pd.concat([industry("long", 1), industry("short", 2, first="2019")]).to_csv("accounts.csv", index=False)
    status, _, err = command("run study.toml --no-report")
    assert status == 3
    assert re.search("Industry short.*6 periods", err)
    assert set(csv(command("table equations")[1])["industry"]) == {"long"}


def test_diff_sets_the_exit_status_and_writes_csv_and_a_page(command):
    scaled(accounts(["01"]), 1.2, item="labour", since="2015").to_csv("new.csv", index=False)
    command("run study.toml --no-report --tag old")
    command("run --data new.csv --like old --no-report --tag new")
    status, out, _ = command("diff old new --csv --out page")
    moves = csv(out).query("slope")["standard_errors"].abs().max()
    assert status == 0
    assert Path("page/index.html").exists()
    assert command(f"diff old new --fail-above {moves * 0.99}")[0] == 1
    assert command(f"diff old new --fail-above {moves * 1.01}")[0] == 0
    status, out, _ = command("diff new new --fail-above 0")
    assert (status, out.splitlines()[-1]) == (0, "No differences.")


def test_backtest_prints_csv_and_a_summary(command):
    status, out, err = command("backtest study.toml --origins 2010,2014 --horizon 3")
    errors = csv(out)
    assert status == 0
    assert list(errors) == ["model", "industry", "input", "origin", "horizon", "error"]
    assert errors["model"].value_counts().to_dict() == {"cobb_douglas": 30, "constant_ratio": 30, "drift": 30}
    assert "rmse" in err
    assert command("backtest study.toml --origins 2024")[0] == 2
