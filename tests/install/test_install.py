"""The package as a user gets it, in a clean environment outside the checkout. Needs pip's package index."""

import os
import shutil
import subprocess
import sys
import venv

import pandas as pd
import pytest

from tests.support import ROOT

pytestmark = pytest.mark.install
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")


def built_wheel(folder):
    subprocess.run([sys.executable, *PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def git_url(folder):
    """This installs the last commit, not the working tree."""
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_the_demo_and_a_users_file_run(source, tmp_path):
    home, work = tmp_path / "environment", tmp_path / "mine tal på øen"
    work.mkdir()
    venv.create(home, with_pip=True)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    clean = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "FACTORDEMAND"))
    }

    def output(program, *arguments):
        line = [shutil.which(program, path=scripts), *arguments]
        done = subprocess.run(line, cwd=work, env=clean, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stderr
        assert program == "python" or "Warning:" not in done.stderr
        return done.stdout.strip()

    output("python", *PIP, "install", "--no-compile", source(tmp_path))
    assert output("python", "-c", "import factordemand; print(factordemand.__file__)").startswith(str(home))

    report = work / output("factordemand", "demo").rpartition(": ")[2]
    assert "synthetic" in report.read_text("utf-8").lower()

    pd.read_csv(ROOT / "data" / "cobb_douglas.csv").to_excel(work / "regnskab.xlsx", index=False)
    run = output("factordemand", "run", output("factordemand", "init", "regnskab.xlsx"))
    assert "mills" in (work / "reports" / "html" / run / "index.html").read_text("utf-8")
    assert len(output("factordemand", "table", "shares").splitlines()) == 1 + 3 * 5
    assert "model.schema.json" in output("factordemand", "export", "json", "--out", "json")
    assert "simulation.svg" in output("factordemand", "simulate", "--shock", "output=1", "--out", "shift")
