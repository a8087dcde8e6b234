"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .output.result import Result
from .output.run_folder import open_run
from .propagation.models import RadioPaths, register_propagation
from .simulation import run
from .world import plan

__all__ = ["RadioPaths", "Result", "open_run", "plan", "register_propagation", "run"]
