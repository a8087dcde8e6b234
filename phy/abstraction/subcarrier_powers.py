"""The signal, the steady noise and the level of the pulses on each subcarrier of each link.

With the power P_k sent on subcarrier k, the noise density N0, the spacing Δf, and the gains of
`filter_response`,

    signal_k = P_k · signal_gain_k
    noise_k  = N0·Δf · noise_gain_k + Σ_j P_j · leakage_jk + the mean power of the faint pulses
               + Σ_i I_i · `steady_response`_ik, over the steady sources of power I_i
               + the amplifier's `distortion`

Each strong source keeps its `PulseResponse`, scaled by its peak power. One that trips a blanker
is replaced by what the blanker leaves of it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..air_interface.amplifier import distortion
from ..arrays import BoolArray, FloatArray, IntArray, distinct_rows
from ..channel.pulses import Pulse
from ..columns import Columns
from ..compiling import compiled
from ..links import Links
from ..radio import Radio
from ..rates import data_power_share
from ..receiver.filters import Passband, filter_response
from ..receiver.steady_response import steady_response
from ..units import from_db, to_db
from . import calibration
from .blanker_residue import RATIOS_DB, blanked_response, hole_spreading, residue
from .calibration import OUTSIDE_HZ
from .interference import Interference, clean_power_w
from .pulse_response import PulseResponse, pulse_response


class Levels(NamedTuple):
    """What the compiled loops take of `SubcarrierPowers`."""

    signal_w: FloatArray
    noise_w: FloatArray
    response_index: IntArray
    strongest_w: FloatArray
    rate_per_s: FloatArray


@dataclass(frozen=True)
class SubcarrierPowers(Columns):
    """Powers at the decision point. A subcarrier that is off has no signal."""

    signal_w: FloatArray  # [link, subcarrier]
    noise_w: FloatArray  # [link, subcarrier]: thermal, crosstalk, faint pulses and `steady_w`
    steady_w: FloatArray  # [link, subcarrier]: from steady sources
    carrier_w: FloatArray  # [link, subcarrier]: the strongest carrier among those
    responses: tuple[PulseResponse, ...]
    response_index: IntArray  # [link, source]
    strongest_w: FloatArray  # [link, source, subcarrier]
    rate_per_s: FloatArray  # [link, source]: those that are present come first

    @property
    def levels(self) -> Levels:
        return Levels(*(getattr(self, name) for name in Levels._fields))

    @property
    def blanked(self) -> BoolArray:
        """Which sources trip the blanker, or are gaps: [link, source]."""
        return np.array([each.blanked for each in self.responses] or [False])[self.response_index]

    @property
    def known(self) -> BoolArray:
        """Which the receiver knows of without its matched filters: those, and bursts."""
        return np.array([each.known for each in self.responses] or [False])[self.response_index]


_Filtered = tuple[Pulse, Passband | None]  # a pulse, with what it passes on its way in


def subcarrier_powers(
    radio: Radio, interference: Interference, share: FloatArray
) -> SubcarrierPowers:
    """The powers on links that put `share` [link, subcarrier] of their power on each."""
    grid = radio.grid
    links = interference.strong
    sent_w = share * (links.signal_w * data_power_share(radio))[:, None]
    thermal_w = links.noise_w_per_hz[:, None] * grid.spacing_hz
    signal_w = np.empty_like(sent_w)
    noise_w = interference.faint_w.copy()
    steady_w = np.zeros(share.shape)
    carrier_w = np.zeros(share.shape)
    index = np.zeros_like(links.pulse_index)
    kinds: dict[_Filtered, int] = {}

    for passband, rows in _by_passband(radio, share):
        own = filter_response(grid, passband)
        signal_w[rows] = sent_w[rows] * own.signal_gain
        noise_w[rows] += thermal_w[rows] * own.noise_gain + sent_w[rows] @ own.leakage
        ahead = radio.receiver.ahead_of_demodulator(passband)
        for n in np.flatnonzero(links.steady_w[rows].any(axis=0)):
            each_w = links.steady_w[rows, n, None] * steady_response(grid, links.steady[n], ahead)
            steady_w[rows] += each_w
            carrier_w[rows] = np.maximum(carrier_w[rows], each_w * links.steady[n].is_carrier)
        kind_of_pulse = np.zeros(len(links.pulses), np.int64)
        for n in np.unique(links.pulse_index[rows][links.rate_per_s[rows] > 0]):
            pulse = links.pulses[n]
            facing = radio.receiver.ahead_of_demodulator(_facing(radio, passband, pulse))
            kind_of_pulse[n] = kinds.setdefault((pulse, facing), len(kinds))
        index[rows] = kind_of_pulse[links.pulse_index[rows]]

    noise_w += steady_w
    if radio.backoff_db is not None:
        first, which = distinct_rows(share)
        distorted = distortion(grid, radio.backoff_db, share[first], grid.indices)
        noise_w += distorted[which] * links.signal_w[:, None]

    responses = tuple(pulse_response(grid, pulse, passband) for pulse, passband in kinds)
    strongest = np.array([each.strongest for each in responses] or [np.zeros(grid.size)])
    level_w = links.peak_w
    if any(pulse.is_gap for pulse, _ in kinds):  # a gap's level is that of what it cuts out
        active = share > 0
        mean_w = ((signal_w + noise_w) * active).sum(axis=1) / np.maximum(active.sum(axis=1), 1)
        level_w = level_w + links.of_each_source(lambda pulse: pulse.is_gap) * mean_w[:, None]
    linear = SubcarrierPowers(
        signal_w=signal_w,
        noise_w=noise_w,
        steady_w=steady_w,
        carrier_w=carrier_w,
        responses=responses,
        response_index=index,
        strongest_w=_scaled(strongest, index, level_w),
        rate_per_s=links.rate_per_s,
    )
    return _blank(radio, links, linear, list(kinds)) if radio.receiver.blanks else linear


@compiled
def _scaled(strongest: FloatArray, index: IntArray, level_w: FloatArray) -> FloatArray:
    """`level_w[..., None] * strongest[index]`, in one pass."""
    links, sources = index.shape
    scaled_w = np.empty((links, sources, strongest.shape[1]))
    for link in range(links):
        for s in range(sources):
            for k in range(strongest.shape[1]):
                scaled_w[link, s, k] = level_w[link, s] * strongest[index[link, s], k]
    return scaled_w


def _blank(
    radio: Radio, links: Links, linear: SubcarrierPowers, kinds: list[_Filtered]
) -> SubcarrierPowers:
    """Replace the hits of the sources that trip the blanker by their residue."""
    grid = radio.grid
    clean_w = clean_power_w(links)
    ratio_db = to_db(links.peak_w / clean_w[:, None])
    responses = list(linear.responses)
    index = linear.response_index.copy()
    strongest_w = linear.strongest_w.copy()
    cut_s = np.zeros_like(ratio_db)
    for n, (pulse, passband) in enumerate(kinds):
        if pulse.is_gap or pulse.is_long:
            continue
        clip = radio.receiver.blanker == "clip"
        left = residue(grid, pulse, passband, radio.receiver.threshold_db, clip, radio.span_hz)
        row, source = np.nonzero((linear.response_index == n) & (ratio_db > left.linear_up_to_db))
        if len(row) == 0:
            continue
        cut_s[row, source], total_s2, hole_s2 = (
            _at_ratio(table, ratio_db[row, source])
            for table in (left.cut_s, left.total_s2, left.hole_s2)
        )
        # The tables are for a flat signal; a hole spreads what the allocation has nearby.
        local_w = (linear.signal_w + linear.noise_w)[row] @ hole_spreading(grid, radio.span_hz)
        feet = np.maximum(total_s2 - hole_s2, 0) * clean_w[row, None] * from_db(calibration.FEET_DB)
        over_db = ratio_db[row, source, None] - radio.receiver.threshold_db
        grazing = np.exp(-((over_db / calibration.GRAZE_WIDTH_DB) ** 2))
        hole = hole_s2 * local_w * from_db(calibration.HOLE_DB)
        density = (feet + hole) * from_db(calibration.GRAZE_DB * grazing)
        responses.append(blanked_response(grid, pulse.spacing_s))
        index[row, source] = len(responses) - 1
        strongest_w[row, source] = density * responses[-1].strongest
    # Making good the lost gain raises whatever else disturbs the symbol. It loses the mean time
    # that the blanker is shut, and this pulse's own cut, which is taken to weigh double.
    shut = (cut_s * links.rate_per_s).sum(axis=1, keepdims=True) + 2 * cut_s / grid.useful_s
    kept_gain = np.exp(-np.minimum(shut, calibration.MOST_SHUT) * calibration.CUT_RISE)
    strongest_w /= np.where(cut_s > 0, kept_gain, 1)[:, :, None]
    return replace(
        linear, responses=tuple(responses), response_index=index, strongest_w=strongest_w
    )


def _at_ratio(table: FloatArray, ratio_db: FloatArray) -> FloatArray:
    at = np.interp(ratio_db, RATIOS_DB[:-1], np.arange(len(RATIOS_DB) - 1))
    lower = at.astype(np.int64)
    return np.asarray(table[lower] + ((table[lower + 1] - table[lower]).T * (at - lower)).T)


def _by_passband(radio: Radio, share: FloatArray) -> list[tuple[Passband | None, IntArray | slice]]:
    if not radio.filter_follows_allocation:
        return [(radio.passband(), slice(None))]
    active = share > 0
    span = active.argmax(axis=1) * active.shape[1] + active[:, ::-1].argmax(axis=1)
    order = np.argsort(span, kind="stable")
    groups = np.split(order, 1 + np.flatnonzero(np.diff(span[order])))
    return [(radio.passband(active[rows[0]]), rows) for rows in groups]


def _facing(radio: Radio, passband: Passband | None, pulse: Pulse) -> Passband | None:
    """`passband` with its far edge opened: to a pulse outside it, only the near edge matters."""
    widest = radio.passband()
    if passband is None or widest is None or abs(pulse.offset_hz) < OUTSIDE_HZ:
        return passband
    if not pulse.is_dme:  # its spectrum is as strong at the far edge
        return passband
    if pulse.offset_hz > 0:
        return replace(passband, low_hz=widest.low_hz)
    return replace(passband, high_hz=widest.high_hz)
