"""The packet error rate among `slow_sources`, which cover a part of some blocks and spare others.

A source that covers the part x of a decoding window adds x·ΔL to its deficit, where ΔL is what it
adds while it is on. The pulses of a Link 16 message are a Poisson number, which adds a variance
x·ΔV. The distribution of x follows from the source's timing. With the mean deficit L and the spread
σ of the link without these sources, and the deficit L½ at which half of the packets are lost,

    F(x) = Φ((L + x·ΔL - L½) / √(σ² + x·ΔV))
    PER = PER_0 + (1 - PER_0)·E[F(x) - F(0)] / (1 - F(0))

L½ is that of the Gaussian curve, moved by what `correction` finds at that point. The two sources
that lose most count with their whole distributions, and any others with their mean and variance.
"""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from ...air_interface.schemes import Scheme
from ...arrays import FloatArray
from ...channel import link16
from ...radio import Radio
from ...rates import block_s
from .. import calibration
from ..slow_sources import SlowSource
from .awgn_curves import DEFICITS, rates_by_deficit
from .block_deficit import BlockDeficit, modulations
from .correction import shift_at_threshold
from .laplace_transform import transforms
from .mutual_information import coefficients
from .short_blocks import span
from .weighting import unweighted_deficit

_NODES, _SIMULATED = 14, 3000  # values of x; and bursts or slots from which they are found
_SPARSE_DUTY = 0.01
_STEPS_PER_OCTAVE = 8  # to which a window and a rate are rounded


@dataclass(frozen=True)
class _Harm:
    """What one source adds to each link's deficit, at each node of its x."""

    chance: FloatArray  # [link, modulation, node], as are the others
    deficit: FloatArray
    variance: FloatArray


def per_among(
    radio: Radio, deficit: BlockDeficit, per: FloatArray, slow: list[SlowSource]
) -> FloatArray:
    """The PER [link, scheme] with the `slow` sources, from the figures while they are off."""
    harms = [_harm(radio, deficit, each) for each in slow]
    chance, added, variance = (
        np.array([getattr(each, name) for each in harms]) for name in vars(harms[0])
    )
    mean = (chance * added).sum(axis=-1)
    order = np.argsort(-mean[..., -1], axis=0, kind="stable")
    links = np.arange(len(per))
    rest = (order.argsort(axis=0) >= 2)[..., None]
    spread = (chance * (added**2 + variance)).sum(axis=-1) - mean**2
    joint = np.ones((*deficit.mean.shape, 1))
    total, total_variance = ((rest * each).sum(axis=0)[..., None] for each in (mean, spread))
    for source in order[:2]:
        joint = (joint[..., None] * chance[source, links, :, None]).reshape(*joint.shape[:2], -1)
        total, total_variance = (
            (so_far[..., None] + more[source, links, :, None]).reshape(*so_far.shape[:2], -1)
            for so_far, more in ((total, added), (total_variance, variance))
        )

    m = modulations(radio)[1]
    half, least = _waterfalls(radio.schemes)
    own = deficit.variance[:, m] + least**2
    over = deficit.mean[:, m] + shift_at_threshold(radio, deficit) - half
    spared = ndtr(-over / np.sqrt(own))
    survives = ndtr(
        -(over[..., None] + total[:, m]) / np.sqrt(own[..., None] + total_variance[:, m])
    )
    lost = (joint[:, m] * (spared[..., None] - survives).clip(0)).sum(axis=-1)
    return np.asarray(per + (1 - per) * np.minimum(lost / np.maximum(spared, 1e-9), 1))


@cache
def _waterfalls(schemes: tuple[Scheme, ...]) -> tuple[FloatArray, FloatArray]:
    """The middle and the σ of each scheme's PER over the deficit, in Gaussian noise."""
    pers = rates_by_deficit(schemes)[:, 0]
    half, rare = (np.argmax(pers >= each, axis=1) / DEFICITS for each in (0.5, 0.03))
    return half, (half - rare) / -ndtri(0.03)


