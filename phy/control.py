"""A cell's sync, broadcast and control, without which no aircraft has a link.

They go out at QPSK 1/2 with equal power across the 500 kHz channel, in every system, since an
aircraft must read them before the cell knows of it.
"""

from dataclasses import dataclass, replace

import numpy as np

from .abstraction.calibration import OUTSIDE_HZ
from .abstraction.coded.packet_error_rate import assess
from .abstraction.interference import split_interference
from .air_interface.numerology import CHANNEL_WIDTH_HZ
from .allocators.allocator import FLAT
from .arrays import BoolArray, FloatArray
from .channel.fading import AIRPORT, EN_ROUTE, PHASES, TERMINAL
from .channel.pulses import Pulse
from .links import Links
from .radio import Radio
from .receiver.steady_response import at_converter
from .resolved import ResolvedSystem
from .under_mask import widths
from .units import to_db

_SYMBOL_S = 120e-6  # LDACS's, near enough for every waveform here
_BANDS = 5  # across the channel, for `scanned_quality_db`
_LEAST_INR = 0.05  # in a symbol that it hits, for a source to count there
# Most links need no model. Under the first SNR, QPSK 1/2 loses every packet. Over the scanned
# quality that follows, by phase, it loses none: that is with 4 dB in hand.
_HOPELESS_DB = 0.0
_AMPLE_DB = {"airport": 11.0, "terminal": 7.5, "en-route": 6.5, "static": 6.0}
_NEAR_HZ = 1e6  # pulses farther off are left out of the limits below
_AMPLE_DUTY = 0.1  # of pulses that reach the signal's level, and of gaps
_AMPLE_STEADY = 0.03  # of the signal
_AMPLE_PEAK = 1e5  # over the signal; a stronger pulse rings through several symbols


@dataclass(frozen=True)
class Control:
    """Systems that differ only in their data have equal ones."""

    system: ResolvedSystem  # what sends it
    most_per: float  # with which it still works

    def works(self, links: Links, quality_db: FloatArray | None = None) -> BoolArray:
        """Whether it gets through on each forward link. An uncoded system has none to lose.

        `quality_db` is `scanned_quality_db`, where that is at hand.
        """
        quality_db = scanned_quality_db(links) if quality_db is None else quality_db
        links, quality_db = self._under_mask(links, quality_db)
        works = self.is_ample(links, quality_db)
        snr_db = to_db(links.signal_w / (links.noise_w_per_hz * CHANNEL_WIDTH_HZ))
        doubtful = np.flatnonzero(~works & (snr_db > _HOPELESS_DB))
        for some, setup in self.system.by_phase(links.phase[doubtful]):
            for radio in setup.radios:
                rows = doubtful[some][~works[doubtful[some]]]
                works[rows] = flat_per(radio, links.take(rows)) <= self.most_per
        return works

    def is_ample(self, links: Links, quality_db: FloatArray) -> BoolArray:
        """Where it is sure to get through, so that the model need not be asked."""
        radio = self.system.radio
        if not radio.coded or not self._is_usual:
            return np.full(len(links), not radio.coded)
        links, quality_db = self._under_mask(links, quality_db)
        signal_w = links.signal_w[:, None]
        is_near = links.of_each_source(lambda pulse: abs(pulse.offset_hz) < _NEAR_HZ) > 0
        is_unusual = (links.of_each_source(_is_unusual) > 0) & (links.peak_w > 0)
        is_unusual |= links.peak_w >= radio.receiver.saturation_w
        is_unusual |= is_near & (links.peak_w > _AMPLE_PEAK * signal_w)

        is_gap_or_strong = (links.peak_w > signal_w) | (links.peak_w == 0)
        on_time_s = links.of_each_source(lambda pulse: pulse.on_time_s)
        duty_cycle = (links.rate_per_s * on_time_s * (is_near & is_gap_or_strong)).sum(axis=1)
        steady_w = links.steady_power_w(at_converter)[:, 0]
        enough_db = np.array([_AMPLE_DB[phase] for phase in PHASES])[links.phase]
        return np.asarray(
            (quality_db > enough_db)
            & (duty_cycle < _AMPLE_DUTY)
            & (steady_w <= _AMPLE_STEADY * links.signal_w)
            & ~is_unusual.any(axis=1)
        )

    @property
    def _is_usual(self) -> bool:
        """Whether it is like those for which the limits of `is_ample` were found."""
        radio = self.system.radio
        profiles = tuple(each.radio.fading for each in self.system.setups)
        return (
            radio.receiver.weighting
            and not radio.receiver.blanks
            and radio.max_bandwidth_hz >= CHANNEL_WIDTH_HZ
            and radio.skirts != "measured"
            and self.most_per >= 0.01
            and (not self.system.fades or profiles == (AIRPORT, TERMINAL, EN_ROUTE, None))
        )

    def _under_mask(self, links: Links, quality_db: FloatArray) -> tuple[Links, FloatArray]:
        """The links and their quality at the power that the masks leave to it."""
        if links.masks is None:
            return links, quality_db
        reduction = widths(self.system.radio, links.masks.table).reduction[links.masks.index, 0]
        weaker = replace(links, signal_w=links.signal_w / reduction, masks=None)
        return weaker, quality_db - to_db(reduction)


