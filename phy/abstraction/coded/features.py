"""What the networks of `correction` are told of a link. They also bound the range of `trust`."""

import numpy as np

from ...air_interface.amplifier import distorted_share
from ...air_interface.numerology import Numerology
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import dispersion_noise
from ...compiling import compiled
from ...links import Links
from ...radio import Radio
from ..calibration import SLIGHT_DEFICIT, WEAK_SUBCARRIER
from .awgn_curves import threshold_deficits
from .block_deficit import BlockDeficit, modulations
from .weighting import unexpected_share

_MOST_SUBCARRIERS = 62  # of the first networks' links
_DME_PER_S = 2700  # the pairs of a fully loaded station, as a scale


def features(
    radio: Radio, deficit: BlockDeficit, link: IntArray, scheme: IntArray
) -> dict[str, FloatArray]:
    """What the networks see of each pair of a `link` and a `scheme`.

    The scales in here only bring each to the order of 1; the fit takes them up.
    """
    grid = radio.grid
    links = deficit.links
    powers = deficit.powers
    block = deficit.block
    m = modulations(radio)[1][scheme]
    threshold = threshold_deficits(radio.schemes)[scheme]
    active, span, unevenness, deepest, breadth = _across_subcarriers(
        powers.signal_w, powers.noise_w, powers.steady_w, powers.strongest_w
    )
    weighted = np.maximum(deficit.weighted[link, :, m], 0)
    importance = weighted / (weighted.sum(axis=1, keepdims=True) + SLIGHT_DEFICIT)

    def relative(part: FloatArray) -> FloatArray:
        return np.sqrt(np.maximum(part, 0) / threshold)

    def by_source(value: FloatArray) -> FloatArray:
        """The mean over the sources, weighted by their deficits."""
        return np.asarray(np.einsum("ps,ps->p", value.take(link, axis=0), importance))

    def log(value: FloatArray, least: float) -> FloatArray:
        return np.asarray(np.log1p(value / least) / 3)

    each: dict[str, FloatArray | float] = {
        "mean deficit": deficit.mean[link, m] / threshold,
        "threshold": 3 * threshold,
        "16-QAM": np.array([each.bits == 4 for each in radio.schemes])[scheme],
        "64-QAM": np.array([each.bits == 6 for each in radio.schemes])[scheme],
        "pulses' deficit": relative(weighted.sum(axis=1)),
        "deficit to collisions": relative(deficit.collided[link, :, m].sum(axis=1)),
        "deficit to missed pulses": relative(deficit.missed[link, :, m].sum(axis=1)),
        "pulses' spread": relative(np.sqrt(deficit.pulse_variance[link, m])),
        "fading's spread": relative(np.sqrt(deficit.fading_variance[link, m])),
        "deficit to self-noise": relative(deficit.self_deficit[link, m]),
        "blanked share": by_source(powers.blanked * 1.0),
        "share of gaps": by_source(links.of_each_source(lambda pulse: pulse.is_gap)),
        "unexpected share": by_source(unexpected_share(radio, links)),
        "share on our channel": by_source(_is_on_channel(grid, links, powers.signal_w) * 1.0),
        "pulse length": by_source(
            log(links.of_each_source(lambda pulse: pulse.spacing_s + pulse.width_s), 10e-6)
        ),
        "pulse rate": by_source(log(links.rate_per_s, 100)),
        "all pulses' rate": log(links.rate_per_s.sum(axis=1), 1000)[link],
        "deepest hit": by_source(log(deepest, 0.01)) / 2,
        "hits' width": by_source(breadth),
        "peak over signal": by_source(log(links.peak_w / (links.signal_w[:, None] + 1e-300), 1))
        / 2,
        "subcarriers": np.log(np.minimum(active[link], _MOST_SUBCARRIERS)) / 2,
        "holes": np.minimum(np.log(np.maximum(span / active, 1)), 1)[link],
        "uneven SINR": log(np.maximum(unevenness, 0), 0.02)[link],
        "self-noise": deficit.self_noise[link],
        "estimate's error": (block.error * deficit.sinr)[link],
        "its spread": log(block.error_spread, 0.1)[link],
        "its likeness": log(block.error_likeness, 0.01)[link],
        "fading's likeness": log(block.likeness, 0.003)[link],
        "scattered power": np.sqrt(radio.fading.scattered) if radio.fading else 0,
        "dispersion": log(np.array(dispersion_noise(grid, radio.fading)), 1e-3),
        "narrow Doppler": bool(radio.fading and radio.fading.spectrum == "narrow"),
        "spacing": np.log(grid.spacing_hz / 7812.5) / 2,
        "offset QAM": grid.slots - 1,
        "fixed spectrum": not radio.shapes,
        "blanking": radio.receiver.blanks,
        "clipping": radio.receiver.blanker == "clip",
        "weighting": radio.receiver.weighting,
    }
    table = np.empty((len(each), len(link)))
    for row, value in zip(table, each.values(), strict=True):
        row[:] = value
    return dict(zip(each, table, strict=True))


