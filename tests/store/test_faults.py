"""The store under a kill, Ctrl-C, a full disk and runs at once, each in a real process."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

import factordemand
from tests.support import ROOT

if os.name != "posix":
    pytest.skip("needs POSIX signals and limits", allow_module_level=True)

from tests.store import processes
from tests.store.processes import CONTEXT, STRUCK, Command


def files_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def start(study, store, *options, **keys):
    return Command("run", study, "--no-report", "--jobs", 1, *options, store=store.folder, **keys)


def assert_sound(store, earlier, files):
    """A new run is whole or absent, and the earlier one is as it was."""
    listing = store.runs()
    assert set(listing["status"]) <= {"complete", "until check"}
    assert files_of(store.open("earlier").folder) == files
    assert store.open().id in set(listing["id"])
    assert store.open("earlier").id == earlier.id
    return listing


@pytest.mark.parametrize(
    ("fault", "statuses", "stride"),
    [
        (processes.kill, {-signal.SIGKILL}, 1),
        (processes.interrupt, {130}, 2),
        (processes.fill_disk, {0, 2}, 2),
    ],
)
def test_a_fault_before_any_change_to_the_store(fault, statuses, stride, studies, store, earlier, tmp_path):
    files, stored = files_of(earlier.folder), set()
    # A run that stops at the first stage is stored like any other, and is quick.
    whole = factordemand.run(studies[1], until="check", store=tmp_path / "undisturbed", jobs=1)
    for step in itertools.count(1, stride):
        copy = factordemand.Store(shutil.copytree(store.folder, tmp_path / f"step_{step}"))
        command = start(studies[1], copy, "--until", "check", "--tag", "new", fault=fault, step=step)
        status, _, messages = command.finish()
        if STRUCK not in messages:
            break
        assert status in statuses, (step, messages)
        assert "Traceback" not in messages
        assert status != 2 or "No space left on device" in messages
        assert status != 0 or copy.open("new").id == copy.open().id != earlier.id
        stored.add(len(assert_sound(copy, earlier, files)))
        again = factordemand.run(studies[1], until="check", tag="new", store=copy, jobs=1)
        assert again.manifest.files == whole.manifest.files == copy.open("new").manifest.files
    assert status == 0
    assert step > 20
    assert stored == {1, 2}, "the faults should fall both before and after the run is in place"


def test_a_disk_that_fills_in_the_middle_of_a_file(studies, store, earlier):
    before = files_of(store.folder)
    status, output, messages = start(studies[1], store, file_size=4000).finish()
    assert (status, output) == (2, "")
    assert "cannot be written to (File too large): nothing was stored" in messages
    assert files_of(store.folder) == before
    assert start(studies[1], store).finish()[0] == 0


@pytest.mark.parametrize("others", [(1, 1, 1), (1, 2)])
def test_runs_that_finish_at_the_same_moment(others, studies, store, earlier):
    files, barrier = files_of(earlier.folder), CONTEXT.Barrier(len(others), timeout=100)
    commands = [
        start(studies[study], store, "--tag", f"tag {n}", fault=barrier.wait, step="os.rename")
        for n, study in enumerate(others)
    ]
    for n, (status, output, messages) in enumerate([command.finish() for command in commands]):
        assert status == 0, messages
        assert store.open(f"tag {n}").id == output.strip()
    assert len(store.runs()) == 1 + len(set(others))
    assert_sound(store, earlier, files)
    assert not list((store.folder / ".drafts").iterdir())


def test_two_processes_mend_one_damaged_run(studies, store, earlier):
    (earlier.folder / "data.csv").unlink()
    barrier = CONTEXT.Barrier(2, timeout=100)
    commands = [start(studies[0], store, fault=barrier.wait, step="os.rename") for _ in range(2)]
    assert [command.finish()[0] for command in commands] == [0, 0]
    assert store.open("earlier").manifest.files == earlier.manifest.files
    assert len(list((store.folder / "damaged").iterdir())) == 1


def test_what_a_killed_process_left_is_cleared_a_day_later(studies, store):
    start(studies[1], store, fault=processes.kill, step="os.rename").finish()
    (draft,) = (store.folder / ".drafts").iterdir()
    factordemand.run(studies[1], store=store, jobs=1)
    assert draft.exists()
    os.utime(draft, (time.time() - 25 * 3600,) * 2)
    factordemand.run(studies[2], store=store, jobs=1)
    assert not draft.exists()


def processes_in(group):
    """The command lines of those that live."""
    listing = subprocess.check_output(["ps", "-Aww", "-o", "pgid=,stat=,args="], text=True, errors="replace")
    rows = (line.split(maxsplit=2) for line in listing.splitlines())
    return [row[-1] for row in rows if int(row[0]) == group and not row[1].startswith("Z")]


def wait_until(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("send", "number", "status"), [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGKILL, -9)]
)
def test_a_signal_while_workers_estimate_ends_them_all(send, number, status, store):
    before = files_of(store.folder)
    line = ["run", ROOT / "data" / "cobb_douglas.toml", "--jobs", "2", "--store", store.folder]
    with subprocess.Popen(
        [sys.executable, "-m", "factordemand", *line],
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        wait_until(lambda: sum("LokyProcess" in line for line in processes_in(process.pid)) == 2)
        time.sleep(0.3)
        send(process.pid, number)
        assert process.wait(100) == status
        wait_until(lambda: not processes_in(process.pid))
        messages = process.stderr.read()
    assert number == signal.SIGKILL or "Traceback" not in messages, messages
    assert files_of(store.folder) == before
