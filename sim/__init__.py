"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .folder import open_run
from .result import Result
from .simulation import run
from .world import plan

__all__ = ["Result", "open_run", "plan", "run"]
