"""The report of a run."""

import re
from pathlib import Path

from factordemand.report import files
from factordemand.report.about import ABOUT, about_page
from factordemand.report.attention import NOTICES, Attention
from factordemand.report.breaks import break_sections
from factordemand.report.industry import industry_page
from factordemand.report.intervals import uncertainty_sections
from factordemand.report.long_run import long_run_sections
from factordemand.report.page import Alert, Charts, Facts, Link, Masthead, Page, Paragraph, Part, Section
from factordemand.report.pooling import distribution_table, pooling_pages
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.side_by_side import side_by_side
from factordemand.report.systems import report_of
from factordemand.report.systems.base import efficiency_chart
from factordemand.report.table import COUNT, PROSE, Cell, Column, Table, stacked, tabulate
from factordemand.report.truth import truth_section
from factordemand.store.rows import Coverage, OfInput, Parameter
from factordemand.store.run import Run, data_files, span
from factordemand.study.systems import SYSTEMS
from factordemand.topics import DOUBTFUL

_DETAILS = "equations.tex"
_VARYING_PAGE = re.compile(rf"({'|'.join(SYSTEMS)})-\d+\.html|(efficiency|pooling)\.html")


def write_report(run: Run, directory: Path | str) -> Path:
    """Write the run's report as HTML, a workbook and LaTeX, and return the path of its start page.

    Parameters
    ----------
    run
        A stored run.
    directory
        The folder to write to. It is made if need be, and an earlier report in it is replaced.

    Examples
    --------
    >>> import factordemand as fd
    >>> fd.write_report(fd.run("data/efficiency.toml"), "report").name
    'index.html'
    """
    directory, stored = Path(directory), Stored(run)
    found = [row for system in stored.systems for row in report_of(system).findings(View(stored, system))]
    attention = Attention(stored, found)
    links = [
        Link("Start page", files.START),
        Link("All notices", NOTICES),
        Link("How the run was made", ABOUT),
    ]
    indices = [*pooling_pages(stored), *_efficiency_pages(stored)]
    links[2:2] = [Link(page.title, page.file) for page in indices]
    masthead = Masthead(
        "Estimation report",
        run.settings["title"] or f"Factor demand from {data_files(run)}",
        f"Run {run.id}",
        run.settings["synthetic"],
        [*links, *files.DOWNLOADS, Link("Equations as LaTeX", _DETAILS)],
    )
    start = _start_page(stored, attention, masthead.title)
    industries = {place: industry_page(View(stored, *place), attention) for place in stored.pages}
    details = [("Notices", list(filter(None, [attention.table()])))]
    details += [(SYSTEM_TITLES[system], _stacked(industries, system)) for system in stored.systems]
    pages = [start, attention.page(), *indices, about_page(stored), *industries.values()]
    index = files.write(
        directory, masthead, pages, {files.LATEX: files.chapters_of(start), _DETAILS: details}
    )
    # An earlier report in this folder may have had other industries or systems.
    written = {page.file for page in pages}
    for path in directory.glob("*.html"):
        if _VARYING_PAGE.fullmatch(path.name) and path.name not in written:
            path.unlink()
    return index


def _stacked(pages: dict[tuple[str, str], Page], system: str) -> list[Table]:
    """The tables of a system's industry pages, each kind as one long table."""
    return stacked(
        ({"Industry": industry} | ({"Equation": section.subject} if section.subject else {}), table)
        for (name, industry), page in pages.items()
        if name == system
        for section in page.sections
        for table in section.tables
    )


def _start_page(stored: Stored, attention: Attention, title: str) -> Page:
    run = stored.run
    facts = [
        ("Run", run.id),
        ("Data", data_files(run)),
        ("Periods", span(run.table("coverage"))),
        ("Industries", str(len(stored.industries))),
        (
            "Equations",
            str(sum(len(View(stored, system).rows("equations", OfInput)) for system in stored.systems) or ""),
        ),
        ("Started from run", run.parent or ""),
    ]
    sections = [
        attention.summary(_stopped(run)),
        Section("industries", "Industries", [_industries(stored, attention)]),
    ]
    sections += break_sections(stored) + long_run_sections(stored)
    if stored.rows("truth", Parameter):
        sections.append(truth_section(stored))
    sections += side_by_side(stored)
    sections += uncertainty_sections(stored)
    for system in stored.systems:
        view = View(stored, system)
        parts: list[Part] = [*report_of(system).overview(view), distribution_table(view)]
        empty = Paragraph("The run has no results for this system.")
        sections.append(Section(system, SYSTEM_TITLES[system], parts if any(parts) else [empty]))
    shown = Facts([(name, value) for name, value in facts if value])
    return Page(files.START, title, sections, shown, industries=stored.industry_links(), numbered=True)


def _efficiency_pages(stored: Stored) -> list[Page]:
    """Every industry's indices side by side; no page where the run has none."""
    sections = []
    for view in (View(stored, system) for system in stored.systems):
        if (table := report_of(view.system).efficiency_table) and view.has(table):
            charts = Charts([efficiency_chart(view.of(code), table, code) for code in view.industries])
            lead = Paragraph("By industry, in logs: a rise of 0.1 is a gain in efficiency of about 10%.")
            sections.append(Section(view.system, SYSTEM_TITLES[view.system], [lead, charts]))
    return [Page("efficiency.html", "Efficiency indices", sections)] if sections else []


def _stopped(run: Run) -> list[Alert]:
    message = (
        f"The run was stopped after the stage “{run.manifest.until}”, and has no results of later stages."
    )
    return [Alert(DOUBTFUL, "Incomplete", message)] if run.manifest.until else []


def _industries(stored: Stored, attention: Attention) -> Table:
    def tally(system: str) -> Column[str]:
        return Column(
            SYSTEM_TITLES[system],
            lambda code: attention.tally(View(stored, system, code)),
            COUNT,
            "Warnings",
        )

    def coverage(code: str) -> list[Coverage]:
        return stored.rows("coverage", Coverage, code)

    columns: list[Column[str]] = [
        Column("Industry", lambda code: Cell(code, stored.address("", code))),
        Column("Name", lambda code: stored.labels.get(code, ""), PROSE),
        Column("From", lambda code: min((row["first_period"] for row in coverage(code)), default=None)),
        Column("To", lambda code: max((row["last_period"] for row in coverage(code)), default=None)),
        Column("Inputs", lambda code: len({row["input"] for row in coverage(code)}) or None, COUNT),
        *map(tally, stored.systems),
        Column("Serious", attention.serious, PROSE),
    ]
    note = "A count is marked where one of the warnings is serious."
    return tabulate("industries", "Samples and warnings", stored.industries, columns, note=note)
