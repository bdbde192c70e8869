"""The `[cobb_douglas]` section of a study."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from factordemand.cobb_douglas.terms import ECM, GUMS, GumName, Term, parse_term
from factordemand.data.accounts import Accounts
from factordemand.errors import SettingError, suggest
from factordemand.estimation.pooling.settings import PoolingSettings
from factordemand.estimation.regressors import RegressorSettings
from factordemand.settings import Settings

Estimator = Literal["ml", "two_step", "share_weighted", "dynamic"]
Basis = Literal["levels", "differences"]
Size = Annotated[float, Field(gt=0, lt=1)]
Fraction = Annotated[float, Field(ge=0, le=1)]
ChoiceRule = Literal["preferences", "fit"]
Inertia = Annotated[float, Field(gt=0, le=1)]
Adjustment = Annotated[float, Field(ge=-1, lt=0)]
TermName = Annotated[str, AfterValidator(lambda name: parse_term(name).name)]
Terms = Annotated[tuple[TermName, ...], AfterValidator(lambda names: tuple(dict.fromkeys(names)))]
_SHARES_ROUNDING = 0.02


class GeneralModel(Settings):
    """A general model of the study's own, which is reduced and judged along with the nine."""

    terms: Terms = Field(description="Its candidates, beside const and ecm.")
    impulses: bool = Field(default=False, description="Whether its search tries a dummy for every period.")


