"""What data files hold, and how a study reads them."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from factordemand.data.checks import Gaps
from factordemand.data.guesses.dimensions import drafted
from factordemand.data.guesses.draft import Draft
from factordemand.data.guesses.exclusions import unfit_industries
from factordemand.data.guesses.labels import with_labels
from factordemand.data.joining import joined_rows
from factordemand.data.mapping.observations import observations
from factordemand.data.measures import inputs_among
from factordemand.data.names import OUTPUT, fold, shortened, some
from factordemand.data.panel import Panel
from factordemand.data.readers.bea_bls import CAPITAL
from factordemand.data.readers.cube import ChoiceNeeded, Cube, Dimension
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
    "klems": "a published table",
}
_SHEETS_SHOWN, _DIMENSIONS_SHOWN = 3, 10
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")

_Table = tuple[Cube, Draft]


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

    def toml(self, *relative_files: str) -> str:
        """The study's `data = "..."` line, or its [[data]] tables, which must follow the top-level keys."""
        if not self.to_fill_in and len(self.drafts) == 1 and not self.drafts[0].entries:
            return f"data = {as_toml(relative_files[0])}\n"
        lines = [f"# TO DO: {' '.join(task.split())}" for task in self.to_fill_in]
        for draft in self.drafts:
            lines += ["[[data]]", f"file = {as_toml(relative_files[draft.file])}"]
            for entry in draft.entries:
                key = ".".join(part if _BARE_KEY.fullmatch(part) else as_toml(part) for part in entry.key)
                comment = f"  # {' '.join(entry.comment.split())}" if entry.comment else ""
                lines.append(f"{'# ' if entry.is_blank else ''}{key} = {as_toml(entry.value)}{comment}")
            lines.append("")
        return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", "\n".join(lines))


def recognise(path: Path | str, *others: Path | str) -> Recognition:
    """Raises InputError if a file cannot be parsed, or needs no mapping but has faulty figures."""
    path = Path(path)
    if others:
        return _of_files([path, *map(Path, others)])
    try:
        tables = _tables_of(path)
    except ChoiceNeeded as needed:
        draft = _choice(needed)
        return Recognition((str(needed),), None, tuple(draft.tasks), drafts=(draft,))
    return _of_tables([path.name], [tables[""]]) if "" in tables else _of_sheets(path.name, tables)


def _tables_of(path: Path, file_words: str = "") -> dict[str, _Table]:
    """By sheet, if several hold a table. A file's only table has the empty name."""
    try:
        cubes = {"": read_cube(path, DataSource(file=path.name))}
    except SeveralSheets as several:
        cubes = {sheet: read_cube(path, DataSource(file=path.name, sheet=sheet)) for sheet in several.sheets}
    return {sheet: (cube, drafted(cube, sheet, file_words)) for sheet, cube in cubes.items()}


def _understood(tables: dict[str, _Table]) -> list[str]:
    return [sheet for sheet, (_, draft) in tables.items() if not draft.tasks]


def _choice(needed: ChoiceNeeded) -> Draft:
    draft = Draft(tasks=[f"Choose one category of '{needed.column}' under select."])
    draft.leave("select", needed.column, value=needed.choices[0], comment=some(needed.choices, 12))
    return draft


def _of_files(paths: list[Path]) -> Recognition:
    """Files that make one data set. Each is drafted on its own, and then they are read together."""
    tables: list[_Table] = []
    unread, notes = list[Draft](), list[str]()
    for place, path in enumerate(paths):
        try:
            own = _tables_of(path, re.sub(r"[_.,-]+", " ", path.stem))
        except ChoiceNeeded as needed:
            unread.append(replace(_choice(needed), file=place))
            notes.append(str(needed))
            continue
        chosen = _understood(own) or list(own)[:1]
        tables += [(cube, replace(draft, file=place)) for cube, draft in map(own.pop, chosen)]
        if own:
            notes.append(f"Not in the study: the sheets {some(own, 12)} of {path.name}.")
    drafts = sorted([*unread, *(draft for _, draft in tables)], key=lambda draft: draft.file)
    for draft in drafts:
        draft.tasks = [f"{paths[draft.file].name}: {task}" for task in draft.tasks]
    if unread:
        shown = [line for cube, _ in tables[:_SHEETS_SHOWN] for line in _findings(cube)]
        tasks = tuple(task for draft in drafts for task in draft.tasks)
        return Recognition((*shown, *notes), None, tasks, drafts=tuple(drafts))
    found = _of_tables([path.name for path in paths], tables)
    return replace(found, findings=(*found.findings, *notes))


def _of_sheets(name: str, tables: dict[str, _Table]) -> Recognition:
    """The sheets that are understood, if they make accounts. Otherwise a few, to show what there is."""
    chosen = _understood(tables)
    found = _of_tables([name], [tables[sheet] for sheet in chosen]) if chosen else None
    if found is None or found.panel is None:
        tasks = found.to_fill_in if found else ()
        chosen = [*chosen, *(sheet for sheet in tables if sheet not in chosen)][:_SHEETS_SHOWN]
        # Drafted anew, since the reading above may have added exclusions.
        found = _of_tables([name], [(tables[sheet][0], drafted(tables[sheet][0], sheet)) for sheet in chosen])
        found = replace(found, panel=None, to_fill_in=found.to_fill_in or tasks, labels={})
    if others := [sheet for sheet in tables if sheet not in chosen]:
        note = f"Not in the study: the sheets {some(others, 12)}. Give each that you need a [[data]] table."
        return replace(found, findings=(*found.findings, note))
    return found


