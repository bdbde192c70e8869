"""One industry's forecast from the end of its block's data, with the output and prices that came true."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.accounts import Accounts
from factordemand.errors import EstimationError
from factordemand.model import roles
from factordemand.model.bands.paths import Bands
from factordemand.model.block import Block, inputs_of
from factordemand.model.expression import Variable
from factordemand.model.history import extend
from factordemand.model.program import program_of
from factordemand.model.run import Paths
from factordemand.model.solver import solve
from factordemand.model.splicing import splice_path


@dataclass(frozen=True, eq=False)
class Forecast:
    block: Block
    actual: Accounts
    origin: pd.Period
    end: pd.Period

    @classmethod
    def of(cls, block: Block, actual: Accounts | None, origin: pd.Period, horizon: int) -> "Forecast":
        if (
            actual is None
            or block.data.index[-1] != origin
            or not actual.periods[0] <= origin < actual.periods[-1]
        ):
            raise EstimationError("its usable sample does not run through the origin and beyond.")
        if lacking := [name for name in inputs_of(block) if name not in actual.inputs]:
            raise EstimationError(f"{', '.join(lacking)} is not usable after the origin.")
        return cls(block, actual, origin, min(origin + horizon, actual.periods[-1]))

    def _growth(self, series: pd.Series) -> Any:
        # From the origin, since a merged index may have another base on the shorter data.
        path = series[(series.index >= self.origin) & (series.index <= self.end)].to_numpy()
        return path[1:] / path[0]

    @cached_property
    def solved(self) -> pd.DataFrame:
        block, actual, data = self.block, self.actual, extend(self.block, self.end)
        prices = {roles.price(name): actual.price[name] for name in inputs_of(block)}
        for variable, series in ({roles.OUTPUT: actual.output} | prices).items():
            last = block.data[variable.key].iloc[-1]
            data.loc[data.index > self.origin, variable.key] = last * self._growth(series)
        for name, series in actual.extras.items():
            if (key := roles.extra(str(name)).key) in data:
                data.loc[data.index > self.origin, key] = series[self.origin + 1 : self.end].to_numpy()
        return solve(block, data, self.origin + 1, self.end)

    def errors(self, system: str) -> list[tuple[Any, ...]]:
        """The model, the case and the error: for the system, and for the naive rules."""

        def spliced(variable: Variable) -> Any:
            return self.block.data[variable.key] * splice_path(self.block, variable)

        rows, output = [], self._growth(self.actual.output)
        steps = np.arange(1, len(output) + 1)
        for name in inputs_of(self.block):
            drift = np.diff(np.log(spliced(roles.quantity(name)) / spliced(roles.OUTPUT))).mean()
            forecasts = {
                system: self._growth(self.solved[roles.quantity(name).key]),
                "constant_ratio": output,
                "drift": output * np.exp(drift * steps),
            }
            for model, forecast in forecasts.items():
                errors = np.log(self._growth(self.actual.quantity[name]) / forecast)
                rows += [(model, *case) for case in self._cases(name, errors)]
        return rows

    def limits(self, system: str, bands: Bands) -> list[tuple[Any, ...]]:
        """The model, the case, and the lower and upper limit of the error."""
        program = program_of(self.block)
        solved = self.solved[program.keys]
        free = pd.DataFrame(False, solved.index, program.endogenous_keys)
        band = bands.around(Paths(self.block, self.origin + 1, self.block.data, solved, None, free)).band
        assert band is not None
        rows = []
        for name in inputs_of(self.block):
            key = roles.quantity(name).key
            edges = (np.log((edge[key] / solved[key]).to_numpy()[len(self.block.data) :]) for edge in band)
            rows += [(system, *case) for case in self._cases(name, *edges)]
        return rows

    def _cases(self, name: str, *columns: Any) -> list[tuple[Any, ...]]:
        cells = enumerate(zip(*columns, strict=True), start=1)
        return [(self.block.industry, name, str(self.origin), step, *row) for step, row in cells]
