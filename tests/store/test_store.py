"""Finding runs, and refusing those that cannot be trusted."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import factordemand
from factordemand import InputError, StoreError
from factordemand.store.csv_tables import column_types, from_csv, to_csv


def rewrite(path, change):
    content = change(path.read_bytes())
    path.unlink()
    path.write_bytes(content)


def newer(content):
    return json.dumps(json.loads(content) | {"format_version": 2}).encode()


DAMAGE = {
    "a changed digit": lambda path: rewrite(path, lambda content: content.replace(b"0", b"1", 1)),
    "cut short": lambda path: rewrite(path, lambda content: content[: len(content) // 2]),
    "emptied": lambda path: rewrite(path, lambda content: b""),
    "deleted": lambda path: path.unlink(),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("file", ["manifest.json", "data.csv", "study.toml", "tables/coverage.csv"])
def test_a_damaged_run_is_refused_by_name_and_a_rerun_mends_it(file, damage, studies, store, earlier):
    DAMAGE[damage](earlier.folder / file)
    with pytest.raises(StoreError, match=f"run {earlier.id} .* is damaged: {file}"):
        store.open()
    assert store.runs()["status"].tolist() == ["damaged"]
    assert factordemand.run(studies[0], store=store, jobs=1).manifest.files == earlier.manifest.files
    assert len(list((store.folder / "damaged").glob(f"{earlier.id}-*"))) == 1


def test_a_newer_format_is_refused_and_never_replaced(studies, store, earlier):
    rewrite(earlier.folder / "manifest.json", newer)
    for attempt in (store.open, lambda: factordemand.run(studies[0], store=store, jobs=1)):
        with pytest.raises(StoreError, match=f"run {earlier.id} .* store format 2.* Upgrade"):
            attempt()
    other = factordemand.run(studies[1], store=store, jobs=1)
    listing = store.runs().set_index("id")["status"].to_dict()
    assert listing == {earlier.id: "newer format", other.id: "complete"}


@pytest.mark.parametrize(("change", "word"), [(newer, "format 2"), (lambda content: content[:99], "damaged")])
def test_the_command_line_refuses_both_without_a_traceback(change, word, store, earlier):
    rewrite(earlier.folder / "manifest.json", change)
    line = [sys.executable, "-m", "factordemand", "table", "coverage", "--store", store.folder]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"Error: run {earlier.id}")
    assert word in done.stderr


def test_a_run_in_another_runs_folder_is_refused(store, earlier):
    shutil.copytree(earlier.folder, earlier.folder.with_name("0" * 12))
    with pytest.raises(StoreError, match=f"the folder holds run {earlier.id}"):
        store.open("0" * 12)


def test_a_run_is_plain_text_and_can_be_copied_to_another_store(earlier, tmp_path):
    files = [path for path in earlier.folder.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".json", ".csv", ".toml"}
    assert not any(path.stat().st_mode & 0o222 for path in files)
    shutil.copytree(earlier.folder, tmp_path / "other" / "runs" / earlier.id)
    (tmp_path / "other" / "runs" / earlier.id / ".DS_Store").touch()
    assert factordemand.Store(tmp_path / "other").open().table("data").equals(earlier.table("data"))


def test_a_run_is_found_by_id_prefix_tag_and_as_the_latest(studies, store, earlier):
    later = factordemand.run(studies[1], store=store, jobs=1)
    assert [store.open(name).id for name in (earlier.id, earlier.id[:7].upper(), "earlier")] == [
        earlier.id
    ] * 3
    assert store.open().id == later.id
    store.tag(later, "earlier")
    assert store.tags() == {"earlier": later.id}
    assert factordemand.run(studies[0], store=store, jobs=1).manifest.created == earlier.manifest.created
    assert store.open().id == earlier.id
    with pytest.raises(InputError, match="Did you mean 'earlier'"):
        store.open("earlyer")


def test_a_prefix_of_several_runs_is_refused(store, earlier):
    shutil.copytree(earlier.folder, earlier.folder.with_name(f"{earlier.id[:6]}000000"))
    with pytest.raises(InputError, match="starts several runs"):
        store.open(earlier.id[:6])


@pytest.mark.parametrize("tag", ["../x", "<b>R&D_1%</b>", "=1+1", "C:\\con", "forår 2024"])
def test_a_tag_is_text_and_never_a_path(tag, store, earlier, tmp_path):
    before = set(tmp_path.rglob("*"))
    store.tag(earlier, tag)
    assert store.open(tag).id == earlier.id
    assert [path.parent for path in set(tmp_path.rglob("*")) - before] == [store.folder / "tags"]


@pytest.mark.parametrize("tag", ["", "latest", "a\nb", "0123456789ab"])
def test_a_bad_tag_is_refused_before_anything_is_stored(tag, studies, tmp_path):
    with pytest.raises(InputError, match="cannot be a tag"):
        factordemand.run(studies[0], tag=tag, store=tmp_path / "new", jobs=1)
    assert not (tmp_path / "new").exists()


def test_a_file_in_place_of_the_store_is_named(studies, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="cannot be written to"):
        factordemand.run(studies[0], store=tmp_path / "file", jobs=1)


TEXTS = st.sampled_from(["", "01", "NA", "nan", "1e3", " a ", 'a,"b"', "a\nb", "True", "#"]) | st.text(
    st.characters(exclude_categories=["Cc", "Cs"])
)


@given(
    st.lists(st.tuples(TEXTS, st.floats(), st.integers(-(2**63), 2**63 - 1), st.booleans()), min_size=1),
    st.sampled_from(["t", "f", "tfib"]),
)
def test_a_table_comes_back_exactly(rows, columns):
    table = pd.DataFrame(rows, columns=list("tfib"))[list(columns)]
    read = from_csv(to_csv(table), column_types(table))
    pd.testing.assert_frame_equal(read, table, check_exact=True)


def test_every_bit_of_a_float_is_kept():
    table = pd.DataFrame({"x": np.random.default_rng(0).lognormal(0, 20, 10_000)})
    assert from_csv(to_csv(table), column_types(table))["x"].tolist() == table["x"].tolist()
