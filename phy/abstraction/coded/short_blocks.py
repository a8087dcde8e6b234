"""The packet error rate where a packet is one *tile*: 134 cells of the reverse link.

Its interleaver spreads neighbouring bits over only a *span*, the part r of the tile, so each span
must survive by itself. In Gaussian noise a span thus fails with 1 - (1 - PER_AWGN(L))^r.

A pulse raises the loss of each cell that it hits, and so a span's mean loss by a *jump*. For each
source, time of arrival and position of the span, that jump is summed from `PulseResponse.pattern`.
Weighted by the rate, this gives n_j, the mean number of jumps of j steps of TILE_LOSS_STEP. The
self-noise of `block_loss` is a gamma variable, and adds jumps too. The chance g_j of j steps in all
follows from Panjer's recursion (ASTIN Bulletin 12(1), 1981):

    g_0 = exp(-Σ n_j),    g_j = (1/j) · Σ_i i·n_i·g_(j-i)

Fading spreads the steady loss, whose logit is taken to be normal. With F the mean over both of a
span's chance to fail, PER = 1 - (1 - F)^(1/r). Hits count as TILE_PULSE_DB stronger, a blanker's
residue as TILE_BLANKED_DB, and each jump is scaled by TILE_SCALE.
"""

import math
from functools import cache

import numpy as np

from ...air_interface.schemes import Scheme
from ...arrays import FloatArray, IntArray
from ...channel.fading import Fading
from ...compiling import compiled
from ...system import System
from ...units import from_db
from .. import calibration
from ..calibration import MOST_LOGIT_SIGMA, TILE_LOSS_STEP, TILE_LOSS_STEPS, TILE_STARTS
from ..pulse_response import BIN_DB, BINS, stacked_patterns
from .awgn_curves import LOSSES, rates_by_loss
from .block_loss import BlockLoss, modulations
from .mutual_information import gaussian_loss

_LOWEST_DB, _NOISE_STEP_DB, _NOISES, _LEVELS = -45.0, 0.5, 121, 161  # over the signal
_HARMLESS = round((calibration.TILE_HARMLESS_DB - _LOWEST_DB) / BIN_DB)  # as a level
_LANES = 4  # the three modulations, padded so that they add as one vector
_Z = np.arange(-3.0, 4.1, 0.5)
_CHANCE = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


def tile_rates(system: System, fading: Fading | None, loss: BlockLoss) -> FloatArray:
    """The PER and the decoded BER: [link, scheme, 2]."""
    powers, schemes, (bits, modulation) = loss.powers, system.schemes, modulations(system)
    cells = schemes[0].packet_symbols / system.layout.data_share
    misweighted = np.maximum(loss.collided + loss.missed, 0) / np.maximum(loss.weighted, 1e-5)
    shift_db = np.array(
        [
            calibration.TILE_BLANKED_DB if each.noise_like else calibration.TILE_PULSE_DB
            for each in powers.responses
        ],
        float,
    )
    spans = np.array([span(each) for each in bits])
    abreast = system.air_interface.abreast(system.layout, np.count_nonzero(powers.signal_w, axis=1))
    mean = _tile_rates(
        powers.signal_w,
        powers.noise_w,
        powers.response_index,
        powers.strongest_w,
        powers.rate_per_s,
        (shift_db, *stacked_patterns(powers.responses, powers.signal_w.shape[1])),
        _tables(tuple(bits), fading),
        _span_rates(schemes),
        modulation,
        (system.grid.slots, TILE_STARTS if system.shapes else 1, cells * spans),
        abreast,
        (1 + misweighted) * calibration.TILE_SCALE,
        loss.fading_variance,
        (loss.self_loss, loss.block.error_likeness),
    )
    per = -np.expm1(np.log1p(-np.minimum(mean[..., 0], 1 - 1e-15)) / spans[modulation])
    return np.asarray(np.stack([per, mean[..., 1]], axis=-1).sum(axis=1) / abreast[:, None, None])


