"""Packet errors where a packet is one tile: so short that single hits decide its fate.

Each pulse that overlaps a packet adds a jump to its loss of information. The jumps follow from
the footprints, and their Poisson sum from Panjer's recursion. A tile's interleaver spreads
neighbouring bits over only a span of it, so each span must survive by itself.
"""

import math
from functools import cache

import numpy as np

from ..arrays import FloatArray, IntArray, compiled
from ..fading import Fading
from ..schemes import Scheme
from ..units import from_db
from . import calibration
from .curves import LOSSES, rates_by_loss
from .exposure import Exposure
from .footprint import BIN_DB, BINS, stacked_patterns
from .information import gaussian_loss

_LOWEST_DB, _NOISE_STEP_DB, _NOISES, _LEVELS = -45.0, 0.5, 121, 161  # over the signal
_JUMP, _JUMPS = 0.0125, 56
_LANES = 4  # the three modulations, padded so that they add as one vector
_Z = np.arange(-3.0, 4.1, 0.5)
_CHANCE = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


def tile_rates(
    exposure: Exposure,
    schemes: tuple[Scheme, ...],
    bits: tuple[int, ...],
    modulation: IntArray,
    fading: Fading | None,
    shape: tuple[int, int, float],
    unweighted: FloatArray,
    faded: FloatArray,
) -> FloatArray:
    """The PER and the decoded BER: [link, scheme, 2].

    `shape` is the slots in a symbol, the packets side by side in the channel, and the cells that
    one takes. `unweighted` [link, source, modulation] scales the jumps of pulses that go
    unnoticed, and `faded` [link, modulation] is the variance of the loss that fading causes.
    """
    shift_db = np.array(
        [
            calibration.TILE_BLANKED_DB if each.noise_like else calibration.TILE_HIT_DB
            for each in exposure.footprints
        ],
        float,
    )
    spans = np.array([_span(each) for each in bits])
    mean = _tile_rates(
        exposure.signal_w,
        exposure.noise_w,
        exposure.footprint_index,
        exposure.strongest_w,
        exposure.rate_per_s,
        (shift_db, *stacked_patterns(exposure.footprints, exposure.signal_w.shape[1])),
        _tables(bits, fading),
        _span_rates(schemes),
        modulation,
        (shape[0], shape[1], shape[2] * spans),
        unweighted * calibration.TILE_SCALE,
        faded,
    )
    per = -np.expm1(np.log1p(-np.minimum(mean[..., 0], 1 - 1e-15)) / spans[modulation])
    return np.asarray(np.stack([per, mean[..., 1]], axis=-1).mean(axis=1))


