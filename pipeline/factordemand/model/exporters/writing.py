"""From a model to the files of one format."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.model.addressing import chosen_blocks
from factordemand.model.block import Model
from factordemand.model.exporters import eviews, frml, json_model, modelflow, troll
from factordemand.model.exporters.databank import databank, delivered_paths
from factordemand.model.exporters.delivery import Delivery
from factordemand.model.exporters.symbols import symbols_of, unused_names
from factordemand.model.folder import write_files
from factordemand.model.names import Names
from factordemand.model.scenario import Scenario

TARGETS = {
    "frml": frml.TARGET,
    "modelflow": modelflow.TARGET,
    "troll": troll.TARGET,
    "eviews": eviews.TARGET,
    "json": json_model.TARGET,
}


@dataclass(frozen=True)
class Export:
    """The files written, and the periods over which they can be solved."""

    title: str
    files: tuple[Path, ...]
    start: pd.Period
    end: pd.Period
    notes: tuple[str, ...]


def export(
    model: Model,
    format: str,
    directory: Path | str,
    *,
    names: Names | None = None,
    industries: Collection[str] | None = None,
    scenario: Scenario | None = None,
) -> Export:
    """Write the model, its databank and the legend of its names into `directory`.

    Solved as delivered, the model reproduces its databank. Nothing is written unless all is in order.

    Parameters:
        model: one system's equations, such as `run.model("ces")`.
        format: "frml" (Gekko, PCIM), "modelflow", "troll", "eviews" or "json".
        directory: the folder to write to, which is made if need be.
        names: what the series are to be called.
        industries: the codes to write. The default is all.
        scenario: extends the databank by its reference path. Its shocks are left out.

    Example:
        written = export(run.model(), "frml", "adam", scenario=Scenario(until=2060))
        print(*written.notes, *written.files, sep="\\n")
    """
    if format not in TARGETS:
        raise InputError(f"There is no export format '{format}'. {suggest(format, TARGETS)}")
    target, names = TARGETS[format], names or Names()
    blocks = chosen_blocks(model, industries)
    symbols = symbols_of(blocks, names, target.naming)
    paths, notes = delivered_paths(model, blocks, symbols, scenario)
    bank = databank(symbols, paths, target.naming)
    delivery = Delivery(model.system, model.provenance, blocks, symbols, bank)
    if unused := unused_names(names, symbols):
        notes += (f"These keys of [names] match nothing in this export: {', '.join(unused)}.",)
    written = write_files(Path(directory), {**target.files(delivery), "names.csv": delivery.legend_csv()})
    return Export(delivery.title, written, delivery.start, delivery.end, (*delivery.remarks(), *notes))
