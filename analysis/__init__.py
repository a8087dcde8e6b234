"""Studies on top of runs: comparisons, figures and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .figures import along_flight, route_map
    from .report import write_report

__all__ = ["along_flight", "route_map", "write_report"]

_HOMES = {"along_flight": "figures", "route_map": "figures", "write_report": "report"}


def __getattr__(name: str) -> Any:
    # matplotlib is slow to import, and a run without a report does not need it.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
