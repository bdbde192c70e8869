"""What goes into a run, as files, and the id that follows from it."""

import json
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.model.block import Model
from factordemand.model.serial import model_to_json
from factordemand.store.csv_tables import column_types, to_csv
from factordemand.store.manifest import MANIFEST, Manifest, sha256, to_json

_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "linearmodels", "pydantic", "python-calamine")
ID_LENGTH = 12
_EARLIER = "earlier_"


@cache
def code_version() -> str:
    """The release, and a hash of the source, so that edited code never passes for the release."""
    root = Path(__file__).parents[1]
    sources = sorted((path.relative_to(root).as_posix(), path) for path in root.rglob("*.py"))
    digest = sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for _, path in sources))
    return f"{metadata.version('factordemand')}+{digest[:10]}"


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a run follows from.

    `study` holds the keys as they were given. `settings` holds every key in force but those that say where
    files lie and how to read them. `given` holds further tables, and `earlier` those of the run to be like.
    """

    study: Mapping[str, Any]
    study_text: str | None
    settings: Mapping[str, Any]
    data: pd.DataFrame
    given: Mapping[str, pd.DataFrame]
    earlier: Mapping[str, pd.DataFrame]
    parent: str | None
    until: str | None

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        tables = {**self.given, **{_EARLIER + name: table for name, table in self.earlier.items()}}
        return {"data.csv": self.data} | {f"given/{name}.csv": table for name, table in tables.items()}

    @cached_property
    def csv_files(self) -> dict[str, bytes]:
        return {path: to_csv(frame) for path, frame in self.frames.items()}

    @cached_property
    def id(self) -> str:
        hashes = {path: sha256(content) for path, content in self.csv_files.items()}
        recipe = [hashes, self.settings, self.parent, self.until, code_version()]
        return sha256(json.dumps(recipe, sort_keys=True).encode())[:ID_LENGTH]


def given_and_earlier(
    files: Mapping[str, pd.DataFrame],
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """The two sets of tables that share the folder `given`."""
    earlier = {name.removeprefix(_EARLIER): files[name] for name in files if name.startswith(_EARLIER)}
    return {name: files[name] for name in files if not name.startswith(_EARLIER)}, earlier


@dataclass(frozen=True, eq=False)
class Outputs:
    """`in_force` has, by system, the keys whose defaults depend on the procedure or the data."""

    systems: tuple[str, ...]
    tables: Mapping[str, pd.DataFrame]
    models: Mapping[str, Model]
    in_force: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def run_files(inputs: Inputs, outputs: Outputs) -> dict[str, bytes]:
    """A run's folder, by relative path."""
    tables = {f"tables/{name}.csv": table for name, table in outputs.tables.items()}
    sections = {system: {**inputs.settings[system], **keys} for system, keys in outputs.in_force.items()}
    files = {"study.json": to_json(inputs.study), "settings.json": to_json({**inputs.settings, **sections})}
    if inputs.study_text is not None:
        files["study.toml"] = inputs.study_text.encode()
    files |= inputs.csv_files | {path: to_csv(table) for path, table in tables.items()}
    for system, model in outputs.models.items():
        files[f"models/{system}.json"] = f"{model_to_json(model)}\n".encode()
    manifest = Manifest(
        id=inputs.id,
        created=datetime.now(UTC).isoformat(),
        code_version=code_version(),
        libraries={"python": platform.python_version()}
        | {name: metadata.version(name) for name in _LIBRARIES},
        parent=inputs.parent,
        until=inputs.until,
        systems=list(outputs.systems),
        files={path: sha256(content) for path, content in files.items()},
        columns={path: column_types(frame) for path, frame in (inputs.frames | tables).items()},
    )
    return files | {MANIFEST: manifest.to_bytes()}
