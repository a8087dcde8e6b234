"""Studies on top of runs: reports, explanations, comparisons, coverage and sweeps."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .coverage_map import Coverage, coverage
    from .curves.study import Curves, curve
    from .explanation import Explanation, explain
    from .exports import export
    from .margins import leads
    from .report.drawing import figures
    from .report.page import write_report
    from .resilience_study import Resilience, resilience
    from .runs import compare
    from .sensitivities.study import Sensitivity, sensitivity
    from .sweeps import SweepResult, sweep
    from .traces import trace
    from .verification import Verification, verify

__all__ = [
    "Coverage",
    "Curves",
    "Explanation",
    "Resilience",
    "Sensitivity",
    "SweepResult",
    "Verification",
    "compare",
    "coverage",
    "curve",
    "explain",
    "export",
    "figures",
    "leads",
    "resilience",
    "sensitivity",
    "sweep",
    "trace",
    "verify",
    "write_report",
]

_HOMES = {
    "Coverage": "coverage_map",
    "Explanation": "explanation",
    "SweepResult": "sweeps",
    "Verification": "verification",
    "verify": "verification",
    "compare": "runs",
    "Resilience": "resilience_study",
    "resilience": "resilience_study",
    "Sensitivity": "sensitivities.study",
    "sensitivity": "sensitivities.study",
    "Curves": "curves.study",
    "curve": "curves.study",
    "trace": "traces",
    "sweep": "sweeps",
    "coverage": "coverage_map",
    "explain": "explanation",
    "figures": "report.drawing",
    "leads": "margins",
    "export": "exports",
    "write_report": "report.page",
}


def __getattr__(name: str) -> Any:
    # matplotlib is slow to import, and a run without a report does not need it.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
