"""The productivity accounts of a simulation, with the shares and inputs of its run."""

import pandas as pd

from factordemand.cobb_douglas import CobbDouglasSettings
from factordemand.data.periods import periods_per_year
from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.block import Block
from factordemand.model.host_series import Valuation
from factordemand.model.productivity import Factors, productivity_accounts, yearly_accounts
from factordemand.model.simulation import Simulation
from factordemand.model.totals import Groups
from factordemand.stages.totals import valued
from factordemand.store.run import Run

SYSTEM = "cobb_douglas"


def productivity(
    run: Run, simulation: Simulation, *, years: tuple[int, int] | None = None, groups: Groups | None = None
) -> pd.DataFrame:
    """A row an industry, a group and the total: growth in A = (Q/L)^α (Q/K)^(1-α), and a shock's deviations.

    Q is value added, and α is labour's share of the cost of labour and capital (Hungnes 2013, section 4).

    Parameters
    ----------
    run
        The stored run, whose cost shares are used.
    simulation
        Of its Cobb-Douglas system.
    years
        The two to compare. The default is the last one before the simulation, and its last.
    groups
        Each group's name with its industries. The default is `groups` under [model] in the study.

    Examples
    --------
    ```python
    productivity(run, simulate(run, {"until": 2060}), years=(2030, 2060))
    ```
    """
    factors, groups = _factors_and_groups(run, simulation, groups)
    return productivity_accounts(simulation, factors, years=years, groups=groups)


def productivity_paths(
    run: Run, simulation: Simulation, *, years: tuple[int, int] | None = None, groups: Groups | None = None
) -> pd.DataFrame:
    """The accounts of `productivity` for each year from first to last (Hungnes 2013, figures 1 and 2).

    Columns: industry, year, alpha, q, l, k, q_per_l, q_per_k and productivity, which are 1 in the last whole
    year of data; under a shock also q_percent, l_percent, k_percent and inputs_percent.

    Examples
    --------
    ```python
    productivity_paths(run, simulation).query("industry == '(total)'").plot("year", "productivity")
    ```
    """
    factors, groups = _factors_and_groups(run, simulation, groups)
    return yearly_accounts(simulation, factors, years=years, groups=groups)


def _factors_and_groups(
    run: Run, simulation: Simulation, groups: Groups | None
) -> tuple[dict[str, Factors], Groups]:
    if simulation.model.system != SYSTEM:
        raise InputError(
            f"The productivity accounts need the cost shares of {SYSTEM}, and this simulation is of "
            f"{simulation.model.system}."
        )
    study, valuations, groups = valued(run, simulation, groups)
    section, shares = study.systems()[SYSTEM], run.table("shares").set_index("input").groupby("industry")
    assert isinstance(section, CobbDouglasSettings)
    factors = {
        code: _factors(paths.block, valuations[code], shares.get_group(code), section)
        for code, paths in simulation.paths.items()
    }
    return factors, groups


def _factors(block: Block, money: Valuation, shares: pd.DataFrame, section: CobbDouglasSettings) -> Factors:
    """The weight in the total is the cost of labour and capital in the last year of the data."""
    settings = section.for_industry(block.industry)
    labour = settings.labour or roles.usual_labour(shares.index) or "labour"
    capital = list(shares.index[shares["kind"] == "capital"])
    keys = [roles.quantity(name).key for name in (labour, *capital) if name in shares.index]
    quantities = block.data[keys].tail(periods_per_year(block.start)).sum()
    weight = sum(money.fixed_price[key] * quantities[key] for key in keys)
    return Factors(shares["share"], labour, capital, settings.value_added, float(weight))
