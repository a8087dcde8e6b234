"""The world in time: aircraft, cells, the link budget and the log, on a SimPy clock."""

from .folder import save
from .simulation import Result, run

__all__ = ["Result", "run", "save"]
