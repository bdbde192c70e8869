"""From a model to the files of one format."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from factordemand.errors import InputError, suggest
from factordemand.model.addressing import chosen_blocks
from factordemand.model.block import Model, inputs_of
from factordemand.model.exporters import eviews, frml, json_model, modelflow, troll
from factordemand.model.exporters.adam_forms import in_adam_forms
from factordemand.model.exporters.adam_names import adam_names, letters
from factordemand.model.exporters.databank import databank, delivered_paths
from factordemand.model.exporters.delivery import Delivery
from factordemand.model.exporters.symbols import Symbol, symbols_of, too_long, unused_names
from factordemand.model.folder import write_files
from factordemand.model.names import Names
from factordemand.model.notes import listed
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

    Parameters
    ----------
    model
        One system's equations, such as `run.model("ces")`.
    format
        "frml" (Gekko, PCIM), "modelflow", "troll", "eviews" or "json".
    directory
        The folder to write to, which is made if need be.
    names
        What the series are to be called.
    industries
        The codes to write. The default is all.
    scenario
        Extends the databank by its reference path. Its shocks are left out.

    Examples
    --------
    ```python
    written = export(run.model(), "frml", "adam", scenario=Scenario(until=2060))
    print(*written.notes, *written.files, sep="\\n")
    ```
    """
    if format not in TARGETS:
        raise InputError(f"There is no export format '{format}'. {suggest(format, TARGETS)}")
    target, names = TARGETS[format], names or Names()
    blocks = chosen_blocks(model, industries)
    items = dict.fromkeys(item for block in blocks for item in inputs_of(block))
    stated, names = names, adam_names(names, items) if names.preset else names
    symbols = symbols_of(blocks, names, target.naming)
    paths, notes = delivered_paths(model, blocks, symbols, scenario)
    if stated.preset and target is not json_model.TARGET:
        known = letters(stated, items)
        paths = {code: in_adam_forms(own, known) for code, own in paths.items()}
        blocks = tuple(own.block for own in paths.values())
        symbols = symbols_of(blocks, names, target.naming)
        notes += tuple(_on_adam([item for item in items if item not in known], symbols))
    bank = databank(symbols, paths, target.naming)
    delivery = Delivery(model.system, model.provenance, blocks, symbols, bank)
    if unused := unused_names(stated, symbols):
        notes += (f"These keys of [names] match nothing in this export: {', '.join(unused)}.",)
    if long := too_long(symbols, target.naming):
        notes += (
            f"Warning: {format} may refuse names of more than {target.naming.longest} characters: "
            f"{listed(long)}. Shorten them under [names].",
        )
    written = write_files(Path(directory), {**target.files(delivery), "names.csv": delivery.legend_csv()})
    return Export(delivery.title, written, delivery.start, delivery.end, (*delivery.remarks(), *notes))


def _on_adam(unknown: list[str], symbols: list[Symbol]) -> Iterator[str]:
    if unknown:
        yield f"ADAM has no names for {listed(unknown)}. Where it has the input, say which with `stands_for`."
    if not any(symbol.variable.role == "investment" for symbol in symbols):
        yield "Gross investment and the user costs are left to ADAM, as the study has no in_model = true."
