"""Reduce pressure-loss experiments to loss coefficients, friction factors and their uncertainties.

The names here are the whole public library. Each is imported on first use, so the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reduce.errors import DataError, ReduceError, RigError
from reduce.version import __version__

if TYPE_CHECKING:
    from reduce.analysis.fitting.api import fit
    from reduce.analysis.regimes.find import find_regimes
    from reduce.correlations.catalogue import correlation
    from reduce.workflow.campaign import run_campaign
    from reduce.workflow.results import Results, load_results
    from reduce.workflow.run import run

_HOMES = {
    "Results": "workflow.results",
    "correlation": "correlations.catalogue",
    "find_regimes": "analysis.regimes.find",
    "fit": "analysis.fitting.api",
    "load_results": "workflow.results",
    "run": "workflow.run",
    "run_campaign": "workflow.campaign",
}

__all__ = [
    "DataError",
    "ReduceError",
    "Results",
    "RigError",
    "__version__",
    "correlation",
    "find_regimes",
    "fit",
    "load_results",
    "run",
    "run_campaign",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reduce' has no attribute {name!r}")
    return getattr(import_module(f"reduce.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
