"""An input file for TROLL, with the data in its FORMDATA text format."""

import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.model.exporters.delivery import (
    Delivery,
    Target,
    cells,
    lines_text,
    with_companions,
    wrapped,
)
from factordemand.model.exporters.symbols import ENDOGENOUS, FUNCTIONS, Naming
from factordemand.model.expression import Equation
from factordemand.model.names import legal
from factordemand.model.printer import Notation, Printer

_WORDS = """
    absv addeq addsym and bottom coefficient definition del do else endogenous exogenous false filemod
    function if modedit n na not or parameter period sum t then top true usemod xor
"""

NAMING = Naming(reserved=FUNCTIONS | set(_WORDS.split()), longest=24)
CONDITIONAL = "(IF ({switch} == 0) THEN 0 ELSE {fixed})"
NOTATION = Notation(log="LOG({})", exp="EXP({})", dlog="DEL(1: LOG({}))")


def _statement(equation: Equation, printer: Printer) -> list[str]:
    return wrapped(f"{printer.name(equation.variable)}: {with_companions(equation, printer, CONDITIONAL)},")


def _model(delivery: Delivery) -> list[str]:
    endogenous = dict.fromkeys(symbol.name for symbol in delivery.symbols if symbol.kind == ENDOGENOUS)
    exogenous = [name for name in delivery.databank.columns if name not in endogenous]
    lines = [*delivery.header("//"), "", "USEMOD; MODEDIT;", "", "ADDSYM"]
    lines += [*wrapped(f"ENDOGENOUS {' '.join(endogenous)},"), *wrapped(f"EXOGENOUS {' '.join(exogenous)},")]
    lines += [";", "", "ADDEQ BOTTOM", *delivery.statements("//", NOTATION, _statement)]
    return [*lines, ";", "", f"FILEMOD {legal(delivery.system)};"]


def _formdata(name: str, series: pd.Series) -> list[str]:
    """One series from its first value on, four values a line."""
    known = series.loc[series.first_valid_index() :]
    first, per_year = known.index[0], periods_per_year(known.index[0])
    values = cells(known.to_numpy(), missing="NA")
    return [
        f"USER: x x DATAFILE: x {name.upper()}",
        f"PER: {per_year}   YEAR: {first.year}   FRAC: {first.quarter if per_year == 4 else 1}   "
        f"NOBS: {len(values)}   CLINES: 0   DLINES: ???",
        *(" ".join(values[i : i + 4]) for i in range(0, len(values), 4)),
    ]


def _files(delivery: Delivery) -> dict[str, str]:
    data = (line for name, series in delivery.databank.items() for line in _formdata(str(name), series))
    return {
        "model.inp": lines_text(_model(delivery)),
        "databank.frm": lines_text(data),
        "databank.csv": delivery.databank_csv(),
    }


TARGET = Target(NAMING, _files)
