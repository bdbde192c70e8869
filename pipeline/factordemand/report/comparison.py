"""The page of a comparison of two runs."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from factordemand.report import files, revisions
from factordemand.report.breaks import break_table
from factordemand.report.page import (
    Alert,
    Alerts,
    Concern,
    Concerns,
    Facts,
    Link,
    Masthead,
    Page,
    Paragraph,
    Section,
)
from factordemand.report.results import SYSTEM_TITLES, Stored
from factordemand.report.table import (
    COUNT,
    ESTIMATE,
    ONE,
    PROSE,
    TWO,
    Cell,
    Column,
    Table,
    distinct,
    grouped,
    tabulate,
)
from factordemand.store.comparison import Comparison
from factordemand.store.digest import CAUSES, revision_counts, shock_in_words
from factordemand.store.records import Place
from factordemand.store.rows import (
    Break,
    Cause,
    Move,
    NewWarning,
    Placed,
    ResponseChange,
    SampleChange,
    SettingChange,
    SpecificationChange,
    rows_of,
)
from factordemand.store.run import data_files, span, title_of
from factordemand.topics import DOUBTFUL, INFORMATIVE, SERIOUS, rank, topic_of

_SHOWN, _LARGE, _VISIBLE = 25, 2, 0.005
_ORDER = "Only warnings that the earlier run lacks. The inputs with the largest cost shares come first."
_SPLIT = (
    "The move is split by estimating again with one thing changed at a time: the revised history, the "
    "sample, the settings, the terms, and under pooling what the other industries teach. "
    "The parts sum to 100. A term that an equation lacks counts as zero."
)
_INTERCEPTS = "These move with the units of the data and with the slopes, and say little by themselves."
_UNREVISED = "No revisions in the periods that both runs have"
_CAUSE_LABELS: dict[Cause, str] = {
    "revised_history": "History",
    "changed_sample": "Sample",
    "changed_settings": "Settings",
    "changed_specification": "Terms",
    "other_industries": "Other industries",
    "unattributed": "Unattributed",
}


def write_comparison(comparison: Comparison, directory: Path | str) -> Path:
    """Write the comparison as HTML, a workbook and LaTeX, and return the path of its page.

    Parameters
    ----------
    comparison
        From `compare`.
    directory
        The folder to write to. It is made if need be.

    Examples
    --------
    >>> import factordemand as fd
    >>> run = fd.run("data/efficiency.toml")
    >>> fd.write_comparison(fd.compare(run, run), "changes").name
    'index.html'
    """
    before, after = comparison.before, comparison.after
    source = f"From run {before.id} to run {after.id}"
    masthead = Masthead(
        "Comparison of two runs", title_of(after), source, comparison.synthetic, files.DOWNLOADS
    )
    facts = [
        (label, f"{run.id}: {data_files(run)}, {span(run.table('coverage'))}")
        for label, run in (("Before", before), ("After", after))
    ]
    page = Page(
        files.START, "What changed, and why", _Changes(comparison).sections(), Facts(facts), numbered=True
    )
    return files.write(Path(directory), masthead, [page])


class _Changes:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._breaks = rows_of(comparison["breaks"], Break)
        self._new_warnings = rows_of(comparison["warnings"], NewWarning)
        self._new_terms = rows_of(comparison["specifications"], SpecificationChange)
        self._new_samples = rows_of(comparison["samples"], SampleChange)
        self._new_settings = rows_of(comparison["settings"], SettingChange)
        self._has_systems = len({*comparison.before.systems, *comparison.after.systems}) > 1
        self._after = Stored(comparison.after)
        self._moves = [self._after.in_report_units(row) for row in rows_of(comparison["coefficients"], Move)]
        self._slopes = [row for row in self._moves if row["slope"]]
        self._changed = [
            row for row in rows_of(comparison["responses"], ResponseChange) if abs(row["change"]) >= _VISIBLE
        ]

    def sections(self) -> list[Section]:
        notes = Alerts([Alert(INFORMATIVE, "Note", note) for note in self._comparison.notes])
        if self._comparison.is_empty:
            return [Section("summary", "What matters most", [Paragraph("No differences."), notes])]
        intercepts = [row for row in self._moves if not row["slope"]]
        return [
            Section(
                "summary", "What matters most", [Concerns(self._concerns(), _ORDER), *self._summary(), notes]
            ),
            Section(
                "coefficients",
                "Coefficients",
                [
                    self._moved("slopes", "Slopes, by the size of their move", self._slopes, _SPLIT, _SHOWN),
                    self._moved("intercepts", "Intercepts and dummies", intercepts, _INTERCEPTS, 5),
                ],
            ),
            Section("responses", "Responses", [self._responses()]),
            Section("specifications", "Specifications", [self._specifications()]),
            Section("breaks", "New breaks", [break_table("Breaks that are new", self._breaks)]),
            Section("warnings", "New warnings", [self._warnings()]),
            Section("data", "Data", revisions.parts(self._comparison, _SHOWN)),
            Section("samples", "Samples", [self._samples()]),
            Section("settings", "Settings", [self._settings()]),
        ]

    def _concerns(self) -> list[Concern]:
        def concern(severity: str, label: Link, meaning: str, rows: Sequence[Placed]) -> Concern:
            places = dict.fromkeys(map(self._place, sorted(rows, key=self._largest_first)))
            return Concern(severity, label, meaning, "", list(map(Link, places)))

        concerns = []
        if large := [row for row in self._slopes if abs(row["standard_errors"]) > _LARGE]:
            meaning = "A slope moved by more than two standard errors."
            concerns.append(concern(SERIOUS, Link("Large move", "#coefficients"), meaning, large))
        if breaks := [Link(f"{row['industry']} {row['input']}") for row in self._breaks]:
            meaning = "The later accounts shift to another level, and the earlier ones did not."
            concerns.append(Concern(DOUBTFUL, Link("New break", "#breaks"), meaning, "", breaks))
        for _, group in groupby(sorted(self._new_warnings, key=_rank), key=_rank):
            rows = list(group)
            topic = topic_of(rows[0]["topic"])
            concerns.append(concern(rows[0]["severity"], Link(topic.label, "#warnings"), topic.meaning, rows))
        return concerns

    def _largest_first(self, row: Placed) -> float:
        return self._after.largest_first(Place.of(row))

    def _place(self, row: Placed) -> str:
        return Place.of(row).name + f" ({SYSTEM_TITLES[row['system']]})" * self._has_systems

    def _summary(self) -> list[Paragraph]:
        changes = Counter(row["change"] for row in self._new_terms)
        samples = len({row["industry"] for row in self._new_samples})
        revised = self._comparison["revisions"]
        sentences = {
            "Coefficients.": self._slope_summary(),
            "Responses.": self._response_summary(),
            "Specifications.": ", ".join(f"{count} {change}" for change, count in changes.items())
            or "None changed",
            "Data.": revision_counts(revised) if len(revised) else _UNREVISED,
            "Samples.": f"Changed in {samples} {'industry' if samples == 1 else 'industries'}"
            if samples
            else "Unchanged",
            "Settings.": f"{len(self._new_settings) or 'None'} changed",
        }
        return [Paragraph(f"{text}.", lead) for lead, text in sentences.items()]

    def _slope_summary(self) -> str:
        if not self._slopes:
            return "No slope has moved"
        measured = [row for row in self._slopes if row["std_error"] > 0]
        over = [sum(abs(row["standard_errors"]) > limit for row in measured) for limit in (1, _LARGE)]
        text = (
            f"Slopes that moved: {len(self._slopes)}, of which {over[0]} by over one standard error "
            f"and {over[1]} by over two"
        )
        parts = {cause: sum(abs(row[cause]) / row["std_error"] for row in measured) for cause in CAUSES}
        total = sum(parts.values())
        shares = [
            f"{cause.replace('_', ' ')} {part / total:.0%}"
            for cause, part in sorted(parts.items(), key=lambda pair: -pair[1])
            if part > 0.005 * total
        ]
        return (
            f"{text}. The causes, by their size in standard errors: {', '.join(shares)}" if shares else text
        )

    def _response_summary(self) -> str:
        if not self._changed:
            return f"None changed by as much as {_VISIBLE} points"
        row = self._changed[0]
        subject = "output" if row["shock"] == "output" else f"the {shock_in_words(row['shock'])}"
        return (
            f"The change that weighs most is in {self._place(row)}, to a 1% rise in {subject}, "
            f"{row['horizon']}: from {TWO.text(row['before'])}% to {TWO.text(row['after'])}%"
        )

    def _where(self) -> list[Column[Placed]]:
        return [
            Column("System", lambda row: SYSTEM_TITLES[row["system"]] if self._has_systems else None),
            Column("Industry", lambda row: row["industry"]),
            Column("Input", lambda row: row["input"]),
        ]

    def _moved(self, key: str, title: str, rows: list[Move], note: str, shown: int) -> Table:
        def part(cause: Cause) -> Column[Move]:
            def percent(row: Move) -> float | None:
                return 100 * row[cause] / row["move"] if abs(row[cause] / row["move"]) > 1e-6 else None

            return Column(_CAUSE_LABELS[cause], percent, COUNT, "Per cent of the move")

        def size(row: Move) -> Cell:
            return Cell(row["standard_errors"], flagged=abs(row["standard_errors"]) > _LARGE)

        columns: list[Column[Move]] = [
            *self._where(),
            Column("Term", lambda row: row["term"]),
            Column("Cost share,\xa0%", lambda row: self._after.cost_share(Place.of(row)), ONE),
            Column("Before", lambda row: row["before"], ESTIMATE),
            Column("After", lambda row: row["after"], ESTIMATE),
            Column("Move, in\xa0s.e.", size, ONE),
            *map(part, CAUSES),
            Column("Revision traced to", lambda row: row["traced_to"]),
        ]
        return tabulate(key, title, rows, columns, note=note, stub=4, shown=shown)

    def _responses(self) -> Table:
        columns: list[Column[ResponseChange]] = [
            *self._where(),
            Column("Shock", lambda row: shock_in_words(row["shock"])),
            Column("When", lambda row: row["horizon"]),
            Column("Before", lambda row: row["before"], TWO),
            Column("After", lambda row: row["after"], TWO),
            Column("Change", lambda row: row["change"], TWO),
            Column("Cost share,\xa0%", lambda row: 100 * row["share"], ONE),
        ]
        note = f"Per cent, ranked by the change times the cost share. Changes below {_VISIBLE} are left out."
        title = "Responses to a lasting 1% rise"
        return tabulate("responses", title, self._changed, columns, note=note, stub=5, shown=_SHOWN)

    def _specifications(self) -> Table:
        columns: list[Column[SpecificationChange]] = [
            *self._where(),
            Column("Change", lambda row: row["change"]),
            Column("Added", lambda row: row["added"], PROSE),
            Column("Removed", lambda row: row["removed"], PROSE),
        ]
        rows = self._new_terms
        return tabulate("specifications", "Equations with other terms", rows, columns, stub=3, shown=_SHOWN)

    def _warnings(self) -> Table:
        columns: list[Column[NewWarning]] = [
            *self._where(),
            Column("Kind", lambda row: topic_of(row["topic"]).label),
            Column("Notice", lambda row: row["message"], PROSE),
        ]
        rows = sorted(self._new_warnings, key=lambda row: (_rank(row), self._largest_first(row)))
        return tabulate("warnings", "Notices that the earlier run lacks", rows, columns, stub=3, shown=_SHOWN)

    def _samples(self) -> Table:
        def codes(own: list[SampleChange]) -> list[str]:
            return distinct(row["industry"] for row in own)

        columns: list[Column[list[SampleChange]]] = [
            Column("Before", lambda own: own[0]["sample_before"] or "not in the run"),
            Column("After", lambda own: own[0]["sample_after"] or "not in the run"),
            Column("Count", lambda own: len(codes(own)), COUNT),
            Column("Industries", lambda own: ", ".join(codes(own)), PROSE),
        ]
        rows = grouped(self._new_samples, lambda row: (row["sample_before"], row["sample_after"])).values()
        return tabulate("samples", "Changed samples", rows, columns, stub=2)

    def _settings(self) -> Table:
        columns: list[Column[SettingChange]] = [
            Column("Key", lambda row: row["key"]),
            Column("Before", lambda row: row["before"], PROSE),
            Column("After", lambda row: row["after"], PROSE),
        ]
        return tabulate("settings", "Changed settings", self._new_settings, columns, shown=_SHOWN)


def _rank(notice: NewWarning) -> tuple[int, int, str]:
    return *rank(notice["topic"], notice["severity"]), notice["topic"]
