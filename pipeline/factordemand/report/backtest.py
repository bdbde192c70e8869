"""A backtest as pages: how large the errors are, how often the bands hold, and every forecast."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NotRequired, TypedDict

import pandas as pd

from factordemand.report import files
from factordemand.report.chart import Chart, Series, colour_of, years
from factordemand.report.page import Alert, Alerts, Charts, Facts, Link, Masthead, Page, Paragraph, Section
from factordemand.report.results import SYSTEM_TITLES
from factordemand.report.table import COUNT, THREE, TWO, Column, Table, distinct, grouped, tabulate
from factordemand.store.backtest import NAIVE, Backtest
from factordemand.store.rows import Dated, OfInput, R, rows_of
from factordemand.topics import DOUBTFUL

_TITLES = SYSTEM_TITLES | {"constant_ratio": "Constant ratio", "drift": "Ratio with its drift"}
_ERRORS = (
    "Errors are log actual less log simulated, so 0.1 is about 10%. Each forecast uses the output and prices "
    "that came true, and estimates from the data up to its origin alone."
)


class Accuracy(TypedDict):
    """It has an input or an origin only in the summary by that."""

    horizon: int
    model: str
    input: str
    origin: str
    cases: int
    rmse: float
    rmse_ratio: float
    median_absolute: float
    coverage: NotRequired[float]
    median_width: NotRequired[float]


class Error(OfInput):
    origin: str
    horizon: int
    error: float
    lower: NotRequired[float]
    upper: NotRequired[float]


class Actual(Dated):
    quantity: float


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
    errors = backtest.errors
    systems = [model for model in errors["model"].unique() if model not in NAIVE]
    codes = [code for code in backtest.actual["industry"].unique() if (errors["industry"] == code).any()]
    links = [Link(code, f"forecasts-{number}.html") for number, code in enumerate(codes, start=1)]
    origins = ", ".join(sorted(errors["origin"].unique()))
    facts = [
        ("Origins", origins),
        ("Horizon", f"{errors['horizon'].max()} periods"),
        ("Industries", str(len(codes))),
        ("Bands", f"{backtest.bands:g}%" if backtest.bands else ""),
    ]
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
    return files.write(Path(directory), masthead, [start, *pages], varying=r"forecasts-\d+\.html")


def _summary(backtest: Backtest, by: str | None = None) -> list[Accuracy]:
    return rows_of(backtest.summary(by).reset_index(), Accuracy)


def _overview(backtest: Backtest) -> list[Section]:
    rows, last = _summary(backtest), backtest.errors["horizon"].max()

    def by_horizon(title: str, value: Callable[[Accuracy], float], reference: float) -> Chart:
        lines = [
            Series(
                _TITLES[model],
                [row["horizon"] for row in own],
                list(map(value, own)),
                colour_of(number),
                "dashed" if model in NAIVE else "line",
            )
            for number, (model, own) in enumerate(grouped(rows, lambda row: row["model"]).items())
        ]
        shown = [line for line in lines if not all(map(math.isnan, line.y))]
        return Chart(title, shown, reference, "Periods ahead")

    charts = [
        by_horizon("Root mean square error", lambda row: row["rmse"], 0),
        by_horizon("Median absolute error", lambda row: row["median_absolute"], 0),
    ]
    if backtest.bands:
        title = f"Outcomes within the {backtest.bands:g}% bands, %"
        charts.append(by_horizon(title, lambda row: row["coverage"], backtest.bands))
    omitted = Alerts([Alert(DOUBTFUL, "Left out", why) for why in backtest.omissions])
    parts = [_at_horizon(backtest, "input", last), _at_horizon(backtest, "origin", last)]
    return [
        Section(
            "errors", "Errors", [Paragraph(_ERRORS), Charts(charts), _table("horizon", "By horizon", rows)]
        ),
        Section("parts", "By input and origin", parts),
        Section("omissions", "Left out", [omitted]),
    ]


def _at_horizon(backtest: Backtest, by: Literal["input", "origin"], last: int) -> Table:
    rows = [row for row in _summary(backtest, by) if row["horizon"] == last and row["model"] not in NAIVE]
    return _table(by, f"By {by}, at the longest horizon", rows)


def _table(by: Literal["horizon", "input", "origin"], title: str, rows: list[Accuracy]) -> Table:
    columns: list[Column[Accuracy]] = [
        Column(by.capitalize(), lambda row: str(row[by])),
        Column("Model", lambda row: _TITLES[row["model"]]),
        Column("Cases", lambda row: row["cases"], COUNT),
        Column("RMSE", lambda row: row["rmse"], THREE),
        Column("Over the constant ratio's", lambda row: row["rmse_ratio"], TWO),
        Column("Median absolute error", lambda row: row["median_absolute"], THREE),
        Column("Coverage, %", lambda row: row.get("coverage"), COUNT, "Bands"),
        Column("Median width", lambda row: row.get("median_width"), THREE, "Bands"),
    ]
    return tabulate(f"by_{by}", title, sorted(rows, key=lambda row: row[by]), columns, stub=2)


def _forecasts(backtest: Backtest, system: str, industry: str) -> Section:
    def own(table: pd.DataFrame, kind: type[R]) -> list[R]:
        return rows_of(table[(table["model"] == system) & (table["industry"] == industry)], kind)

    errors, charts = own(backtest.errors, Error), []
    for item, path in grouped(own(backtest.actual, Actual), lambda row: row["input"]).items():
        periods, levels = [row["period"] for row in path], [row["quantity"] for row in path]
        x, series = years(periods), []
        rows = [row for row in errors if row["input"] == item]
        for number, origin in enumerate(distinct(row["origin"] for row in rows)):
            first, steps = periods.index(origin), [row for row in rows if row["origin"] == origin]
            dates = x[first : first + len(steps) + 1]
            points = [[levels[first]] * 3]
            for row in steps:
                edges = row.get("lower", 0), 0, row.get("upper", 0)
                points.append([levels[first + row["horizon"]] * math.exp(e - row["error"]) for e in edges])
            lower, forecast, upper = zip(*points, strict=True)
            if backtest.bands and not math.isnan(lower[-1]):
                series.append(Series("", dates, upper, colour_of(number), "band", lower))
            series.append(Series(f"From {origin}", dates, forecast, colour_of(number)))
        charts += [Chart(item, [Series("Actual", x, levels), *series])] if series else []
    note = "In the units of the data." + (f" Shaded: {backtest.bands:g}% bands." if backtest.bands else "")
    return Section(system, _TITLES[system], [Charts(charts, note) if charts else Paragraph("No forecast.")])
