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
    return "_SJ_D" if equation.form == "level" else "_SJRD"


def _within_width(line: str) -> list[str]:
    return wrapped(line) if line.startswith("FRML") else [line]


def _files(delivery: Delivery) -> dict[str, str]:
    bank = delivery.databank
    frequency = f"// Freq: {'q' if periods_per_year(delivery.end) == 4 else 'a'}"
    series = ([str(name), *cells(values.to_numpy(), missing="M")] for name, values in bank.items())
    body = (part for line in formulas(delivery, "//", _code) for part in _within_width(line))
    return {
        "model.frm": lines_text([frequency, *delivery.header("//"), *body]),
        "databank.csv": csv_text(
            [["", *(str(period).lower() for period in bank.index)], *series], delimiter=";"
        ),
    }


TARGET = Target(NAMING, _files)
