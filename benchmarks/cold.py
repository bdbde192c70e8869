"""What a run costs in a new process with an empty store. Linux and macOS only."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple


class Cost(NamedTuple):
    cpu: float
    elapsed: float
    megabytes: float


def cold_run(study: Path, *flags: str, python: str = sys.executable) -> Cost:
    with tempfile.TemporaryDirectory() as store:
        arguments = ["run", str(study), "--no-report", "--jobs", "1", *flags, "--store", store]
        return cost_of(*arguments, python=python)


def cost_of(*arguments: str, python: str = sys.executable, folder: str | None = None) -> Cost:
    """Of any command, run in `folder`."""
    with tempfile.TemporaryFile("w+") as messages:
        command = [python, "-m", "factordemand", *arguments]
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=messages, stderr=messages, cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            messages.seek(0)
            raise SystemExit(f"`{' '.join(arguments)}` failed:\n{messages.read()}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(usage.ru_utime + usage.ru_stime, elapsed, usage.ru_maxrss * unit / 1e6)


def write_study(path: Path, study: dict[str, Any]) -> None:
    path.write_text("\n".join(f"{key} = {_toml(value)}" for key, value in study.items()), encoding="utf-8")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {_toml(item)}' for key, item in value.items()) + "}"
    return json.dumps(value)
