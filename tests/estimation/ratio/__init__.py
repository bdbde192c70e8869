"""A small sixth system: Δlog x = const + β log(x/X)₋₁ + μ Δlog X, with μ common to the panel."""

import numpy as np
import pandas as pd
from pydantic import Field

from factordemand.estimation import terms
from factordemand.estimation.equation import FittedEquation, embedded
from factordemand.estimation.recursive import Recursion
from factordemand.estimation.settings import SystemSettings
from factordemand.estimation.system import Estimation, PanelResult, PanelStage, Stage, System
from factordemand.gets.regression import least_squares
from factordemand.model import roles
from factordemand.model.block import Block, Equation
from factordemand.model.expression import Coefficient, lag, log, total


class Term(terms.Term):
    kinds = {
        "const": terms.CONSTANT,
        "ratio": terms.Kind(
            "Log ratio to output, lag 1",
            column=lambda _, data: terms.lagged(data.log_level("input") - data.log_level("output"), 1, data),
            expression=lambda _, levels: lag(log(levels["input"] / levels["output"])),
        ),
        "dx": terms.change_in("output", "Δlog output"),
    }


TERMS = [Term(kind) for kind in Term.kinds]


class RatioSettings(SystemSettings):
    input: str = Field(default="labour", description="The input that is explained.")


class RatioEstimation(Estimation[RatioSettings]):
    @property
    def labels(self):
        return list(self.accounts.periods[1:].astype(str))

    def log_level(self, series):
        accounts = self.accounts
        return np.log(
            accounts.output if series == "output" else accounts.quantity[self.settings.input]
        ).to_numpy()

    def fit_alone(self):
        self.y, self.x = np.diff(self.log_level("input")), np.column_stack([t.column(self) for t in TERMS])
        self.impact = least_squares(self.y, self.x).params[-1]

    def fit_the_rest(self):
        self.rest = self.y - self.impact * self.x[:, -1], self.x[:, :-1]
        self.fit = least_squares(*self.rest)

    def fitted(self):
        fit = self.fit
        equation = FittedEquation(
            input=self.settings.input,
            terms=TERMS,
            estimates=np.append(fit.params, self.impact),
            statuses=["estimated", "estimated", "fixed"],
            covariance=embedded(fit.covariance, [True, True, False]),
            periods=self.accounts.periods[1:],
            dependent=self.y,
            residuals=fit.resid,
            df_resid=fit.df_resid,
            actual=self.log_level("input")[1:],
            desired=self.log_level("output")[1:] - fit.params[0] / fit.params[1],
            largest_root=1 + fit.params[1],
            linearised=self.rest,
            recursion=Recursion(fit.params[1], self.x[:, 1::-1], fit.resid),
        )
        return [equation]

    def block(self):
        name, accounts = self.settings.input, self.accounts
        levels = {"input": roles.quantity(name), "output": roles.OUTPUT}
        pairs = zip(TERMS, self.equations[0].estimates.tolist(), strict=True)
        right = total(term.times(Coefficient(f"{term.name}:{name}", value), levels) for term, value in pairs)
        data = pd.DataFrame({levels["input"].key: accounts.quantity[name], roles.OUTPUT.key: accounts.output})
        equation = Equation(levels["input"], "dlog", right, behavioural=True)
        return Block(self.industry, (equation,), data, accounts.periods[1])


def pool_impact(estimations, settings, context):
    mean = float(np.mean([one.impact for one in estimations]))
    for one in estimations:
        one.impact = mean
    return PanelResult({"ratio_impact": pd.DataFrame({"estimate": [mean]})})


RATIO = System(
    name="ratio",
    title="Input-output ratio",
    settings=RatioSettings,
    estimation=RatioEstimation,
    term=Term,
    stages=lambda settings: [
        Stage("alone", RatioEstimation.fit_alone),
        PanelStage("impact", pool_impact),
        Stage("rest", RatioEstimation.fit_the_rest),
    ],
)
