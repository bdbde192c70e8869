"""Simulate a stored run's model."""

from collections.abc import Collection
from dataclasses import replace

from factordemand.model import simulation
from factordemand.model.bands.paths import check_options
from factordemand.model.simulation import Simulation
from factordemand.stages.bands import bands_of, with_bands
from factordemand.stages.stored_model import ScenarioLike, as_scenario, caveats, model_of
from factordemand.store.run import Run, StoredTables


def simulate(
    run: Run,
    scenario: ScenarioLike | None = None,
    *,
    system: str | None = None,
    industries: Collection[str] | None = None,
    keep_going: bool = False,
    host_series: bool = False,
    bands: float | None = None,
    seed: int = 0,
) -> Simulation:
    """Solve a system dynamically: over history, or under a scenario, which is a TOML file or its keys.

    The run's data after the estimation sample are used too. Read the result's `notes`: they say what was
    assumed, and name the inputs that run away.

    Parameters
    ----------
    run
        A stored run.
    scenario
        A `model.Scenario`, a dictionary of its keys, or a TOML file. Without one, history is simulated with
        no add-factors.
    system
        The one to solve. The default is the run's first.
    industries
        The codes to solve. The default is all.
    keep_going
        Leave out an industry without a solution and name it in `failures`, rather than raise a
        SimulationError.
    host_series
        Add unit costs, value added and capacity, as `host_series` under [model] does.
    bands
        The coverage in per cent, such as 80, of bands round the paths and the effects of the shocks. They
        allow for the errors of the coefficients, for residuals, and for trends that change.
    seed
        Of the draws that the bands are made from.

    Examples
    --------
    ```python
    shocks = [{"variable": "price:energy", "percent": 10}]
    simulate(run, {"until": 2060, "growth": {"output": 1.5}, "shocks": shocks}).table()
    ```
    """
    if bands is not None:
        check_options(bands, seed)
    model = model_of(run, system, host_series=host_series)
    solved = simulation.simulate(model, as_scenario(scenario), industries=industries, keep_going=keep_going)
    if bands is not None:
        solved = with_bands(solved, bands_of(run.model(model.system), StoredTables(run), bands, seed))
    return replace(solved, notes=(*solved.notes, *caveats(run, model, system, industries)))
