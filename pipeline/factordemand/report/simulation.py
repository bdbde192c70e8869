"""A simulation as files: its tables, and a plot with a panel an industry."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from factordemand.model import roles
from factordemand.model.block import inputs_of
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
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "simulation",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def write_simulation(
    simulation: Simulation, tables: Mapping[str, pd.DataFrame], directory: Path
) -> tuple[Path, ...]:
    """Each table as NAME.csv, and the plot as simulation.svg."""
    files = {f"{name}.csv": to_csv(_for_spreadsheets(table)) for name, table in tables.items()}
    with mpl.rc_context(_STYLE):
        picture = io.BytesIO()
        _figure(simulation).savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return write_files(directory, files | {"simulation.svg": picture.getvalue()})


def _for_spreadsheets(table: pd.DataFrame) -> pd.DataFrame:
    names = table.columns.intersection(["industry", "input"])
    return table.assign(**{name: table[name].map(as_text_cell) for name in names})


def _figure(simulation: Simulation) -> Figure:
    shocked, count = bool(simulation.scenario.shocks), len(simulation.paths)
    styles = _line_styles(
        list(dict.fromkeys(i for paths in simulation.paths.values() for i in inputs_of(paths.block)))
    )
    across = min(count, _PANELS_ACROSS)
    down = -(-count // across)
    heading = _HEADING + _LEGEND_ROW * -(-len(styles) // _LEGEND_ACROSS)
    height = heading + _PANEL_HEIGHT * (down if count > 1 else 2)
    figure = Figure(figsize=(_WIDTH, height))
    grid = figure.add_gridspec(
        down, across, left=0.06, right=0.98, top=1 - heading / height, bottom=0.4 / height, hspace=0.35
    )
    for place, (industry, paths) in enumerate(simulation.paths.items()):
        axes = figure.add_subplot(grid[divmod(place, across)])
        axes.set_title(industry, loc="left", fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        (_draw_deviations if shocked else _draw_levels)(axes, paths, styles)
    figure.text(0.06, 1 - 0.25 / height, simulation.title, fontsize=11, weight="bold")
    figure.text(0.06, 1 - 0.47 / height, _caption(simulation))
    figure.legend(
        [Line2D([], [], **style) for style in styles.values()],
        list(styles),
        loc="upper left",
        bbox_to_anchor=(0.05, 1 - 0.5 / height),
        ncols=_LEGEND_ACROSS,
        frameon=False,
    )
    return figure


def _caption(simulation: Simulation) -> str:
    if shocks := simulation.scenario.shocks:
        listed = ", ".join(map(str, shocks))
        return f"Quantities, in per cent from the reference path, under {listed}."
    return "Quantities, with the last period of the data as 100. Lines are simulated, and dots are data."


def _line_styles(inputs: list[str]) -> dict[str, dict[str, Any]]:
    dashes = ("solid", "dashed", "dashdot")
    return {
        name: {"color": f"C{n % 10}", "linestyle": dashes[n // 10 % len(dashes)], "linewidth": 1.3}
        for n, name in enumerate(inputs)
    }


def _draw_deviations(axes: Axes, paths: Paths, styles: Mapping[str, dict[str, Any]]) -> None:
    assert paths.shocked is not None
    percent = 100 * (paths.shocked / paths.reference - 1).loc[paths.start - 1 :]
    axes.axhline(0, color="0.6", linewidth=0.6)
    for name in inputs_of(paths.block):
        axes.plot(
            years(percent.index.astype(str)), percent[roles.quantity(name).key].to_numpy(), **styles[name]
        )
    low, high = axes.get_ylim()
    if high - low < _SMALLEST_DEVIATION or not axes.dataLim.height:
        axes.set_ylim(-_SMALLEST_DEVIATION, _SMALLEST_DEVIATION)


def _draw_levels(axes: Axes, paths: Paths, styles: Mapping[str, dict[str, Any]]) -> None:
    simulated = paths.reference.loc[paths.start - 1 :]
    for name in inputs_of(paths.block):
        key = roles.quantity(name).key
        scale = 100 / paths.actual[key].iloc[-1]
        axes.plot(years(simulated.index.astype(str)), scale * simulated[key].to_numpy(), **styles[name])
        actual = scale * paths.actual[key].to_numpy()
        axes.plot(
            years(paths.actual.index.astype(str)), actual, ".", color=styles[name]["color"], markersize=2.5
        )
