"""The report of a run."""

from pathlib import Path

from factordemand.report import files
from factordemand.report.about import ABOUT, about_page
from factordemand.report.attention import NOTICES, Attention
from factordemand.report.breaks import break_section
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
from factordemand.store.run import Run, data_files, span, title_of
from factordemand.study.systems import SYSTEMS
from factordemand.topics import DOUBTFUL

_DETAILS = "equations.tex"
_VARYING_PAGES = rf"({'|'.join(SYSTEMS)})-\d+\.html|(efficiency|pooling)\.html"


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
    stored = Stored(run)
    attention = Attention(
        stored, [row for view in stored.views for row in report_of(view.system).findings(view)]
    )
    indices = [*pooling_pages(stored), *_efficiency_pages(stored)]
    links = [
        Link("Start page", files.START),
        Link("All notices", NOTICES),
        *(Link(page.title, page.file) for page in indices),
        Link("How the run was made", ABOUT),
        *files.DOWNLOADS,
        Link("Equations as LaTeX", _DETAILS),
    ]
    masthead = Masthead("Estimation report", title_of(run), f"Run {run.id}", run.settings["synthetic"], links)
    start = _start_page(stored, attention, masthead.title)
    industries = {place: industry_page(View(stored, *place), attention) for place in stored.pages}
    details = [("Notices", list(filter(None, [attention.table()])))]
    details += [(SYSTEM_TITLES[system], _stacked(industries, system)) for system in stored.systems]
    pages = [start, attention.page(), *indices, about_page(stored), *industries.values()]
    return files.write(Path(directory), masthead, pages, further={_DETAILS: details}, varying=_VARYING_PAGES)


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
        ("Equations", str(sum(len(view.rows("equations", OfInput)) for view in stored.views) or "")),
        ("Started from run", run.parent or ""),
    ]
    sections = [
        attention.summary(_stopped(run)),
        Section("industries", "Industries", [_industries(stored, attention)]),
        break_section(stored),
        *long_run_sections(stored),
        *([truth_section(stored)] if stored.rows("truth", Parameter) else []),
        side_by_side(stored),
        *uncertainty_sections(stored),
    ]
    for view in stored.views:
        parts: list[Part] = [*report_of(view.system).overview(view), distribution_table(view)]
        empty = Paragraph("The run has no results for this system.")
        sections.append(Section(view.system, SYSTEM_TITLES[view.system], parts if any(parts) else [empty]))
    return Page(files.START, title, sections, Facts(facts), industries=stored.industry_links(), numbered=True)


def _efficiency_pages(stored: Stored) -> list[Page]:
    """Every industry's indices side by side; no page where the run has none."""
    sections = []
    for view in stored.views:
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
    def tally(view: View) -> Column[str]:
        return Column(
            SYSTEM_TITLES[view.system], lambda code: attention.tally(view.of(code)), COUNT, "Warnings"
        )

    def coverage(code: str) -> list[Coverage]:
        return stored.rows("coverage", Coverage, code)

    columns: list[Column[str]] = [
        Column("Industry", lambda code: Cell(code, stored.address("", code))),
        Column("Name", lambda code: stored.labels.get(code, ""), PROSE),
        Column("From", lambda code: min((row["first_period"] for row in coverage(code)), default=None)),
        Column("To", lambda code: max((row["last_period"] for row in coverage(code)), default=None)),
        Column("Inputs", lambda code: len({row["input"] for row in coverage(code)}) or None, COUNT),
        *map(tally, stored.views),
        Column("Serious", attention.serious, PROSE),
    ]
    note = "A count is marked where one of the warnings is serious."
    return tabulate("industries", "Samples and warnings", stored.industries, columns, note=note)
