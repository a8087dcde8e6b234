"""The PHY abstraction: from the levels at a receiver to an allocation and its error rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..air_interface.rates import net_rate_bps
from ..allocators import FLAT, Allocator, Spectrum
from ..allocators.k_test import capacity_bps
from ..arrays import BoolArray, FloatArray, IntArray
from ..channel.fading import PHASES, Fading
from ..choice import Choice, checked_share
from ..link_adaptation import Decisions, LinkAdaptation, decide, settled
from ..links import Link, Links
from ..system import System
from .calibration import LEAST_RATE, PEAK_STEP_DB, SNR_STEP_DB
from .coded.awgn_curves import curve
from .coded.channel_ber import channel_ber, mixed_ber
from .coded.features import features, wide_features
from .coded.packet_error_rate import Assessment, assess
from .noise_limited import merge_noise_limited
from .subcarrier_powers import Interference, split_interference, subcarrier_powers
from .trust import Doubt, doubts
from .uncoded.characteristic_function import gaussian_ber
from .uncoded.error_rates import uncoded_rates

_CHUNK = 1024  # links; their subcarriers and sources then fit the processor's cache
_SHAPED_RATIO = 10**0.1  # powers within 1 dB of each other count as a flat spectrum


@dataclass(frozen=True)
class Prediction:
    """One value for each link. Without an active subcarrier the error rates are NaN."""

    share: FloatArray  # [link, subcarrier]: each usable subcarrier's part of the power, then zeros
    scheme_index: IntArray  # into the system's schemes
    scheme: NDArray[np.object_]  # its name
    blanks: BoolArray  # whether `blanking: auto` chose to
    shaped: BoolArray  # whether pulses made the spectrum narrower or more uneven than it would be
    capacity_bps: FloatArray
    ber_uncoded: FloatArray
    ber: FloatArray
    per: FloatArray
    extrapolated: BoolArray  # whether the PER is under the lowest that was simulated for its table
    throughput_bps: FloatArray
    doubt: IntArray  # a `Doubt`

    @classmethod
    def blank(cls, links: int, size: int) -> "Prediction":
        flags = {name: np.zeros(links, bool) for name in ("blanks", "shaped", "extrapolated")}
        rates = {name: np.full(links, np.nan) for name in ("ber_uncoded", "ber", "per")}
        speeds = {name: np.zeros(links) for name in ("capacity_bps", "throughput_bps")}
        numbers = {name: np.zeros(links, np.int64) for name in ("doubt", "scheme_index")}
        columns: dict[str, Any] = {**flags, **rates, **speeds, **numbers}
        return cls(share=np.zeros((links, size)), scheme=np.full(links, None), **columns)

    @property
    def active_subcarriers(self) -> IntArray:
        return np.asarray(np.count_nonzero(self.share, axis=1))

    @property
    def trusted(self) -> BoolArray:
        """Whether each link lies within the range in which the abstraction was checked."""
        return np.asarray(self.doubt == Doubt.NONE)

    def take(self, rows: IntArray) -> "Prediction":
        return Prediction(**{name: column[rows] for name, column in vars(self).items()})

    @property
    def decisions(self) -> Decisions:
        return Decisions(self.share, self.scheme_index, self.blanks, self.throughput_bps)

    def put(self, rows: IntArray, other: "Prediction") -> None:
        """Overwrite `rows` with the links of `other`."""
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)

    def choice(self, system: System, links: Links | Link, row: int = 0) -> Choice:
        """What was chosen for one link, as the waveform simulation takes it."""
        system = settled(system.in_phase(PHASES[_batch(links).phase[row]]), bool(self.blanks[row]))
        scheme = system.schemes[self.scheme_index[row]]
        return Choice(system, scheme, self.share[row, : system.grid.size])


def predict(
    system: System,
    links: Links | Link,
    estimate: Links | Link | None = None,
    share: FloatArray | None = None,
) -> Prediction:
    """Let `system` adapt to each link, and predict what its receiver delivers.

    The allocation and the scheme rest on `estimate`, by default the truth; for a coded system,
    one that is within 0.02 dB of it counts as the truth. The errors come from the pulses of
    `links`. A `share` [link, subcarrier] of the power overrules the allocator;
    a link's is scaled down to a sum of 1 where it has more.
    """
    links, estimate = _batch(links), None if estimate is None else _batch(estimate)
    if estimate is not None and len(estimate) != len(links):
        raise ValueError(
            f"There are {len(links)} links and {len(estimate)} estimates. Give one each."
        )
    if share is not None:
        share = checked_share(share, (len(links), system.grid.size))
    result = Prediction.blank(len(links), system.grid.size)
    known = np.ones(len(links), bool)
    if estimate is not None:
        known = links.agrees_with(estimate, SNR_STEP_DB, PEAK_STEP_DB) & system.coded
    for rows, sized, fading in _by_phase(system, links):
        for some, views in ((known[rows], [links]), (~known[rows], [links, estimate])):
            if len(at := rows[some]):
                seen = [as_sent(system, each.take(at)) for each in views if each is not None]
                _adapt(result, at, sized, fading, seen, None if share is None else share[at])
    return result


def _adapt(
    result: Prediction,
    rows: IntArray,
    system: System,
    fading: Fading | None,
    views: list[Links],
    share: FloatArray | None,
) -> None:
    """Fill in `rows` of `result`. `views` are their true links, and any estimate that differs."""
    true, splits = views[0], [split_interference(system, each) for each in views]
    allocator = system.allocation if share is None else FLAT
    start = allocator.shares(system, views[-1]) if share is None else share[:, : system.grid.size]
    stand_in: IntArray = np.arange(len(rows))
    if system.coded and share is None:
        flat = np.ones(len(rows), bool)
        if type(allocator).shares is not Allocator.shares:
            flat = np.abs(start - FLAT.shares(system, true)).max(axis=1) < 1e-12
        views, splits, stand_in = merge_noise_limited(system, views, splits, flat)
    distinct = stand_in == np.arange(len(rows))
    unjudged, linear = distinct.copy(), settled(system, False)
    for some in _chunks(splits[0], np.flatnonzero(distinct)):
        adaptation = LinkAdaptation(linear, fading, views[-1].take(some), splits[-1].take(some))
        chosen, at = decide(system, adaptation, allocator, start[some]), rows[some]
        result.share[at, : system.grid.size] = chosen.share
        result.scheme_index[at], result.blanks[at] = chosen.scheme, chosen.blanks
        for tried, assessment in adaptation.first if len(views) == 1 else ():
            n = np.flatnonzero((chosen.share == tried).all(axis=1) & ~chosen.blanks)
            _judge(result, at[n], linear, fading, adaptation.interference, assessment, n)
            unjudged[some[n]] = False
    _judge_chosen(result, rows, system, fading, splits[0], np.flatnonzero(unjudged))
    result.put(rows[~distinct], result.take(rows[stand_in[~distinct]]))
    _describe_spectrum(result, rows, system, true)


def _batch(links: Links | Link) -> Links:
    return Links.of([links]) if isinstance(links, Link) else links


def _by_phase(system: System, links: Links) -> Iterator[tuple[IntArray, System, Fading | None]]:
    """The links of each flight phase, with the system and the fading there."""
    phases = links.phase if system.fades else np.full(len(links), PHASES.index("static"))
    for n in np.unique(phases):
        yield np.flatnonzero(phases == n), system.in_phase(PHASES[n]), system.fading_in(PHASES[n])


def predict_decided(system: System, links: Links, decided: Decisions) -> Prediction:
    """Predict what the `decided` choices deliver, whatever the system would have chosen."""
    result = Prediction.blank(len(links), system.grid.size)
    result.scheme_index[:], result.blanks[:] = decided.scheme, decided.blanks
    for rows, sized, fading in _by_phase(system, links):
        true, size = as_sent(system, links.take(rows)), sized.grid.size
        result.share[rows, :size] = decided.share[rows, :size]
        interference = split_interference(sized, true)
        _judge_chosen(result, rows, sized, fading, interference, np.arange(len(rows)))
        _describe_spectrum(result, rows, sized, true)
    return result


def flat_per(system: System, links: Links) -> FloatArray:
    """The PER alone, of a coded system's slowest scheme with equal power on every subcarrier."""
    per = np.empty(len(links))
    for rows, sized, fading in _by_phase(system, links):
        true = as_sent(system, links.take(rows))
        interference, share = split_interference(sized, true), FLAT.shares(sized, true)
        for some in _chunks(interference, np.arange(len(rows))):
            per[rows[some]] = assess(sized, fading, interference.take(some), share[some]).per[:, 0]
    return per


