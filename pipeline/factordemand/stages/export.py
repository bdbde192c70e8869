"""Export a stored run's model, under the names of its study."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from factordemand.data.text import read_text
from factordemand.errors import InputError
from factordemand.model.exporters import writing
from factordemand.model.exporters.writing import Export
from factordemand.model.names import Names
from factordemand.stages.stored_model import ScenarioLike, as_scenario, caveats, model_of
from factordemand.store.run import Run
from factordemand.study.text import StudyText
from factordemand.study.validation import validated

NamesLike = Names | Mapping[str, Any] | Path | str


def export(
    run: Run,
    format: str,
    directory: Path | str,
    *,
    system: str | None = None,
    industries: Collection[str] | None = None,
    names: NamesLike | None = None,
    scenario: ScenarioLike | None = None,
    preset: str | None = None,
    host_series: bool = False,
) -> Export:
    """Write a system's equations and databank for frml, modelflow, troll, eviews or json.

    Parameters
    ----------
    run
        A stored run.
    format
        The tool's language. "frml" is that of Gekko and PCIM.
    directory
        The folder to write to.
    system
        The one to write. The default is the run's first.
    industries
        The codes to write. The default is all.
    names
        Replaces the study's [names]: a dictionary of its keys, or a TOML file with that section.
    scenario
        Extends the databank by its reference path, as `simulate` gives it.
    preset
        "adam" for that model's names and forms, as `preset` under [names].
    host_series
        Add unit costs, value added and capacity, as `host_series` under [model] does.

    Examples
    --------
    ```python
    export(run, "frml", "adam", system="ces", scenario={"until": 2060}).files
    ```
    """
    patterns = _patterns(run, names)
    if preset is not None:
        patterns = _patterns(run, patterns.model_dump(exclude_unset=True) | {"preset": preset})
    model = model_of(run, system, host_series=host_series or patterns.preset is not None)
    scenario = as_scenario(scenario)
    written = writing.export(
        model, format, directory, names=patterns, industries=industries, scenario=scenario
    )
    return replace(written, notes=(*written.notes, *caveats(run, model, system, industries)))


def _patterns(run: Run, names: NamesLike | None) -> Names:
    if names is None or isinstance(names, Names):
        return names or Names.model_validate(run.study.get("names", {}))
    text = StudyText("the names")
    if not isinstance(names, Mapping):
        text = StudyText(str(names), read_text(names))
        if "names" not in (document := text.parse()):
            raise InputError(f"{text.name} has no section [names]. Put the patterns under that heading.")
        names = document["names"]
    # Checked as part of a study, for the messages that name the line and the nearest key.
    return validated({"names": names, "cobb_douglas": {}}, text).names
