"""What the networks of `correction` are told of a link. They also bound the range of `trust`."""

import numpy as np

from ...air_interface.amplifier import distorted_share
from ...air_interface.numerology import Numerology
from ...arrays import BoolArray, FloatArray, IntArray
from ...channel.fading import Fading, dispersion_noise
from ...compiling import compiled
from ...links import Links
from ...system import System
from ..calibration import SLIGHT_LOSS, WEAK_SUBCARRIER
from .awgn_curves import threshold_losses
from .block_loss import BlockLoss, modulations
from .weighting import unexpected_share

_MOST_SUBCARRIERS = 62  # of the first networks' links


def features(
    system: System, fading: Fading | None, loss: BlockLoss, link: IntArray, scheme: IntArray
) -> dict[str, FloatArray]:
    """What the networks see of each pair of a `link` and a `scheme`.

    The scales in here only bring each to the order of 1; the fit takes them up.
    """
    grid, links, powers, block = system.grid, loss.links, loss.powers, loss.block
    m, threshold = modulations(system)[1][scheme], threshold_losses(system.schemes)[scheme]
    active, span, unevenness, deepest, breadth = _across_subcarriers(
        powers.signal_w, powers.noise_w, powers.steady_w, powers.strongest_w
    )
    weighted = np.maximum(loss.weighted[link, :, m], 0)
    importance = weighted / (weighted.sum(axis=1, keepdims=True) + SLIGHT_LOSS)

    def relative(part: FloatArray) -> FloatArray:
        return np.sqrt(np.maximum(part, 0) / threshold)

    def by_source(value: FloatArray) -> FloatArray:
        """The mean over the sources, weighted by their losses."""
        return np.asarray(np.einsum("ps,ps->p", value.take(link, axis=0), importance))

    def log(value: FloatArray, least: float) -> FloatArray:
        return np.asarray(np.log1p(value / least) / 3)

    each: dict[str, FloatArray | float] = {
        "mean loss": loss.mean[link, m] / threshold,
        "threshold": 3 * threshold,
        "16-QAM": np.array([each.bits == 4 for each in system.schemes])[scheme],
        "64-QAM": np.array([each.bits == 6 for each in system.schemes])[scheme],
        "pulses' loss": relative(weighted.sum(axis=1)),
        "loss to collisions": relative(loss.collided[link, :, m].sum(axis=1)),
        "loss to missed pulses": relative(loss.missed[link, :, m].sum(axis=1)),
        "pulses' spread": relative(np.sqrt(loss.pulse_variance[link, m])),
        "fading's spread": relative(np.sqrt(loss.fading_variance[link, m])),
        "loss to self-noise": relative(loss.self_loss[link, m]),
        "blanked share": by_source(powers.blanked * 1.0),
        "share of gaps": by_source(links.of_each_source(lambda pulse: pulse.is_gap)),
        "unexpected share": by_source(unexpected_share(system, links)),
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
        "self-noise": loss.self_noise[link],
        "estimate's error": (block.error * loss.sinr)[link],
        "its spread": log(block.error_spread, 0.1)[link],
        "its likeness": log(block.error_likeness, 0.01)[link],
        "fading's likeness": log(block.likeness, 0.003)[link],
        "scattered power": np.sqrt(fading.scattered) if fading else 0,
        "dispersion": log(np.array(dispersion_noise(grid, fading)), 1e-3),
        "narrow Doppler": bool(fading and fading.spectrum == "narrow"),
        "spacing": np.log(grid.spacing_hz / 7812.5) / 2,
        "offset QAM": grid.slots - 1,
        "fixed spectrum": not system.shapes,
        "blanking": system.blanking != "off",
        "clipping": system.blanking == "clip",
        "weighting": system.weighting,
    }
    table = np.empty((len(each), len(link)))
    for row, value in zip(table, each.values(), strict=True):
        row[:] = value
    return dict(zip(each, table, strict=True))