class Pin(Settings):
    """Takes one equation out of the automatic choice: reduce this GUM alone, or estimate these terms."""

    gum: GumName | None = Field(default=None, description="Reduce this general model alone.")
    terms: Terms | None = Field(
        default=None, description="Estimate these terms, beside const and ecm, with no search."
    )
    adjustment: Adjustment | None = Field(default=None, description="The fixed β of these terms.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.gum is None) == (self.terms is None):
            raise ValueError("give either `gum` or `terms`.")
        if self.adjustment is not None and self.terms is None:
            raise ValueError("a fixed `adjustment` goes with `terms`.")
        return self


class CobbDouglasSettings(PoolingSettings, RegressorSettings):
    """Keys left at None take their default from the frequency and the procedure: see `Rules`."""

    inputs: tuple[str, ...] | None = Field(
        default=None, description="The inputs, in their order. The default is all items but output."
    )
    capital: tuple[str, ...] = Field(
        default=(), description="The capital inputs. Every other input is variable."
    )
    buildings: tuple[str, ...] = Field(
        default=(), description="The capital inputs that get the slow fallback."
    )
    labour: str | None = Field(
        default=None,
        description="The input that is labour in the productivity accounts. The default is the one called "
        "labour, labor or L.",
    )
    value_added: str | None = Field(
        default=None, description="The item that is value added in the productivity accounts."
    )

    share_weight: Annotated[float, Field(gt=0, le=1)] | None = Field(
        default=None,
        description="ω: in the cost shares, the period T-h has the weight (1-ω)^h. The default is 0.1 on "
        "quarters, and 0.3439 on years.",
    )
    share_periods: Annotated[int, Field(ge=1)] | None = Field(
        default=None, description="The number of latest periods in the cost shares. The default is 25 years."
    )
    shares: dict[str, Annotated[float, Field(gt=0, le=1)]] = Field(
        default={}, description="Imposed cost shares, by input. The other inputs divide what is left."
    )

    kappa: Annotated[float, Field(gt=0)] | Literal["estimate"] = Field(
        default=1.0, description='The elasticity of scale κ, or "estimate".'
    )
    growth: Annotated[float, Field(gt=-0.5, lt=0.5)] | Literal["estimate"] = Field(
        default="estimate", description='Technical progress γ, in logs a period, or "estimate".'
    )
    growth_floor: float | Literal["none"] = Field(
        default=0.0, description='The least estimated growth, or "none".'
    )
    estimator: Estimator | None = Field(
        default=None,
        description='The estimator of κ and γ. The default is "ml" under "paper", "share_weighted" '
        'under "robust", and "dynamic" under "pooled".',
    )
    basis: Basis | None = Field(
        default=None,
        description='Whether κ and γ are estimated in "levels", the default, or in "differences".',
    )
    hac_lags: Annotated[int, Field(ge=0)] | None = Field(
        default=None, description="The Newey-West window of κ and γ. The default grows with the sample."
    )

    alpha: Size | None = Field(
        default=None,
        description="The target size of the search. The default is 0.0001 on quarters, and 0.01 on years.",
    )
    dummy_alpha: Size | None = Field(
        default=None, description="The target size for impulse dummies. The default is alpha."
    )
    diagnostics: bool | None = Field(
        default=None,
        description="Whether a reduction must pass the tests of misspecification, as it must by default.",
    )
    presearch: bool = Field(
        default=True, description="Whether the search begins by dropping the longest lags."
    )
    sign_rules: bool | None = Field(
        default=None,
        description='Bar a term with the wrong sign, and search again. The default is true under "robust" '
        "alone.",
    )
    bounds: bool | None = Field(
        default=None,
        description='Hold implausible coefficients at their bounds. The default is true under "robust" '
        "alone.",
    )
    adjustment_bound: Adjustment | None = Field(
        default=None,
        description="The fastest β that bounds allow on weak evidence. The default is -0.025 on quarters, "
        "and -0.096 on years.",
    )
    inertia_bound: Inertia | None = Field(
        default=None,
        description="The largest coefficient of dv_1 that bounds allow. The default is 0.95 on quarters, "
        "and 0.8 on years.",
    )
    choice: ChoiceRule | None = Field(
        default=None,
        description='The rule that chooses among the reductions. The default is "preferences" under '
        '"paper", and else "fit".',
    )
    significance: Size = Field(default=0.05, description="The level at which the choice calls β significant.")
    dummy_tolerance: Annotated[float, Field(ge=0)] = Field(
        default=1.0,
        description="Dummies are needless if they move no slope by more than this many standard errors.",
    )
    fallback_adjustment: Adjustment | None = Field(
        default=None,
        description='The fixed β of the fallbacks. The default is -0.05 a quarter under "paper", and '
        '-0.0125 under "robust".',
    )
    buildings_adjustment: Adjustment | None = Field(
        default=None,
        description="The fixed β for buildings, and the slowest that bounds allow. The default is -0.001 on"
        " quarters, and -0.004 on years.",
    )
    slowest_adjustment: Annotated[float, Field(gt=-1, le=0)] = Field(
        default=0.0, description='Under "pooled", the limit that β stays below.'
    )
    equations: dict[str, Pin] = Field(
        default={}, description="By input, a pin that takes its equation out of the automatic choice."
    )
    general_models: dict[str, GeneralModel] = Field(
        default={}, description="General models of the study's own, by name."
    )
    fixed: dict[str, dict[TermName, float]] = Field(
        default={}, description="By input and term, coefficients that are fixed in every model."
    )

    hold_gap: Fraction | None = Field(
        default=None,
        description="An input ends the data some way from its usual gap to the desired level. A projection "
        "keeps this share of that distance, through an add-factor, and closes the rest. The "
        'default is 0 under "paper", and 0.6 under "robust".',
    )
    damp_drift: Fraction | None = Field(
        default=None,
        description="With output and prices constant, an equation still drifts by const + β·(mean gap) a "
        "period. A projection removes this share of that drift, through an add-factor. The default is "
        '0 under "paper", and 0.5 under "robust".',
    )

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

    @model_validator(mode="after")
    def _fit_for_the_procedure(self) -> Self:
        estimator = self.estimator or ("dynamic" if self.procedure == "pooled" else None)
        if estimator == "dynamic" and self.basis == "differences":
            raise ValueError('the dynamic estimator has no basis = "differences". Name another `estimator`.')
        if self.procedure == "pooled" and (self.hold_gap or self.damp_drift):
            raise ValueError(
                'hold_gap and damp_drift make add-factors, and "pooled" has none. Set efficiency_half_life.'
            )
        return self

    @model_validator(mode="after")
    def _consistent_terms(self) -> Self:
        if taken := self.general_models.keys() & {*GUMS, "pinned", ""}:
            raise ValueError(f"general_models: the name '{min(taken)}' is taken. Choose another.")
        gums, series = [*GUMS, *self.general_models], self.regressors_used()
        for name, pin in self.equations.items():
            if pin.gum is not None and pin.gum not in gums:
                raise ValueError(f"equations.{name}.gum: '{pin.gum}' is none of {', '.join(gums)}.")
            if pin.adjustment is not None and ECM.name in self.fixed.get(name, {}):
                raise ValueError(f"the β of {name} is both in `fixed` and its pin's `adjustment`. Keep one.")
        for keys, term in self._terms_named():
            if term.series and term.series not in series:
                raise ValueError(
                    f"{'.'.join(keys)}: '{term.series}' is no series of `regressors`. Add it there."
                )
            if term.kind == "long_run":
                raise ValueError(
                    f"{'.'.join(keys)}: {term.name} follows from lagged_{term.series}, so name that. To fix "
                    "it, give `coefficient` in its table of `regressors`."
                )
        for name, fixed in self.fixed.items():
            if not -2 < fixed.get(ECM.name, -1) < 0:
                raise ValueError(f"fixed.{name}.ecm: the gap closes only if β is between -2 and 0.")
        return self

    @model_validator(mode="after")
    def _shares_of_inputs(self) -> Self:
        for key in ("shares", "fixed"):
            for name in getattr(self, key):
                if name.casefold() == "output" or name not in (self.inputs or [name]):
                    raise ValueError(f"{key}: '{name}' is not an input. {suggest(name, self.inputs or ())}")
        for name in self.regressors_used():
            if name in (*self.capital, *self.shares, *self.fixed, *self.equations, self.labour):
                raise ValueError(f"regressors: '{name}' is an input, and the model solves for it.")
        return self

    def _terms_named(self) -> Iterator[tuple[tuple[str, ...], Term]]:
        """Each with the keys that lead to it."""
        lists = {("general_models", name, "terms"): gum.terms for name, gum in self.general_models.items()}
        lists |= {("equations", name, "terms"): pin.terms or () for name, pin in self.equations.items()}
        named = [*lists.items(), *((("fixed", name), tuple(own)) for name, own in self.fixed.items())]
        return ((keys, parse_term(name)) for keys, names in named for name in names)

    def check(self, accounts: Accounts, *, whole: bool) -> None:
        super().check(accounts, whole=whole)
        where, periods = f"industry {accounts.industry}", accounts.periods
        for keys, term in self._terms_named() if whole else ():
            if term.period and keys[0] != "equations" and term.period not in periods.astype(str):
                raise SettingError(
                    keys, f"{where}: {term.name} is outside the sample, {periods[0]} to {periods[-1]}."
                )
        total = sum(self.shares.get(name, 0.0) for name in accounts.inputs)
        if rest := [name for name in accounts.inputs if name not in self.shares]:
            if total >= 1:
                raise SettingError(
                    ("shares",), f"{where}: they sum to {total:g}, and leave nothing for {rest[0]}."
                )
        elif abs(total - 1) > _SHARES_ROUNDING:
            raise SettingError(("shares",), f"{where}: those of its inputs sum to {total:g}, and not to 1.")

    def imposed_scale(self) -> tuple[float | None, float | None]:
        """κ and γ, each None where it is to be estimated."""
        return (
            None if self.kappa == "estimate" else self.kappa,
            None if self.growth == "estimate" else self.growth,
        )

    def inputs_used(self) -> tuple[str, ...] | None:
        return self.inputs

    def extras_used(self) -> tuple[str, ...]:
        return (self.value_added,) if self.value_added else ()

    def items_named(self) -> tuple[str, ...]:
        labour = (self.labour,) if self.labour else ()
        return (*super().items_named(), *self.capital, *self.equations, *self.shares, *self.fixed, *labour)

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
    if procedure == "pooled":
        return paper | {"estimator": "dynamic", "choice": "fit"}
    return paper | robust if procedure == "robust" else paper
