"""All that the writer of a format needs: named equations, their databank and the header."""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.model.block import Block, Equation, Future
from factordemand.model.calendar import CALENDAR_ROLES
from factordemand.model.continuation import carried_residuals, projected_addfactors
from factordemand.model.exporters.symbols import ENDOGENOUS, EXOGENOUS, FIXED, SWITCH, Naming, Symbol
from factordemand.model.expression import Variable
from factordemand.model.folder import as_text_cell
from factordemand.model.names import transliterated
from factordemand.model.notes import listed
from factordemand.model.printer import Notation, Printer
from factordemand.model.program import level_of
from factordemand.model.provenance import Provenance

WIDTH = 100


@dataclass(frozen=True, eq=False)
class Delivery:
    system: str
    provenance: Provenance
    blocks: tuple[Block, ...]
    symbols: Sequence[Symbol]
    databank: pd.DataFrame

    @property
    def title(self) -> str:
        return f"System {self.system}, {self.provenance}."

    @property
    def start(self) -> pd.Period:
        """The first period in which every industry can be solved."""
        return max(block.start for block in self.blocks)

    @property
    def end(self) -> pd.Period:
        return pd.PeriodIndex(self.databank.index)[-1]

    @property
    def frequency(self) -> str:
        """The letter by which Gekko and EViews know it."""
        return "q" if periods_per_year(self.end) == 4 else "a"

    @cached_property
    def names(self) -> Mapping[str, Mapping[str, str]]:
        """By industry and key. A companion has a key like switch:quantity:labour."""
        names: dict[str, dict[str, str]] = {block.industry: {} for block in self.blocks}
        for symbol in self.symbols:
            prefix = "" if symbol.kind in (ENDOGENOUS, EXOGENOUS) else f"{symbol.kind}:"
            names[symbol.industry][prefix + symbol.variable.key] = symbol.name
        return names

    def statements(
        self, mark: str, notation: Notation, write: Callable[[Equation, Printer], list[str]]
    ) -> Iterator[str]:
        """The lines that `write` gives for each equation, with a comment above each industry's."""
        for block in self.blocks:
            yield from ("", *comment(mark, f"Industry {block.industry}"))
            printer = self._printer(block, notation)
            for equation in block.equations:
                yield from write(equation, printer)

    def _printer(self, block: Block, notation: Notation) -> Printer:
        names = self.names[block.industry]
        return Printer(notation, lambda variable: names[variable.key])

    def remarks(self) -> Iterator[str]:
        """The periods of the databank, and how each industry falls short of them."""
        yield f"The model can be solved from {self.start} to {self.end}, and then reproduces the databank."
        if (earliest := min(block.start for block in self.blocks)) < self.start:
            late = ", ".join(f"{b.industry} from {b.start}" for b in self.blocks if b.start > earliest)
            yield f"Without these industries it could be solved from {earliest}: {late}."
        ends: dict[pd.Period, list[str]] = {}
        for block in self.blocks:
            ends.setdefault(block.data.index[-1], []).append(block.industry)
        for end, industries in sorted(ends.items()):
            which = "all industries" if len(ends) == 1 else ", ".join(industries)
            if end < self.end:
                yield f"Values after {end} are projected, not data, for: {which}."
        if later := [block for block in self.blocks if block.estimated_until is not None]:
            yield (
                f"Data after the estimation sample, which ends in {min(b.sample_end for b in later)}, are "
                "included, with their residuals as add-factors."
            )
        yield from self._on_the_future()

    def _on_the_future(self) -> Iterator[str]:
        """A tool that goes on with flat series and no add-factors takes another path."""
        moving = [
            role
            for block in self.blocks
            for key, future in block.future.items()
            if (role := Variable.of(key).role) != "addfactor"
            and future != Future()
            and key not in carried_residuals(block)
        ]
        corrected = [
            item
            for block in self.blocks
            for static in (False, True)
            for item in projected_addfactors(block, static=static)
        ]
        parts = [f"add-factors or residual factors for {listed(corrected)}"] * bool(corrected)
        parts += [f"paths for {listed(moving)}"] * bool(moving)
        if parts:
            yield (
                f"After {self.end}, factordemand simulate uses {', and '.join(parts)}. They are not in this "
                "databank. To get them, export with --until and a later year, or with --scenario."
            )

    def header(self, mark: str) -> list[str]:
        """Comment lines that name the run and the solvable periods."""
        made = f"{self.title} Written by factordemand {version('factordemand')}."
        return [line for text in (made, *self.remarks()) for line in comment(mark, text)]

    def databank_csv(self) -> str:
        """Periods in the first column, and a column a series."""
        rows = zip(self.databank.index, self.databank.to_numpy(), strict=True)
        return csv_text([["period", *self.databank.columns], *([str(p), *cells(row)] for p, row in rows)])

    def legend_csv(self) -> str:
        """What each name means."""
        rows = [("name", "kind", "industry", "role", "item")]
        for symbol in self.symbols:
            industry = "" if symbol.variable.role in CALENDAR_ROLES else symbol.industry
            rows.append((symbol.name, symbol.kind, industry, symbol.variable.role, symbol.variable.item))
        return csv_text([as_text_cell(cell) for cell in row] for row in dict.fromkeys(rows))


@dataclass(frozen=True)
class Target:
    """An export format. `files` gives the text of each file by its name, and the legend of names is added."""

    naming: Naming
    files: Callable[[Delivery], Mapping[str, str]]


def comment(mark: str, text: str) -> list[str]:
    """ASCII on lines of their own, with nothing that could end a statement or open another comment."""
    plain = re.sub(r"[^A-Za-z0-9 .,:_()+=-]", "?", transliterated(text))
    # A model's readers look for this word even within comments.
    plain = re.sub(r"(?i)(frml)\b", r"\1.", plain)
    # A trailing underscore would continue the line in EViews.
    return [
        f"{mark} {line}" + "." * line.endswith("_")
        for line in textwrap.wrap(plain, WIDTH, break_on_hyphens=False)
    ]


def wrapped(statement: str) -> list[str]:
    """A long statement on several lines, broken at spaces."""
    return textwrap.wrap(
        statement, WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )


def with_companions(equation: Equation, printer: Printer, conditional: str) -> str:
    """An equation with its add-factor and switch written out, for tools that do not add them.

    `conditional` is the tool's way to say "0 if {switch} is 0, and else {fixed}". With it, and with the
    equation in levels, the exogenised value may be missing or zero while the switch is off.
    """
    if not equation.behavioural:
        return printer.equation(equation)
    switch, fixed = (Variable(kind, equation.variable.key) for kind in (SWITCH, FIXED))
    imposed = conditional.format(switch=printer.name(switch), fixed=printer.name(fixed))
    free = Equation(equation.variable, "level", (1 - switch) * level_of(equation))
    return f"{printer.equation(free)} + {printer.name(switch)}*{imposed}"


def cells(values: np.ndarray, *, missing: str = "") -> list[str]:
    return [missing if value != value else repr(value) for value in values.tolist()]


def csv_text(rows: Iterable[Sequence[str]], *, delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def lines_text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