def wide_features(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """What else the networks for wide links see: [link, feature].

    They are the part of the active subcarriers that lie outside the channel, how unequal the
    subcarriers' powers are, how unequally pulses hit them, the amplifier's distortion, and the
    part of the subcarriers that are far weaker than the strongest.
    """
    if not radio.is_wide:
        return np.zeros((len(deficit.mean), 5))
    signal_w = deficit.powers.signal_w
    on = signal_w > 0
    active = np.maximum(on.sum(axis=1), 1)
    outside_share = (on & ~radio.grid.core).sum(axis=1) / active

    # Spectral flatness is the powers' geometric mean over their arithmetic mean.
    share = (signal_w + 1e-300) / (signal_w.sum(axis=1, keepdims=True) + 1e-300)
    log_flatness = (np.log(share * active[:, None]) * on).sum(axis=1) / active
    power_unevenness = np.sqrt(np.maximum(-log_flatness, 0))

    hit_w = np.einsum(
        "lsk,ls->lk", deficit.powers.strongest_w, deficit.links.rate_per_s / _DME_PER_S
    )
    depth = hit_w / (hit_w + signal_w + 1e-300) * on
    rms_depth = np.sqrt((depth**2).sum(axis=1) / active)

    distortion = np.zeros(len(active))  # as a part of all continuous noise
    if radio.backoff_db is not None:
        distortion = np.minimum(distorted_share(radio.backoff_db) * deficit.sinr, 1)

    is_weak = on & (signal_w < WEAK_SUBCARRIER * signal_w.max(axis=1, keepdims=True))
    weakness = np.sqrt(is_weak.sum(axis=1) / active)
    return np.column_stack([outside_share, power_unevenness, rms_depth, distortion, weakness])


def _is_on_channel(grid: Numerology, links: Links, signal_w: FloatArray) -> BoolArray:
    """Whether each source [link, source] lies within the channel, or among active subcarriers."""
    offset_hz = links.of_each_source(lambda x: x.offset_hz)
    edge_hz = grid.frequencies_hz[grid.core][-1]
    if grid.core.all():
        return np.asarray(np.abs(offset_hz) < edge_hz)
    used_hz = grid.frequencies_hz * (signal_w > 0)
    low_hz = used_hz.min(axis=1, keepdims=True)
    high_hz = used_hz.max(axis=1, keepdims=True)
    low_hz = np.minimum(low_hz, -edge_hz)
    high_hz = np.maximum(high_hz, edge_hz)
    return np.asarray((low_hz < offset_hz) & (offset_hz < high_hz))


@compiled
def _across_subcarriers(
    signal_w: FloatArray, noise_w: FloatArray, steady_w: FloatArray, strongest_w: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """For each link: its active subcarriers, their span, and the relative variance of 1/SINR.

    Then for each source, its strongest hit over the signal: the most, and the mean up to 1.
    """
    links, sources, size = strongest_w.shape
    active = np.ones(links)
    span = np.ones(links)
    unevenness = np.zeros(links)
    deepest = np.zeros((links, sources))
    breadth = np.zeros((links, sources))
    per_w = np.empty(size)
    for link in range(links):
        first = 0
        last = size - 1
        count = 0
        total = 0.0
        squares = 0.0
        for k in range(size):
            per_w[k] = 1 / signal_w[link, k] if signal_w[link, k] > 0 else 0.0
        for k in range(size):
            even = (noise_w[link, k] - steady_w[link, k]) * per_w[k]
            count = count + (per_w[k] > 0)
            total = total + even
            squares = squares + even**2
        while first < size - 1 and per_w[first] == 0:
            first += 1
        while last > 0 and per_w[last] == 0:
            last -= 1
        if count:
            active[link] = count
            span[link] = last - first + 1
            unevenness[link] = squares * count / max(total**2, 1e-300) - 1
        for s in range(sources):
            most, summed = 0.0, 0.0
            for k in range(size):
                depth = strongest_w[link, s, k] * per_w[k]
                most = max(most, depth)
                summed = summed + min(depth, 1.0)
            deepest[link, s] = most
            breadth[link, s] = summed / active[link]
    return active, span, unevenness, deepest, breadth
