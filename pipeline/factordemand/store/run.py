"""A stored run, opened."""

import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import TYPE_CHECKING, Any

import pandas as pd

from factordemand.data.periods import parse_period, periods_per_year
from factordemand.errors import InputError, suggest
from factordemand.model.block import Model
from factordemand.model.serial import model_from_dict
from factordemand.store.csv_tables import from_csv
from factordemand.store.manifest import DamagedRun, Manifest, read_file, sha256
from factordemand.topics import topic_of

if TYPE_CHECKING:
    from factordemand.store.equation import EquationResults
    from factordemand.store.records import Records


class Run:
    """An immutable folder of results. Opening it checks every file against its hash."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        self.manifest = Manifest.read(self.folder)
        for path in self.manifest.files:
            self._read(path)

    @property
    def id(self) -> str:
        return self.manifest.id

    @property
    def parent(self) -> str | None:
        """The run whose terms or coefficients this one started from."""
        return self.manifest.parent

    @property
    def systems(self) -> tuple[str, ...]:
        return tuple(self.manifest.systems)

    @property
    def table_names(self) -> tuple[str, ...]:
        return (*self._names_in("tables"), "data")

    @property
    def model_names(self) -> tuple[str, ...]:
        """The systems that can be simulated and exported. A single equation is the last choice of them."""
        return tuple(sorted(self._names_in("models"), key=lambda name: name == "efficiency"))

    @cached_property
    def study(self) -> dict[str, Any]:
        """The study's keys as they were given."""
        return dict(json.loads(self._read("study.json")))

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Every key in force, the defaults too."""
        return dict(json.loads(self._read("settings.json")))

    @property
    def study_text(self) -> str | None:
        return self._read("study.toml").decode() if "study.toml" in self.manifest.files else None

    @property
    def given(self) -> dict[str, pd.DataFrame]:
        """The tables beside the accounts that the run started from."""
        return {name: self._frame(f"given/{name}.csv") for name in self._names_in("given")}

    @property
    def notices(self) -> pd.DataFrame:
        """The table `notices`, with `topic` and `severity` even where the run was stored without them."""
        notices = self.table("notices")
        if "severity" in notices:
            return notices
        topic = notices["kind"].copy()
        if "ces_coefficients" in self.table_names:
            silent = self.table("ces_coefficients").query("status == 'not_identified'")
            only_phi = (silent["term"] == "phi").groupby([silent["industry"], silent["input"]]).all()
            held = pd.MultiIndex.from_frame(notices[["industry", "input"]]).isin(only_phi.index[only_phi])
            topic[held & (notices["system"] == "ces") & (topic == "not_identified")] = "held"
        # Such a run also begins these messages with what the topic now says.
        message = notices["message"].str.replace(r"^Not estimated: |^Fallback (?=\()", "", regex=True)
        return notices.assign(
            message=message, topic=topic, severity=[topic_of(name).severity for name in topic]
        )

    @property
    def failures(self) -> pd.DataFrame:
        """The industries that could not be estimated, with the cause."""
        return self.notices.query("kind == 'failure'")

    def table(self, name: str) -> pd.DataFrame:
        return self._frame(self._table_path(name))

    def table_csv(self, name: str) -> bytes:
        return self._read(self._table_path(name))

    def model(self, system: str | None = None) -> Model:
        """A system's equations. Without a name, those of the run's first system."""
        if not self.model_names:
            raise InputError(f"run {self.id} holds no model to simulate or export.{self._why_incomplete()}")
        system = system or self.model_names[0]
        if system not in self.model_names:
            raise InputError(f"run {self.id} has no model '{system}'. {suggest(system, self.model_names)}")
        return model_from_dict(json.loads(self._read(f"models/{system}.json")))

    def equation(self, industry: str, input: str, system: str | None = None) -> "EquationResults":
        """An input's equation, with `params`, `bse`, `resid`, `conf_int()`, `summary()` and `plot()`.

        Parameters
        ----------
        industry, input
            As in the run's tables.
        system
            The name of a section of the study, such as "ces". The default is the run's first.

        Examples
        --------
        >>> import factordemand as fd
        >>> fd.run("data/ces.toml").equation("foundries", "labour", system="ces").params.index.tolist()
        ['sigma', 'phi', 'mu', 'gamma', 'alpha', 'trend_1', 'trend_2']
        """
        return self._records.find_equation(str(industry), input, system)

    @cached_property
    def _records(self) -> "Records":
        from factordemand.store.records import Records  # which loads the systems, as `table` must not

        return Records(self)

    def summary(self) -> pd.Series:
        coverage = self.table("coverage")
        return pd.Series(
            {
                "title": self.settings["title"] or "",
                "data": "synthetic" if self.settings["synthetic"] else data_files(self),
                "systems": ", ".join(self.systems),
                "industries": coverage["industry"].nunique(),
                "sample": span(coverage),
                "notices": len(self.table("notices")),
                "failed industries": self.failures["industry"].nunique(),
                "tables": ", ".join(self.table_names),
            },
            name=f"run {self.id}",
        )

    def __repr__(self) -> str:
        return "\n".join([f"run {self.id}", *(f"  {key}: {value}" for key, value in self.summary().items())])

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return self.summary().to_frame().to_html()

    def _why_incomplete(self) -> str:
        return f" It was stopped after the stage '{self.manifest.until}'." if self.manifest.until else ""

    def _table_path(self, name: str) -> str:
        if name not in self.table_names:
            hint = suggest(name, self.table_names)
            raise InputError(f"run {self.id} has no table '{name}'.{self._why_incomplete()} {hint}")
        return "data.csv" if name == "data" else f"tables/{name}.csv"

    def _names_in(self, folder: str) -> tuple[str, ...]:
        return tuple(
            PurePosixPath(path).stem for path in self.manifest.files if path.startswith(f"{folder}/")
        )

    def _frame(self, path: str) -> pd.DataFrame:
        return from_csv(self._read(path), self.manifest.columns[path])

    def _read(self, path: str) -> bytes:
        content = read_file(self.folder, path)
        if sha256(content) != self.manifest.files[path]:
            raise DamagedRun.at(self.folder, f"{path} does not match its hash")
        return content


class StoredTables(Mapping[str, pd.DataFrame]):
    """A run's tables by name, each read when it is asked for."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(name)
        return self._run.table(name)

    def __contains__(self, name: object) -> bool:
        return name in self._run.table_names

    def __iter__(self) -> Iterator[str]:
        return iter(self._run.table_names)

    def __len__(self) -> int:
        return len(self._run.table_names)


def data_files(run: Run) -> str:
    # A Windows path is split at both kinds of slash.
    names = dict.fromkeys(PureWindowsPath(source["file"]).name for source in run.study.get("data", []))
    return ", ".join(names) or "a DataFrame"


def title_of(run: Run) -> str:
    return run.settings["title"] or f"Factor demand from {data_files(run)}"


def frequency(run: Run) -> int:
    """Its periods a year."""
    return periods_per_year(parse_period(run.table("coverage")["first_period"].iloc[0]))


def span(coverage: pd.DataFrame) -> str:
    return f"{coverage['first_period'].min()} to {coverage['last_period'].max()}"
