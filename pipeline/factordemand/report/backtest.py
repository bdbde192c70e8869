"""A backtest as pages: how large the errors are, how often the bands hold, and every forecast."""

import math
import re
from pathlib import Path
from typing import Any

from factordemand.report import files
from factordemand.report.chart import Chart, Series, colour_of, years
from factordemand.report.page import Alert, Alerts, Charts, Facts, Link, Masthead, Page, Paragraph, Section
from factordemand.report.results import SYSTEM_TITLES
from factordemand.report.table import COUNT, THREE, TWO, Column, Row, Table, distinct, spread, tabulate
from factordemand.store.backtest import NAIVE, Backtest
from factordemand.topics import DOUBTFUL

_TITLES = SYSTEM_TITLES | {"constant_ratio": "Constant ratio", "drift": "Ratio with its drift"}
_INDUSTRY_PAGE = re.compile(r"forecasts-\d+\.html")
_ERRORS = (
    "Errors are log actual less log simulated, so 0.1 is about 10%. Each forecast uses the output and prices "
    "that came true, and estimates from the data up to its origin alone."
)


def write_backtest(backtest: Backtest, directory: Path | str) -> Path:
    """Write a backtest as HTML, a workbook and LaTeX, and return the path of its start page.

    Parameters
    ----------
    backtest
        From `backtest`. With `bands`, the pages draw them and give their coverage.
    directory
        The folder to write to. It is made if need be.

    Examples
    --------
    >>> import factordemand as fd
    >>> outcome = fd.backtest("data/cobb_douglas.toml", origins=[2019], horizon=2, bands=80)
    >>> fd.write_backtest(outcome, "backtest").name
    'index.html'
    """
    directory, errors = Path(directory), backtest.errors
    systems = [model for model in errors["model"].unique() if model not in NAIVE]
    codes = [code for code in backtest.actual["industry"].unique() if (errors["industry"] == code).any()]
    links = [Link(code, f"forecasts-{number}.html") for number, code in enumerate(codes, start=1)]
    origins = ", ".join(sorted(errors["origin"].unique()))
    facts = [
        ("Origins", origins),
        ("Horizon", f"{errors['horizon'].max()} periods"),
        ("Industries", str(len(codes))),
    ]
    facts += [("Bands", f"{backtest.bands:g}%")] if backtest.bands else []
    start = Page(
        files.START, backtest.title, _overview(backtest), Facts(facts), industries=links, numbered=True
    )
    around = [None, *links, None]
    pages = [
        Page(
            link.address,
            f"Industry {link.text}: forecasts",
            [_forecasts(backtest, system, link.text) for system in systems],
            neighbours=(around[number], around[number + 2]),
            industries=links,
        )
        for number, link in enumerate(links)
    ]
    contents = [Link("Start page", files.START), *files.DOWNLOADS]
    masthead = Masthead("Backtest", backtest.title, f"Forecasts from {origins}", backtest.synthetic, contents)
    index = files.write(directory, masthead, [start, *pages], {files.LATEX: files.chapters_of(start)})
    # An earlier backtest in this folder may have had more industries.
    for path in directory.glob("*.html"):
        if _INDUSTRY_PAGE.fullmatch(path.name) and path.name not in {page.file for page in pages}:
            path.unlink()
    return index


def _summary(backtest: Backtest, by: str | None = None) -> list[Any]:
    return backtest.summary(by).reset_index().to_dict("records")


def _overview(backtest: Backtest) -> list[Section]:
    rows, last = _summary(backtest), backtest.errors["horizon"].max()

    def by_horizon(title: str, column: str, reference: float) -> Chart:
        lines = [
            Series(
                _TITLES[own["model"]],
                list(own["cells"]),
                [row[column] for row in own["cells"].values()],
                colour_of(number),
                "dashed" if own["model"] in NAIVE else "line",
            )
            for number, own in enumerate(spread(rows, ["model"], "horizon"))
        ]
        shown = [line for line in lines if not all(map(math.isnan, line.y))]
        return Chart(title, shown, reference, "Periods ahead")

    charts = [
        by_horizon("Root mean square error", "rmse", 0),
        by_horizon("Median absolute error", "median_absolute", 0),
    ]
    if backtest.bands:
        charts.append(
            by_horizon(f"Outcomes within the {backtest.bands:g}% bands, %", "coverage", backtest.bands)
        )
    omitted = Alerts([Alert(DOUBTFUL, "Left out", why) for why in backtest.omissions])
    parts = [
        _table(
            by,
            f"By {by}, at the longest horizon",
            [row for row in _summary(backtest, by) if _ends(row, last)],
        )
        for by in ("input", "origin")
    ]
    sections = [
        Section(
            "errors", "Errors", [Paragraph(_ERRORS), Charts(charts), _table("horizon", "By horizon", rows)]
        ),
        Section("parts", "By input and origin", parts),
        Section("omissions", "Left out", [omitted]),
    ]
    return [section for section in sections if any(section.parts)]


def _ends(row: Row, last: int) -> bool:
    return row["horizon"] == last and row["model"] not in NAIVE


def _table(by: str, title: str, rows: list[Row]) -> Table:
    columns = [
        Column(by.capitalize(), lambda row: str(row[by])),
        Column("Model", lambda row: _TITLES[row["model"]]),
        Column("Cases", "cases", COUNT),
        Column("RMSE", "rmse", THREE),
        Column("Over the constant ratio's", "rmse_ratio", TWO),
        Column("Median absolute error", "median_absolute", THREE),
        Column("Coverage, %", "coverage", COUNT, "Bands"),
        Column("Median width", "median_width", THREE, "Bands"),
    ]
    return tabulate(f"by_{by}", title, sorted(rows, key=lambda row: row[by]), columns, stub=2)


def _forecasts(backtest: Backtest, system: str, industry: str) -> Section:
    def own(table: Any) -> list[Row]:
        return list(table[(table["model"] == system) & (table["industry"] == industry)].to_dict("records"))

    errors, charts = own(backtest.errors), []
    for path in spread(own(backtest.actual), ["input"], "period"):
        periods, levels = list(path["cells"]), [row["quantity"] for row in path["cells"].values()]
        x, series = years(periods), []
        rows = [row for row in errors if row["input"] == path["input"]]
        for number, origin in enumerate(distinct(rows, "origin")):
            first, steps = periods.index(origin), [row for row in rows if row["origin"] == origin]
            dates = x[first : first + len(steps) + 1]
            lower, forecast, upper = (
                [levels[first]]
                + [
                    levels[first + row["horizon"]] * math.exp(row.get(edge, 0) - row["error"])
                    for row in steps
                ]
                for edge in ("lower", "forecast", "upper")
            )
            if backtest.bands and not math.isnan(lower[-1]):
                series.append(Series("", dates, upper, colour_of(number), "band", lower))
            series.append(Series(f"From {origin}", dates, forecast, colour_of(number)))
        charts += [Chart(path["input"], [Series("Actual", x, levels), *series])] if series else []
    note = "In the units of the data." + (f" Shaded: {backtest.bands:g}% bands." if backtest.bands else "")
    return Section(system, _TITLES[system], [Charts(charts, note) if charts else Paragraph("No forecast.")])
