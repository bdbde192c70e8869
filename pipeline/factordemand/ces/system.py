"""The nested CES factor block: one industry's estimation, the system, and its public function."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from factordemand.ces.block import build_block
from factordemand.ces.equation import Term
from factordemand.ces.fitted import fitted_equation
from factordemand.ces.projection import project
from factordemand.ces.recursion import fit_industry
from factordemand.ces.review import review
from factordemand.ces.settings import CesSettings
from factordemand.ces.specification import Sample
from factordemand.ces.tables import build_tables, efficiency_table
from factordemand.ces.technology import production_function
from factordemand.data.panel import Panel
from factordemand.errors import Notice
from factordemand.estimation.equation import FittedEquation
from factordemand.estimation.results import Results
from factordemand.estimation.runner import estimate_panel
from factordemand.estimation.system import Estimation, Stage, System
from factordemand.model.block import Block


class CesEstimation(Estimation[CesSettings]):
    def fit_nests(self) -> None:
        self.fit = fit_industry(Sample.of(self.accounts, self.settings.nesting), self.settings)
        self.projection = project(self.fit, self.settings)

    def in_force(self) -> dict[str, Any]:
        rules = self.settings.rules(self.accounts.periods_per_year)
        return rules._asdict() | {"labour": self.settings.labour_input}

    def fitted(self) -> list[FittedEquation]:
        return [fitted_equation(self.fit, i) for i in range(len(self.fit.estimates))]

    def parameter_tables(self) -> dict[str, pd.DataFrame]:
        return super().parameter_tables() | {"efficiency": efficiency_table(self.fit)}

    def tables(self) -> dict[str, pd.DataFrame]:
        return build_tables(self.fit, self.projection) | super().tables()

    def review(self) -> Iterator[Notice]:
        yield from review(self.fit, self.equations, self.projection, self.settings)
        yield from super().review()

    def block(self) -> Block:
        return build_block(self.accounts, self.fit, self.projection)


def _coefficients_in(rows: pd.DataFrame, inputs: Sequence[str], item: str) -> pd.DataFrame:
    """The first input shares the σ of the second."""
    nest = inputs[max(inputs.index(item), 1)]
    return pd.concat(
        [
            rows.query("term == 'sigma'").loc[rows["input"] == nest],
            rows.query("term != 'sigma'").loc[rows["input"] == item],
        ]
    )


CES = System(
    name="ces",
    title="Nested CES",
    settings=CesSettings,
    estimation=CesEstimation,
    term=Term,
    stages=lambda settings: [Stage("nests", CesEstimation.fit_nests)],
    coefficients_in=_coefficients_in,
    page="factordemand.report.systems.ces:Ces",
    forecasts=True,
    technology=lambda settings: production_function,
)


def estimate(panel: Panel, settings: CesSettings) -> Results:
    """Estimate ADAM's nested CES factor block, with efficiency indices, for every industry.

    With x an input, X output, e its efficiency, and Pₖ the index of the prices p/e in its first nest k:

        w = log x* - log X = α - log e - σₖ log((p/e)/Pₖ) - Σ_{m>k} σₘ log(Pₘ₋₁/Pₘ)
        Δlog x = φ Δw + μ Δlog X + g - γ (log x - log x*)₋₁

    Parameters
    ----------
    panel
        The accounts, from `read_panel` or `Panel.from_frame`.
    settings
        The keys of a study's [ces] section.

    Returns
    -------
    The tables by name, the `notices` and the `model`. An industry that fails is named in `failures`.

    Examples
    --------
    >>> from factordemand import ces, read_panel
    >>> settings = ces.CesSettings(nesting=["machinery", "labour", "energy"], only=["foundries"])
    >>> ces.estimate(read_panel("data/ces.csv"), settings)["ces_elasticities"]["nest"].tolist()
    ['labour', 'energy']
    """
    return estimate_panel(CES, panel, settings)