def span(bits: int) -> float:
    """r, for a modulation with so many bits."""
    spans = calibration.TILE_SPAN_QPSK, calibration.TILE_SPAN_16QAM, calibration.TILE_SPAN_64QAM
    return spans[bits // 2 - 1]


@cache
def _span_rates(schemes: tuple[Scheme, ...]) -> FloatArray:
    """`rates_by_loss` for one span of a packet."""
    rates = rates_by_loss(schemes).copy()
    spans = np.array([span(each.bits) for each in schemes])[:, None]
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
    responses: tuple[FloatArray, FloatArray, IntArray],
    tables: tuple[FloatArray, FloatArray],
    rates: FloatArray,
    modulation: IntArray,
    shape: tuple[int, int, FloatArray],
    abreast: IntArray,
    unweighted: FloatArray,
    faded: FloatArray,
    self_noise: tuple[FloatArray, FloatArray],
) -> FloatArray:
    (shift_db, arrival_s, pattern), (steady, added) = responses, tables
    links, sources, size = strongest_w.shape
    count = faded.shape[1]
    mean = np.zeros((links, abreast.max(), len(rates), 2))
    cells = np.empty(
        (3, size), np.int64
    )  # active subcarriers; their rows and top levels in `added`
    jumps, scratch, base = (
        np.empty((count, TILE_LOSS_STEPS)),
        np.empty((3, TILE_LOSS_STEPS)),
        np.empty(count),
    )
    so_far = np.empty((TILE_STARTS * pattern.shape[2] + 1, _LANES), np.float32)
    for link in range(links):
        every = np.flatnonzero(signal_w[link])
        width = len(every) // abreast[link]
        for side in range(abreast[link] if width else 0):
            base[:], jumps[:] = 0, 0
            for n in range(width):
                k = every[side * width + n]
                at = (_db(noise_w[link, k] / signal_w[link, k]) - _LOWEST_DB) / _NOISE_STEP_DB
                at = min(max(at, 0), _NOISES - 1.001)
                low, above = int(at), at - int(at)
                cells[0, n], cells[1, n] = k, int(at + 0.5)
                for m in range(count):
                    base[m] += ((1 - above) * steady[low, m] + above * steady[low + 1, m]) / width
            for s in range(sources):
                if rate_per_s[link, s] == 0:
                    break
                kind, highest = index[link, s], 0
                for n in range(width):
                    level_db = _db(strongest_w[link, s, cells[0, n]] / signal_w[link, cells[0, n]])
                    cells[2, n] = int((level_db + shift_db[kind] - _LOWEST_DB) / BIN_DB + 0.5)
                    highest = max(highest, cells[2, n])
                hits = rate_per_s[link, s], arrival_s[kind], pattern[kind], highest - _HARMLESS
                _add_jumps(jumps, hits, cells, width, added, shape, unweighted[link, s], so_far)
            for m in range(count):
                base[m] -= _add_gamma(jumps[m], self_noise[0][link, m], self_noise[1][link])
                least, steps = _distribute(scratch, jumps[m], base[m], faded[link, m])
                beyond = max(1 - scratch[0].sum() - 1e-13, 0)
                for scheme in range(len(rates)):
                    if modulation[scheme] == m:
                        per, ber = beyond, beyond / 2
                        for j in range(steps):
                            at_loss = min(int((least + j * TILE_LOSS_STEP) * LOSSES + 0.5), LOSSES)
                            per += scratch[0, j] * rates[scheme, 0, at_loss]
                            ber += scratch[0, j] * rates[scheme, 1, at_loss]
                        mean[link, side, scheme, 0], mean[link, side, scheme, 1] = per, ber
    return mean


@compiled
def _db(ratio: float) -> float:
    return 10 / math.log(10) * math.log(ratio + 1e-30)


