"""Where the receiver weights its soft bits wrongly, and what that adds to the deficit.

A pulse is *missed* if the detector does not find it. Its matched filter puts out a Rician
amplitude, so at a ratio c of the pulse to the background, and the threshold T,

    P(found) = Q1(√(2c), √(2T)) ≈ Φ(√(2c + 1) - √(2T))

with Marcum's Q1 and the normal distribution Φ. A pulse that leaks more than the nominal one counts
as missed by the square of its `unexpected_share`. The decoder takes a missed pulse's cells to be
clean, and the deficit is that of a mismatched decoder in `mutual_information`.

Two pulses on one channel *collide* within COLLISION_US, and look like one. The rate of a source's
rivals counts each by its amplitude over that source's, up to 1. The part
1 - exp(-rate·COLLISION_US) of its pulses collides, and those harm twice. Neither holds for what a
blanker cuts, nor for bursts, which it knows; and a hit under NEEDS_WEIGHTING of the steady noise
is never missed.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from ...air_interface.numerology import Numerology
from ...arrays import BoolArray, FloatArray
from ...channel.fading import Fading
from ...channel.pulses import Pulse, band_energy_s
from ...compiling import compiled
from ...links import Links
from ...radio import Radio
from ...receiver.pulse_detector import DETECTION_RATIO, background, is_watched
from ...receiver.steady_response import in_detector
from ...units import to_db
from .. import calibration
from ..subcarrier_powers import SubcarrierPowers
from . import mutual_information
from .laplace_transform import transforms


def unexpected_share(radio: Radio, links: Links) -> FloatArray:
    """The part of each source's energy in our channel that its nominal pulse lacks."""
    grid = radio.grid
    return links.of_each_source(lambda pulse: _unexpected(grid, pulse))


@lru_cache(maxsize=1024)
def _unexpected(grid: Numerology, pulse: Pulse) -> float:
    if pulse == pulse.nominal:
        return 0.0
    bands = tuple(grid.frequencies_hz.tolist()), grid.spacing_hz
    true_s, nominal_s = (band_energy_s(each, *bands) for each in (pulse, pulse.nominal))
    return float(np.maximum(true_s - nominal_s, 0).sum() / max(true_s.sum(), 1e-300))


def missed_share(radio: Radio, links: Links, powers: SubcarrierPowers) -> FloatArray:
    """The share of each source's pulses that hit with no weighting: [link, source]."""
    present = links.rate_per_s > 0
    if not radio.receiver.weighting or not links.pulses:
        return present * 1.0
    per_density, per_power = map(
        np.array, zip(*(background(radio.grid, each) for each in links.pulses), strict=True)
    )
    floor_w = links.noise_w_per_hz[:, None] * per_density + powers.signal_w @ per_power.T
    floor_w = floor_w + links.steady_power_w(
        lambda steady: np.array([in_detector(steady, each) for each in links.pulses])
    )
    clearness = links.peak_w / np.take_along_axis(floor_w, links.pulse_index, axis=1)
    found = ndtr(np.sqrt(2 * clearness + 1) - np.sqrt(2 * DETECTION_RATIO))
    found *= links.of_each_source(is_watched) * (1 - unexpected_share(radio, links) ** 2)
    # Hits under the steady noise need no weighting, and the blanker knows what it cut.
    matters = _hits_over(powers.strongest_w, calibration.NEEDS_WEIGHTING * powers.noise_w)
    return np.asarray((1 - found) * (present & matters & ~powers.known))


@compiled
def _hits_over(strongest_w: FloatArray, level_w: FloatArray) -> BoolArray:
    """Whether each source [link, source] hits any subcarrier harder than `level_w`."""
    links, sources, size = strongest_w.shape
    found = np.empty((links, sources), np.bool_)
    for link in range(links):
        for s in range(sources):
            count = 0
            for k in range(size):
                count += strongest_w[link, s, k] > level_w[link, k]
            found[link, s] = count > 0
    return found


def collided_share(radio: Radio, links: Links, powers: SubcarrierPowers) -> FloatArray:
    """The share of each source's pulses that the detector confuses with another: [link, source]."""
    offset_hz = links.of_each_source(lambda pulse: pulse.nominal.offset_hz)
    amplitude = np.sqrt(links.peak_w) + 1e-30
    rivalry = np.minimum(amplitude[:, None] / amplitude[:, :, None], 1)
    rivalry *= offset_hz[:, None] == offset_hz[:, :, None]
    rivals_per_s = np.einsum("lsr,lr->ls", rivalry, links.rate_per_s) * radio.receiver.weighting
    return np.asarray(-np.expm1(-rivals_per_s * calibration.COLLISION_US / 1e6) * ~powers.known)


def unweighted_deficit(
    powers: SubcarrierPowers,
    missed: FloatArray,
    sinr: FloatArray,
    bits: list[int],
    fading: Fading | None,
) -> tuple[FloatArray, FloatArray]:
    """What trusting the `missed` hits adds to the deficit, and to each source's part in it."""
    coefficients = mutual_information.coefficients(tuple(bits), fading)
    rate_per_s = powers.rate_per_s * np.maximum(missed, 1e-9)
    # The receiver knows which subcarriers are weak or jammed, so only their hits are misjudged.
    known_w = powers.noise_w * sinr[:, None] * calibration.KNOWN_WEAK * (powers.signal_w > 0)
    signal_w = np.maximum(powers.signal_w, known_w)
    found = transforms(replace(powers, signal_w=signal_w, rate_per_s=rate_per_s))
    at = np.interp(
        -to_db(sinr), mutual_information.ASSUMED_DB, np.arange(len(mutual_information.ASSUMED_DB))
    )
    lower = np.minimum(at.astype(np.int64), len(mutual_information.ASSUMED_DB) - 2)
    above = (at - lower)[:, None]
    links = np.arange(len(at))
    extra = []
    by_source = []
    for each, weighted in zip(bits, coefficients, strict=True):
        constant, terms = mutual_information.unweighted_coefficients(each, fading)
        low, high = (
            constant[n] - (terms[n] @ found.mean[:, :, None])[..., 0] for n in (lower, lower + 1)
        )
        deficits = low + (high - low) * above
        best = deficits.argmin(axis=1)
        extra.append(np.maximum(deficits[links, best] - (1 - found.mean @ weighted), 0))
        unweighted = terms[lower, best] * (1 - above) + terms[lower + 1, best] * above
        by_source.append(np.einsum("lsn,ln->ls", found.slope, weighted - unweighted))
    return np.stack(extra, axis=-1), np.stack(by_source, axis=-1)
