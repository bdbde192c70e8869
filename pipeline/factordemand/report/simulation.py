"""A simulation as files: its tables, and plots with a panel for each industry or group."""

import io
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from factordemand.data.periods import periods_per_year
from factordemand.model import roles
from factordemand.model.folder import as_text_cell, write_files
from factordemand.model.run import Paths
from factordemand.model.simulation import Simulation
from factordemand.report.chart import years
from factordemand.store.csv_tables import to_csv

_PANELS_ACROSS, _LEGEND_ACROSS = 3, 5
# In inches. A layout engine would take longer than the simulation.
_WIDTH, _PANEL_HEIGHT, _HEADING, _LEGEND_ROW = 11.0, 2.6, 1.0, 0.22
_SMALLEST_DEVIATION = 0.01
"""Per cent. An axis is never narrower, or rounding errors would look like a response."""
_BY_INDUSTRY = (
    ("simulation", "Quantities", ("quantity",)),
    ("investment", "Gross investment", ("investment",)),
    ("host_series", "Unit costs, value added and capacity", roles.HOST_ROLES),
)
_PRODUCTIVITY = {
    "q_per_l": "value added per unit of labour",
    "q_per_k": "per unit of capital",
    "productivity": "productivity",
}
_PRODUCTIVITY_SHIFT = {"q_percent": "value added", "l_percent": "labour", "k_percent": "capital"}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simulation",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


@dataclass(frozen=True, eq=False)
class _Panel:
    """A column a series, by period as text."""

    lines: pd.DataFrame
    dots: pd.DataFrame | None = None
    band: tuple[pd.DataFrame, ...] = ()


def write_simulation(
    simulation: Simulation, tables: Mapping[str, pd.DataFrame], directory: Path
) -> tuple[Path, ...]:
    """Each table as NAME.csv, and the plots as NAME.svg."""
    files = {f"{name}.csv": to_csv(_for_spreadsheets(table)) for name, table in tables.items()}
    with mpl.rc_context(_STYLE):
        for name, what, panels in _plots(simulation, tables):
            picture = io.BytesIO()
            figure = _figure(simulation, what, panels)
            figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
            files[f"{name}.svg"] = picture.getvalue()
    return write_files(directory, files)


def _for_spreadsheets(table: pd.DataFrame) -> pd.DataFrame:
    names = table.columns.intersection(["industry", "input"])
    return table.assign(**{name: table[name].map(as_text_cell) for name in names})


def _plots(
    simulation: Simulation, tables: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[str, str, dict[str, _Panel]]]:
    """Each plot's name, its caption, and its panels by title."""
    shocks = ", ".join(map(str, simulation.scenario.shocks))

    def caption(what: str, levels: str) -> str:
        return (
            f"{what}, in per cent from the reference path, under {shocks}." if shocks else f"{what}, {levels}"
        )

    with_data = "with the last period of the data as 100. Lines are simulated, and dots are data."
    for name, what, shown in _BY_INDUSTRY:
        panels = {code: _industry_panel(paths, shown) for code, paths in simulation.paths.items()}
        if panels := {code: panel for code, panel in panels.items() if not panel.lines.empty}:
            is_banded = any(panel.band for panel in panels.values())
            shading = f" Shaded: {simulation.bands:g}% bands." if is_banded else ""
            yield name, caption(what, with_data) + shading, panels
    if "totals" in tables:
        rows = tables["totals"].query("variable in ('output', 'value_added', 'quantity')")
        panels = {str(name): _group_panel(own) for name, own in rows.groupby("industry", sort=False)}
        yield "totals", caption("Totals at fixed prices", "with the first simulated year as 100."), panels
    if "productivity_paths" in tables:
        labels = _PRODUCTIVITY_SHIFT if shocks else _PRODUCTIVITY
        by_year = tables["productivity_paths"].astype({"year": str}).set_index("year")
        panels = {
            str(name): _Panel(own[list(labels)].rename(columns=labels) * (1 if shocks else 100))
            for name, own in by_year.groupby("industry", sort=False)
        }
        yield (
            "productivity",
            caption("Productivity accounts", "with the last year of the data as 100."),
            panels,
        )


