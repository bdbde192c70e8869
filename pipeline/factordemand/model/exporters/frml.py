"""Formula files for Gekko and PCIM, as ADAM is written."""

from collections.abc import Callable

from factordemand.data.periods import periods_per_year
from factordemand.model.block import Equation
from factordemand.model.exporters.delivery import Delivery, cells, comment, csv_text, lines_text, wrapped
from factordemand.model.exporters.symbols import FUNCTIONS, Naming
from factordemand.model.exporters.target import Target
from factordemand.model.printer import Notation

NAMING = Naming(
    reserved=FUNCTIONS | {"after", "dif", "diff", "frml", "lag", "movavg", "movsum", "pch", "pow", "val"},
    relative="JR{}",
    additive="J{}",
    switch="D{}",
    fixed="Z{}",
    multiplies=True,
)


def formulas(delivery: Delivery, mark: str, code: Callable[[Equation], str]) -> list[str]:
    """A line an equation. Its `code` makes the tool add the add-factor and the switch."""
    lines = []
    for block in delivery.blocks:
        printer = delivery.printer(block, Notation(dlog="Dlog({})"))
        lines += ["", *comment(mark, f"Industry {block.industry}")]
        lines += [f"FRML {code(equation)} {printer.equation(equation)} $" for equation in block.equations]
    return lines


def _code(equation: Equation) -> str:
    if not equation.behavioural:
        return "_I"
    label = "D" if equation.variable.role == "desired" else "S"
    return f"_{label}J_D" if equation.form == "level" else f"_{label}JRD"


def _commands(delivery: Delivery, frequency: str) -> list[str]:
    """The frequency comes first: Gekko cannot read quarters before it is set, whatever the model's tag."""
    first, start, end = (str(p).lower() for p in (delivery.databank.index[0], delivery.start, delivery.end))
    return [
        *delivery.header("//"),
        "",
        f"option freq {frequency};",
        f"time {first} {end};",
        "model model.frm;",
        "read <csv> databank.csv;",
        f"time {start} {end};",
        "sim;",
    ]


def _within_width(line: str) -> list[str]:
    return wrapped(line) if line.startswith("FRML") else [line]


def _files(delivery: Delivery) -> dict[str, str]:
    bank = delivery.databank
    frequency = "q" if periods_per_year(delivery.end) == 4 else "a"
    series = ([str(name), *cells(values.to_numpy(), missing="M")] for name, values in bank.items())
    body = (part for line in formulas(delivery, "//", _code) for part in _within_width(line))
    return {
        "model.frm": lines_text([f"// Freq: {frequency}", *delivery.header("//"), *body]),
        "databank.csv": csv_text(
            [["", *(str(period).lower() for period in bank.index)], *series], delimiter=";"
        ),
        "model.gcm": lines_text(_commands(delivery, frequency)),
    }


TARGET = Target(NAMING, _files)
