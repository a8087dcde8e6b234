"""Sorting a link's sources into the *strong* ones, whose single pulses matter, and the faint.

A source is faint if its strongest hit stays under `faintest_hit_w`. It then counts as Gaussian
noise of its mean power, which on subcarrier k is λ·P·∫|a_k(τ)|² dτ by Campbell's theorem.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..channel.pulses import DME_WIDTH_S, Pulse
from ..links import Links
from ..radio import Radio
from ..receiver.blanker import CONVERTER_HZ
from ..receiver.front_end import saturated
from ..receiver.steady_response import at_converter
from . import calibration
from .calibration import FAR_HZ
from .pulse_response import PulseResponse, pulse_response, stacked_means_s

# A blanker sees pulses up to this offset: the front end's stopband, and a pulse's own width.
_BLANKER_SEES_HZ = 0.7 * CONVERTER_HZ
_CHUNK = 2048  # links; their subcarriers and sources then fit the processor's cache


@dataclass(frozen=True)
class Interference:
    """Links as one receiver meets them: a few strong sources, and the mean of all the rest."""

    strong: Links
    faint_w: FloatArray  # [link, subcarrier]

    @property
    def counts(self) -> IntArray:
        """Each link's number of strong sources, which fill its first columns."""
        return np.asarray(np.count_nonzero(self.strong.rate_per_s, axis=1))

    def chunks(self, rows: IntArray) -> list[IntArray]:
        """`rows` in parts. Links with as many sources go together, so that little is padding."""
        rows = rows[np.argsort(self.counts[rows], kind="stable")]
        return np.array_split(rows, -(-len(rows) // _CHUNK)) if len(rows) else []

    def of(self, rows: IntArray) -> "Interference":
        """That of some links, with no more columns of sources than they fill."""
        links = self.strong.take(rows)
        used = np.count_nonzero(links.rate_per_s, axis=1).max(initial=0)
        trimmed = replace(
            links,
            pulse_index=links.pulse_index[:, :used].copy(),
            peak_w=links.peak_w[:, :used].copy(),
            rate_per_s=links.rate_per_s[:, :used].copy(),
        )
        return Interference(trimmed, self.faint_w[rows])


@dataclass(frozen=True)
class Received:
    """Links behind the front end."""

    links: Links
    responses: list[PulseResponse]  # of each of their pulses
    is_strong: BoolArray  # [link, source]


def split_interference(radios: Sequence[Radio], links: Links) -> Interference:
    """One sorting of the sources that serves all `radios`, of which only the last may blank."""
    received = as_received(radios, links)
    links = received.links
    is_strong = received.is_strong
    faint = replace(links, peak_w=np.where(is_strong, 0.0, links.peak_w))
    faint_w = faint.load_w_per_s() @ stacked_means_s(received.responses, radios[0].grid.size)

    most = is_strong.sum(axis=1).max(initial=0)
    strong_first = np.argsort(~is_strong, axis=1, kind="stable")[:, :most]
    pulse_index = np.take_along_axis(links.pulse_index, strong_first, axis=1)
    used, pulse_index = np.unique(pulse_index, return_inverse=True)
    strong = replace(
        links,
        pulses=tuple(links.pulses[n] for n in used),
        pulse_index=pulse_index,
        peak_w=np.take_along_axis(links.peak_w * is_strong, strong_first, axis=1),
        rate_per_s=np.take_along_axis(links.rate_per_s * is_strong, strong_first, axis=1),
    )
    return Interference(strong, faint_w)


def as_received(radios: Sequence[Radio], links: Links) -> Received:
    radio = radios[-1]
    links = saturated(links, radio.receiver.saturation_w, radio.receiver.recovery_s)
    links = _bring_near(radio, links)
    responses = [pulse_response(radio.grid, pulse, radio.widest_passband) for pulse in links.pulses]
    strongest = np.array([each.strongest.max() for each in responses])
    hit_w = links.peak_w * strongest[links.pulse_index]
    is_strong = hit_w > faintest_hit_w(radio, links)[:, None]
    if radio.receiver.blanks:
        # A blanker that may stay off is never switched on where no pulse is strong.
        may_blank = is_strong.any(axis=1, keepdims=True) | radios[0].receiver.blanks
        is_strong |= trips_blanker(links) & may_blank
    is_strong |= links.of_each_source(lambda pulse: pulse.is_gap) > 0
    return Received(links, responses, is_strong & (links.rate_per_s > 0))


def faintest_hit_w(radio: Radio, links: Links) -> FloatArray:
    """For each link, the level under which a hit on a subcarrier only counts as more noise."""
    thermal_w = links.noise_w_per_hz * radio.grid.spacing_hz
    if not radio.coded:
        return np.asarray(calibration.FAINT * thermal_w)
    harmless_w = calibration.CODED_HARMLESS * links.signal_w / radio.grid.size
    return np.asarray(calibration.CODED_FAINT * thermal_w + harmless_w)


def clean_power_w(links: Links) -> FloatArray:
    """All that is steady at the converter, which the blanker's threshold is measured from."""
    steady_w = links.steady_power_w(at_converter)[:, 0]
    return links.signal_w + links.noise_w_per_hz * CONVERTER_HZ + steady_w


def trips_blanker(links: Links) -> BoolArray:
    """Which sources [link, source] are strong and near enough for a blanker to see them."""
    seen = np.array([_can_trip(pulse) for pulse in links.pulses], bool)
    return np.asarray(seen[links.pulse_index] & (links.peak_w > clean_power_w(links)[:, None]))


def _can_trip(pulse: Pulse) -> bool:
    return not pulse.is_long and abs(pulse.offset_hz) < _BLANKER_SEES_HZ + 3 * pulse.chips_per_s


def _bring_near(radio: Radio, links: Links) -> Links:
    """Replace far-off DME pulses by weaker ones at FAR_HZ, so that few responses serve all."""
    # A window's hard edge leaks as 1/f²; the skirts of a cos² pulse fall as 1/f⁶.
    decay = 2 if radio.hears_far_pulses else 6
    pulses: dict[Pulse, int] = {}
    index = np.zeros(len(links.pulses), np.int64)
    scale = np.ones(len(links.pulses))
    for n, pulse in enumerate(links.pulses):
        if abs(pulse.offset_hz) > FAR_HZ and pulse.is_dme:
            scale[n] = (FAR_HZ / pulse.offset_hz) ** decay
            far_hz = float(np.copysign(FAR_HZ, pulse.offset_hz))
            pulse = replace(pulse, offset_hz=far_hz, width_s=DME_WIDTH_S, error_hz=0.0)
        index[n] = pulses.setdefault(pulse, len(pulses))
    return replace(
        links,
        pulses=tuple(pulses),
        pulse_index=index[links.pulse_index],
        peak_w=links.peak_w * scale[links.pulse_index],
    )
