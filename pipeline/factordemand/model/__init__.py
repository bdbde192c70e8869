"""Equations as data, their simulator, and their exporters."""

from factordemand.model.block import Block, Model
from factordemand.model.exporters.writing import Export, export
from factordemand.model.names import Names
from factordemand.model.productivity import Factors, productivity_accounts
from factordemand.model.responses import half_lives, step_responses
from factordemand.model.scenario import AddFactor, Exogenise, Scenario, Shock, read_scenario
from factordemand.model.serial import model_from_dict
from factordemand.model.simulation import Simulation, simulate

__all__ = [
    "AddFactor",
    "Block",
    "Exogenise",
    "Export",
    "Factors",
    "Model",
    "Names",
    "Scenario",
    "Shock",
    "Simulation",
    "export",
    "half_lives",
    "model_from_dict",
    "productivity_accounts",
    "read_scenario",
    "simulate",
    "step_responses",
]
