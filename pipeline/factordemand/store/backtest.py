"""The outcome of a backtest."""

from dataclasses import dataclass, field

import pandas as pd

from factordemand.errors import InputError, suggest

NAIVE = ("constant_ratio", "drift")
CASE = ["industry", "input", "origin", "horizon"]
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Backtest:
    """`errors` are log actual less log simulated. `omissions` says what has no forecast or no band, and why.

    With `bands`, the columns `lower` and `upper` bound a system's error with that probability, in per cent.
    `actual` has the quantities that were forecast, by model, industry, input and period.
    """

    errors: pd.DataFrame
    omissions: tuple[str, ...]
    bands: float | None = None
    actual: pd.DataFrame = field(default_factory=pd.DataFrame)
    title: str = ""
    synthetic: bool = False

    def summary(self, by: str | None = None) -> pd.DataFrame:
        """By horizon and model, and also `by` "input", "origin" or "industry".

        `rmse_ratio` is to the constant ratio's RMSE on the same cases. With bands, `coverage` is the per
        cent of the errors that lie within theirs, and `median_width` is that of upper - lower.
        """
        if by not in (None, *CASE[:-1]):
            raise InputError(f"a backtest cannot be summed up by '{by}'. {suggest(str(by), CASE[:-1])}")
        naive = self.errors[self.errors["model"] == NAIVE[0]].set_index(CASE)["error"].rename("naive")
        cases = self.errors.join(naive, on=CASE)
        error = cases["error"]
        cases = cases.assign(square=error**2, size=error.abs(), naive=cases["naive"] ** 2)
        keys = ["horizon", "model", *([by] if by else [])]
        table = cases.groupby(keys).agg(
            cases=("size", "count"),
            rmse=("square", "mean"),
            median_absolute=("size", "median"),
            rmse_ratio=("naive", "mean"),
        )
        table = table.assign(
            rmse=table["rmse"] ** 0.5, rmse_ratio=(table["rmse"] / table["rmse_ratio"]) ** 0.5
        )
        if self.bands is None:
            return table
        inside = error.between(cases["lower"] - _ROUNDING, cases["upper"] + _ROUNDING)
        cases = cases.assign(inside=100.0 * inside, width=cases["upper"] - cases["lower"]).dropna(
            subset="width"
        )
        return table.join(
            cases.groupby(keys).agg(coverage=("inside", "mean"), median_width=("width", "median"))
        )

    def __repr__(self) -> str:
        styles = {"coverage": "{:.1f}".format}
        table = self.summary().to_string(float_format="{:.3f}".format, formatters=styles, na_rep="")
        return "\n".join([table, *self.omissions])