def _chunks(interference: Interference, rows: IntArray) -> list[IntArray]:
    """Links with as many sources go together, so that little of a chunk is padding."""
    rows = rows[np.argsort(interference.counts[rows], kind="stable")]
    return np.array_split(rows, -(-len(rows) // _CHUNK)) if len(rows) else []


def predict_choice(choice: Choice, link: Link) -> Prediction:
    """`predict_decided` for one link."""
    scheme = np.array([choice.system.schemes.index(choice.scheme)])
    decided = Decisions(choice.share[None], scheme, np.zeros(1, bool), np.zeros(1))
    return predict_decided(choice.system, Links.of([link]), decided)


def as_sent(system: System, links: Links) -> Links:
    """`links` with the pulse shape that `system` assumes of DME transmitters."""
    return links.with_skirts(system.skirts)


def _disturbance_w(system: System, links: Links) -> FloatArray:
    spectrum = Spectrum.of(links, system)
    return spectrum.interference_w + spectrum.noise_w


def _describe_spectrum(result: Prediction, rows: IntArray, system: System, links: Links) -> None:
    """Fill in what follows from the allocation and the mean spectrum alone."""
    spacing_hz, disturbance_w = system.grid.spacing_hz, _disturbance_w(system, links)
    share = result.share[rows, : system.grid.size]
    result.capacity_bps[rows] = capacity_bps(
        share * links.signal_w[:, None], disturbance_w, spacing_hz
    )
    notable = system.allocation.notable_interference(system)
    pulsed = disturbance_w.max(axis=1) >= (1 + notable) * links.noise_w_per_hz * spacing_hz
    uneven = share.max(axis=1) >= _SHAPED_RATIO * share.min(axis=1)
    if len(some := np.flatnonzero(pulsed & uneven)):
        quiet = predict(system, links.take(some).without_pulses()).share
        narrower = np.count_nonzero(share[some], axis=1) < np.count_nonzero(quiet, axis=1)
        result.shaped[rows[some]] = narrower | (_tilt(share[some]) >= _SHAPED_RATIO * _tilt(quiet))


def _tilt(share: FloatArray) -> FloatArray:
    """The largest power over the smallest, among the active subcarriers."""
    return np.asarray(share.max(axis=1) / np.where(share > 0, share, np.inf).min(axis=1) + 1e-300)


def _judge_chosen(
    result: Prediction,
    rows: IntArray,
    system: System,
    fading: Fading | None,
    interference: Interference,
    which: IntArray,
) -> None:
    """`_judge` for `which` of the `rows`, whose links are those of `interference`."""
    for blanks in (False, True):
        receiver = settled(system, blanks)
        for some in _chunks(interference, which[result.blanks[rows[which]] == blanks]):
            at, met = rows[some], interference.take(some)
            share = result.share[at, : system.grid.size]
            assessment = assess(receiver, fading, met, share) if system.coded else None
            _judge(result, at, receiver, fading, met, assessment, np.arange(len(at)))


def _judge(
    result: Prediction,
    rows: IntArray,
    system: System,
    fading: Fading | None,
    interference: Interference,
    assessment: Assessment | None,
    link: IntArray,
) -> None:
    """Fill in the error rates of the choices in `rows` of `result`.

    Each is a `link` of `interference`, and of a coded system's `assessment` of that choice.
    """
    share, scheme = result.share[rows, : system.grid.size], result.scheme_index[rows]
    active, strong = np.count_nonzero(share, axis=1), interference.strong.take(link)
    rates_by_kind: FloatArray = np.empty((3, len(rows)))
    ber_uncoded, ber, per = rates_by_kind
    if assessment:
        loss = assessment.loss
        powers = replace(loss.powers.take(link), rate_per_s=strong.rate_per_s)  # slow sources too
        ber, per = assessment.ber[link, scheme], assessment.per[link, scheme]
        described = features(system, fading, loss, link, scheme)
    else:
        powers, described = subcarrier_powers(system, interference, share), None
    bits = np.array([each.bits for each in system.schemes])[scheme]
    for count in np.unique(bits).tolist():
        some = np.flatnonzero(bits == count)
        symbols = 0 if system.coded else system.schemes[0].packet_symbols
        rates = uncoded_rates(
            strong.take(some), powers.take(some), count, fading, symbols, system.grid.slots
        )
        ber_uncoded[some] = rates[0]
        if not described:
            ber[some], per[some] = rates
        elif fading:
            x = np.column_stack([column[some] for column in described.values()])
            mixed = mixed_ber(system, fading, loss, link[some], count, rates[0], x)
            ber_uncoded[some] = channel_ber(*mixed, wide_features(system, loss)[link[some]])
    for n in np.unique(scheme):
        some, each = np.flatnonzero(scheme == n), system.schemes[n]
        rate_bps, at = net_rate_bps(system, each, active[some]), rows[some]
        result.scheme[at] = each.name
        result.throughput_bps[at] = np.nan_to_num(rate_bps * (1 - per[some]))
        if each.code:
            result.extrapolated[at] = (per[some] < curve(each).per[-1]) & (active[some] > 0)
    for column, rate in ((result.ber_uncoded, ber_uncoded), (result.ber, ber), (result.per, per)):
        column[rows] = np.where(active, np.maximum(rate, LEAST_RATE), np.nan)
    result.doubt[rows] = doubts(system, fading, strong, powers, described) * (active > 0)


def mean_sinr_ber(choice: Choice, link: Link) -> float:
    """The uncoded BER if pulses were Gaussian noise: the shortcut that `predict` avoids."""
    disturbance_w = _disturbance_w(choice.system, as_sent(choice.system, Links.of([link])))[0]
    sinr = choice.share * link.signal_w / disturbance_w
    return float(gaussian_ber(sinr[sinr > 0], choice.scheme.bits).mean())
