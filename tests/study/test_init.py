"""`init` and then `run`, as a new user types them."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

from factordemand import Store
from tests.support import ROOT, reference_file

ACCOUNTS = pd.read_csv(ROOT / "data" / "cobb_douglas.csv")
QUICKLY = "--until scale --no-report --jobs 1"


def wide():
    series = ACCOUNTS.melt(["industry", "item", "period"], var_name="measure").dropna()
    series["name"] = series["industry"] + "_" + series["item"] + "_" + series["measure"]
    return series.pivot(index="name", columns="period", values="value")


FILES = {
    "tidy.csv": lambda path: ACCOUNTS.to_csv(path, index=False),
    "danish.csv": lambda path: ACCOUNTS.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "tidy.parquet": lambda path: ACCOUNTS.to_parquet(path),
    "rows.xlsx": lambda path: wide().to_excel(path),
    "columns.tsv": lambda path: wide().T.to_csv(path, sep="\t"),
}


def shares_and_scale(command, file, top=""):
    status, output, messages = command(f"init {file} --out studies/first.toml --force")
    assert (status, Path(output.strip())) == (0, Path("studies/first.toml"))
    assert "Next: factordemand run" in messages
    study = Path("studies/first.toml")
    study.write_text(top + study.read_text("utf-8"), "utf-8")
    assert command(f"run studies/first.toml {QUICKLY}")[0] == 0
    run = Store("reports").open()
    return run.table("shares"), run.table("scale")


@pytest.mark.parametrize("name", FILES)
def test_the_written_study_runs_as_the_example_does(name, command):
    FILES[name](name)
    ours = shares_and_scale(command, name)
    study = tomllib.loads(Path("studies/first.toml").read_text("utf-8"))["cobb_douglas"]
    assert study == {"procedure": "pooled", "capital": ["buildings", "machinery"], "buildings": ["buildings"]}
    FILES["tidy.csv"]("plain.csv")
    section = '[cobb_douglas]\nprocedure = "pooled"\ncapital = ["buildings", "machinery"]'
    Path("plain.toml").write_text(f'data = "plain.csv"\n{section}')
    assert command(f"run plain.toml {QUICKLY}")[0] == 0
    for table, kind in zip(ours, ("shares", "scale"), strict=True):
        pd.testing.assert_frame_equal(table, Store("reports").open().table(kind), check_exact=True)


def test_the_commented_keys_are_valid_too(command):
    ACCOUNTS.query("industry == 'farms'").to_csv("farms.csv", index=False)
    command("init farms.csv")
    lines = Path("study.toml").read_text("utf-8").splitlines()
    keys = [line.removeprefix("# ") if " = " in line or line.startswith("# [") else line for line in lines]
    Path("study.toml").write_text("\n".join(keys), "utf-8")
    status, _, messages = command("run study.toml --until check --no-report")
    assert status == 0, messages
    assert "ces" in Store("reports").open().study


def test_nothing_is_overwritten_unasked(command):
    FILES["tidy.csv"]("tidy.csv")
    Path("study.toml").write_text("# mine")
    assert command("init tidy.csv")[0] == 2
    assert command("init tidy.csv --out tidy.csv --force")[0] == 2
    assert Path("study.toml").read_text() == "# mine"
    assert pd.read_csv("tidy.csv").equals(ACCOUNTS)


@pytest.mark.parametrize(("last_year", "release"), [(2020, 2022), (2021, 2023)])
def test_a_bea_bls_workbook_gives_the_estimates_of_its_tidy_file(last_year, release, command):
    book = reference_file(f"us_klems/BEA-BLS-industry-level-production-account-1987-{last_year}.xlsx")
    Path("book.xlsx").write_bytes(book.read_bytes())
    Path("tidy.csv").write_bytes(reference_file(f"us_klems/release_{release}.csv").read_bytes())
    # The readers' tests compare the figures of all industries.
    some = 'industries = ["111CA", "23", "481"]\n'
    tables = (shares_and_scale(command, file, some) for file in ("book.xlsx", "tidy.csv"))
    for from_book, from_tidy in zip(*tables, strict=True):
        assert from_book["industry"].nunique() == 3
        pd.testing.assert_frame_equal(from_book, from_tidy, check_exact=True)


@pytest.mark.parametrize(
    ("name", "task"),
    [
        ("2020217104152274577343NIO1.px", "Choose one category of 'anvendelse'"),
        ("EU-priser-2000-2019.csv", "Only years and quarters"),
        ("SMEC_e19.xlsx", "the price of energy"),
        ("scb_quarterly_HA0201E8.px", "Tell the measure"),
        ("ssb_06913_CONTVARIABLE.px", "Tell the industry"),
        ("ssb_09189_jsonstat2.json", "call gross output 'output'"),
        ("ssb_1120.json", "Only years and quarters"),
        ("ssb_29843.json", "Only years and quarters"),
        ("statfin_multilingual.px", "Tell the item"),
    ],
)
def test_a_file_that_is_not_full_accounts_gets_a_list_of_what_is_left(name, task, command):
    Path(name).write_bytes(reference_file(f"formats/{name}").read_bytes())
    status, _, messages = command(f"init {name}")
    assert status == 0
    assert task in messages.partition("fill in:")[2]
    assert task in Path("study.toml").read_text("utf-8")
    status, output, messages = command(f"run study.toml {QUICKLY}")
    assert (status, output) == (2, "")
    assert messages.startswith(f"Error: {name}")


def test_the_printed_command_has_the_quotes_that_every_shell_knows(command):
    FILES["tidy.csv"]("tidy.csv")
    assert (
        'Next: factordemand run "my study.toml"' in command(["init", "tidy.csv", "--out", "my study.toml"])[2]
    )


def test_a_study_on_another_drive_gets_the_whole_path(command, monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'C:', start on mount 'D:'")

    FILES["tidy.csv"]("tidy.csv")
    with monkeypatch.context() as patch:
        patch.setattr("os.path.relpath", across_drives)
        assert command("init tidy.csv --out other/study.toml")[0] == 0
    assert (
        Path(tomllib.loads(Path("other/study.toml").read_text("utf-8"))["data"]) == Path("tidy.csv").resolve()
    )
