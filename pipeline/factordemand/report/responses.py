"""An industry's step responses, as the report shows them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from factordemand.data.periods import periods_per_year
from factordemand.errors import SimulationError
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.expression import Variable
from factordemand.model.responses import SCALE_ROLES, half_lives, step_responses
from factordemand.report.chart import Chart, Series, colour_of

YEARS = 20
_PRICES_DRAWN = 4
_NEGLIGIBLE = 1e-6
_X_LABEL = "years after the rise"


@dataclass(frozen=True)
class Responses:
    """Per cent paths by input and shock, and half-lives in years. `problem` says why there are none."""

    paths: Mapping[tuple[str, str], list[float]] = field(default_factory=dict)
    desired: Mapping[str, list[float]] = field(default_factory=dict)
    half_lives: Mapping[str, float] = field(default_factory=dict)
    per_year: int = 1
    problem: str = ""

    @classmethod
    def of(cls, block: Block) -> "Responses":
        per_year = periods_per_year(block.start)
        steps = YEARS * per_year + 1
        try:
            table = step_responses(block, steps)
        except SimulationError as error:
            return cls(problem=str(error))
        keys = list(zip(table["input"].iloc[::steps], table["shock"].iloc[::steps], strict=True))
        actual, desired = (
            dict(zip(keys, table[column].to_numpy().reshape(-1, steps).tolist(), strict=True))
            for column in ("percent", "desired_percent")
        )
        lives = half_lives(table)
        return cls(
            actual,
            {item: path for (item, shock), path in desired.items() if shock in SCALE_ROLES},
            dict(zip(lives["input"], (lives["half_life"] / per_year).tolist(), strict=True)),
            per_year,
        )

    @property
    def scale(self) -> str:
        """What drives the system: "output" or "budget"."""
        return next((shock for _, shock in self.paths if shock in SCALE_ROLES), SCALE_ROLES[0])

    def in_year(self, item: str, year: int, *, own_price: bool = False) -> float | None:
        """The mean response over that year."""
        path = self.paths.get((item, roles.price(item).key if own_price else self.scale))
        return sum(path[(year - 1) * self.per_year : year * self.per_year]) / self.per_year if path else None

    def half_life(self, item: str) -> float | str | None:
        life = self.half_lives.get(item)
        return f"> {YEARS}" if life is not None and math.isinf(life) else life

    def charts(self, item: str) -> list[Chart]:
        if (item, self.scale) not in self.paths:
            return []
        x = [step / self.per_year for step in range(len(self.desired[item]))]
        scale = [
            Series("Desired", x, self.desired[item], 2, "dashed"),
            Series("Quantity", x, self.paths[item, self.scale]),
        ]
        prices = {
            Variable.of(shock).item: path
            for (name, shock), path in self.paths.items()
            if name == item and shock != self.scale
        }
        sizes = {name: max(map(abs, path)) for name, path in prices.items() if name != item}
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:_PRICES_DRAWN]
        lines = [Series("Own price", x, prices[item])] if item in prices else []
        lines += [
            Series(name, x, prices[name], colour_of(position), "dashed")
            for position, name in enumerate(prices)
            if name in largest and sizes[name] > _NEGLIGIBLE
        ]
        shock = "1% more output" if self.scale == "output" else "a 1% larger budget"
        return [
            Chart(f"Response to {shock}, %", scale, 0.0, _X_LABEL),
            Chart("Response to a 1% higher price, %", lines, 0.0, _X_LABEL),
        ]
