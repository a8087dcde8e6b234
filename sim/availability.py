"""The chance that an aircraft has no link, over the fading of its paths and its stations' failures.

At one place, station k is under repair with the chance u_k = MTTR / (MTBF + MTTR), whatever the
others do. While it works, its link is faded out with the chance q_k. The weather is taken to be
alike on all paths, as `time_percent` takes it, which errs on the safe side. So the link is that of
the working station with the least q. With the stations in rising order of q,

    U = Σ_k u_1 ··· u_(k-1) · (1 - u_k) · q_k  +  u_1 ··· u_n

The fade at each share of the time is ITU-R P.528's. Its normal law in dB is followed beyond the
99 % that P.528 covers. A route's U is the mean over its flights' time.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..phy import System
from ..phy.arrays import FloatArray, IntArray
from .fleet import Fleet
from .lone_links import Candidates, serves
from .reception import Air
from .world import World

# Fades are worked out at these standard deviations from the median, and are linear between them.
_LADDER = np.array([-2.3, -1.28, -0.6, 0.0, 0.6, 1.28, 2.2, 3.1, 4.3, 5.5])
_HALVINGS = 7  # which leave q within a factor of 1.2
_SHORTEST_PART_S = 10.0
_BATCH = 4096


@dataclass(frozen=True)
class Chances:
    """What one system has in one direction along the flights. Arrays are [part of a flight, k].

    Each row has its stations in rising order of `faded`. It is filled with some that never serve.
    """

    station: IntArray
    faded: FloatArray  # q
    lost: FloatArray  # 0 or 1: q at the scenario's own `time_percent`

    def unavailability(self, down: FloatArray, fading: bool) -> FloatArray:
        """U in each part, where the stations are `down` [station] with these chances."""
        down = down[self.station]
        if not fading:
            return np.asarray(np.maximum(down, self.lost).prod(axis=1))
        earlier_down = np.cumprod(np.pad(down, ((0, 0), (1, 0)), constant_values=1), axis=1)
        served = earlier_down[:, :-1] * (1 - down) * self.faded
        return np.asarray(served.sum(axis=1) + earlier_down[:, -1])


def flight_parts(fleet: Fleet) -> pd.DataFrame:
    """Each `flight` in equal parts of about a step: their middle `time_s`, and their `length_s`."""
    trajectories = fleet.trajectories
    duration_s = trajectories.arrival_s - trajectories.departure_s
    counts = np.ceil(duration_s / max(fleet.step_s, _SHORTEST_PART_S)).astype(np.int64)
    flight = np.repeat(np.arange(len(fleet)), counts)
    length_s = (duration_s / counts)[flight]
    before = np.arange(len(flight)) - np.searchsorted(flight, flight)
    time_s = trajectories.departure_s[flight] + (before + 0.5) * length_s
    return pd.DataFrame({"flight": flight, "time_s": time_s, "length_s": length_s})


def chances(world: World, parts: pd.DataFrame) -> Iterator[Chances]:
    """For each of `world.systems`, at the `flight_parts`."""
    flight = parts["flight"].to_numpy()
    time_s = parts["time_s"].to_numpy()
    found: list[list[FloatArray]] = [[np.zeros((4, 0))] for _ in world.systems]
    for some in np.array_split(np.arange(len(parts)), len(parts) // _BATCH + 1):
        aircraft = world.fleet.trajectories.at(flight[some], time_s[some])
        candidates = Candidates.around(world.medium, aircraft, flight[some], time_s[some])
        air = candidates.air(world.medium)
        for system, columns in zip(world.systems, found, strict=True) if len(candidates) else ():
            pairs = some[candidates.paths.point], candidates.paths.site
            columns.append(np.array([*pairs, *_faded(world, air, system)]))
    return (_packed(np.hstack(columns), len(parts)) for columns in found)


def _faded(world: World, air: Air, system: System) -> tuple[FloatArray, FloatArray]:
    """`Chances.faded` and `lost` on each link, by bisection on the deepest fade that it bears."""
    available_bps = world.settings.outputs.available_bps
    signal = air.link_budget(system.resolved)
    rows = np.arange(len(signal.links))
    lost = 1.0 * ~serves(air, system, available_bps, rows)
    if not world.budget.varies:
        return lost, lost
    path = signal.paths, signal.carrier_hz, system.fades
    fades_db = np.array([world.budget.fade_db(*path, 100 * ndtr(each)) for each in _LADDER])
    fades_db -= world.budget.fade_db(*path)

    def bears(rows: IntArray, sigmas: FloatArray) -> np.ndarray:
        place = np.interp(sigmas, _LADDER, np.arange(len(_LADDER)))
        below_db, above_db = (
            fades_db[each(place).astype(int), rows] for each in (np.floor, np.ceil)
        )
        return serves(
            air, system, available_bps, rows, below_db + place % 1 * (above_db - below_db)
        )

    faded = lost.copy()
    # Most links bear the deepest fade, or lack even the best hours.
    rows = rows[bears(rows, np.where(lost, _LADDER[0], _LADDER[-1])) == lost]
    low, high = np.full((2, len(rows)), _LADDER[[[0], [-1]]])
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_borne = bears(rows, middle)
        low = np.where(is_borne, middle, low)
        high = np.where(is_borne, high, middle)
    faded[rows] = ndtr(-(low + high) / 2)
    return faded, lost


def _packed(pairs: FloatArray, parts: int) -> Chances:
    """From [(part, station, faded, lost), pair]."""
    part, station, faded, lost = pairs[:, np.lexsort([pairs[2], pairs[0]])]
    row = part.astype(np.int64)
    column = np.arange(len(row)) - np.searchsorted(row, row)
    shape = parts, column.max(initial=-1) + 1
    packed = Chances(np.zeros(shape, np.int64), np.ones(shape), np.ones(shape))
    packed.station[row, column] = station
    packed.faded[row, column] = faded
    packed.lost[row, column] = lost
    return packed
