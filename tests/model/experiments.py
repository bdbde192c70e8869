"""The experiments in which an outside solver must agree with the simulator."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from factordemand.model.scenario import Exogenise, Scenario, Shock
from factordemand.model.simulation import simulate


def legend_of(folder):
    """Without the apostrophe that keeps a name from being a spreadsheet's formula."""
    legend = pd.read_csv(folder / "names.csv", dtype=str, keep_default_na=False)
    return legend.map(lambda cell: cell.removeprefix("'"))


@dataclass
class Experiment:
    bank: pd.DataFrame
    expected: pd.DataFrame

    def worst_error(self, solved):
        """Relative, but absolute for a gap, which is a log."""
        difference = (solved.loc[self.expected.index, self.expected.columns] - self.expected).abs()
        is_gap = self.expected.columns.str.lower().str.startswith("gap_")
        errors = difference.to_numpy() / np.where(is_gap, 1, self.expected.abs())
        assert np.isfinite(errors).all()
        return errors.max()


def experiments(model, legend, bank, start, end):
    """By title. `bank` is changed as a modeller would, by the legend, and has its names and periods."""
    row_of = {str(label).upper(): label for label in bank.index}
    start, end, later = pd.Period(start), pd.Period(end), pd.Period(start) + 2
    industries = set(legend["industry"]) - {""}

    def named(kind, *roles, item=None):
        rows = legend[(legend["kind"] == kind) & (legend["role"].isin(roles) if roles else True)]
        return list(rows["name"] if item is None else rows.loc[rows["item"] == item, "name"])

    def expected(**keys):
        paths = simulate(model, Scenario(start=start, until=end, **keys), industries=industries).paths
        series = {}
        for row in legend[legend["kind"] == "endogenous"].itertuples():
            own = paths[row.industry]
            frame = own.reference if own.shocked is None else own.shocked
            series[row.name] = frame.loc[start:, f"{row.role}:{row.item}" if row.item else row.role]
        return pd.DataFrame(series).rename(index=lambda period: row_of[str(period)])

    bare = bank.copy()
    bare[named("addfactor")] = 0.0

    shocked, after = bank.copy(), slice(row_of[str(later)], None)
    scale = "output" if named("exogenous", "output") else "budget"
    behavioural = legend[legend["kind"] == "switch"].iloc[0]
    good = legend.query("role == 'price' and kind == 'exogenous'")["item"].iloc[0]
    shocked.loc[after, named("exogenous", scale)] *= 1.01
    shocked.loc[after, named("exogenous", "price", item=good)] *= 1.1
    shocks = [Shock(variable=v, percent=p, start=later) for v, p in ((scale, 1), (f"price:{good}", 10))]

    switched = bare.copy()
    switched.loc[after, named("switch", behavioural["role"], item=behavioural["item"])] = 1.0
    held = [Exogenise(input=f"{behavioural['role']}:{behavioural['item']}", start=later)]
    return {
        "with add-factors": Experiment(bank, expected(historical_addfactors=True)),
        "without add-factors": Experiment(bare, expected(projected_addfactors=False)),
        "under a shock": Experiment(shocked, expected(historical_addfactors=True, shocks=shocks)),
        "exogenised": Experiment(switched, expected(projected_addfactors=False, exogenise=held)),
    }
