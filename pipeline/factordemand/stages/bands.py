"""What a run's tables say of the uncertainty of its coefficients, as the bands need it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from factordemand.errors import SimulationError
from factordemand.estimation.system import System
from factordemand.model.bands.coefficients import Uncertain
from factordemand.model.bands.paths import COEFFICIENT_DRAWS, Bands
from factordemand.model.bands.surprises import learn_surprises
from factordemand.model.block import Block, Model
from factordemand.model.notes import listed
from factordemand.model.run import Timing
from factordemand.model.simulation import Simulation
from factordemand.model.tree import coefficient_name, coefficients_of, term_of
from factordemand.study.systems import SYSTEMS

BOOTSTRAP = "bootstrap_covariance"
Covariances = dict[tuple[str, str], float]
"""By the names of two coefficients in a block, in either order."""


def bands_of(model: Model, tables: Mapping[str, pd.DataFrame], level: float, seed: int) -> Bands:
    """`model` is the estimated one, with all its industries: each one's bands are learned from them all."""
    system = SYSTEMS[model.system]
    further, resampled = _further_variances(system, tables), _resampled(system, tables)
    coefficients = {
        block.industry: _uncertain(
            system, block, further.get(block.industry, {}), resampled.get(block.industry, {})
        )
        for block in model.blocks
    }
    return Bands(level, seed, bool(resampled), coefficients, learn_surprises(model.blocks))


def _further_variances(system: System, tables: Mapping[str, pd.DataFrame]) -> dict[str, Covariances]:
    """Of the parameters that are estimated before the equations, such as κ."""
    found: dict[str, Covariances] = {}
    for part in system.parameters(tables):
        for row in part.dropna(subset="std_error").to_dict("records") if "std_error" in part else ():
            name = coefficient_name(row["input"], row["term"])
            found.setdefault(row["industry"], {})[name, name] = row["std_error"] ** 2
    return found


def _resampled(system: System, tables: Mapping[str, pd.DataFrame]) -> dict[str, Covariances]:
    found: dict[str, Covariances] = {}
    for row in tables[BOOTSTRAP].to_dict("records") if BOOTSTRAP in tables else ():
        if row["system"] == system.name:
            pair = (
                coefficient_name(row["input"], row["term"]),
                coefficient_name(row["other_input"], row["other_term"]),
            )
            found.setdefault(row["industry"], {})[pair] = row["covariance"]
    return found


def _uncertain(system: System, block: Block, further: Covariances, resampled: Covariances) -> Uncertain:
    """The slopes that have a variance. The bootstrap's replace the equations' own."""
    known, replaced = dict(further), {name for pair in resampled for name in pair}
    for matrix in block.covariances:
        labels = matrix.index.tolist()
        for one, row in zip(labels, matrix[labels].to_numpy().tolist(), strict=True):
            known |= {(one, other): cell for other, cell in zip(labels, row, strict=True)}
    known = {pair: cell for pair, cell in known.items() if not replaced.intersection(pair)} | resampled
    estimates = coefficients_of(block.equations)
    terms = {name: system.term.named(term_of(name)) for name in estimates}
    names = [name for name, term in terms.items() if term.is_slope and 0 < known.get((name, name), 0) < inf]
    covariance = [known.get((one, other), known.get((other, one), 0.0)) for one in names for other in names]
    return Uncertain(
        names,
        np.array([estimates[name] for name in names]),
        np.reshape(covariance, (len(names), len(names))),
        np.reshape([system.limits.get(terms[name].kind, (-inf, inf)) for name in names], (-1, 2)),
    )


def with_bands(simulation: Simulation, bands: Bands) -> Simulation:
    """An industry that can have no bands keeps its paths, and a note says why."""
    paths, notes = dict(simulation.paths), []
    for industry, own in simulation.paths.items():
        timing = Timing(own.start, own.reference.index[-1], own.start)
        try:
            paths[industry] = bands.around(
                own, follows_data=timing.follows_data(own.block, simulation.scenario)
            )
        except SimulationError as error:
            notes.append(f"Industry {industry} has no bands: {error}")
    notes[:0] = _explanations(bands, bool(simulation.scenario.shocks))
    return replace(simulation, paths=paths, notes=(*simulation.notes, *notes), bands=bands.level)


def _explanations(bands: Bands, shocked: bool) -> Iterator[str]:
    yield (
        f"`lower` and `upper` hold the outcome with a probability of {bands.level:g}% in each period, if "
        "output and prices go as assumed."
        + " `percent_lower` and `percent_upper` hold the effect of the shocks."
        * shocked
    )
    yield (
        "The coefficients' errors are those of the run's bootstrap."
        if bands.resampled
        else "The coefficients' errors take the shares, the selected terms and any bound as known. "
        "`run --bootstrap` counts those too."
    )
    if bands.lost:
        places = listed([f"{count} in {industry}" for industry, count in bands.lost.items()])
        yield f"Of {COEFFICIENT_DRAWS} draws, those without a solution are left out: {places}."
