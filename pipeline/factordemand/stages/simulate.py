"""Simulate a stored run's model."""

from collections.abc import Collection
from dataclasses import replace

from factordemand.model import simulation
from factordemand.model.simulation import Simulation
from factordemand.stages.stored_model import ScenarioLike, as_scenario, caveats, model_of
from factordemand.store.run import Run


def simulate(
    run: Run,
    scenario: ScenarioLike | None = None,
    *,
    system: str | None = None,
    industries: Collection[str] | None = None,
    keep_going: bool = False,
) -> Simulation:
    """Solve a system dynamically: over history, or under a scenario, which is a TOML file or its keys.

    An industry without a solution is an error. With `keep_going` it is left out, and named in `failures`.
    """
    model = model_of(run, system)
    solved = simulation.simulate(model, as_scenario(scenario), industries=industries, keep_going=keep_going)
    return replace(solved, notes=(*solved.notes, *caveats(run, model, system, industries)))
