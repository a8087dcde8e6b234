"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .building import channel_plan, plan
from .network.scheduling import CellLoad, register_scheduler
from .output.result import Result
from .output.run_folder import open_run
from .propagation.models import RadioPaths, register_propagation
from .simulation import run

__all__ = [
    "CellLoad",
    "RadioPaths",
    "Result",
    "channel_plan",
    "open_run",
    "plan",
    "register_propagation",
    "register_scheduler",
    "run",
]
