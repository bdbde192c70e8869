"""A sector with two levels: goods make aggregates, and aggregates and other inputs make output."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import InputError
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.labelled import ByInput, finite, positive, square


def net_elasticities(gross: pd.DataFrame, own_elasticity: float, shares: ByInput) -> pd.DataFrame:
    """εᵢⱼ = ηᵢⱼ + ε_UU · sⱼ: the elasticities of an aggregate's goods when the aggregate adjusts too.

    `gross` is η, at a given aggregate; `own_elasticity` is the aggregate's, ε_UU; `shares` are the goods'
    parts of its cost, modelled or observed.

    Examples
    --------
    >>> gross = pd.DataFrame([[-0.4, 0.4], [0.4, -0.4]], ["power", "oil"], ["power", "oil"])
    >>> net_elasticities(gross, -0.2, {"power": 0.5, "oil": 0.5}).round(2).loc["oil"].tolist()
    [0.3, -0.5]
    """
    goods, eta = square(gross, "The matrix of gross elasticities")
    s = finite(pd.Series(shares).reindex(goods), "The shares")
    if abs(s.sum() - 1) > 0.01:
        raise InputError(f"The shares sum to {s.sum():.4g}. Give each good's part of the aggregate's cost.")
    return pd.DataFrame(eta + own_elasticity * s, goods, goods)


@dataclass(frozen=True, eq=False)
class Sector:
    """An upper function, and lower ones by the name of the input that each makes.

    The price of such an aggregate is its unit cost. A sector without an upper level has `upper=None`.
    """

    upper: GeneralizedLeontief | None
    lower: Mapping[str, GeneralizedLeontief] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.upper is None and not self.lower:
            raise InputError("A sector needs an upper level, a lower level, or both.")
        for name in self.lower:
            if name == OUTPUT or (self.upper and name not in self.upper.inputs):
                raise InputError(f"The lower level '{name}' must be named for an input of the upper level.")
        names = pd.Index([*self.lower, *self.inputs])
        if not names.is_unique:
            raise InputError(f"'{names[names.duplicated()][0]}' is in two places. An input has one level.")

    @property
    def levels(self) -> dict[str, GeneralizedLeontief]:
        """The functions by what they make, the lower ones first. The upper one makes "output"."""
        return {**self.lower, **({OUTPUT: self.upper} if self.upper else {})}

    @property
    def inputs(self) -> tuple[str, ...]:
        """The inputs that are bought: each aggregate is replaced by its goods."""
        names = self.upper.inputs if self.upper else tuple(self.lower)
        return tuple(
            good for name in names for good in (self.lower[name].inputs if name in self.lower else (name,))
        )

    def prices(self, prices: ByInput) -> pd.Series:
        """The prices of the inputs, followed by those of the aggregates."""
        bought = pd.Series(positive(prices, self.inputs, "The prices"), self.inputs)
        made = {name: function.unit_cost(bought) for name, function in self.lower.items()}
        return pd.Series({**dict(zip(self.inputs, bought, strict=True)), **made})

    def input_coefficients(self, prices: ByInput) -> pd.Series:
        """Each input for a unit of output, or of its aggregate where there is no upper level."""
        p = self.prices(prices)
        a = self.upper.input_coefficients(p) if self.upper else pd.Series(1.0, list(self.lower))
        goods = [a[name] * function.input_coefficients(p) for name, function in self.lower.items()]
        every: pd.Series = pd.concat([a, *goods])
        return every.loc[list(self.inputs)]

    def elasticities(self, prices: ByInput) -> pd.DataFrame:
        """The net elasticities among all inputs. Without an upper level, the aggregates are given."""
        p = self.prices(prices)
        inputs = list(self.inputs)
        parent, share = pd.Series(inputs, inputs), pd.Series(1.0, inputs)
        net = pd.DataFrame(0.0, inputs, inputs)
        for name, function in self.lower.items():
            goods = list(function.inputs)
            parent[goods], share[goods] = name, function.cost_shares(p)
            net.loc[goods, goods] = function.elasticities(p)
        if self.upper:
            net += self.upper.elasticities(p).loc[list(parent), list(parent)].to_numpy() * np.asarray(share)
        return net

    def price_ratios(self, price_ratios: ByInput) -> pd.Series:
        """The inputs' price ratios between two base years, followed by the aggregates': c(r) / c(1)."""
        return self.prices(price_ratios) / self.prices(dict.fromkeys(self.inputs, 1.0))

    def rebase(self, price_ratios: ByInput) -> "Sector":
        """The sector in a new base year: the lower levels first, and the upper with their price ratios."""
        r = self.price_ratios(price_ratios)
        lower = {name: function.rebase(r) for name, function in self.lower.items()}
        return Sector(self.upper.rebase(r) if self.upper else None, lower)

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}: {function!r}" for name, function in self.levels.items())

    def _repr_html_(self) -> str:
        return "".join(f"<h4>{name}</h4>{function._repr_html_()}" for name, function in self.levels.items())
