"""The coefficients of an expenditure system."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.expenditure.terms import Term

_SEASONS = {
    name: Term("season", quarter) for quarter in (1, 2, 3, 4) for name in (f"season_{quarter}", str(quarter))
}


@dataclass(frozen=True, eq=False, kw_only=True)
class ExpenditureSystem:
    """With weights aᵢ = exp(αᵢ) Jᵢ Π B^βᵢ and a budget C:

        P = [Σ aᵢ (pᵢ/eᵢ)^(1-σ)]^(1/(1-σ))
        log x*ᵢ = log(C/P) - σ log(pᵢ/P) - (1-σ) log eᵢ + log aᵢ
        Δlog xᵢ = Δlog(C/P) + φ Δlog(pᵢ/P) ∓ γ(1-σ) Δlog eᵢ + Σ κᵢ Δlog B - γ (log xᵢ - log x*ᵢ)₋₁

    `alpha` lists the goods, the residual one last. φ is `short_price` and γ is `speed`; without a speed,
    x = x*. `long_run` (β), `short_run` (κ) and `seasons` have a row a good. The sign before Δlog e is
    `efficiency_sign`; -1 follows the long run.
    """

    alpha: pd.Series
    sigma: float
    short_price: float = 0.0
    speed: float | None = None
    long_run: pd.DataFrame = field(default_factory=pd.DataFrame)
    short_run: pd.DataFrame = field(default_factory=pd.DataFrame)
    seasons: pd.DataFrame = field(default_factory=pd.DataFrame)
    efficiency_sign: int = -1

    def __post_init__(self) -> None:
        if len(self.alpha) < 2 or not self.alpha.index.is_unique or not np.isfinite(self.alpha).all():
            raise InputError("alpha must have a finite number for each of at least two goods.")
        if not 0 <= self.sigma < np.inf or self.sigma == 1:
            raise InputError(f"sigma is {self.sigma}. The CES index needs one that is 0 or more, and not 1.")
        if self.speed is None and (self.short_price or not self.short_run.empty):
            raise InputError("short_price and short_run belong to the short run. Give a speed too.")
        if self.speed is not None and not 0 < self.speed <= 1:
            raise InputError(f"speed is {self.speed}, and must be above 0 and at most 1.")
        if self.efficiency_sign not in (-1, 1):
            raise InputError("efficiency_sign must be -1 or 1.")
        for name in ("long_run", "short_run", "seasons"):
            table = getattr(self, name)
            if len(table.columns) and (set(table.index) != set(self.goods) or table.isna().any(axis=None)):
                raise InputError(f"{name} must have a full row for each of {', '.join(self.goods)}.")
        balanced = np.allclose(self.seasons.sum(axis=1), 0)
        for name in self.seasons.columns:
            if name not in _SEASONS or (_SEASONS[name].index == 4 and not balanced):
                raise InputError(
                    f"seasons has a column '{name}'. Name them season_1 to season_3: the effect in the "
                    "fourth quarter is minus their sum."
                )

    @property
    def goods(self) -> tuple[str, ...]:
        """In their order, with the residual one last."""
        return tuple(self.alpha.index)

    @property
    def extras(self) -> tuple[str, ...]:
        """The extra variables that the equations need."""
        return tuple(dict.fromkeys([*self.long_run.columns, *self.short_run.columns]))

    def summary(self) -> pd.DataFrame:
        """The coefficients, with a row a term and a column a good."""
        rows = {"alpha": self.alpha, "sigma": self.sigma}
        if self.speed is not None:
            rows |= {"short_price": self.short_price, "speed": self.speed}
        rows |= {term.name: by_good for term, by_good in own_coefficients(self).items()}
        return pd.DataFrame(rows, self.alpha.index).T

    def __repr__(self) -> str:
        return f"ExpenditureSystem\n{self.summary()}"

    def _repr_html_(self) -> str:
        return self.summary().to_html()


def own_coefficients(system: ExpenditureSystem) -> dict[Term, pd.Series]:
    """β, κ and the seasons, by term and then by good."""
    return {
        **{Term("long_run", series=str(name)): beta for name, beta in system.long_run.items()},
        **{Term("short_run", series=str(name)): kappa for name, kappa in system.short_run.items()},
        **{_SEASONS[str(name)]: effect for name, effect in system.seasons.items()},
    }
