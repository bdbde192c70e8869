"""A simulation's totals, valued by the accounts of its run."""

import pandas as pd

from factordemand.errors import InputError
from factordemand.model.host_series import Valuation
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
    _, valuations, groups = valued(run, simulation, groups)
    return totals_table(simulation, valuations, groups)


def valued(
    run: Run, simulation: Simulation, groups: Groups | None
) -> tuple[Study, dict[str, Valuation], Groups]:
    """The run's study, each simulated industry's series in money, and the groups to sum over.

    Of the study's own groups, one that the simulation does not touch is left out.
    """
    if simulation.model.provenance.run_id not in (None, run.id):
        raise InputError(f"The simulation is of run {simulation.model.provenance.run_id}, not of {run.id}.")
    job = stored_job(run)
    study, panel, solved = job.study, prepare(job).panel, simulation.paths
    if groups is None:
        groups = {name: codes for name, codes in study.model.groups.items() if set(codes) & set(solved)}
    return study, {code: valuation(paths.block, panel, study) for code, paths in solved.items()}, groups