def flat_per(radio: Radio, links: Links) -> FloatArray:
    """The PER alone, of the slowest scheme with equal power on every subcarrier."""
    per = np.empty(len(links))
    if len(links):
        interference = split_interference([radio], links.with_skirts(radio.skirts))
        share = FLAT.shares(radio, links)
        for rows in interference.chunks(np.arange(len(links))):
            per[rows] = assess(radio, interference.of(rows), share[rows]).per[:, 0]
    return per


def _is_unusual(pulse: Pulse) -> bool:
    """Whether it is anything but DME beside the channel."""
    return abs(pulse.offset_hz) < OUTSIDE_HZ or not pulse.is_dme


def scanned_quality_db(links: Links) -> FloatArray:
    """What an aircraft makes of a cell that it scans: the SINR with the same Shannon rate.

    In each of a few bands, a source hits a symbol with the chance 1 - exp(-rate·T), and then adds
    its energy over T to the noise. Without pulses this is the signal over the floor.
    """
    links = links.with_skirts(True)
    width_hz = CHANNEL_WIDTH_HZ / _BANDS
    edges_hz = (np.arange(_BANDS + 1) - _BANDS / 2) * width_hz
    floor_w = links.noise_w_per_hz[:, None] * width_hz
    steady_w = links.steady_power_w(lambda each: each.part_between(edges_hz[:-1], edges_hz[1:]))
    noise_w = np.broadcast_to(floor_w + steady_w, (len(links), _BANDS))
    snr = links.signal_w[:, None] / _BANDS / noise_w

    energies_s = links.band_energies_s(edges_hz[1:] - width_hz / 2, width_hz)
    # A long burst covers several symbols, each with its part of the energy.
    length_s = _SYMBOL_S + links.of_each_source(lambda pulse: pulse.width_s * pulse.is_long)
    inr_per_s = links.peak_w / (floor_w * length_s)
    highest_inr = inr_per_s * energies_s.max(axis=1, initial=0)[links.pulse_index]
    link, source = np.nonzero(highest_inr > _LEAST_INR)
    inr = inr_per_s[link, source, None] * energies_s[links.pulse_index[link, source]]
    inr *= floor_w[link] / noise_w[link]

    kept = np.log1p(snr[link] / (1 + inr)) / np.log1p(snr[link] + 1e-30)
    chance = -np.expm1(-(links.rate_per_s * length_s)[link, source, None])
    log_kept = np.zeros((len(links), _BANDS))
    np.add.at(log_kept, link, np.log1p(-chance * (1 - kept) * (1 - 1e-9)))
    nats = (np.log1p(snr) * np.exp(log_kept)).mean(axis=1)
    return np.asarray(10 * np.log10(np.expm1(nats) + 1e-30))
