"""What a transmitter believes of its link: an old measurement, with an error."""

import numpy as np
from scipy.special import ndtri

from ...phy import Links, System
from ...phy.air_interface.schemes import DIRECTIONS
from ...phy.arrays import FloatArray
from .scene import Reception, Scene


def measured_at_s(time_s: FloatArray, period_s: float, delay_s: float) -> FloatArray:
    """When the newest measurement that is in use at `time_s` was made.

    >>> measured_at_s(np.array([10.0, 10.3]), period_s=5, delay_s=0.24)
    array([ 5., 10.])
    """
    made_s = time_s - delay_s
    return np.floor(made_s / period_s + 1e-9) * period_s if period_s else made_s


def with_errors(system: System, scene: Scene, reception: Reception) -> Links:
    """The links of `reception` as `system` measures them.

    An error is a hash of the flight, the time and the source. So every system draws the same, and
    nothing depends on which links are evaluated together.
    """
    links, rows = reception.links, scene.requests.covered
    if not system.estimate_error_db:
        return links
    moment = np.rint(scene.time_s[rows] * 1e3).astype(np.int64) * 2 + DIRECTIONS.index(
        system.direction
    )
    key = _mix(scene.world.flight_keys[scene.requests.flight[rows]] ^ _mix(moment.view(np.uint64)))
    sources = np.column_stack(
        [np.full(len(rows), -1), reception.heard.source[:, : links.peak_w.shape[1]]]
    )
    uniform = ((_mix(key[:, None] + sources.view(np.uint64)) >> np.uint64(12)) + 0.5) / 2**52
    return links.misjudged(system.estimate_error_db * ndtri(uniform))


def _mix(x: np.ndarray) -> np.ndarray:
    """The finaliser of the SplitMix64 generator."""
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(x ^ x >> np.uint64(31))
