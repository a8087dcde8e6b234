"""The bank that an aircraft's path implies: tan(bank) = speed × rate of turn / g."""

import numpy as np

from ...phy.arrays import FloatArray, IntArray
from ...scenarios.aircraft.airspeed import GRAVITY_M_PER_S2

_SMOOTHING_S = 3.0  # to each side; it keeps the jitter of a recording out of the rate
_LEAST_LEG_M = 5.0  # a shorter one has no heading
_STEEPEST_DEG = 60.0


class Turns:
    """The turn at each point of a path is spread evenly over half of its shorter leg to each side.

    The arguments are those of `Trajectories`, whose flights lie one after another.
    """

    def __init__(
        self,
        time_s: FloatArray,
        last_leg: IntArray,
        azimuth_deg: FloatArray,
        back_deg: FloatArray,
        leg_m: FloatArray,
    ) -> None:
        leg_s = np.diff(time_s)
        is_leg = leg_m > _LEAST_LEG_M
        leg_s[last_leg[:-1] + 1] = 4 * _SMOOTHING_S
        is_leg[last_leg[:-1] + 1] = False
        self._speed_m_per_s = leg_m / leg_s
        clock_s = np.append(0, np.cumsum(leg_s))  # on it, the flights follow each other
        self._ahead_s = clock_s - time_s
        turn_deg = ((azimuth_deg[1:] - back_deg[:-1]) % 360 - 180) * (is_leg[1:] & is_leg[:-1])
        half_s = np.minimum(leg_s[1:], leg_s[:-1]) / 2
        turned_deg = np.cumsum(turn_deg)
        self._clock_s = np.append(
            0, np.column_stack([clock_s[1:-1] - half_s, clock_s[1:-1] + half_s])
        )
        self._turned_deg = np.append(0, np.column_stack([turned_deg - turn_deg, turned_deg]))

    def bank_deg(self, leg: IntArray, time_s: FloatArray) -> FloatArray:
        """Positive to the right, at times on these legs."""
        before, after = (
            np.interp(time_s + self._ahead_s[leg] + each, self._clock_s, self._turned_deg)
            for each in (-_SMOOTHING_S, _SMOOTHING_S)
        )
        rate_rad_per_s = np.radians(after - before) / (2 * _SMOOTHING_S)
        bank_deg = np.degrees(
            np.arctan(self._speed_m_per_s[leg] * rate_rad_per_s / GRAVITY_M_PER_S2)
        )
        return np.asarray(bank_deg.clip(-_STEEPEST_DEG, _STEEPEST_DEG))
