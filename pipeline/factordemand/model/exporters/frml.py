"""Formula files for Gekko and PCIM, as ADAM is written."""

from factordemand.model.block import Equation
from factordemand.model.exporters.delivery import Delivery, Target, cells, csv_text, lines_text, wrapped
from factordemand.model.exporters.symbols import FUNCTIONS, Naming
from factordemand.model.printer import Notation, Printer

NAMING = Naming(
    reserved=FUNCTIONS | {"after", "dif", "diff", "frml", "lag", "movavg", "movsum", "pch", "pow", "val"},
    relative="JR{}",
    additive="J{}",
    switch="D{}",
    fixed="Z{}",
    multiplies=True,
)
NOTATION = Notation(dlog="Dlog({})")


def _statement(equation: Equation, printer: Printer) -> list[str]:
    return wrapped(f"FRML {_code(equation)} {printer.equation(equation)} $")


def _code(equation: Equation) -> str:
    """It makes the tool add the add-factor and the switch."""
    if not equation.behavioural:
        return "_I"
    label = "D" if equation.variable.role == "desired" else "S"
    return f"_{label}J_D" if equation.form == "level" else f"_{label}JRD"


def _commands(delivery: Delivery) -> list[str]:
    """The frequency comes first: Gekko cannot read quarters before it is set, whatever the model's tag."""
    first, start, end = (str(p).lower() for p in (delivery.databank.index[0], delivery.start, delivery.end))
    return [
        *delivery.header("//"),
        "",
        f"option freq {delivery.frequency};",
        f"time {first} {end};",
        "model model.frm;",
        "read <csv> databank.csv;",
        f"time {start} {end};",
        "sim;",
    ]


def _files(delivery: Delivery) -> dict[str, str]:
    bank = delivery.databank
    series = ([str(name), *cells(values.to_numpy(), missing="M")] for name, values in bank.items())
    body = delivery.statements("//", NOTATION, _statement)
    return {
        "model.frm": lines_text([f"// Freq: {delivery.frequency}", *delivery.header("//"), *body]),
        "databank.csv": csv_text(
            [["", *(str(period).lower() for period in bank.index)], *series], delimiter=";"
        ),
        "model.gcm": lines_text(_commands(delivery)),
    }


TARGET = Target(NAMING, _files)
