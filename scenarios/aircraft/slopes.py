"""A type's climb and descent, as height against distance from the runway, with no wind.

Both are built from the ground up, in layers. One of depth Δh takes the distance

    Δx = Δh · TAS / vertical rate,   or on the final approach   Δx = Δh / tan(glide angle)
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, KNOT_M_PER_S
from .airspeed import sound_m_per_s, true_airspeed_m_per_s
from .performance import Performance, SpeedSchedule

# The speed limit that most states set, as in 14 CFR 91.117.
_LIMIT_M_PER_S, _LIMIT_UNDER_M = 250 * KNOT_M_PER_S, 10_000 * FOOT_M
# Heights over the airport, all assumed: up to the first the aircraft keeps its low speed, and at
# the second it has reached the limit. Above the limit it needs the third to gather speed.
_SLOW_TO_M = 300.0
_FAST_FROM_M = 1500.0
_ACCELERATING_M = 600.0
_LAYER_M, _TOP_M = 500.0, 21_000.0


@dataclass(frozen=True, eq=False)
class Slope:
    """Arrays are [layer's edge], from the runway up."""

    alt_m: FloatArray
    distance_m: FloatArray  # from lift-off, or back from touchdown
    speed_m_per_s: FloatArray  # true

    def distance_at_m(self, alt_m: ArrayLike) -> FloatArray:
        return np.asarray(np.interp(np.asarray(alt_m, float), self.alt_m, self.distance_m))

    def alt_at_m(self, distance_m: ArrayLike) -> FloatArray:
        return np.asarray(np.interp(np.asarray(distance_m, float), self.distance_m, self.alt_m))

    def speed_at_m_per_s(self, alt_m: ArrayLike) -> FloatArray:
        return np.asarray(np.interp(np.asarray(alt_m, float), self.alt_m, self.speed_m_per_s))

    @property
    def turning_m_per_s(self) -> float:
        """The speed for which a turn near the airport is laid out."""
        return float(self.speed_at_m_per_s(self.alt_m[0] + _FAST_FROM_M))


def climb_slope(
    aircraft: Performance, airport_m: float, most_m_per_s: float, rate_m_per_s: float | None
) -> Slope:
    """At no more than `most_m_per_s`. A `rate_m_per_s` takes the place of the type's own."""
    schedule = aircraft.climb
    alt_m = _layers_m(schedule, airport_m, aircraft.initial_climb_m)
    speed_m_per_s = _speeds_m_per_s(schedule, aircraft.liftoff_m_per_s, alt_m).clip(0, most_m_per_s)
    is_initial = middles(alt_m) < airport_m + aircraft.initial_climb_m
    own_m_per_s = np.where(is_initial, aircraft.initial_rate_m_per_s, _rates(schedule, alt_m))
    gradient = (rate_m_per_s or own_m_per_s) / middles(speed_m_per_s)
    return _slope(alt_m, gradient, speed_m_per_s)


def descent_slope(
    aircraft: Performance,
    airport_m: float,
    most_m_per_s: float,
    rate_m_per_s: float | None,
    final_m: float,
    glide_deg: float,
) -> Slope:
    """As `climb_slope`. The last `final_m` before touchdown follow the glide path."""
    schedule, glide = aircraft.descent, np.tan(np.radians(glide_deg))
    alt_m = _layers_m(schedule, airport_m, final_m * glide)
    speed_m_per_s = _speeds_m_per_s(schedule, aircraft.touchdown_m_per_s, alt_m)
    speed_m_per_s = speed_m_per_s.clip(0, most_m_per_s)
    is_final = middles(alt_m) < airport_m + final_m * glide
    gradient = (rate_m_per_s or _rates(schedule, alt_m)) / middles(speed_m_per_s)
    return _slope(alt_m, np.where(is_final, glide, gradient), speed_m_per_s)


def cruise_m_per_s(aircraft: Performance, alt_m: ArrayLike) -> FloatArray:
    """The true airspeed in level flight."""
    is_limited = np.asarray(alt_m) < _LIMIT_UNDER_M
    limit_m_per_s = np.where(is_limited, _LIMIT_M_PER_S, np.inf)
    cas_m_per_s = np.minimum(aircraft.cruise_cas_m_per_s, limit_m_per_s)
    return _true_m_per_s(cas_m_per_s, aircraft.cruise_mach, alt_m)


def roll_length_m(speed_m_per_s: float, m_per_s2: float) -> float:
    """From a standstill to this speed, or back, at a steady acceleration."""
    return float(speed_m_per_s**2 / (2 * m_per_s2))


def _layers_m(schedule: SpeedSchedule, airport_m: float, first_m: float) -> FloatArray:
    """Their edges: even ones, and one wherever the speed or the rate changes its law."""
    over_airport_m = [first_m, _SLOW_TO_M, schedule.cas_from_m, *np.arange(0, _TOP_M, _LAYER_M)]
    edges_m = np.append(
        airport_m + np.array(over_airport_m), [_LIMIT_UNDER_M, schedule.mach_from_m]
    )
    return np.unique(edges_m[edges_m >= airport_m])


def _speeds_m_per_s(
    schedule: SpeedSchedule, runway_m_per_s: float, alt_m: FloatArray
) -> FloatArray:
    airport_m = alt_m[0]
    limit_m_per_s = min(schedule.cas_m_per_s, _LIMIT_M_PER_S)
    free_from_m = max(_LIMIT_UNDER_M, airport_m + _FAST_FROM_M)
    cas_by_alt = (
        (airport_m, runway_m_per_s),
        (airport_m + _SLOW_TO_M, schedule.low_m_per_s),
        (airport_m + _FAST_FROM_M, limit_m_per_s),
        (free_from_m, limit_m_per_s),
        (free_from_m + _ACCELERATING_M, schedule.cas_m_per_s),
    )
    cas_m_per_s = np.interp(alt_m, *np.transpose(cas_by_alt))
    return _true_m_per_s(cas_m_per_s, schedule.mach, alt_m)


def _true_m_per_s(cas_m_per_s: ArrayLike, most_mach: float, alt_m: ArrayLike) -> FloatArray:
    most_m_per_s = most_mach * sound_m_per_s(alt_m)
    return np.asarray(np.minimum(true_airspeed_m_per_s(cas_m_per_s, alt_m), most_m_per_s))


def _rates(schedule: SpeedSchedule, alt_m: FloatArray) -> FloatArray:
    """The vertical rate in each layer."""
    middle_m = middles(alt_m)
    return np.select(
        [middle_m > schedule.mach_from_m, middle_m > alt_m[0] + schedule.cas_from_m],
        [schedule.mach_rate_m_per_s, schedule.cas_rate_m_per_s],
        schedule.low_rate_m_per_s,
    )


def _slope(alt_m: FloatArray, gradient: FloatArray, speed_m_per_s: FloatArray) -> Slope:
    return Slope(alt_m, np.append(0, np.cumsum(np.diff(alt_m) / gradient)), speed_m_per_s)


def middles(edges: FloatArray) -> FloatArray:
    return (edges[1:] + edges[:-1]) / 2
