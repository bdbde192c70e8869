"""ModelFlow, which reads formula files with codes and comments of its own."""

from factordemand.model.block import Equation
from factordemand.model.exporters.delivery import Delivery, Target, lines_text
from factordemand.model.exporters.frml import NOTATION
from factordemand.model.exporters.symbols import FUNCTIONS, Naming
from factordemand.model.printer import Printer

_WORDS = """
    array cdf_lognorm_econ classfunk clognorm do doable enddo erf float frml gamma inspect isclose jit
    lifetime_credit_loss list logit logit_inverse lognorm matrix mv_opt mv_opt_prop norm normcdf
    part_exp_lognorm pct_growth period qgamma recode sum_excel tanh trans transpose
    and as assert async await break class continue def del elif else except false finally for from global if
    import in is lambda none nonlocal not or pass raise return true try while with yield
"""

NAMING = Naming(
    reserved=FUNCTIONS | set(_WORDS.split()),
    # ModelFlow expands these wherever a bracket follows, so that the lag KONSUM(-1) would be a sum.
    reserved_endings=(
        "sum",
        "diff",
        "dlog",
        "movavg",
        "lag_array",
        "argexpand",
        "to_matrix",
        "to_array",
        "frml",
    ),
    upper_case=True,
    relative="{}_JR",
    additive="{}_J",
    switch="{}_D",
    fixed="{}_X",
    multiplies=True,
)


def _statement(equation: Equation, printer: Printer) -> list[str]:
    """On one line: ModelFlow's syntax check refuses a line break outside brackets."""
    behavioural = "<J,EXO>" if equation.form == "level" else "<JR,EXO>"
    return [f"FRML {behavioural if equation.behavioural else '<I>'} {printer.equation(equation)} $"]


def _files(delivery: Delivery) -> dict[str, str]:
    lines = [*delivery.header("£"), *delivery.statements("£", NOTATION, _statement)]
    return {"model.frm": lines_text(lines), "databank.csv": delivery.databank_csv()}


TARGET = Target(NAMING, _files)
