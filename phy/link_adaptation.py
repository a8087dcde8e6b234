"""The transmitter's decisions: subcarriers, powers, scheme, and whether to blank."""

from dataclasses import dataclass

import numpy as np

from .abstraction.coded.awgn_curves import rates_by_loss
from .abstraction.coded.long_blocks import best_subsets
from .abstraction.coded.packet_error_rate import Assessment, assess, modulations
from .abstraction.subcarrier_powers import Surroundings, clean_power_w, expose
from .abstraction.uncoded.error_rates import error_rates
from .air_interface.framing import net_rate_bps
from .air_interface.numerology import CHANNEL_WIDTH_HZ
from .allocators.k_test import allocate
from .arrays import BoolArray, FloatArray, IntArray
from .channel.fading import Fading
from .links import Links
from .system import System

_LEAST_SUBCARRIERS = 4  # on fewer, a frame has too few pilots
_ROUNDS = 3
_TILT = 0.3  # a second start gives power as disturbance to this power: partly equal SINR
_BAND_LIMITS = (30.0, 4.0, 1.0, 0.3)  # further starts drop interference over these times the noise
# A blanker cuts at least this much out of the signal, so it cannot help against a pulse whose
# energy in our channel is less than the signal's in this time.
_BLANKING_COST_S = 4e-6


@dataclass
class Decisions:
    """The best choice found so far for each link."""

    share: FloatArray  # [link, subcarrier]
    scheme: IntArray  # [link], into the system's schemes
    blanks: BoolArray  # [link]
    # Throughput where the target PER is met. Where it is not, the worth is negative.
    worth: FloatArray

    @classmethod
    def none(cls, links: int, size: int) -> "Decisions":
        worst = np.full(links, -np.inf)
        return cls(np.zeros((links, size)), np.zeros(links, np.int64), np.zeros(links, bool), worst)

    def offer(self, rows: IntArray, other: "Decisions") -> None:
        """Take over the choices that `other` has for `rows`, where they are better."""
        better = other.worth > self.worth[rows]
        for name, column in vars(self).items():
            column[rows[better]] = getattr(other, name)[better]


def settled(system: System, blanks: bool) -> System:
    """`system` with `blanking: auto` decided."""
    if system.blanking != "auto":
        return system
    return system.model_copy(update={"blanking": "on" if blanks else "off"})


def decide(
    system: System,
    fading: Fading | None,
    links: Links,
    around: Surroundings,
    given: FloatArray | None,
) -> Decisions:
    """What `system` does when it believes the levels in `links`, whose survey is `around`.

    With shares `given` [link, subcarrier], only the scheme and the blanking are left to choose.
    """
    grid = system.grid
    noise_w = links.noise_w_per_hz * grid.spacing_hz
    over_noise = links.interference_w(grid.frequencies_hz, grid.spacing_hz) / noise_w[:, None]
    snr = links.signal_w / noise_w

    def choose(receiver: System, rows: IntArray) -> Decisions:
        share = np.full((len(rows), grid.size), 1 / grid.size)
        if given is not None:
            share = given[rows]
        elif system.shapes and system.allocator == "best-rate":
            return _best_rate(receiver, fading, around.take(rows), over_noise[rows])
        elif system.shapes and system.allocator != "best-rate":
            share = (
                allocate(over_noise[rows], 1.0, snr[rows], system.k, system.allocator)
                / snr[rows, None]
            )
        if len(system.schemes) == 1 and system.blanking != "auto":
            return Decisions(
                share, np.zeros(len(rows), np.int64), np.zeros(len(rows), bool), snr[rows]
            )
        return _best_scheme(
            receiver, share, _packet_errors(receiver, fading, around.take(rows), share)
        )

    best = choose(settled(system, False), np.arange(len(links)))
    if system.blanking == "auto" and len(rows := np.flatnonzero(_worth_blanking(around.strong))):
        blanked = choose(settled(system, True), rows)
        blanked.blanks[:] = True
        best.offer(rows, blanked)
    return best


def _worth_blanking(links: Links) -> BoolArray:
    energy_s = links.band_energies_s(np.zeros(1), 1.1 * CHANNEL_WIDTH_HZ)[links.pulse_index, 0]
    ratio = links.peak_w / clean_power_w(links)[:, None]
    return np.asarray(((ratio > 3) & (ratio * energy_s > _BLANKING_COST_S)).any(axis=1))


