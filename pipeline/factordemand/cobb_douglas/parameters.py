"""An industry's parameters as one vector, so that estimates with different terms can be compared."""

import numpy as np
from numpy.typing import NDArray

from factordemand.cobb_douglas.estimation import CobbDouglasEstimation
from factordemand.cobb_douglas.general import SLOPES, offered_terms
from factordemand.cobb_douglas.pooled.drift import own_drift, own_levels
from factordemand.cobb_douglas.sur import Floats
from factordemand.cobb_douglas.terms import CONST, ECM, LEVEL_KINDS, SEASONS, Term
from factordemand.estimation.dynamics import Dynamics
from factordemand.estimation.resampling import Key

_TARGETS = (Term("dtarget", 0), Term("dtarget", 1))
_SHARE, _DRIFT = -2, -1


class Layout:
    """κ and γ, and then a row for each input: a coefficient for each of `places`, δ, and the drift.

    The coefficient of a term that an equation lacks is 0. The terms are those of the general models, and
    the others that the run's own equations have.
    """

    def __init__(self, estimation: CobbDouglasEstimation) -> None:
        self.inputs, self.per_year = estimation.accounts.inputs, estimation.accounts.periods_per_year
        chosen = {name: list(one.equation.coefficients) for name, one in estimation.chosen.items()}
        self._listed = {}
        for name, paths in estimation.paths.items():
            offered = () if paths.fixed else offered_terms(paths, estimation.settings)
            listed = {*chosen[name], *offered, *filter(paths.varies, (*SLOPES, *SEASONS))}
            self._listed[name] = sorted(listed, key=_position)
        others = (term for listed in self._listed.values() for term in listed)
        terms = dict.fromkeys((*SLOPES, *_TARGETS, CONST, *SEASONS, *others))
        self.places = {term: place for place, term in enumerate(terms)}
        self._plain_seasons = [[self.places[t] for t in SEASONS if t not in own] for own in chosen.values()]
        self._seasons = slice(self.places[SEASONS[0]], self.places[SEASONS[-1]] + 1)
        self._own_levels = np.zeros((len(chosen), len(terms) + 2))
        for row, paths in zip(self._own_levels, estimation.paths.values(), strict=True):
            in_levels = (term for term in self._listed[paths.name] if term.kind in LEVEL_KINDS)
            for term, level in own_levels(paths, in_levels).items():
                row[self.places[term]] = level
        self._variable = np.array([name in estimation.shares.variable for name in self.inputs])
        self._fixed = np.array([paths.fixed is not None for paths in estimation.paths.values()])
        self.delivered_slopes: list[Key] = [("", "kappa"), ("", "growth")]
        for name, own in chosen.items():
            self.delivered_slopes += [*((name, term.name) for term in own if term.is_slope), (name, "drift")]

    def table(self, parameters: Floats) -> Floats:
        """A view with an axis of inputs."""
        return parameters[..., 2:].reshape(*parameters.shape[:-1], len(self.inputs), len(self.places) + 2)

    def write(self, table: Floats, i: int, places: list[int], coefficients: Floats, last_gap: float) -> None:
        """Give input i these coefficients, and their drift at this gap."""
        row = table[i]
        row[:_SHARE] = 0.0
        row[places] = coefficients
        row[_DRIFT] = (
            row[self.places[CONST]] + row[self._seasons].sum() / 4 + row[self.places[ECM]] * last_gap
        ) + row.dot(self._own_levels[i])

    def read(self, estimation: CobbDouglasEstimation) -> Floats:
        parameters = np.zeros(2 + len(self.inputs) * (len(self.places) + 2))
        parameters[:2], table = (
            (estimation.long_run.kappa, estimation.long_run.growth),
            self.table(parameters),
        )
        table[:, _SHARE] = estimation.shares.delta.to_numpy()
        for row, (name, chosen) in zip(table, estimation.chosen.items(), strict=True):
            for term, value in chosen.equation.coefficients.items():
                if (place := self.places.get(term)) is not None:
                    row[place] = value
            row[_DRIFT] = (estimation.drifts.get(name) or own_drift(chosen.equation)).value
        return parameters

    def technology(self, parameters: Floats) -> tuple[Floats, Floats]:
        """For each row of parameters, the derivatives of the desired levels by z and by the inputs."""
        shares, variable = self.table(parameters)[..., _SHARE], self._variable & ~self._fixed
        given_capital = np.where(variable, (shares * self._variable).sum(axis=1, keepdims=True), 1.0)
        coupling = -(variable / given_capital)[:, :, None] * (shares * ~self._variable)[:, None, :]
        return ~self._fixed / given_capital, coupling

    def dynamics(self, parameters: Floats) -> Dynamics:
        table, (scaling, coupling) = self.table(parameters), self.technology(parameters)
        weights = table[:, None, :, _SHARE] * (~self._variable[:, None] | self._variable)
        relative_price = np.eye(len(self.inputs)) - weights / weights.sum(axis=2, keepdims=True)
        by_output = np.where(self._fixed, 1.0, scaling / parameters[:, :1])
        by_prices = -relative_price * ~self._fixed[:, None]
        dx, dp = (self._lags(table, kind, range(3))[:, :, None, :] for kind in ("dx", "dp"))
        return Dynamics(
            adjustment=table[..., self.places[ECM]],
            inertia=self._lags(table, "dv", range(1, 3)),
            impact=np.concatenate([dx, dp * relative_price[..., None]], axis=2),
            tracking=self._lags(table, "dtarget", range(2)),
            elasticity=np.concatenate([by_output[..., None], by_prices], axis=2),
            coupling=coupling,
        )

    def quantities(self, parameters: Floats) -> dict[Key, Floats]:
        """Δ desired demand counts as the effects of output and price that it implies, and the seasonals are
        measured from the quarters that have none in the run's own equation."""
        table, dynamics = self.table(parameters).copy(), self.dynamics(parameters)
        for term in _TARGETS:
            target, dx, dp = (self.places[Term(kind, term.lag)] for kind in ("dtarget", "dx", "dp"))
            table[..., dx] += table[..., target] * dynamics.elasticity[..., 0]
            table[..., dp] -= table[..., target]
            table[..., target] = -table[..., dp]
        found = {("", "kappa"): parameters[:, 0], ("", "growth"): parameters[:, 1]}
        for i, (name, terms) in enumerate(self._listed.items()):
            row = table[:, i]
            base = row[:, self._plain_seasons[i]].mean(axis=1)
            row[:, self.places[CONST]] += base
            row[:, self._seasons] -= base[:, None]
            found |= {(name, term.name): row[:, self.places[term]] for term in terms}
            for term in (term for term in terms if term.kind == "lagged"):
                effect = -row[:, self.places[term]] / row[:, self.places[ECM]]
                found[name, Term("long_run", series=term.series).name] = effect
            found |= {(name, "share"): row[:, _SHARE], (name, "drift"): row[:, _DRIFT]}
        return found | dynamics.summary(self.inputs, self.per_year)

    def selected(self, parameters: Floats) -> dict[Key, NDArray[np.bool_]]:
        present = self.table(parameters) != 0
        for term in _TARGETS:
            for kind in ("dx", "dp"):
                present[..., self.places[Term(kind, term.lag)]] |= present[..., self.places[term]]
        found = {}
        for i, (name, terms) in enumerate(self._listed.items()):
            for term in (term for term in terms if term not in (CONST, ECM)):
                found[name, term.name] = present[:, i, self.places[term]]
                if term.kind == "lagged":
                    found[name, Term("long_run", series=term.series).name] = found[name, term.name]
        return found

    def _lags(self, table: Floats, kind: str, lags: range) -> Floats:
        return table[..., [self.places[Term(kind, lag)] for lag in lags]]


def _position(term: Term) -> tuple[int, int, str]:
    return term.position