def _harm(radio: Radio, deficit: BlockDeficit, source: SlowSource) -> _Harm:
    rows = source.rows
    is_link16 = bool(source.pulse.terminal)
    bits = modulations(radio)[0]
    powers = deficit.powers.take(rows)
    fitted = calibration.SLOW["link16" if is_link16 else "burst", radio.direction]
    on_s = source.on_s + fitted.extra_symbols * radio.grid.symbol_s
    # ΔL of bursts is found from so few that they do not overlap.
    rate_per_s = link16.RATE_IN_MESSAGE_PER_S if is_link16 else _SPARSE_DUTY / on_s
    gain = np.where(source.columns, fitted.faded_gain if radio.fading else fitted.gain, 1)
    on = replace(
        powers,
        strongest_w=powers.strongest_w * gain[..., None],
        rate_per_s=np.where(source.columns, rate_per_s, powers.rate_per_s),
    )
    terms = coefficients(tuple(bits), radio.fading).T
    found = transforms(on)
    added = (deficit.transforms.mean[rows] - found.mean) @ terms
    if not radio.receiver.weighting:
        extras = (
            unweighted_deficit(
                each, 1.0 * (each.rate_per_s > 0), deficit.sinr[rows], bits, radio.fading
            )[0]
            for each in (on, powers)
        )
        added += np.subtract(*extras)
    added = added.clip(0) * (source.on_s / on_s if is_link16 else 1 / _SPARSE_DUTY)

    active = np.maximum(np.count_nonzero(powers.signal_w, axis=1), 1)
    packet_s = block_s(radio, radio.schemes[0], active)
    spans = [min(fitted.span_scale * span(each), 1) if radio.layout.bursts else 1 for each in bits]
    keys = np.rint(np.log2([packet_s, source.starts_per_s]).T * _STEPS_PER_OCTAVE)
    distinct, which = np.unique(2 ** (keys / _STEPS_PER_OCTAVE), axis=0, return_inverse=True)
    covered = np.array(
        [[_coverage(on_s, is_link16, part, *each) for part in spans] for each in distinct.tolist()]
    )
    chance, x = covered[which, :, 0], covered[which, :, 1]
    # The rate was rounded, and what comes rarely comes in proportion to it.
    chance[..., 1:] *= (source.starts_per_s / distinct[which, 1])[:, None, None] ** chance[..., :1]
    chance[..., 0] = (1 - chance[..., 1:].sum(axis=-1)).clip(0)

    harm = _Harm(*np.zeros((3, *deficit.mean.shape, _NODES)))
    harm.chance[..., 0] = 1
    harm.chance[rows] = chance
    harm.deficit[rows] = added[..., None] * x
    if is_link16:
        slope = found.slope @ terms * source.columns[..., None]
        variance = (slope**2).sum(axis=1) / (rate_per_s * np.outer(packet_s, spans))
        harm.variance[rows] = fitted.variance_scale * variance[..., None] * x
    return harm


@lru_cache(maxsize=2048)
def _coverage(
    on_s: float, slotted: bool, part: float, packet_s: float, rate_per_s: float
) -> FloatArray:
    """The chances and the values [2, node] of x, in the worst window of a packet. The first is 0.

    The window is that `part` of the packet. It is found from a long draw of the source's times.
    """
    rng = np.random.default_rng(0)
    if slotted:
        duty = min(rate_per_s * link16.SLOT_S, 1)
        gaps_s = rng.geometric(duty, _SIMULATED) * link16.SLOT_S
    else:  # evenly spread quantiles have the exact mean, and so has what follows
        gaps_s = rng.permutation(-np.log((np.arange(_SIMULATED) + 0.5) / _SIMULATED)) / rate_per_s
    # Of a long gap, only as much is kept as lets a packet fall into it.
    whole_s = _SIMULATED / rate_per_s
    starts_s = np.cumsum(np.minimum(gaps_s, on_s + packet_s))
    covered_s = np.cumsum(np.minimum(np.diff(starts_s, prepend=-np.inf), on_s))
    ends_s = np.minimum(starts_s + on_s, np.append(starts_s[1:], np.inf))
    knots_s = np.column_stack([starts_s, ends_s]).ravel()
    so_far_s = np.column_stack([covered_s - on_s, covered_s - on_s + ends_s - starts_s]).ravel()
    begin_s = np.linspace(0, starts_s[-1] - packet_s, 10 * _SIMULATED)
    offsets_s = np.linspace(0, (1 - part) * packet_s, 1 if part == 1 else 5)[:, None]
    late, early = (
        np.interp(begin_s + offsets_s + each, knots_s, so_far_s) for each in (part * packet_s, 0)
    )
    x = (late - early).max(axis=0) / (part * packet_s)
    x = x[x > 1e-6]
    touched = min(len(x) / len(begin_s) * starts_s[-1] / (gaps_s.sum() if slotted else whole_s), 1)
    node = np.minimum(x / x.max() * (_NODES - 1), _NODES - 2).astype(int)
    counts = np.bincount(node, minlength=_NODES - 1)
    values = np.bincount(node, x, _NODES - 1) / np.maximum(counts, 1)
    return np.array([[1 - touched, *(touched * counts / len(x))], [0, *values]])
