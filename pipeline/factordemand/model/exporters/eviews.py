"""EViews programs: one makes the workfile with its series, and the other the model, which it solves."""

from factordemand.model.exporters.delivery import (
    Delivery,
    Target,
    cells,
    lines_text,
    with_companions,
)
from factordemand.model.exporters.symbols import FUNCTIONS, Naming
from factordemand.model.expression import Equation
from factordemand.model.printer import Notation, Printer

MODEL = "factordemand"
_WORDS = """
    acos and ar asin aux c cnorm com1 com2 con cos d dnorm else endif logit lpt1 lpt2 ma na next not nrnd nul
    or pdl period prn resid rnd sar sin sma sqr step then to
"""

# A solution is stored under the variable's name with _0 for the baseline, and _1 for the first scenario.
NAMING = Naming(reserved=FUNCTIONS | {MODEL, *_WORDS.split()}, made=("{}_0", "{}_1"), longest=24)
CONDITIONAL = "@recode({switch} = 0, 0, {fixed})"


def _statement(equation: Equation, printer: Printer) -> list[str]:
    kind = "" if equation.behavioural else "@identity "
    return [f"{MODEL}.append {kind}{with_companions(equation, printer, CONDITIONAL)}"]


def _model(delivery: Delivery) -> list[str]:
    lines = [*delivery.header("'"), "", r"include .\databank.prg", "", f"model {MODEL}"]
    lines += delivery.statements("'", Notation(power="^"), _statement)
    return [*lines, "", f"smpl {delivery.start} {delivery.end}", f"{MODEL}.solve"]


def _workfile(delivery: Delivery) -> list[str]:
    lines = [*delivery.header("'"), ""]
    lines.append(f"wfcreate {delivery.frequency} {delivery.databank.index[0]} {delivery.end}")
    for name, series in delivery.databank.items():
        lines += [f"series {name}", f"{name}.fill {', '.join(cells(series.to_numpy(), missing='NA'))}"]
    return lines


def _files(delivery: Delivery) -> dict[str, str]:
    return {
        "model.prg": lines_text(_model(delivery)),
        "databank.prg": lines_text(_workfile(delivery)),
        "databank.csv": delivery.databank_csv(),
    }


TARGET = Target(NAMING, _files)
