"""One input's efficiency index, backed out of a linear equation with a Törnqvist price index."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from factordemand.ces.efficiency_block import build_block
from factordemand.ces.efficiency_fit import Term, fit_efficiency
from factordemand.ces.efficiency_index import LARGEST_LOG, corrected_index
from factordemand.ces.efficiency_settings import EfficiencySettings
from factordemand.data.panel import Panel
from factordemand.errors import InputError, Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.fixed_coefficients import fixed_coefficients
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Context, Estimation, Stage, System
from factordemand.model.block import Block

SMALL_D = 0.1
NEGLIGIBLE = 0.01


class EfficiencyEstimation(Estimation[EfficiencySettings]):
    """`given` is the industry's rows of the table `ces_efficiency`, or None."""

    def fit_equation(self) -> None:
        accounts, name, beta = self.accounts, self.settings.input, self.settings.beta
        self.index = corrected_index(accounts, self.settings, self.given)
        self.notices += self.index.notices
        if tie := fixed_coefficients(accounts).get(name):
            beta = beta or 0.0
            self.notices += (tie.notice(self.industry, name, f"beta is {beta:g}."),)
        self.equation = fit_efficiency(accounts, self.settings, self.index, beta)

    def in_force(self) -> dict[str, Any]:
        base = self.index.base.label if self.done else self.settings.base
        return {"index_of": self.settings.index_of or self.accounts.inputs, "base": base}

    def fitted(self) -> list[FittedEquation]:
        return [self.equation]

    def tables(self) -> dict[str, pd.DataFrame]:
        sources = self.index.sources
        found = {name: table for name, table in super().tables().items() if name != "recursive"}
        return found | {
            "index": self._path,
            "sources": pd.DataFrame(
                {"input": self.settings.input, "other_input": sources.index, "source": sources.to_numpy()}
            ),
        }

    @cached_property
    def _path(self) -> pd.DataFrame:
        """log e = ω₁t + ½ω₂t², and the error of holding the input's share at its base value in the index."""
        index, name, equation = self.index, self.settings.input, self.equation
        omegas = equation.estimates[[term.kind in ("omega_1", "omega_2") for term in equation.terms]]
        log_efficiency = pd.Series(index.base.trends(len(omegas)).to_numpy() @ omegas, index.base.periods)
        # The index is linear in log e, so a path too large for exp() can be scaled down and up again.
        scale = max(float(log_efficiency.abs().max()), 1.0)
        partly = index.logs()
        fully = partly + scale * (index.logs(**{name: log_efficiency / scale}) - partly)
        columns = {
            "log_efficiency": log_efficiency,
            "log_price_index": partly,
            "log_corrected_index": fully,
            "approximation_error": partly - index.share * log_efficiency - fully,
        }
        return pd.DataFrame({"input": name, "period": index.base.periods.astype(str), **columns})

    def block(self) -> Block | None:
        if not self._fits_in_a_model:
            return None
        log_efficiency = self._path["log_efficiency"].set_axis(self.index.base.periods)
        return build_block(self.accounts, self.index, self.equation, log_efficiency)

    @property
    def _fits_in_a_model(self) -> bool:
        return bool(self._path["log_efficiency"].abs().max() <= LARGEST_LOG)

    def review(self) -> Iterator[Notice]:
        yield from (Notice(self.industry, self.settings.input, *warning) for warning in self._warnings())
        failed = {test.name for test in self.equation.tests if test.failed}
        for notice in super().review():
            misleads = notice.kind == "diagnostic" and failed & {"autocorrelation", "heteroskedasticity"}
            yield replace(notice, message=f"{notice.message} Prefer hac_std_error.") if misleads else notice

    def _warnings(self) -> Iterator[tuple[str, str]]:
        """The kind and message of each notice."""
        equation, place = self.equation, self.equation.terms.index(Term("d"))
        beta, d = equation.estimates[[equation.terms.index(Term("beta")), place]]
        left_out = abs(beta) * self._path["approximation_error"].abs().max()
        error = np.maximum(equation.std_errors[place], equation.term_details["hac_std_error"][place])
        if abs(d) < np.fmax(2 * error, SMALL_D):
            message = (
                f"d = 1 + β - βs is {d:.3f}, too near 0 for its error, so the ω are not identified and "
                "their standard errors do not hold. Fix beta, or read only k_1 and k_2."
            )
            yield "not_identified", message
        elif left_out > max(equation.residual_sd, NEGLIGIBLE):
            message = (
                f"The input's share moves far from its base value, which puts an error of up to "
                f"{left_out:.3f} into log demand, more than the residuals' spread. Move the base, or shorten "
                "the sample."
            )
            yield "approximation", message
        if not self._fits_in_a_model:
            yield "wild_efficiency", "The efficiency index runs out of range, so there is no model. Fix beta."
        if beta > 0:
            yield "wrong_sign", f"beta is {beta:.3f}: demand rises with its own price. Consider beta = 0."


def _ces_indices(context: Context) -> Callable[[str], pd.DataFrame | None]:
    paths = context.tables.get("ces_efficiency")
    return ({} if paths is None else dict(iter(paths.groupby("industry")))).get


EFFICIENCY = System(
    name="efficiency",
    title="Efficiency equation",
    settings=EfficiencySettings,
    estimation=EfficiencyEstimation,
    term=Term,
    stages=lambda settings: [Stage("equation", EfficiencyEstimation.fit_equation)],
    given=_ces_indices,
    columns={"coefficients": "input term estimate std_error hac_std_error"},
    page="factordemand.report.systems.efficiency:Efficiency",
)


def estimate_efficiency(
    panel: Panel, settings: EfficiencySettings | None = None, *, ces: Results | None = None
) -> Results:
    """Estimate one input's efficiency index from a linear equation, for every industry.

    With E the input, Y output, s its cost share, and P̂ the Törnqvist index of all prices, each but its own
    divided by its efficiency:

        log(E/Y) = α + β log(P_E/P̂) + k₁t + k₂t²        log e = -(k₁t + k₂t²) / (1 + β - βs)

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`.
    settings
        The keys of a study's [efficiency] section. By default the input is energy.
    ces
        The results of `ces.estimate`, which supply the other inputs' efficiency.

    Examples
    --------
    >>> from factordemand import ces, read_panel
    >>> settings = ces.EfficiencySettings(given={"machinery": 0.004, "labour": 0.02, "materials": 0})
    >>> results = ces.estimate_efficiency(read_panel("data/efficiency.csv"), settings)
    >>> results["efficiency_coefficients"]["term"].tolist()
    ['beta', 'const', 'k_1', 'k_2', 'd', 'omega_1', 'omega_2']
    """
    if ces is not None and ces.system != "ces":
        raise InputError(f"ces must be the results of the CES block, not those of {ces.system}.")
    return estimate_panel(
        EFFICIENCY, panel, settings or EfficiencySettings(), Context(ces.tables if ces else {})
    )
