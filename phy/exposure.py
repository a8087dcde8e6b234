"""What each subcarrier of each link is exposed to: signal, steady noise and pulse hits."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import FloatArray, IntArray
from .filters import Passband, response
from .footprint import Footprint, footprint
from .links import Links
from .pulses import Pulse
from .system import System

# Hits under this share of the noise act as more noise: the BER moves by under 2 % at 1e-7.
FAINT = 0.02
# Beyond this offset a DME pulse keeps the shape of its footprint and only grows fainter.
FAR_HZ = 2.5e6


@dataclass(frozen=True)
class Exposure:
    """Powers at the decision point. A subcarrier that is off has no signal."""

    signal_w: FloatArray  # [link, subcarrier]
    noise_w: FloatArray  # [link, subcarrier]: thermal noise, self-interference and faint pulses
    footprints: tuple[Footprint, ...]
    footprint_index: IntArray  # [link, source]
    strongest_w: FloatArray  # [link, source, subcarrier]
    rate_per_s: FloatArray  # [link, source]


@dataclass(frozen=True)
class Surroundings:
    """Links as one receiver meets them: a few strong sources, and the mean of all the rest."""

    strong: Links
    faint_w: FloatArray  # [link, subcarrier]

    def take(self, rows: IntArray) -> "Surroundings":
        return Surroundings(self.strong.take(rows), self.faint_w[rows])


def survey(system: System, links: Links) -> Surroundings:
    """Sort the sources of `links` into those that hit and those that only add noise."""
    grid, passband = system.grid, system.passband()
    links = _bring_near(system, links)
    prints = [footprint(grid, pulse, passband) for pulse in links.pulses]
    strongest = np.array([each.strongest.max() for each in prints])
    floor_w = FAINT * links.noise_w_per_hz[:, None] * grid.spacing_hz
    strong = links.peak_w * strongest[links.pulse_index] > floor_w

    faint = replace(links, peak_w=np.where(strong, 0.0, links.peak_w))
    mean_s = np.reshape([each.mean_s for each in prints], (len(prints), grid.size))
    columns = np.argsort(~strong, axis=1, kind="stable")[:, : strong.sum(axis=1).max(initial=0)]
    kept = replace(
        links,
        pulse_index=np.take_along_axis(links.pulse_index, columns, axis=1),
        peak_w=np.take_along_axis(links.peak_w * strong, columns, axis=1),
        rate_per_s=np.take_along_axis(links.rate_per_s * strong, columns, axis=1),
    )
    return Surroundings(kept, faint.load_w_per_s() @ mean_s)


def _bring_near(system: System, links: Links) -> Links:
    """Replace far-off DME pulses by weaker ones at FAR_HZ, so that few footprints serve all."""
    cut_by_window = system.receive_filter == "none" and system.grid.overlap < 3
    pulses: dict[Pulse, int] = {}
    index, scale = np.zeros(len(links.pulses), np.int64), np.ones(len(links.pulses))
    for n, pulse in enumerate(links.pulses):
        if abs(pulse.offset_hz) > FAR_HZ and pulse.envelope != "rect":
            # A window's hard edge leaks as 1/f²; the skirts of a cos² pulse fall as 1/f⁶.
            scale[n] = (FAR_HZ / pulse.offset_hz) ** (2 if cut_by_window else 6)
            pulse = replace(pulse, offset_hz=float(np.copysign(FAR_HZ, pulse.offset_hz)))
        index[n] = pulses.setdefault(pulse, len(pulses))
    return replace(
        links,
        pulses=tuple(pulses),
        pulse_index=index[links.pulse_index],
        peak_w=links.peak_w * scale[links.pulse_index],
    )


def expose(system: System, around: Surroundings, share: FloatArray) -> Exposure:
    """The exposure of links that put `share` [link, subcarrier] of their power on each."""
    grid, links = system.grid, around.strong
    sent_w = share * links.signal_w[:, None]
    signal_w, noise_w = np.empty_like(sent_w), around.faint_w.copy()
    index = np.zeros_like(links.pulse_index)
    known: dict[tuple[Pulse, Passband | None], int] = {}

    for passband, rows in _by_passband(system, share):
        own = response(grid, passband)
        signal_w[rows] = sent_w[rows] * own.signal_gain
        thermal_w = links.noise_w_per_hz[rows, None] * grid.spacing_hz
        noise_w[rows] += thermal_w * own.noise_gain + sent_w[rows] @ own.leakage
        lookup = np.zeros(len(links.pulses), np.int64)
        for n in np.unique(links.pulse_index[rows]):
            key = links.pulses[n], _facing(system, passband, links.pulses[n])
            lookup[n] = known.setdefault(key, len(known))
        index[rows] = lookup[links.pulse_index[rows]]

    prints = tuple(footprint(grid, pulse, passband) for pulse, passband in known)
    strongest = np.reshape([each.strongest for each in prints], (len(prints), grid.size))
    strongest_w = links.peak_w[:, :, None] * strongest[index]
    return Exposure(signal_w, noise_w, prints, index, strongest_w, links.rate_per_s)


def _by_passband(system: System, share: FloatArray) -> list[tuple[Passband | None, IntArray]]:
    if system.receive_filter != "allocation":
        return [(system.passband(), np.arange(len(share)))]
    active = share > 0
    span = active.argmax(axis=1) * active.shape[1] + active[:, ::-1].argmax(axis=1)
    groups = [np.flatnonzero(span == each) for each in np.unique(span)]
    return [(system.passband(active[rows[0]]), rows) for rows in groups]


def _facing(system: System, passband: Passband | None, pulse: Pulse) -> Passband | None:
    """`passband` with its far edge opened: to a pulse outside it, only the near edge matters."""
    widest = system.passband()
    if passband is None or widest is None or abs(pulse.offset_hz) < 400e3:
        return passband
    if pulse.envelope == "rect":  # its spectrum is as strong at the far edge
        return passband
    if pulse.offset_hz > 0:
        return replace(passband, low_hz=widest.low_hz)
    return replace(passband, high_hz=widest.high_hz)