def _of_tables(names: Sequence[str], tables: list[_Table]) -> Recognition:
    cubes, drafts = zip(*tables, strict=True)
    layouts = {cube.layout for cube in cubes}
    found = Recognition(
        findings=tuple(line for cube in cubes[:_SHEETS_SHOWN] for line in _findings(cube)),
        panel=None,
        to_fill_in=tuple(dict.fromkeys(task for draft in drafts for task in draft.tasks)),
        capital=CAPITAL if "bea-bls" in layouts else (),
        drafts=drafts,
    )
    remarks = tuple(dict.fromkeys(remark for cube in cubes[:_SHEETS_SHOWN] for remark in cube.remarks))
    if found.to_fill_in:
        return replace(found, findings=found.findings + remarks)
    guessed = any(draft.entries for draft in drafts)
    try:
        panel, drafts, left_out = _read_without_unfit(names, tables)
    except InputError as error:
        if not guessed:
            raise
        return replace(found, findings=found.findings + remarks, to_fill_in=(str(error),))
    findings = (
        *found.findings,
        *(remarks if "klems" in layouts else ()),
        *left_out,
        f"Read as {panel.summary}.",
    )
    if guessed:
        findings += ("The mapping in the study's [[data]] table is a guess from the names. Check it.",)
    if tasks := _lacking_measures(panel):
        return replace(found, findings=findings, to_fill_in=tasks, drafts=drafts)
    capital = ("capital",) if "klems" in layouts and "capital" in panel.items else found.capital
    return Recognition(findings, panel, (), capital, drafts, _industry_labels(map(with_labels, cubes), panel))


def _read_without_unfit(
    names: Sequence[str], tables: list[_Table]
) -> tuple[Panel, tuple[Draft, ...], list[str]]:
    """The accounts without totals and the like, the drafts that read them so, and what was left out."""
    parts = [observations(cube, draft.source(names[draft.file])) for cube, draft in tables]
    try:
        panel, gaps = Panel(*joined_rows(parts)), Gaps("")
    except Gaps as found:
        panel, gaps = Panel(*joined_rows(parts, lambda *_: ())), found
    is_sifted = all(cube.layout in ("klems", "bea-bls") for cube, _ in tables)
    causes = {} if is_sifted else unfit_industries(panel.rows, gaps.industries)
    if not causes and not gaps.industries:
        return panel, tuple(draft for _, draft in tables), []
    unfit = {fold(code) for codes in causes.values() for code in codes}
    kept = []
    for (cube, draft), part in zip(tables, parts, strict=True):
        codes = list(part.rows["industry"].cat.categories)
        excluded = [code for code in codes if fold(code) in unfit]
        if excluded:
            draft.add("exclude", value=excluded, comment="; ".join(causes))
        if len(excluded) < len(codes):
            kept.append((cube, draft))
    panel = Panel(*joined_rows([observations(cube, draft.source(names[draft.file])) for cube, draft in kept]))
    told = [f"Left out by `exclude`, {cause}: {some(codes, 12)}." for cause, codes in causes.items()]
    return panel, tuple(draft for _, draft in kept), [*told, *([str(gaps)] if gaps.industries else [])]


def _industry_labels(cubes: Iterable[Cube], panel: Panel) -> dict[str, str]:
    """From the dimensions whose codes are the industries'."""
    industries = set(panel.industries)
    return {
        code: label
        for cube in cubes
        for dimension in cube.dimensions
        if industries <= set(dimension.codes)
        for code, label in dimension.pairs
        if code in industries and label != code and label.isprintable()
    }


def _findings(cube: Cube) -> list[str]:
    title = f", '{shortened(cube.title.splitlines()[0])}'" if cube.title else ""
    return [
        f"{cube.name} is {_LAYOUTS[cube.layout]}{title}, with {len(cube.cells):,} figures.",
        *(f"  {_described(dimension)}" for dimension in cube.dimensions[:_DIMENSIONS_SHOWN]),
    ]


def _described(dimension: Dimension) -> str:
    name = " / ".join(dict.fromkeys(dimension.names))
    if dimension.role == "period":
        return f"{name} ({len(dimension.codes):,}): {min(dimension.labels)} to {max(dimension.labels)}"
    most = 10 if dimension.codes == dimension.labels else 3
    return f"{name} ({len(dimension.codes):,}): {some(dimension.categories, most)}"


def _lacking_measures(panel: Panel) -> tuple[str, ...]:
    """A task if there are no two inputs to estimate on. Other items with one measure may be extra series."""
    inputs = inputs_among(panel.rows)
    if len(inputs) >= 2:
        return ()
    single = sorted(set(panel.items) - {OUTPUT, *inputs})
    return (
        "At least two inputs need two of price, quantity and value each"
        f"{f', and these have one only: {some(single)}' if single else ''}. "
        "Add the rest to the file, or give `init` the file that has it as well.",
    )


def as_toml(value: object) -> str:
    """A string, list or table in TOML."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {as_toml(part)}' for key, part in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)
