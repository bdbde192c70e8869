"""A job: all that a run follows from, read and checked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from factordemand.data import DataSource, Panel
from factordemand.data.checks import Gaps
from factordemand.data.panel import frame_rows
from factordemand.data.reading import read_within
from factordemand.data.subset import stored_panel
from factordemand.data.tables import read_table
from factordemand.data.text import read_text
from factordemand.errors import InputError
from factordemand.leontief import LeontiefSettings, coefficient_table
from factordemand.leontief.system import COEFFICIENTS
from factordemand.stages.scope import scope_of
from factordemand.store.contents import Inputs, given_and_earlier
from factordemand.store.run import Run
from factordemand.study.schema import Study
from factordemand.study.text import StudyText
from factordemand.study.validation import validated

StudyLike = str | Path | Mapping[str, Any]
DataLike = str | Path | Sequence[str | Path] | pd.DataFrame | Panel

TRUTH = "truth"


@dataclass(frozen=True, eq=False)
class Job:
    """`given` holds the tables that the study names beside the accounts: Leontief coefficients, true values.

    `earlier` holds those of the run that this job is to be like. A `brief` job, for a comparison, gives the
    parameters alone, and keeps that run's terms even where they are unstable.
    """

    study: Study
    text: StudyText
    panel: Panel
    given: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    earlier: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    parent: str | None = None
    until: str | None = None
    brief: bool = False

    @cached_property
    def names_in_earlier_run(self) -> frozenset[str]:
        return frozenset(self.earlier["names"]["name"]) if self.earlier else frozenset()

    @property
    def files(self) -> str:
        """What a message or a title calls the accounts."""
        return ", ".join(dict.fromkeys(source.file for source in self.study.data)) or "the accounts"

    def inputs(self) -> Inputs:
        study, data = self.study, self.panel.to_frame()
        return Inputs(
            study.as_given(),
            self.text.text,
            study.in_force(),
            data,
            self.given,
            self.earlier,
            self.parent,
            self.until,
        )

    def with_study(self, document: Mapping[str, Any], text: StudyText | None = None) -> "Job":
        """By default the old text is dropped, since its lines are not those of the new study."""
        text = text or StudyText(self.text.name)
        return replace(self, study=validated(document, text), text=text)


def new_job(study: StudyLike, data: DataLike | None = None) -> Job:
    """Read a study, from a file or a dictionary, and its files. `data` replaces its accounts."""
    if isinstance(study, Mapping):
        text, folder, document = StudyText(), Path(), study
    else:
        text, folder = StudyText(str(study), read_text(study)), Path(study).parent
        document = text.parse()
    checked = validated(document, text)
    with _regressors_named(checked, text):
        if data is None:
            _check_files(checked, text)
            panel = read_within(scope_of(checked), checked.data, folder)
        else:
            checked, panel = _with_data(checked, data)
    given = {}
    if isinstance(section := checked.systems().get("leontief"), LeontiefSettings) and section.coefficients:
        given[COEFFICIENTS] = read_coefficients(folder / section.coefficients)
    if checked.truth:
        labels = ("system", "industry", "input", "term")
        truth = read_table(folder / checked.truth, text_columns=labels, number_columns=["value"])
        given[TRUTH] = truth[[*labels, "value"]]
    return Job(checked, text, panel, given)


def stored_job(run: Run, data: DataLike | None = None) -> Job:
    """The job that made a run, from the run's own files. `data` replaces its accounts."""
    text = StudyText(f"the study of run {run.id}", run.study_text)
    study = validated(run.study, text)
    if data is None:
        panel = stored_panel(run.table("data"), f"the data of run {run.id}")
    else:
        with _regressors_named(study, text):
            study, panel = _with_data(study, data)
    return Job(study, text, panel, *given_and_earlier(run.given), run.parent, run.manifest.until)


def _check_files(study: Study, text: StudyText) -> None:
    if not study.data:
        raise InputError(f'{text.name} names no data. Add data = "accounts.csv" at its top, or give --data.')
    if not all(source.file.isprintable() for source in study.data):
        place = text.place_of_key(["data"])
        raise InputError(f"{place}: in double quotes, \\ starts an escape. Write the path with /.")


@contextmanager
def _regressors_named(study: Study, text: StudyText) -> Iterator[None]:
    """A gap in a regressor is told with the key that asks for the series."""
    try:
        yield
    except Gaps as gap:
        for system, section in study.systems().items():
            used = {name.casefold(): name for own in section.variants() for name in own.regressors_used()}
            if name := used.get(gap.item.casefold()):
                raise InputError(
                    f"{text.place_of_name(name)}: {system}.regressors: '{name}' has a gap. {gap}"
                ) from None
        raise


def read_coefficients(path: Path | str) -> pd.DataFrame:
    table = read_table(
        path,
        text_columns=coefficient_table.TEXT_COLUMNS,
        number_columns=coefficient_table.NUMBER_COLUMNS,
        optional=coefficient_table.OPTIONAL_COLUMNS,
    )
    return coefficient_table.check_coefficient_table(table)


def _with_data(study: Study, data: DataLike) -> tuple[Study, Panel]:
    if isinstance(data, Panel | pd.DataFrame):
        panel = data if isinstance(data, Panel) else Panel(*frame_rows(data, scope_of(study)))
        return study.model_copy(update={"data": ()}), panel
    files = [str(data)] if isinstance(data, str | Path) else [str(file) for file in data]
    sources = _replaced_sources(study.data, files)
    return study.model_copy(update={"data": sources}), read_within(scope_of(study), sources)


def _replaced_sources(old: tuple[DataSource, ...], files: list[str]) -> tuple[DataSource, ...]:
    """A new vintage is read as the old one was: each file takes the place of one of the study's, in order."""
    old_files = list(dict.fromkeys(source.file for source in old))
    if len(old_files) == len(files):
        successor = dict(zip(old_files, files, strict=True))
        return tuple(source.model_copy(update={"file": successor[source.file]}) for source in old)
    if any(source.model_fields_set != {"file"} for source in old):
        raise InputError(
            f"the study says how to read {len(old_files)} files ({', '.join(old_files)}), and "
            f"{len(files)} are given in their place. Give --data once for each, in that order."
        )
    return tuple(DataSource(file=file) for file in files)
