"""Prints pip constraints that hold each of our dependencies at its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["dask"]):
    bounded = re.fullmatch(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)
    if not bounded:
        raise SystemExit(f"pyproject.toml: write '{requirement}' as name>=version.")
    print(f"{bounded[1]}=={bounded[2]}")
