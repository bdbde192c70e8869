"""The `[cobb_douglas]` section of a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from factordemand.cobb_douglas.terms import GumName, parse_term
from factordemand.estimation.settings import SystemSettings
from factordemand.settings import Settings

Estimator = Literal["ml", "two_step", "share_weighted"]
Basis = Literal["levels", "differences"]
Size = Annotated[float, Field(gt=0, lt=1)]
Fraction = Annotated[float, Field(ge=0, le=1)]
ChoiceRule = Literal["preferences", "fit"]
Inertia = Annotated[float, Field(gt=0, le=1)]
Adjustment = Annotated[float, Field(ge=-1, lt=0)]


class Pin(Settings):
    """Takes one equation out of the automatic choice: reduce this GUM alone, or estimate these terms."""

    gum: GumName | None = None
    terms: tuple[str, ...] | None = None
    adjustment: Adjustment | None = None

    @field_validator("terms")
    @classmethod
    def _known_terms(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return names and tuple(dict.fromkeys(parse_term(name).name for name in names))

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.gum is None) == (self.terms is None):
            raise ValueError("give either `gum` or `terms`.")
        if self.adjustment is not None and self.terms is None:
            raise ValueError("a fixed `adjustment` goes with `terms`.")
        return self


class CobbDouglasSettings(SystemSettings):
    """Keys left at None take their default from the frequency and the procedure: see `Rules`."""

    inputs: tuple[str, ...] | None = None
    capital: tuple[str, ...] = ()
    buildings: tuple[str, ...] = ()
    labour: str | None = None
    value_added: str | None = None
    procedure: Literal["paper", "robust"] | None = None

    share_weight: Annotated[float, Field(gt=0, le=1)] | None = None
    share_periods: Annotated[int, Field(ge=1)] | None = None

    kappa: Annotated[float, Field(gt=0)] | Literal["estimate"] = 1.0
    growth: Annotated[float, Field(gt=-0.5, lt=0.5)] | Literal["estimate"] = "estimate"
    growth_floor: float | Literal["none"] = 0.0
    estimator: Estimator | None = None
    basis: Basis | None = None
    hac_lags: Annotated[int, Field(ge=0)] | None = None

    alpha: Size | None = None
    dummy_alpha: Size | None = None
    diagnostics: bool | None = None
    presearch: bool = True
    sign_rules: bool | None = None
    bounds: bool | None = None
    adjustment_bound: Adjustment | None = None
    inertia_bound: Inertia | None = None
    choice: ChoiceRule | None = None
    significance: Size = 0.05
    dummy_tolerance: Annotated[float, Field(ge=0)] = 1.0
    fallback_adjustment: Adjustment | None = None
    buildings_adjustment: Adjustment | None = None
    equations: dict[str, Pin] = {}

    hold_gap: Fraction | None = None
    damp_drift: Fraction | None = None

    @model_validator(mode="after")
    def _consistent_inputs(self) -> Self:
        for name in self.buildings:
            if name not in self.capital:
                raise ValueError(f"'{name}' is among `buildings`, and so must be among `capital` too.")
        if self.inputs is not None and len(set(self.inputs)) < max(len(self.inputs), 1):
            raise ValueError("`inputs` must name at least one input, and each once.")
        if "output" in (name.casefold() for name in (*self.capital, *(self.inputs or ()))):
            raise ValueError("'output' is not an input.")
        return self

    def inputs_used(self) -> tuple[str, ...] | None:
        return self.inputs

    def extras_used(self) -> tuple[str, ...]:
        return (self.value_added,) if self.value_added else ()

    def items_named(self) -> tuple[str, ...]:
        labour = (self.labour,) if self.labour else ()
        return (*super().items_named(), *self.capital, *self.equations, *labour)

    def rules(self, periods_per_year: int) -> "Rules":
        """The values in force at this frequency."""
        procedure = self.procedure or ("paper" if periods_per_year == 4 else "robust")
        given = self.model_dump(include=set(Rules.model_fields), exclude_none=True)
        values = _defaults(procedure, periods_per_year) | given
        return Rules.model_validate({"dummy_alpha": values["alpha"]} | values)


class Rules(Settings):
    """The settings whose defaults depend on the frequency or the procedure, resolved."""

    procedure: str
    share_weight: float
    share_periods: int
    estimator: Estimator
    basis: Basis
    alpha: float
    dummy_alpha: float
    diagnostics: bool
    sign_rules: bool
    bounds: bool
    adjustment_bound: float
    inertia_bound: float
    choice: ChoiceRule
    fallback_adjustment: float
    buildings_adjustment: float
    hold_gap: float
    damp_drift: float


def _defaults(procedure: str, periods_per_year: int) -> dict[str, Any]:
    quarterly = periods_per_year == 4

    def by_period(quarterly_rate: float) -> float:
        return quarterly_rate if quarterly else round(1 - (1 - quarterly_rate) ** 4, 12)

    paper = {
        "procedure": procedure,
        "share_weight": by_period(0.1),
        "share_periods": 25 * periods_per_year,
        "estimator": "ml",
        "basis": "levels",
        "alpha": 0.0001 if quarterly else 0.01,
        "diagnostics": True,
        "sign_rules": False,
        "bounds": False,
        "adjustment_bound": -by_period(0.025),
        "fallback_adjustment": -by_period(0.05),
        "buildings_adjustment": -by_period(0.001),
        "inertia_bound": 0.95 if quarterly else 0.8,
        "choice": "preferences",
        "hold_gap": 0.0,
        "damp_drift": 0.0,
    }
    robust = {
        "estimator": "share_weighted",
        "sign_rules": True,
        "bounds": True,
        "choice": "fit",
        # The paper's is faster than the bound, though here the data show no adjustment at all.
        "fallback_adjustment": -by_period(0.0125),
        "hold_gap": 0.6,
        "damp_drift": 0.5,
    }
    return paper | robust if procedure == "robust" else paper
