"""EViews programs: one makes the workfile with its series, and the other the model, which it solves."""

from factordemand.data.periods import periods_per_year
from factordemand.model.exporters.delivery import Delivery, cells, comment, lines_text, with_companions
from factordemand.model.exporters.symbols import FUNCTIONS, Naming
from factordemand.model.exporters.target import Target
from factordemand.model.printer import Notation

MODEL = "factordemand"
_WORDS = """
    acos and ar asin aux c cnorm com1 com2 con cos d dnorm else endif logit lpt1 lpt2 ma na next not nrnd nul
    or pdl period prn resid rnd sar sin sma sqr step then to
"""

# A solution is stored under the variable's name with _0 for the baseline, and _1 for the first scenario.
NAMING = Naming(reserved=FUNCTIONS | {MODEL, *_WORDS.split()}, made=("{}_0", "{}_1"), longest=24)
CONDITIONAL = "@recode({switch} = 0, 0, {fixed})"


def _model(delivery: Delivery) -> list[str]:
    lines = [*delivery.header("'"), "", r"include .\databank.prg", "", f"model {MODEL}"]
    for block in delivery.blocks:
        printer = delivery.printer(block, Notation(power="^"))
        lines += ["", *comment("'", f"Industry {block.industry}")]
        for equation in block.equations:
            kind = "" if equation.behavioural else "@identity "
            lines.append(f"{MODEL}.append {kind}{with_companions(equation, printer, CONDITIONAL)}")
    return [*lines, "", f"smpl {delivery.start} {delivery.end}", f"{MODEL}.solve"]


def _workfile(delivery: Delivery) -> list[str]:
    frequency = "q" if periods_per_year(delivery.end) == 4 else "a"
    lines = [*delivery.header("'"), "", f"wfcreate {frequency} {delivery.databank.index[0]} {delivery.end}"]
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