def _packet_errors(
    system: System, fading: Fading | None, around: Surroundings, share: FloatArray
) -> FloatArray:
    if system.coded:
        return assess(system, fading, around, share).per
    (scheme,) = system.schemes
    exposure = expose(system, around, share)
    _, per = error_rates(exposure, scheme.bits, None, scheme.packet_symbols, system.grid.slots)
    return np.nan_to_num(per, nan=1.0)[:, None]


def _rates_bps(system: System) -> FloatArray:
    """[scheme, number of active subcarriers]"""
    counts = np.arange(system.grid.size + 1)
    return np.array([net_rate_bps(system, scheme, counts) for scheme in system.schemes])


def _best_scheme(system: System, share: FloatArray, per: FloatArray) -> Decisions:
    """The most throughput within the target PER, or else the fewest errors."""
    delivered_bps = _rates_bps(system)[:, np.count_nonzero(share, axis=1)].T * (1 - per)
    worth = np.where(per <= system.target_per, delivered_bps, -per.round(6))
    return Decisions(share, worth.argmax(axis=1), np.zeros(len(share), bool), worth.max(axis=1))


def _best_rate(
    system: System, fading: Fading | None, around: Surroundings, over_noise: FloatArray
) -> Decisions:
    """Search from a few starts: drop the worst subcarriers for as long as that promises more.

    Only allocations that the full model has assessed are ever chosen.
    """
    best = Decisions.none(*over_noise.shape)
    rates_bps = _rates_bps(system)
    ceiling_bps = rates_bps[-1] * (1 - 1e-3)
    for start, worthwhile in _starts(system, over_noise):
        promise_bps = ceiling_bps[np.count_nonzero(start, axis=1)]
        rows = np.flatnonzero(worthwhile & (promise_bps > best.worth))
        weight = start[rows]
        for _ in range(_ROUNDS):
            if len(rows) == 0:
                break
            share = weight / weight.sum(axis=1, keepdims=True)
            assessment = assess(system, fading, around.take(rows), share, subsets=True)
            best.offer(rows, _best_scheme(system, share, assessment.per))
            keep, promise_bps = _propose(system, assessment, rates_bps, share)
            goes_on = (promise_bps > best.worth[rows]) & (keep != (share > 0)).any(axis=1)
            rows, weight = rows[goes_on], (share * keep)[goes_on]
    return best


def _starts(system: System, over_noise: FloatArray) -> list[tuple[FloatArray, BoolArray]]:
    """Relative powers to search from, each with the links for which it differs from the others."""
    everything = np.ones(over_noise.shape, bool)
    starts: list[tuple[FloatArray, BoolArray]] = [(everything * 1.0, everything[:, 0])]
    starts.append(((1 + np.minimum(over_noise, 30)) ** _TILT, over_noise.max(axis=1) > 0.5))
    # Subsets cannot foresee what a narrower filter gains for OFDM, nor what one hit does to a
    # short packet or without weighting.
    narrows = system.receive_filter == "allocation" and not system.grid.overlap
    if narrows or system.direction == "reverse" or not system.weighting:
        wider = everything
        for limit in _BAND_LIMITS:
            band = over_noise < limit
            starts.append(
                (band * 1.0, (band != wider).any(axis=1) & (band.sum(axis=1) >= _LEAST_SUBCARRIERS))
            )
            wider = band
    return starts


def _propose(
    system: System, assessment: Assessment, rates_bps: FloatArray, share: FloatArray
) -> tuple[BoolArray, FloatArray]:
    """The subset of each allocation that promises the most, and that promise."""
    found, active = assessment.transforms, np.count_nonzero(share, axis=1)
    count, promise_bps = best_subsets(
        rates_by_loss(system.schemes),
        modulations(system)[1],
        rates_bps * (np.arange(rates_bps.shape[1]) >= _LEAST_SUBCARRIERS),
        system.target_per,
        active,
        assessment.moments,
        found.subset_loss,
        found.subset_exposure,
    )
    keep = np.zeros(share.shape, bool)
    np.put_along_axis(keep, found.order, np.arange(share.shape[1]) < count[:, None], axis=1)
    return keep, np.where(count > 0, promise_bps, -np.inf)
