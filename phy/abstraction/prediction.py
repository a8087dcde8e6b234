"""The PHY abstraction: from the levels at a receiver to an allocation and its error rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..air_interface.rates import net_rate_bps
from ..allocators import FLAT
from ..allocators.k_test import capacity_bps
from ..arrays import BoolArray, FloatArray, IntArray
from ..channel.fading import PHASES, Fading
from ..choice import Choice
from ..link_adaptation import decide, settled
from ..links import Link, Links
from ..system import System
from .coded.awgn_curves import curve
from .coded.packet_error_rate import assess
from .noise_limited import merge_noise_limited
from .subcarrier_powers import Interference, split_interference, subcarrier_powers
from .uncoded.characteristic_function import gaussian_ber
from .uncoded.error_rates import error_rates

_CHUNK = 1024  # links; their subcarriers and sources then fit the processor's cache
_SHAPED_RATIO = 10**0.1  # powers within 1 dB of each other count as a flat spectrum


@dataclass(frozen=True)
class Prediction:
    """One value for each link. Without an active subcarrier the error rates are NaN."""

    share: FloatArray  # [link, subcarrier]: each usable subcarrier's part of the power, then zeros
    scheme: NDArray[np.object_]
    blanks: BoolArray  # whether `blanking: auto` chose to
    shaped: BoolArray  # whether the spectrum is not flat where there are pulses to shape it around
    capacity_bps: FloatArray
    ber_uncoded: FloatArray
    ber: FloatArray
    per: FloatArray
    extrapolated: BoolArray  # whether the PER is under the lowest that was simulated for its table
    throughput_bps: FloatArray

    @classmethod
    def blank(cls, links: int, size: int) -> "Prediction":
        flags = {name: np.zeros(links, bool) for name in ("blanks", "shaped", "extrapolated")}
        rates = {name: np.full(links, np.nan) for name in ("ber_uncoded", "ber", "per")}
        speeds = {name: np.zeros(links) for name in ("capacity_bps", "throughput_bps")}
        columns: dict[str, Any] = {**flags, **rates, **speeds}
        return cls(share=np.zeros((links, size)), scheme=np.full(links, None), **columns)

    @property
    def active_subcarriers(self) -> IntArray:
        return np.asarray(np.count_nonzero(self.share, axis=1))

    def take(self, rows: IntArray) -> "Prediction":
        return Prediction(**{name: column[rows] for name, column in vars(self).items()})

    def choice(self, system: System, links: Links, row: int = 0) -> Choice:
        """What was chosen for one link, as the waveform simulation takes it."""
        system = settled(system.in_phase(PHASES[links.phase[row]]), bool(self.blanks[row]))
        (scheme,) = (each for each in system.schemes if each.name == self.scheme[row])
        return Choice(system, scheme, self.share[row, : system.grid.size])


def predict(
    system: System, links: Links, estimate: Links | None = None, share: FloatArray | None = None
) -> Prediction:
    """Let `system` adapt to each link, and predict what its receiver delivers.

    The allocation and the scheme rest on `estimate`, by default the truth. The errors come from
    the pulses of `links`. A `share` [link, subcarrier] of the power overrules the allocator.
    """
    result = Prediction.blank(len(links), system.grid.size)
    phases = (
        links.phase
        if system.fading and system.coded
        else np.full(len(links), PHASES.index("static"))
    )
    for phase in np.unique(phases):
        rows = np.flatnonzero(phases == phase)
        sized, fading = system.in_phase(PHASES[phase]), system.fading_in(PHASES[phase])
        views = [as_sent(system, each.take(rows)) for each in (links, estimate) if each is not None]
        true, splits = views[0], [split_interference(sized, each) for each in views]
        allocator = system.allocation if share is None else FLAT
        start = allocator.shares(sized, views[-1]) if share is None else share[rows]
        stand_in: IntArray = np.arange(len(rows))
        if system.coded and share is None:
            flat = (start > 0).all(axis=1) & (np.ptp(start, axis=1) < 1e-12)
            views, splits, stand_in = merge_noise_limited(sized, views, splits, flat)
        distinct = np.flatnonzero(stand_in == np.arange(len(rows)))
        # Links with as many sources go together, so that little of a chunk is padding.
        distinct = distinct[np.argsort(splits[0].counts[distinct], kind="stable")]
        for some in np.array_split(distinct, -(-len(distinct) // _CHUNK)):
            interference = splits[0].take(some)
            believed = views[-1].take(some), splits[-1].take(some)
            decisions = decide(sized, fading, *believed, allocator, start[some])
            result.blanks[rows[some]] = decisions.blanks
            result.share[rows[some], : sized.grid.size] = decisions.share
            for blanks in np.unique(decisions.blanks):
                n = np.flatnonzero(decisions.blanks == blanks)
                chosen = decisions.share[n], decisions.scheme[n]
                _judge(
                    result,
                    rows[some[n]],
                    settled(sized, blanks),
                    fading,
                    interference.take(n),
                    *chosen,
                )
        for column in vars(result).values():
            column[rows] = column[rows[stand_in]]
        _describe_spectrum(result, rows, sized, true)
    return result


def predict_choice(choice: Choice, link: Link) -> Prediction:
    """Predict what `choice` delivers on `link`, whatever the system would have chosen there."""
    system, result = choice.system, Prediction.blank(1, len(choice.share))
    links, share = as_sent(system, Links.of([link])), choice.share[None]
    scheme = np.array([system.schemes.index(choice.scheme)])
    result.share[:] = share
    _describe_spectrum(result, np.arange(1), system, links)
    _judge(
        result,
        np.arange(1),
        system,
        system.fading_in(link.phase),
        split_interference(system, links),
        share,
        scheme,
    )
    return result


def as_sent(system: System, links: Links) -> Links:
    """`links` with the pulse shape that `system` assumes of DME transmitters."""
    return links.with_skirts() if system.skirts else links


def _disturbance_w(system: System, links: Links) -> FloatArray:
    grid = system.grid
    noise_w = links.noise_w_per_hz[:, None] * grid.spacing_hz
    return links.interference_w(grid.frequencies_hz, grid.spacing_hz) + noise_w


def _describe_spectrum(result: Prediction, rows: IntArray, system: System, links: Links) -> None:
    """Fill in what follows from the allocation and the mean spectrum alone."""
    spacing_hz, disturbance_w = system.grid.spacing_hz, _disturbance_w(system, links)
    share = result.share[rows, : system.grid.size]
    result.capacity_bps[rows] = capacity_bps(
        share * links.signal_w[:, None], disturbance_w, spacing_hz
    )
    notable = system.allocation.notable_interference(system)
    pulsed = disturbance_w.max(axis=1) >= (1 + notable) * links.noise_w_per_hz * spacing_hz
    result.shaped[rows] = pulsed & (share.max(axis=1) >= _SHAPED_RATIO * share.min(axis=1))


def _judge(
    result: Prediction,
    rows: IntArray,
    system: System,
    fading: Fading | None,
    interference: Interference,
    share: FloatArray,
    scheme: IntArray,
) -> None:
    """Fill in `rows` of `result` for links whose allocation and scheme are decided."""
    active = np.count_nonzero(share, axis=1)
    if system.coded:
        assessment = assess(system, fading, interference, share)
        powers, chosen = assessment.powers, (np.arange(len(rows)), scheme)
        result.per[rows] = np.where(active, assessment.per[chosen], np.nan)
        result.ber[rows] = np.where(active, assessment.ber[chosen], np.nan)
    else:
        powers = subcarrier_powers(system, interference, share)
    for n in np.unique(scheme):
        some, each = np.flatnonzero(scheme == n), system.schemes[n]
        at, symbols = rows[some], 0 if each.code else each.packet_symbols
        ber, per = error_rates(powers.take(some), each.bits, fading, symbols, system.grid.slots)
        result.scheme[at], result.ber_uncoded[at] = each.name, ber
        if each.code:
            result.extrapolated[at] = result.per[at] < curve(each).per[-1]
        else:
            result.ber[at], result.per[at] = ber, per
        rate_bps = net_rate_bps(system, each, active[some])
        result.throughput_bps[at] = np.nan_to_num(rate_bps * (1 - result.per[at]))


def mean_sinr_ber(choice: Choice, link: Link) -> float:
    """The uncoded BER if pulses were Gaussian noise: the shortcut that `predict` avoids."""
    disturbance_w = _disturbance_w(choice.system, as_sent(choice.system, Links.of([link])))[0]
    sinr = choice.share * link.signal_w / disturbance_w
    return float(gaussian_ber(sinr[sinr > 0], choice.scheme.bits).mean())
