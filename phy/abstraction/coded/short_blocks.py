"""The packet error rate where a packet is one *tile*: 134 cells of the reverse link.

Its interleaver spreads neighbouring bits over only a *span*, the part r of the tile, so each span
must survive by itself. In Gaussian noise a span thus fails with 1 - (1 - PER_AWGN(L))^r.

A pulse raises the deficit of each cell that it hits, and so a span's mean deficit by a *jump*. For
each source, time of arrival and position of the span, that jump is summed from
`PulseResponse.pattern`. Weighted by the rate, this gives n_j, the mean number of jumps of j steps
of TILE_DEFICIT_STEP. The chance g_j of j steps in all follows from Panjer's recursion (ASTIN
Bulletin 12(1), 1981):

    g_0 = exp(-Σ n_j),    g_j = (1/j) · Σ_i i·n_i·g_(j-i)

Fading spreads the steady deficit as `span_fading` says. With F the mean over both of a
span's chance to fail, PER = 1 - (1 - F)^(1/r). Hits count as TILE_PULSE_DB stronger, a blanker's
residue as TILE_BLANKED_DB, and each jump is scaled by TILE_SCALE.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...air_interface.schemes import Scheme
from ...arrays import FloatArray, IntArray
from ...channel.fading import Fading
from ...compiling import compiled
from ...radio import Radio
from ...units import from_db
from .. import calibration
from ..calibration import TILE_DEFICIT_STEP, TILE_DEFICIT_STEPS, TILE_STARTS
from ..pulse_response import BIN_DB, BINS, stacked_patterns
from ..subcarrier_powers import Levels
from .awgn_curves import DEFICITS, rates_by_deficit
from .block_deficit import BlockDeficit, modulations
from .mutual_information import gaussian_deficit
from .span_fading import Z, span_logits

# Over the signal.
_LOWEST_DB = -45.0
_NOISE_STEP_DB = 0.5
_NOISES = 121
_LEVELS = 161
_HARMLESS = round((calibration.TILE_HARMLESS_DB - _LOWEST_DB) / BIN_DB)  # as a level
_LANES = 4  # the three modulations, padded so that they add as one vector
_MEDIAN = int(np.flatnonzero(Z == 0)[0])


class _Pulses(NamedTuple):
    """Arrays are by `SubcarrierPowers.responses`."""

    shift_db: FloatArray
    arrival_s: FloatArray
    pattern: IntArray


class _Tables(NamedTuple):
    steady: FloatArray  # [noise, modulation]: a resource element's deficit
    added: FloatArray  # [noise, level, modulation]: what a hit adds to that
    span_rates: FloatArray  # [scheme, (PER, BER), deficit]
    modulation: IntArray  # [scheme]


class _Tile(NamedTuple):
    slots: int  # in a symbol
    starts: int  # places in a symbol at which it may begin
    span_cells: FloatArray  # [modulation]


class _Blocks(NamedTuple):
    """What `BlockDeficit` says of each link."""

    abreast: IntArray  # [link]: tiles that lie side by side
    jump_scale: FloatArray  # [link, source, modulation]
    fading_logits: FloatArray  # [link, modulation, Z]: `span_logits`; with no fading, Z is empty


class _Source(NamedTuple):
    """One source on one tile."""

    rate_per_s: float
    arrival_s: FloatArray
    pattern: IntArray
    deepest: int  # the last bin of `pattern` that does any harm
    jump_scale: FloatArray  # [modulation]


class _Subcarriers(NamedTuple):
    """Those of one tile are the first `width`."""

    width: int
    subcarrier: IntArray
    noise_row: IntArray  # in `_Tables.added`
    top_level: IntArray  # of the source's strongest hit there


def tile_rates(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """The PER and the decoded BER: [link, scheme, 2]."""
    powers = deficit.powers
    schemes = radio.schemes
    bits, modulation = modulations(radio)
    cells = schemes[0].packet_symbols / radio.layout.data_share
    misweighted = np.maximum(deficit.collided + deficit.missed, 0) / np.maximum(
        deficit.weighted, 1e-5
    )
    shift_db = np.array(
        [
            calibration.TILE_BLANKED_DB if each.noise_like else calibration.TILE_PULSE_DB
            for each in powers.responses
        ],
        float,
    )
    spans = np.array([span(each) for each in bits])
    active = np.count_nonzero(powers.signal_w, axis=1)
    abreast = radio.waveform.abreast(radio.layout, active)
    fading_logits = np.zeros((*deficit.mean.shape, 0))
    if radio.fading:
        logits = span_logits(radio, bits, np.maximum(active, 1), deficit.snr)
        fading_logits = np.ascontiguousarray(logits * deficit.fading_scale[..., None])
    mean = _tile_rates(
        powers.levels,
        _Pulses(shift_db, *stacked_patterns(powers.responses, powers.signal_w.shape[1])),
        _Tables(*_tables(tuple(bits), radio.fading), _span_rates(schemes), modulation),
        _Tile(radio.grid.slots, TILE_STARTS if radio.shapes else 1, cells * spans),
        _Blocks(
            abreast=abreast,
            jump_scale=(1 + misweighted) * calibration.TILE_SCALE,
            fading_logits=fading_logits,
        ),
    )
    per = -np.expm1(np.log1p(-np.minimum(mean[..., 0], 1 - 1e-15)) / spans[modulation])
    return np.asarray(np.stack([per, mean[..., 1]], axis=-1).sum(axis=1) / abreast[:, None, None])


def span(bits: int) -> float:
    """r, for a modulation with so many bits."""
    spans = calibration.TILE_SPAN_QPSK, calibration.TILE_SPAN_16QAM, calibration.TILE_SPAN_64QAM
    return spans[bits // 2 - 1]


@cache
def _span_rates(schemes: tuple[Scheme, ...]) -> FloatArray:
    """`rates_by_deficit` for one span of a packet."""
    rates = rates_by_deficit(schemes).copy()
    spans = np.array([span(each.bits) for each in schemes])[:, None]
    rates[:, 0] = -np.expm1(np.log1p(-np.minimum(rates[:, 0], 1 - 1e-15)) * spans)
    return rates


@cache
def _tables(bits: tuple[int, ...], fading: Fading | None) -> tuple[FloatArray, FloatArray]:
    """The deficit [noise, modulation], and what a hit adds to it [noise, level, modulation]."""
    noise_db = _LOWEST_DB + _NOISE_STEP_DB * np.arange(_NOISES)
    both = from_db(noise_db)[:, None] + from_db(_LOWEST_DB + BIN_DB * np.arange(_LEVELS))
    steady = np.zeros((_NOISES, _LANES))
    added = np.zeros((_NOISES, _LEVELS, _LANES), np.float32)
    fine_db = np.arange(-50.0, 40.0, 0.25)
    for m, each in enumerate(bits):
        deficit = gaussian_deficit(from_db(-fine_db), each, fading)
        steady[:, m] = np.interp(noise_db, fine_db, deficit)
        added[:, 1:, m] = (
            np.interp(10 * np.log10(both[:, 1:]), fine_db, deficit) - steady[:, m, None]
        )
    return steady, added


@compiled
def _tile_rates(
    levels: Levels, pulses: _Pulses, tables: _Tables, tile: _Tile, blocks: _Blocks
) -> FloatArray:
    signal_w, noise_w, index, strongest_w, rate_per_s = levels
    shift_db, arrival_s, pattern = pulses
    steady, added, rates, modulation = tables
    abreast, jump_scale, faded = blocks
    links, sources, size = strongest_w.shape
    count = faded.shape[1]
    mean = np.zeros((links, abreast.max(), len(rates), 2))
    subcarrier = np.empty(size, np.int64)
    noise_row = np.empty(size, np.int64)
    top_level = np.empty(size, np.int64)
    jumps = np.empty((count, TILE_DEFICIT_STEPS))
    scratch = np.empty((3, TILE_DEFICIT_STEPS))
    base = np.empty(count)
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
                low = int(at)
                above = at - int(at)
                subcarrier[n] = k
                noise_row[n] = int(at + 0.5)
                for m in range(count):
                    base[m] += ((1 - above) * steady[low, m] + above * steady[low + 1, m]) / width
            for s in range(sources):
                if rate_per_s[link, s] == 0:
                    break
                kind, highest = index[link, s], 0
                for n in range(width):
                    level_db = _db(
                        strongest_w[link, s, subcarrier[n]] / signal_w[link, subcarrier[n]]
                    )
                    top_level[n] = int((level_db + shift_db[kind] - _LOWEST_DB) / BIN_DB + 0.5)
                    highest = max(highest, top_level[n])
                source = _Source(
                    rate_per_s[link, s],
                    arrival_s[kind],
                    pattern[kind],
                    highest - _HARMLESS,
                    jump_scale[link, s],
                )
                on = _Subcarriers(width, subcarrier, noise_row, top_level)
                _add_jumps(jumps, source, on, added, tile, so_far)
            for m in range(count):
                least, steps = _distribute(scratch, jumps[m], base[m], faded[link, m])
                beyond = max(1 - scratch[0].sum() - 1e-13, 0)
                for scheme in range(len(rates)):
                    if modulation[scheme] == m:
                        per = beyond
                        ber = beyond / 2
                        for j in range(steps):
                            at_deficit = min(
                                int((least + j * TILE_DEFICIT_STEP) * DEFICITS + 0.5), DEFICITS
                            )
                            per += scratch[0, j] * rates[scheme, 0, at_deficit]
                            ber += scratch[0, j] * rates[scheme, 1, at_deficit]
                        mean[link, side, scheme, 0], mean[link, side, scheme, 1] = per, ber
    return mean


@compiled
def _db(ratio: float) -> float:
    return 10 / math.log(10) * math.log(ratio + 1e-30)


@compiled
def _add_jumps(
    jumps: FloatArray,
    source: _Source,
    on: _Subcarriers,
    added: FloatArray,
    tile: _Tile,
    so_far: FloatArray,
) -> None:
    """Add to `jumps` how often a source raises one span's deficit by each number of steps."""
    rate_per_s, arrival_s, pattern, deepest, scale = source
    width, subcarrier, noise_row, top_level = on
    slots, parts, span_cells = tile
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
                first = np.float32(0)
                second = np.float32(0)
                third = np.float32(0)
                for n in range(part * width // parts, (part + 1) * width // parts):
                    depth = np.int64(pattern[arrival, slot, np.uint64(subcarrier[n])])
                    row = np.uint64(noise_row[n])
                    level = np.uint64(min(max(top_level[n] - depth, 0), _LEVELS - 1))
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
            whole = int(window)
            per_cell = scale[m] / (slots * span_cells[m] * TILE_DEFICIT_STEP)
            for end in range(1, length + whole + 1):
                before = so_far[max(end - whole, 0), m]
                before += (window - whole) * (so_far[max(end - whole - 1, 0), m] - before)
                jump = per_cell * (so_far[min(end, length), m] - before)
                jump = min(max(jump, 0), TILE_DEFICIT_STEPS - 1.001)
                jumps[m, int(jump)] += often * (1 - jump + int(jump))
                jumps[m, int(jump) + 1] += often * (jump - int(jump))


@compiled
def _distribute(
    scratch: FloatArray, jumps: FloatArray, deficit: float, fading_logits: FloatArray
) -> tuple[float, int]:
    """Put the distribution of a span's deficit in scratch[0]; give its start and its length."""
    chance = scratch[0]
    summed = scratch[1]
    faded = scratch[2]
    scratch[:] = 0
    largest, count = 0, 0.0
    for j in range(1, TILE_DEFICIT_STEPS):
        largest = j if jumps[j] > 0 else largest
        count = count + jumps[j]
    summed[0] = math.exp(-count)
    steps = 1
    for j in range(1, TILE_DEFICIT_STEPS if largest else 0):
        total = 0.0
        for i in range(1, min(j, largest) + 1):
            total += i * jumps[i] * summed[np.uint64(j - i)]
        summed[j] = total / j
        steps = j + 1
        if j > largest and total < 1e-14:
            break
    if len(fading_logits) == 0:
        chance[:] = summed
        return max(deficit, 0.0), steps

    deficit = min(max(deficit, 1e-9), 0.999)
    for n in range(len(Z)):
        faded[n] = 1 / (1 + (1 - deficit) / deficit * math.exp(-fading_logits[n]))
    # The steps are laid through the median, so that a narrow distribution keeps its place.
    below = int((faded[_MEDIAN] - faded[0]) / TILE_DEFICIT_STEP)
    least = faded[_MEDIAN] - below * TILE_DEFICIT_STEP
    node = 1
    over_last = 1.0
    for step in range(TILE_DEFICIT_STEPS):
        edge = least + (step + 0.5) * TILE_DEFICIT_STEP
        while node < len(Z) - 1 and faded[node] < edge:
            node += 1
        short = (faded[node] - edge) / (faded[node] - faded[node - 1] + 1e-12)
        over = math.erfc((Z[node] - short * (Z[1] - Z[0])) / math.sqrt(2)) / 2
        for j in range(min(steps, TILE_DEFICIT_STEPS - step)):
            chance[np.uint64(step + j)] += (over_last - over) * summed[j]
        over_last = over
        if over < 1e-14:
            break
    return float(least), min(step + steps, TILE_DEFICIT_STEPS)