def wide_features(system: System, loss: BlockLoss) -> FloatArray:
    """What else the networks for wide links see: [link, feature].

    They are the part of the active subcarriers that lie outside the channel, how unequal the
    subcarriers' powers are, how unequally pulses hit them, the amplifier's distortion, and the
    part of the subcarriers that are far weaker than the strongest.
    """
    signal_w, found = loss.powers.signal_w, np.zeros((len(loss.mean), 5))
    if not system.is_wide:
        return found
    on = signal_w > 0
    active = np.maximum(on.sum(axis=1), 1)
    found[:, 0] = (on & ~system.grid.core).sum(axis=1) / active
    share = (signal_w + 1e-300) / (signal_w.sum(axis=1, keepdims=True) + 1e-300)
    found[:, 1] = np.sqrt((-np.log(share * active[:, None]) * on).sum(axis=1).clip(0) / active)
    hit_w = np.einsum("lsk,ls->lk", loss.powers.strongest_w, loss.links.rate_per_s / 2700)
    depth = hit_w / (hit_w + signal_w + 1e-300) * on
    found[:, 2] = np.sqrt((depth**2).sum(axis=1) / active)
    weak = on & (signal_w < WEAK_SUBCARRIER * signal_w.max(axis=1, keepdims=True))
    found[:, 4] = np.sqrt(weak.sum(axis=1) / active)
    if system.backoff_db is not None:
        found[:, 3] = np.minimum(distorted_share(system.backoff_db) * loss.sinr, 1)
    return found


def _is_on_channel(grid: Numerology, links: Links, signal_w: FloatArray) -> BoolArray:
    """Whether each source [link, source] lies within the channel, or among active subcarriers."""
    offset_hz, edge_hz = (
        links.of_each_source(lambda x: x.offset_hz),
        grid.frequencies_hz[grid.core][-1],
    )
    if grid.core.all():
        return np.asarray(np.abs(offset_hz) < edge_hz)
    used_hz = grid.frequencies_hz * (signal_w > 0)
    low_hz, high_hz = used_hz.min(axis=1, keepdims=True), used_hz.max(axis=1, keepdims=True)
    low_hz, high_hz = np.minimum(low_hz, -edge_hz), np.maximum(high_hz, edge_hz)
    return np.asarray((low_hz < offset_hz) & (offset_hz < high_hz))


@compiled
def _across_subcarriers(
    signal_w: FloatArray, noise_w: FloatArray, steady_w: FloatArray, strongest_w: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """For each link: its active subcarriers, their span, and the relative variance of 1/SINR.

    Then for each source, its strongest hit over the signal: the most, and the mean up to 1.
    """
    links, sources, size = strongest_w.shape
    active, span, unevenness = np.ones(links), np.ones(links), np.zeros(links)
    deepest, breadth, per_w = np.zeros((links, sources)), np.zeros((links, sources)), np.empty(size)
    for link in range(links):
        first, last, count, total, squares = 0, size - 1, 0, 0.0, 0.0
        for k in range(size):
            per_w[k] = 1 / signal_w[link, k] if signal_w[link, k] > 0 else 0.0
        for k in range(size):
            even = (noise_w[link, k] - steady_w[link, k]) * per_w[k]
            count, total, squares = count + (per_w[k] > 0), total + even, squares + even**2
        while first < size - 1 and per_w[first] == 0:
            first += 1
        while last > 0 and per_w[last] == 0:
            last -= 1
        if count:
            active[link], span[link] = count, last - first + 1
            unevenness[link] = squares * count / max(total**2, 1e-300) - 1
        for s in range(sources):
            most, summed = 0.0, 0.0
            for k in range(size):
                depth = strongest_w[link, s, k] * per_w[k]
                most, summed = max(most, depth), summed + min(depth, 1.0)
            deepest[link, s], breadth[link, s] = most, summed / active[link]
    return active, span, unevenness, deepest, breadth
