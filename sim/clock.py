"""Every SimPy clock here counts microseconds, so that events at one instant compare equal."""

from collections.abc import Callable

import simpy
from simpy.events import ProcessGenerator

TICKS_PER_S = 1_000_000


def ticks(time_s: float) -> int:
    return round(time_s * TICKS_PER_S)


def now_s(env: simpy.Environment) -> float:
    return env.now / TICKS_PER_S


def until(env: simpy.Environment, time_s: float) -> simpy.Timeout:
    """An event at `time_s`, or now if that is past."""
    return env.timeout(max(ticks(time_s) - env.now, 0))


def at(env: simpy.Environment, time_s: float, act: Callable[[], None]) -> ProcessGenerator:
    yield until(env, time_s)
    act()