def _industry_panel(paths: Paths, shown: Collection[str]) -> _Panel:
    variables = [equation.variable for equation in paths.block.equations if equation.variable.role in shown]
    labels = {variable.key: variable.item or variable.role.replace("_", " ") for variable in variables}

    def chosen(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.reindex(columns=list(labels)).rename(columns=labels).rename(index=str)

    def simulated(frame: pd.DataFrame) -> pd.DataFrame:
        return chosen(frame.loc[paths.start - 1 :])

    reference = simulated(paths.reference)
    if paths.shocked is not None:
        effect, *band = (
            100 * (simulated(frame) / reference.where(reference > 0) - 1)
            for frame in (paths.shocked, *(paths.shocked_band or ()))
        )
        return _Panel(effect, band=tuple(band))
    actual = chosen(paths.actual)
    # Gross investment can be negative, and its sign is kept.
    scale = 100 / actual.iloc[-1].abs()
    return _Panel(
        reference * scale, actual * scale, tuple(simulated(edge) * scale for edge in paths.band or ())
    )


def _group_panel(rows: pd.DataFrame) -> _Panel:
    rows = rows.assign(label=rows["input"].where(rows["input"] != "", rows["variable"].str.replace("_", " ")))

    def wide(column: str) -> pd.DataFrame:
        return rows.pivot(index="period", columns="label", values=column).reindex(
            columns=rows["label"].unique()
        )

    if "percent" in rows:
        return _Panel(wide("percent"))
    reference = wide("reference")
    scale = 100 / reference.head(periods_per_year(pd.Period(reference.index[0]))).mean()
    return _Panel(reference * scale, wide("actual") * scale)


def _figure(simulation: Simulation, caption: str, panels: Mapping[str, _Panel]) -> Figure:
    count = len(panels)
    styles = _line_styles(
        list(dict.fromkeys(name for panel in panels.values() for name in panel.lines.columns))
    )
    across = min(count, _PANELS_ACROSS)
    down = -(-count // across)
    heading = _HEADING + _LEGEND_ROW * -(-len(styles) // _LEGEND_ACROSS)
    height = heading + _PANEL_HEIGHT * (down if count > 1 else 2)
    figure = Figure(figsize=(_WIDTH, height))
    grid = figure.add_gridspec(
        down, across, left=0.06, right=0.98, top=1 - heading / height, bottom=0.4 / height, hspace=0.35
    )
    for place, (title, panel) in enumerate(panels.items()):
        axes = figure.add_subplot(grid[divmod(place, across)])
        axes.set_title(title, loc="left", fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        _draw(axes, panel, styles, deviations=bool(simulation.scenario.shocks))
    figure.text(0.06, 1 - 0.25 / height, simulation.title, fontsize=11, weight="bold")
    figure.text(0.06, 1 - 0.47 / height, caption)
    figure.legend(
        [Line2D([], [], **style) for style in styles.values()],
        list(styles),
        loc="upper left",
        bbox_to_anchor=(0.05, 1 - 0.5 / height),
        ncols=_LEGEND_ACROSS,
        frameon=False,
    )
    return figure


def _line_styles(inputs: list[str]) -> dict[str, dict[str, Any]]:
    dashes = ("solid", "dashed", "dashdot")
    return {
        name: {"color": f"C{n % 10}", "linestyle": dashes[n // 10 % len(dashes)], "linewidth": 1.3}
        for n, name in enumerate(inputs)
    }


def _draw(axes: Axes, panel: _Panel, styles: Mapping[str, dict[str, Any]], *, deviations: bool) -> None:
    for name in panel.lines.columns:
        axes.plot(years(panel.lines.index), panel.lines[name].to_numpy(), **styles[name])
        colour = styles[name]["color"]
        if panel.band:
            lower, upper = (edge[name].to_numpy() for edge in panel.band)
            axes.fill_between(years(panel.lines.index), lower, upper, color=colour, alpha=0.14, linewidth=0)
        if panel.dots is not None:
            axes.plot(years(panel.dots.index), panel.dots[name].to_numpy(), ".", color=colour, markersize=2.5)
    if deviations:
        axes.axhline(0, color="0.6", linewidth=0.6, zorder=0)
        low, high = axes.get_ylim()
        if high - low < _SMALLEST_DEVIATION or not axes.dataLim.height:
            axes.set_ylim(-_SMALLEST_DEVIATION, _SMALLEST_DEVIATION)
