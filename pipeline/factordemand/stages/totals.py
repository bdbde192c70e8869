"""A simulation's totals, valued by the accounts of its run."""

import pandas as pd

from factordemand.errors import InputError
from factordemand.model.simulation import Simulation
from factordemand.model.totals import Groups, totals_table
from factordemand.stages.job import stored_job
from factordemand.stages.prepare import prepare
from factordemand.stages.valuation import valuation
from factordemand.store.run import Run
from factordemand.study.schema import Study


def totals(run: Run, simulation: Simulation, *, groups: Groups | None = None) -> pd.DataFrame:
    """The paths of each group of industries, and of all that were simulated, which is called "(total)".

    Output, inputs, investment, value added and capacity are summed in money, at each industry's prices in
    its last year of data. `cost` is at current prices, and `unit_cost` is that over output. The columns are
    those of `Simulation.table`.

    Parameters
    ----------
    run
        The stored run, whose accounts give the prices.
    simulation
        Of any of its systems.
    groups
        Each group's name with its industries. The default is `groups` under [model] in the study.

    Examples
    --------
    ```python
    totals(run, simulate(run, {"until": 2060}), groups={"goods": ["farms", "mills"]})
    ```
    """
    require_same_run(run, simulation)
    job = stored_job(run)
    panel = prepare(job).panel
    valuations = {code: valuation(paths.block, panel, job.study) for code, paths in simulation.paths.items()}
    return totals_table(simulation, valuations, groups_for(job.study, simulation, groups))


def require_same_run(run: Run, simulation: Simulation) -> None:
    if simulation.model.provenance.run_id not in (None, run.id):
        raise InputError(f"The simulation is of run {simulation.model.provenance.run_id}, not of {run.id}.")


def groups_for(study: Study, simulation: Simulation, groups: Groups | None) -> Groups:
    """Of the study's own groups, one that the simulation does not touch is left out."""
    if groups is not None:
        return groups
    return {name: codes for name, codes in study.model.groups.items() if set(codes) & set(simulation.paths)}
