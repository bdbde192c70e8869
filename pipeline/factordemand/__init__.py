"""Factor-demand equations for macro models: estimate, report, simulate and export.

The names here are loaded on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from factordemand.errors import EstimationError, FactorDemandError, InputError, SimulationError, StoreError

if TYPE_CHECKING:
    from factordemand.data import Panel, read_panel
    from factordemand.report import write_backtest, write_comparison, write_report
    from factordemand.stages.backtest import backtest
    from factordemand.stages.compare import compare
    from factordemand.stages.demo import run_demo
    from factordemand.stages.download import download
    from factordemand.stages.export import export
    from factordemand.stages.productivity import productivity, productivity_paths
    from factordemand.stages.rebase import rebase
    from factordemand.stages.run import run
    from factordemand.stages.simulate import simulate
    from factordemand.stages.totals import totals
    from factordemand.stages.verify import verify
    from factordemand.store import Run, Store
    from factordemand.store.comparison import Comparison
    from factordemand.store.equation import EquationResults

    __version__: str

__all__ = [
    "Comparison",
    "EquationResults",
    "EstimationError",
    "FactorDemandError",
    "InputError",
    "Panel",
    "Run",
    "SimulationError",
    "Store",
    "StoreError",
    "backtest",
    "compare",
    "download",
    "export",
    "productivity",
    "productivity_paths",
    "read_panel",
    "rebase",
    "run",
    "run_demo",
    "simulate",
    "totals",
    "verify",
    "write_backtest",
    "write_comparison",
    "write_report",
]

_HOMES = {
    "data": ("Panel", "read_panel"),
    "report": ("write_backtest", "write_comparison", "write_report"),
    "stages.backtest": ("backtest",),
    "stages.compare": ("compare",),
    "stages.demo": ("run_demo",),
    "stages.download": ("download",),
    "stages.export": ("export",),
    "stages.productivity": ("productivity", "productivity_paths"),
    "stages.rebase": ("rebase",),
    "stages.run": ("run",),
    "stages.simulate": ("simulate",),
    "stages.totals": ("totals",),
    "stages.verify": ("verify",),
    "store": ("Run", "Store"),
    "store.comparison": ("Comparison",),
    "store.equation": ("EquationResults",),
}
_PUBLIC_PACKAGES = ("ces", "cobb_douglas", "data", "expenditure", "gets", "indices", "leontief", "model")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _PUBLIC_PACKAGES:
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_PACKAGES, "__version__"]
