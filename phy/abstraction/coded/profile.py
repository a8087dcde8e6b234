"""How a link's levels run across its active subcarriers, in a few figures."""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from ...compiling import compiled
from ..calibration import WEAK_SUBCARRIER
from ..subcarrier_powers import Levels

_DME_PER_S = 2700  # the pairs of a fully loaded station, as a scale


class Profile(NamedTuple):
    """Arrays are [link] unless they say otherwise."""

    active: FloatArray  # at least 1
    first: IntArray
    last: IntArray
    outside: FloatArray  # how many lie outside the 500 kHz channel
    weak: FloatArray  # and how many are under WEAK_SUBCARRIER
    unevenness: FloatArray  # the relative variance of 1/SINR, without steady sources
    log_flatness: FloatArray  # ln of the powers' geometric mean over their arithmetic mean
    rms_depth: FloatArray  # of hit/(hit + signal), for all sources together
    deepest: FloatArray  # [link, source]: the strongest hit over the signal
    breadth: FloatArray  # [link, source]: the mean of that, up to 1


@compiled
def profile_of(levels: Levels, steady_w: FloatArray, core: BoolArray) -> Profile:
    signal_w, noise_w, _, strongest_w, rate_per_s = levels
    links, sources, size = strongest_w.shape
    found = Profile(
        np.ones(links),
        np.full(links, size // 2),
        np.full(links, size // 2),
        np.zeros(links),
        np.zeros(links),
        np.zeros(links),
        np.zeros(links),
        np.zeros(links),
        np.zeros((links, sources)),
        np.zeros((links, sources)),
    )
    per_w = np.empty(size)
    depth = np.empty(size)
    for link in range(links):
        for k in range(size):
            per_w[k] = 1 / signal_w[link, k] if signal_w[link, k] > 0 else 0.0
        if not _of_signal(signal_w[link], core, found, link):
            continue
        active = found.active[link]

        total = 0.0
        squares = 0.0
        for k in range(size):
            even = (noise_w[link, k] - steady_w[link, k]) * per_w[k]
            total = total + even
            squares = squares + even**2
        found.unevenness[link] = squares * active / max(total**2, 1e-300) - 1

        depth[:] = 0
        for s in range(sources):
            most = 0.0
            summed = 0.0
            for k in range(size):
                hit = strongest_w[link, s, k] * per_w[k]
                most = hit if hit > most else most
                summed = summed + (hit if hit < 1 else 1.0)
                depth[k] += hit * (rate_per_s[link, s] / _DME_PER_S)
            found.deepest[link, s] = most
            found.breadth[link, s] = summed / active
        squares = 0.0
        for k in range(size):
            squares = squares + (depth[k] / (depth[k] + 1)) ** 2
        found.rms_depth[link] = math.sqrt(squares / active)
    return found


@compiled
def _of_signal(signal_w: FloatArray, core: BoolArray, found: Profile, link: int) -> bool:
    """Fill in what follows from one link's signal alone, and say whether it has any."""
    strongest_w = signal_w.max()
    if strongest_w == 0:
        return False
    active = 0
    outside = 0
    weak = 0
    total = 0.0
    logs = 0.0
    product = 1.0
    for k, each_w in enumerate(signal_w):
        if each_w == 0:
            continue
        if active == 0:
            found.first[link] = k
        found.last[link] = k
        part = each_w / strongest_w
        active += 1
        outside += not core[k]
        weak += part < WEAK_SUBCARRIER
        total += part
        product *= part
        if product < 1e-100:  # one logarithm serves many factors
            logs += math.log(max(product, 1e-300))
            product = 1.0
    found.active[link] = active
    found.outside[link] = outside
    found.weak[link] = weak
    found.log_flatness[link] = (logs + math.log(product)) / active - math.log(total / active)
    return True