@compiled
def _add_jumps(
    jumps: FloatArray,
    hits: tuple[float, FloatArray, IntArray, int],
    cells: IntArray,
    width: int,
    added: FloatArray,
    shape: tuple[int, int, FloatArray],
    scale: FloatArray,
    so_far: FloatArray,
) -> None:
    """Add to `jumps` how often a source raises one span's loss by each number of steps."""
    (rate_per_s, arrival_s, pattern, deepest), (slots, parts, span_cells) = hits, shape
    parts = min(parts, width)
    for arrival in range(len(arrival_s) if deepest > 0 else 0):
        # The harm is summed up part by part, over the symbols that the pulse touches.
        length, first_symbol = 0, -1
        for slot in range(pattern.shape[1]):
            shallowest = np.uint8(BINS)
            for k in range(pattern.shape[2]):
                shallowest = min(shallowest, pattern[arrival, slot, k])
            if shallowest >= min(deepest, BINS):
                continue
            if first_symbol < 0:
                first_symbol = slot // slots
                so_far[:] = 0
            for part in range(parts):
                first, second, third = np.float32(0), np.float32(0), np.float32(0)
                for n in range(part * width // parts, (part + 1) * width // parts):
                    depth = np.int64(pattern[arrival, slot, np.uint64(cells[0, n])])
                    row, level = (
                        np.uint64(cells[1, n]),
                        np.uint64(min(max(cells[2, n] - depth, 0), _LEVELS - 1)),
                    )
                    first += added[row, level, 0]
                    second += added[row, level, 1]
                    third += added[row, level, 2]
                length = (slot // slots - first_symbol) * parts + part + 1
                so_far[length, 0] += first
                so_far[length, 1] += second
                so_far[length, 2] += third
        often = rate_per_s * arrival_s[arrival] / parts
        for m in range(len(jumps) if length else 0):
            for place in range(length):
                so_far[place + 1, m] += so_far[place, m]
            window = span_cells[m] / width * parts
            whole, per_cell = int(window), scale[m] / (slots * span_cells[m] * TILE_LOSS_STEP)
            for end in range(1, length + whole + 1):
                before = so_far[max(end - whole, 0), m]
                before += (window - whole) * (so_far[max(end - whole - 1, 0), m] - before)
                jump = per_cell * (so_far[min(end, length), m] - before)
                jump = min(max(jump, 0), TILE_LOSS_STEPS - 1.001)
                jumps[m, int(jump)] += often * (1 - jump + int(jump))
                jumps[m, int(jump) + 1] += often * (jump - int(jump))


@compiled
def _add_gamma(jumps: FloatArray, mean: float, likeness: float) -> float:
    """Add the jumps of a gamma variable with this mean and relative variance; give their mean.

    It is a Poisson sum of jumps x with the density exp(-x/θ) / (likeness·x), θ = mean·likeness.
    Those under half a step stay in the steady loss.
    """
    if mean * likeness < TILE_LOSS_STEP / 20:
        return 0.0
    ratio, added = math.exp(-TILE_LOSS_STEP / (mean * likeness)), 0.0
    part = mean * math.sqrt(ratio) * (1 - ratio)  # of the mean, within half a step of each jump
    for j in range(1, TILE_LOSS_STEPS):
        jumps[j] += part / (j * TILE_LOSS_STEP)
        added, part = added + part, part * ratio
        if part < 1e-12:
            break
    return added


@compiled
def _distribute(
    scratch: FloatArray, jumps: FloatArray, loss: float, variance: float
) -> tuple[float, int]:
    """Put the distribution of a span's loss in scratch[0]; give its first loss and its length."""
    chance, summed, faded = scratch[0], scratch[1], scratch[2]
    scratch[:] = 0
    largest, count = 0, 0.0
    for j in range(1, TILE_LOSS_STEPS):
        largest, count = j if jumps[j] > 0 else largest, count + jumps[j]
    summed[0] = math.exp(-count)
    steps = 1
    for j in range(1, TILE_LOSS_STEPS if largest else 0):
        total = 0.0
        for i in range(1, min(j, largest) + 1):
            total += i * jumps[i] * summed[np.uint64(j - i)]
        summed[j], steps = total / j, j + 1
        if j > largest and total < 1e-14:
            break
    if variance < 1e-8:
        chance[:] = summed
        return max(loss, 0.0), steps

    # Fading spreads the loss between 0 and 1: its logit is taken to be normal.
    loss = min(max(loss, 1e-4), 0.999)
    width = min(math.sqrt(math.log1p(variance / (loss * (1 - loss)) ** 2)), MOST_LOGIT_SIGMA)
    odds, ratio = (1 - loss) / loss * math.exp(-width * _Z[0]), math.exp(-width * (_Z[1] - _Z[0]))
    mean = 0.0
    for n in range(len(_Z)):
        faded[n], odds = 1 / (1 + odds), odds * ratio
        mean += _CHANCE[n] * faded[n]
    step = 0
    for n in range(len(_Z)):
        at = min((faded[n] - faded[0]) * loss / mean / TILE_LOSS_STEP, TILE_LOSS_STEPS)
        step, above = int(at), at - int(at)
        for j in range(min(steps, TILE_LOSS_STEPS - step)):
            chance[np.uint64(step + j)] += _CHANCE[n] * (1 - above) * summed[j]
        for j in range(min(steps, TILE_LOSS_STEPS - step - 1)):
            chance[np.uint64(step + j + 1)] += _CHANCE[n] * above * summed[j]
    return float(faded[0] * loss / mean), min(step + steps + 1, TILE_LOSS_STEPS)
