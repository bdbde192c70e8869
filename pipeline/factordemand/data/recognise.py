"""What a data file holds, and how a study reads it."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from factordemand.data.guesses.dimensions import drafted
from factordemand.data.guesses.draft import Draft
from factordemand.data.joining import joined_rows
from factordemand.data.mapping.observations import observations
from factordemand.data.names import MEASURES, OUTPUT, shortened, some
from factordemand.data.panel import Panel
from factordemand.data.readers.bea_bls import CAPITAL
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.files import SeveralSheets, read_cube
from factordemand.data.source import DataSource
from factordemand.errors import InputError

_LAYOUTS = {
    "tidy": "a table with a row for each observation",
    "series_in_rows": "a wide table with a series in each row",
    "series_in_columns": "a wide table with a series in each column",
    "px": "a PX file",
    "json-stat": "a JSON-stat dataset",
    "bea-bls": "a published workbook",
}
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


@dataclass(frozen=True)
class Recognition:
    """`findings` show what the file holds. `panel` is None as long as something is left `to_fill_in`.

    `capital` has the capital items, where the layout knows them, and `labels` the industries' names by code.
    """

    findings: tuple[str, ...]
    panel: Panel | None
    to_fill_in: tuple[str, ...] = ()
    capital: tuple[str, ...] = ()
    drafts: tuple[Draft, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)

    def toml(self, relative_file: str) -> str:
        """The study's `data = "..."` line, or its [[data]] tables, which must follow the top-level keys."""
        if not self.to_fill_in and not any(draft.entries for draft in self.drafts):
            return f"data = {_literal(relative_file)}\n"
        lines = [f"# TO DO: {' '.join(task.split())}" for task in self.to_fill_in]
        for draft in self.drafts:
            lines += ["[[data]]", f"file = {_literal(relative_file)}"]
            for entry in draft.entries:
                key = ".".join(part if _BARE_KEY.fullmatch(part) else _literal(part) for part in entry.key)
                comment = f"  # {' '.join(entry.comment.split())}" if entry.comment else ""
                lines.append(f"{'# ' if entry.is_blank else ''}{key} = {_literal(entry.value)}{comment}")
            lines.append("")
        return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", "\n".join(lines))


def recognise(path: Path | str) -> Recognition:
    """Raises InputError if the file cannot be parsed, or needs no mapping but has faulty figures."""
    path = Path(path)
    try:
        cubes = {"": read_cube(path, DataSource(file=path.name))}
    except SeveralSheets as several:
        cubes = {sheet: read_cube(path, DataSource(file=path.name, sheet=sheet)) for sheet in several.sheets}
    drafts = tuple(drafted(cube, sheet) for sheet, cube in cubes.items())
    found = Recognition(
        findings=tuple(line for cube in cubes.values() for line in _findings(cube)),
        panel=None,
        to_fill_in=tuple(dict.fromkeys(task for draft in drafts for task in draft.tasks)),
        capital=CAPITAL if any(cube.layout == "bea-bls" for cube in cubes.values()) else (),
        drafts=drafts,
    )
    remarks = tuple(dict.fromkeys(remark for cube in cubes.values() for remark in cube.remarks))
    if found.to_fill_in:
        return replace(found, findings=found.findings + remarks)
    guessed = any(draft.entries for draft in drafts)
    try:
        parts = [
            observations(cube, draft.source(path.name))
            for cube, draft in zip(cubes.values(), drafts, strict=True)
        ]
        panel = Panel(*joined_rows(parts))
    except InputError as error:
        if not guessed:
            raise
        return replace(found, findings=found.findings + remarks, to_fill_in=(str(error),))
    findings = (*found.findings, f"Read as {panel.summary}.")
    if guessed:
        findings += ("The mapping in the study's [[data]] table is a guess from the names. Check it.",)
    tasks = _lacking_measures(panel)
    return replace(
        found,
        findings=findings,
        panel=None if tasks else panel,
        to_fill_in=tasks,
        labels=_industry_labels(cubes.values(), panel),
    )


def _industry_labels(cubes: Iterable[Cube], panel: Panel) -> dict[str, str]:
    """From the dimensions whose codes are the industries'."""
    industries = set(panel.industries)
    return {
        code: label
        for cube in cubes
        for dimension in cube.dimensions
        if industries <= set(dimension.codes)
        for code, label in zip(dimension.codes, dimension.labels, strict=True)
        if code in industries and label != code and label.isprintable()
    }


def _findings(cube: Cube) -> list[str]:
    title = f", '{shortened(cube.title)}'" if cube.title else ""
    return [
        f"{cube.name} is {_LAYOUTS[cube.layout]}{title}, with {len(cube.cells):,} figures.",
        *(f"  {_described(dimension)}" for dimension in cube.dimensions),
    ]


def _described(dimension: Dimension) -> str:
    name = " / ".join(dict.fromkeys(dimension.names))
    if dimension.role == "period":
        return f"{name} ({len(dimension.codes):,}): {min(dimension.labels)} to {max(dimension.labels)}"
    most = 10 if dimension.codes == dimension.labels else 3
    return f"{name} ({len(dimension.codes):,}): {some(dimension.categories, most)}"


def _lacking_measures(panel: Panel) -> tuple[str, ...]:
    """A task if there are no two inputs to estimate on. Other items with one measure may be extra series."""
    inputs = panel.rows[panel.rows["item"] != OUTPUT]
    paired = inputs.loc[inputs[MEASURES].notna().sum(axis=1) >= 2, "item"].unique()
    if len(paired) >= 2:
        return ()
    single = sorted(set(inputs["item"]) - set(paired))
    return (
        "At least two inputs need two of price, quantity and value each"
        f"{f', and these have one only: {some(single)}' if single else ''}. "
        "Add the rest to the file, or give a file that has it a [[data]] table of its own.",
    )


def _literal(value: object) -> str:
    """A string, list or table in TOML."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_literal(part)}' for key, part in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
