"""The productivity accounts of a simulation, with the shares and inputs of its run."""

import pandas as pd

from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.data.accounts import Accounts
from factordemand.errors import InputError
from factordemand.model.productivity import Factors, productivity_accounts
from factordemand.model.roles import usual_labour
from factordemand.model.simulation import Simulation
from factordemand.stages.check import check
from factordemand.stages.job import stored_job
from factordemand.stages.prepare import prepare
from factordemand.store.run import Run

SYSTEM = "cobb_douglas"


def productivity(run: Run, simulation: Simulation, *, years: tuple[int, int] | None = None) -> pd.DataFrame:
    """A row an industry, and a total: growth in A = (Q/L)^α (Q/K)^(1-α), and the deviations under a shock.

    Q is value added, and α is labour's share of the cost of labour and capital (Hungnes 2013, section 4).

    Parameters:
        run: the stored run, whose cost shares are used.
        simulation: of its Cobb-Douglas system.
        years: the two to compare. The default is the last one before the simulation, and its last.

    Example:
        productivity(run, simulate(run, {"until": 2060}), years=(2030, 2060))
    """
    if simulation.model.system != SYSTEM:
        raise InputError(
            f"The productivity accounts need the cost shares of {SYSTEM}, and this simulation is of "
            f"{simulation.model.system}."
        )
    if simulation.model.provenance.run_id not in (None, run.id):
        raise InputError(f"The simulation is of run {simulation.model.provenance.run_id}, not of {run.id}.")
    job = stored_job(run)
    section = job.study.systems()[SYSTEM]
    assert isinstance(section, CobbDouglasSettings)
    (checked,) = (system for system in check(job, prepare(job).panel) if system.name == SYSTEM)
    shares = run.table("shares").set_index("input").groupby("industry")
    factors = {
        one.industry: _factors(one, shares.get_group(one.industry), section.for_industry(one.industry))
        for one in checked.industries
        if isinstance(one, Accounts) and one.industry in simulation.paths
    }
    return productivity_accounts(simulation, factors, years=years)


def _factors(accounts: Accounts, shares: pd.DataFrame, settings: CobbDouglasSettings) -> Factors:
    """The weight in the total is the cost of labour and capital in the last year of the data."""
    labour = settings.labour or usual_labour(accounts.inputs) or "labour"
    capital = list(shares.index[shares["kind"] == "capital"])
    costs = accounts.value.tail(accounts.periods_per_year).filter([labour, *capital])
    return Factors(shares["share"], labour, capital, settings.value_added, float(costs.to_numpy().sum()))
