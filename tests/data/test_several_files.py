"""Accounts that come in several files, and labels that are written only where they change."""

import tomllib

import pytest

from factordemand.data import DataSource, read_panel
from factordemand.data.recognise import recognise
from factordemand.errors import InputError
from tests.data.economy import assert_holds, economy, total

ACCOUNTS = economy("abc", shares={"labour": 0.4, "materials": 0.4, "capital": 0.2})


def read_as_drafted(*paths):
    found = recognise(*paths)
    assert found.to_fill_in == ()
    tables = tomllib.loads(found.toml(*map(str, paths)))["data"]
    return read_panel(*(DataSource(**table) for table in tables))


def test_a_file_for_each_series_is_known_by_its_name_and_a_total_is_left_out_of_all(tmp_path):
    paths = []
    for item, rows in ACCOUNTS.merge(total(ACCOUNTS, "T", list("abc")), how="outer").groupby("item"):
        for measure, words in (("quantity", "_quantity"), ("value", ", current prices")):
            paths.append(tmp_path / f"{item}{words}.csv")
            rows.pivot(index="industry", columns="period", values=measure).to_csv(paths[-1])
    assert_holds(read_as_drafted(*paths), ACCOUNTS)


def test_files_of_different_layouts_complete_each_other(tmp_path):
    is_labour = ACCOUNTS["item"] == "labour"
    ACCOUNTS.assign(quantity=ACCOUNTS["quantity"].mask(is_labour)).to_csv(tmp_path / "a.csv", index=False)
    hours = ACCOUNTS[is_labour].pivot(index="industry", columns="period", values="quantity")
    hours.to_excel(tmp_path / "hours worked.xlsx")
    assert_holds(read_as_drafted(tmp_path / "a.csv", tmp_path / "hours worked.xlsx"), ACCOUNTS)


def test_a_task_names_its_file(tmp_path):
    ACCOUNTS.to_csv(tmp_path / "a.csv", index=False)
    ACCOUNTS.pivot(index=["industry", "item"], columns="period", values="value").to_csv(tmp_path / "b.csv")
    (task,) = recognise(tmp_path / "a.csv", tmp_path / "b.csv").to_fill_in
    assert task.startswith("b.csv: Tell the measure")


@pytest.mark.parametrize("keys", [["industry", "item", "period"], ["period", "industry", "item"]])
def test_merged_cells_label_all_their_rows(tmp_path, keys):
    ACCOUNTS.set_index(keys).sort_index().to_excel(tmp_path / "merged.xlsx")
    assert_holds(read_panel(tmp_path / "merged.xlsx"), ACCOUNTS)


def test_merged_years_beside_a_heading_of_two_rows(tmp_path):
    wide = ACCOUNTS.pivot(index=["period", "industry"], columns="item")
    wide = wide.rename(columns={"value": "Current prices", "quantity": "Chained 2010 prices"})
    wide.rename_axis(columns=[None, None]).to_excel(tmp_path / "merged.xlsx")
    assert_holds(read_as_drafted(tmp_path / "merged.xlsx"), ACCOUNTS)


def test_labels_that_are_only_forgotten_are_refused(tmp_path):
    forgetful = ACCOUNTS.assign(industry=ACCOUNTS["industry"].where(ACCOUNTS.index % 4 == 0))
    forgetful.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(InputError, match="line 3: the industry is empty"):
        read_panel(tmp_path / "a.csv")
