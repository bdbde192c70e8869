"""What needs attention: the notices, ranked."""

from collections.abc import Sequence

from factordemand.report.page import Alert, Alerts, Concern, Concerns, Link, Page, Paragraph, Part, Section
from factordemand.report.results import SYSTEM_TITLES, Stored, View
from factordemand.report.table import ONE, PROSE, Cell, Column, Table, grouped, tabulate
from factordemand.store.records import RunNotice
from factordemand.store.rows import Diagnosed
from factordemand.topics import INFORMATIVE, SERIOUS, rank, topic_of

NOTICES = "notices.html"
_ORDER = (
    "Red may stop a release, amber calls for a look, and grey is for the record. "
    "Within a row, the inputs with the largest cost shares come first."
)


class Attention:
    """`found` is what the report itself has noticed, in the form of notices."""

    def __init__(self, stored: Stored, found: Sequence[RunNotice]) -> None:
        self._stored = stored
        systems = list(SYSTEM_TITLES)
        notices = sorted(
            [*stored.notices, *found],
            key=lambda n: (
                rank(n.topic, n.severity),
                systems.index(_system(n)),
                stored.largest_first(n.place),
            ),
        )
        self._groups: dict[tuple[str, str, str], list[RunNotice]] = grouped(
            notices, lambda n: (n.topic, n.severity, _system(n))
        )
        self._by_industry = grouped(notices, lambda notice: notice.industry)

    def summary(self, first: Sequence[Alert]) -> Section:
        failures = [
            Alert(
                SERIOUS, f"Not estimated{self._in(system)}", notice.message, self._stored.link(notice.place)
            )
            for (topic, _, system), notices in self._groups.items()
            for notice in notices
            if topic == "failure"
        ]
        concerns = [
            self._concern(number, *key) for number, key in enumerate(self._groups, 1) if key[0] != "failure"
        ]
        parts: list[Part] = [Alerts([*first, *failures]), Concerns(concerns, _ORDER)]
        nothing = Paragraph("Nothing: the run has no notices.")
        return Section("attention", "What needs attention", parts if any(parts) else [nothing])

    def _in(self, system: str) -> str:
        return f" ({SYSTEM_TITLES[system]})" if system and len(self._stored.systems) > 1 else ""

    def _concern(self, number: int, name: str, severity: str, system: str) -> Concern:
        topic, notices = topic_of(name), self._groups[name, severity, system]
        places = {(notice.industry, notice.input): notice for notice in notices}
        view, scope = View(self._stored, system), ""
        if system and name != "dropped" and not any(item for _, item in places):
            scope = f"of {len(view.industries)} industries"
        elif all(item in self._stored.inputs(system, industry) for industry, item in places):
            scope = f"of {sum(len(self._stored.inputs(system, code)) for code in view.industries)} equations"
        if scope:
            scope = f"{len(places)} {scope}"
        if self._in(system):
            scope = f"{SYSTEM_TITLES[system]}, {scope}".removesuffix(", ")
        links = [self._stored.link(notice.place) for notice in places.values()]
        label = Link(topic.label, f"{NOTICES}#kind-{number}")
        return Concern(severity, label, topic.meaning, scope, links)

    def page(self) -> Page:
        sections = [
            Section(f"kind-{number}", topic_of(name).label + self._in(system), self._listing(name, notices))
            for number, ((name, _, system), notices) in enumerate(self._groups.items(), start=1)
        ]
        return Page(
            NOTICES, "Notices", sections or [Section("none", "None", [Paragraph("The run has no notices.")])]
        )

    def _listing(self, name: str, notices: list[RunNotice]) -> list[Part]:
        return [tabulate("notices", "", notices, self._columns(), note=topic_of(name).meaning)]

    def table(self) -> Table:
        """All notices as one table."""
        columns: list[Column[RunNotice]] = [
            Column("Kind", lambda notice: topic_of(notice.kind).label),
            Column("Topic", lambda notice: topic_of(notice.topic).label * (notice.topic != notice.kind)),
            Column("System", lambda notice: SYSTEM_TITLES[_system(notice)]),
            *self._columns(),
        ]
        rows = [notice for notices in self._groups.values() for notice in notices]
        return tabulate("notices", "Notices", rows, columns, stub=5)

    def _columns(self) -> list[Column[RunNotice]]:
        return [
            Column("Industry", lambda notice: Cell(notice.industry, self._stored.link(notice.place).address)),
            Column("Input", lambda notice: notice.input),
            Column("Cost share, %", lambda notice: self._stored.cost_share(notice.place), ONE),
            Column("Notice", lambda notice: notice.message, PROSE),
        ]

    def _of(self, view: View) -> list[RunNotice]:
        notices = self._by_industry.get(view.industry or "", [])
        return [notice for notice in notices if _system(notice) in (view.system, "")]

    def alerts(self, view: View) -> Alerts:
        """An equation's notices; or an industry's, but for those that stand with an equation."""
        own = self._stored.inputs(view.system, view.industry or "")
        notices = [n for n in self._of(view) if (n.input == view.item if view.item else n.input not in own)]
        return Alerts(
            [
                Alert(n.severity, topic_of(n.topic).label, n.message, Link("" if view.item else n.input))
                for n in notices
            ]
        )

    def labels(self, view: View) -> list[str]:
        """The kinds of trouble that an equation has."""
        topics = [n.topic for n in self._of(view) if n.input == view.item and n.severity != INFORMATIVE]
        # An older run may have one notice for all its equations' tests.
        topics += ["diagnostic" for test in view.rows("diagnostics", Diagnosed) if test["failed"]]
        return list(dict.fromkeys(topic_of(topic).label for topic in topics))

    def serious(self, industry: str) -> str:
        """An industry's serious warnings in a line, each with the inputs that have it."""
        inputs: dict[str, dict[str, None]] = {}
        for notice in (n for n in self._by_industry.get(industry, []) if n.severity == SERIOUS):
            inputs.setdefault(topic_of(notice.topic).label, {})[notice.input] = None
        listed = {label: ", ".join(filter(None, names)) for label, names in inputs.items()}
        return " ".join(f"{label}: {names}." if names else f"{label}." for label, names in listed.items())

    def tally(self, view: View) -> Cell:
        """An industry's count of warnings, which leads to its page."""
        if not (address := self._stored.address(view.system, view.industry or "")):
            return Cell()
        notices = self._of(view)
        if any(notice.kind == "failure" for notice in notices):
            return Cell("failed", address, flagged=True)
        severities = [notice.severity for notice in notices]
        return Cell(sum(severity != INFORMATIVE for severity in severities), address, SERIOUS in severities)


def _system(notice: RunNotice) -> str:
    """A treatment of the accounts is stored once, and concerns every system."""
    return "" if notice.kind == "data" else notice.system
