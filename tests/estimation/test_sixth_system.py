"""A system is a package and one line. A copy of the source gets both, and does every job with it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import factordemand as fd
from tests.report.reading import Html
from tests.support import ROOT

JOBS = """
import factordemand as fd

first = fd.run({"ratio": {}}, data="cobb_douglas.csv", tag="first", jobs=1)
second = fd.run(data="cobb_douglas_revised.csv", like=first, jobs=1)
assert fd.verify(second, jobs=1).passed
fd.write_report(first, "report")
comparison = fd.compare(first, second, jobs=1)
fd.write_comparison(comparison, "comparison")
comparison["coefficients"].to_csv("moves.csv")
scenario = {"until": 2030, "shocks": [{"variable": "output", "percent": 1}]}
fd.simulate(first, scenario).table().to_csv("paths.csv")
fd.export(first, "frml", "export")
print(first.equation("mills", "labour").summary())
"""


def test_it_is_run_stored_reported_compared_simulated_and_exported(tmp_path):
    source = shutil.copytree(Path(fd.__file__).parent, tmp_path / "factordemand")
    shutil.copytree(Path(__file__).with_name("ratio"), source / "ratio")
    with (source / "study" / "systems.py").open("a", encoding="utf-8") as listing:
        listing.write("from factordemand.ratio import RATIO; SYSTEMS[RATIO.name] = RATIO\n")
    for file in (ROOT / "data").glob("cobb_douglas*.csv"):
        shutil.copy(file, tmp_path)
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, "-c", JOBS], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert "Log ratio to output, lag 1" in done.stdout

    run = fd.Store(tmp_path / "reports").open("first")
    impact = run.table("ratio_impact")["estimate"].item()
    assert run.table("ratio_coefficients").query("term == 'dx_0'")["estimate"].tolist() == [impact] * 3
    assert {"ratio_equations", "ratio_diagnostics", "ratio_fit", "ratio_recursive"} <= set(run.table_names)
    assert "Input-output ratio" in Html(tmp_path / "report" / "index.html").sections["ratio"]
    assert "Δlog output" in (tmp_path / "report" / "ratio-2.html").read_text(encoding="utf-8")
    moves = pd.read_csv(tmp_path / "moves.csv")
    assert moves.groupby("term")["slope"].all().to_dict() == {"const": False, "dx_0": True, "ratio": True}
    assert moves["unattributed"].abs().max() < 1e-9
    shocked = pd.read_csv(tmp_path / "paths.csv").query("input == 'labour' and period == 2025")
    assert (shocked["shocked"] / shocked["reference"]).tolist() == pytest.approx([1.01**impact] * 3)
    assert "mills" in (tmp_path / "export" / "model.frm").read_text(encoding="utf-8")
