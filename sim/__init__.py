"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .output.result import Result
from .output.run_folder import open_run
from .simulation import run
from .world import plan

__all__ = ["Result", "open_run", "plan", "run"]