def _span(bits: int) -> float:
    spans = calibration.TILE_SPAN_QPSK, calibration.TILE_SPAN_16QAM, calibration.TILE_SPAN_64QAM
    return spans[bits // 2 - 1]


@cache
def _span_rates(schemes: tuple[Scheme, ...]) -> FloatArray:
    """`rates_by_loss` for one span of a packet."""
    rates = rates_by_loss(schemes).copy()
    spans = np.array([_span(each.bits) for each in schemes])[:, None]
    rates[:, 0] = -np.expm1(np.log1p(-np.minimum(rates[:, 0], 1 - 1e-15)) * spans)
    return rates


@cache
def _tables(bits: tuple[int, ...], fading: Fading | None) -> tuple[FloatArray, FloatArray]:
    """The loss [noise, modulation], and what a hit adds to it [noise, level, modulation]."""
    noise_db = _LOWEST_DB + _NOISE_STEP_DB * np.arange(_NOISES)
    both = from_db(noise_db)[:, None] + from_db(_LOWEST_DB + BIN_DB * np.arange(_LEVELS))
    steady, added = np.zeros((_NOISES, _LANES)), np.zeros((_NOISES, _LEVELS, _LANES), np.float32)
    fine_db = np.arange(-50.0, 40.0, 0.25)
    for m, each in enumerate(bits):
        loss = gaussian_loss(from_db(-fine_db), each, fading)
        steady[:, m] = np.interp(noise_db, fine_db, loss)
        added[:, 1:, m] = np.interp(10 * np.log10(both[:, 1:]), fine_db, loss) - steady[:, m, None]
    return steady, added


@compiled
def _tile_rates(
    signal_w: FloatArray,
    noise_w: FloatArray,
    index: IntArray,
    strongest_w: FloatArray,
    rate_per_s: FloatArray,
    prints: tuple[FloatArray, FloatArray, IntArray],
    tables: tuple[FloatArray, FloatArray],
    rates: FloatArray,
    modulation: IntArray,
    shape: tuple[int, int, FloatArray],
    unweighted: FloatArray,
    faded: FloatArray,
) -> FloatArray:
    (shift_db, arrival_s, pattern), (steady, added), abreast = prints, tables, shape[1]
    links, sources, size = strongest_w.shape
    mean = np.zeros((links, abreast, len(rates), 2))
    row, top = np.zeros(size, np.int64), np.zeros(size, np.int64)
    jumps, chance = np.empty((faded.shape[1], _JUMPS)), np.empty((faded.shape[1], _JUMPS))
    base = np.empty(faded.shape[1])
    for link in range(links):
        for side in range(abreast):
            active = np.flatnonzero(signal_w[link])
            active = active[side * len(active) // abreast : (side + 1) * len(active) // abreast]
            base[:], jumps[:] = 0, 0
            for k in active:
                at = (
                    10 * math.log10(noise_w[link, k] / signal_w[link, k]) - _LOWEST_DB
                ) / _NOISE_STEP_DB
                at = min(max(at, 0), _NOISES - 1.001)
                n, row[k] = int(at), round(at)
                for m in range(len(base)):
                    base[m] += (steady[n, m] + (steady[n + 1, m] - steady[n, m]) * (at - n)) / len(
                        active
                    )
            for s in range(sources if len(active) else 0):
                if rate_per_s[link, s] > 0:
                    n = index[link, s]
                    for k in active:
                        level_db = 10 * math.log10(
                            strongest_w[link, s, k] / signal_w[link, k] + 1e-30
                        )
                        top[k] = round((level_db + shift_db[n] - _LOWEST_DB) / BIN_DB)
                    hits = arrival_s[n] * rate_per_s[link, s]
                    _add_jumps(
                        jumps, hits, pattern[n], top, row, added, active, shape, unweighted[link, s]
                    )
            for m in range(len(base)):
                base[m] = _distribute(chance[m], jumps[m], base[m], faded[link, m])
            for scheme, m in enumerate(modulation):
                per, ber, counted = 0.0, 0.0, 0.0
                for j in range(_JUMPS):
                    n = min(max(int((base[m] + j * _JUMP) * LOSSES + 0.5), 0), LOSSES)
                    per += chance[m, j] * rates[scheme, 0, n]
                    ber += chance[m, j] * rates[scheme, 1, n]
                    counted += chance[m, j]
                beyond = max(1 - counted - 1e-13, 0)
                mean[link, side, scheme, 0] = per + beyond
                mean[link, side, scheme, 1] = ber + beyond / 2
    return mean


@compiled
def _add_jumps(
    jumps: FloatArray,
    hits: FloatArray,
    pattern: IntArray,
    top: IntArray,
    row: IntArray,
    added: FloatArray,
    active: IntArray,
    shape: tuple[int, int, FloatArray],
    scale: FloatArray,
) -> None:
    """Add to `jumps` how often a source raises one packet's loss by each multiple of _JUMP."""
    slots, abreast, cells = shape
    parts = 1 if abreast > 1 else min(3, len(active))  # a tile begins with a symbol; SS anywhere
    length = (pattern.shape[1] + slots - 1) // slots * parts
    so_far = np.zeros((length + 1, _LANES), np.float32)
    deepest = min(top[active].max(), BINS)
    for arrival in range(len(hits)):
        if hits[arrival] == 0:
            continue
        so_far[:] = 0
        for slot in range(pattern.shape[1]):
            for part in range(parts):
                first, second, third = np.float32(0), np.float32(0), np.float32(0)
                for n in range(part * len(active) // parts, (part + 1) * len(active) // parts):
                    k = active[n]
                    depth = np.int64(pattern[arrival, slot, k])
                    if depth < deepest:
                        level = min(max(top[k] - depth, 0), _LEVELS - 1)
                        first += added[row[k], level, 0]
                        second += added[row[k], level, 1]
                        third += added[row[k], level, 2]
                place = slot // slots * parts + part + 1
                so_far[place, 0] += first
                so_far[place, 1] += second
                so_far[place, 2] += third
        for m in range(len(jumps)):
            for place in range(length):
                so_far[place + 1, m] += so_far[place, m]
            window = cells[m] / len(active) * parts
            whole, rest = int(window), window % 1
            per_cell = scale[m] / (slots * cells[m] * _JUMP)
            for end in range(1, length + whole + 1):
                before = (1 - rest) * so_far[max(end - whole, 0), m] + rest * so_far[
                    max(end - whole - 1, 0), m
                ]
                jump = min(
                    max(per_cell * (so_far[min(end, length), m] - before), 0), _JUMPS - 1.001
                )
                jumps[m, int(jump)] += hits[arrival] / parts * (1 - jump + int(jump))
                jumps[m, int(jump) + 1] += hits[arrival] / parts * (jump - int(jump))


@compiled
def _distribute(chance: FloatArray, jumps: FloatArray, loss: float, variance: float) -> float:
    """Fill `chance` with the distribution of a packet's loss; return the loss of its first step."""
    summed = np.zeros(_JUMPS)
    summed[0] = math.exp(jumps[0] - jumps.sum())
    for j in range(1, _JUMPS if summed[0] < 1 else 0):
        for i in range(1, j + 1):
            summed[j] += i * jumps[i] * summed[j - i]
        summed[j] /= j
    if variance < 1e-8:
        chance[:] = summed
        return loss
    # Fading spreads the loss between 0 and 1: its logit is taken to be normal.
    loss = min(max(loss, 1e-4), 0.999)
    width = min(math.sqrt(math.log1p(variance / (loss * (1 - loss)) ** 2)), 3.0)
    faded = 1 / (1 + (1 - loss) / loss * np.exp(-width * _Z))
    faded *= loss / (faded * _CHANCE).sum()
    chance[:] = 0
    for n in range(len(_Z)):
        at = (faded[n] - faded[0]) / _JUMP
        for step, weight in ((int(at), 1 - at + int(at)), (int(at) + 1, at - int(at))):
            for j in range(step, _JUMPS):
                chance[j] += _CHANCE[n] * weight * summed[j - step]
    return float(faded[0])
