"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .folder import open_run
from .result import Result
from .simulation import run

__all__ = ["Result", "open_run", "run"]
