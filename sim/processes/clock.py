"""SimPy's clock counts whole microseconds, so that events at one instant compare equal."""

import simpy


def until(env: simpy.Environment, time_s: float, early: bool = False) -> simpy.Timeout:
    """An event at `time_s`, or now if that is past. An `early` one comes first in its instant."""
    return env.timeout(max(round(time_s * 1e6) - 0.5 * early - env.now, 0))
