"""Bit and packet errors of uncoded QAM under Poisson pulses, with nothing calibrated.

On one axis of one subcarrier the disturbance is Gaussian noise plus a Poisson number of hits of
uniform phase. Its characteristic function is known, and a Fourier series turns that into error
rates. Amplitudes are in units of d, half the distance between constellation points.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.special import erfc, j0

from ..arrays import FloatArray, IntArray
from ..compiling import compiled
from ..fading import Fading, amplitudes
from .exposure import FAINT, Exposure
from .footprint import BIN_DB, BINS, Footprint, stacked_patterns

# Hits are counted on levels of BIN_DB, from 30 dB under d to 50 dB over it.
_LOWEST_DB, _LEVELS = -30.0, 161
_HIT_POWER = 10 ** ((_LOWEST_DB + BIN_DB * np.arange(_LEVELS)) / 10)
# The series repeats after this many d: twice the outermost decision boundary of 64-QAM.
_PERIOD, _TERMS, _BLOCK = 28.0, 1024, 32
_OMEGA = 2 * np.pi / _PERIOD * np.arange(_TERMS)
_HALF_SQUARES = (_OMEGA**2 / 2).reshape(-1, _BLOCK)
_LEAST_VARIANCE = (6.5 / _OMEGA[-1]) ** 2  # under which the series would need more terms
_RESOLUTION = 1e-12  # under this rate, rounding swamps the series
_CHERNOFF_SLOPE = 32.0
_SIGMA_STEP, _SIGMAS = 0.005, 300
_LOG_VARIANCE_STEP, _VARIANCES = 0.02, 1200
_HEADROOM = 20  # bins


def boundary_weights(bits: int) -> FloatArray:
    """w such that Gray QAM has a BER of Σ w[i]·P(X > (2i + 1)·d).

    >>> boundary_weights(4) * 4
    array([ 3.,  2., -1.])
    """
    level = np.arange(2 ** (bits // 2))
    gray = level ^ (level >> 1)
    wrong = np.bitwise_count(gray[:, None] ^ gray).astype(float)
    steps = [(wrong.diagonal(i + 1) - wrong.diagonal(i)[:-1]).sum() for i in level[:-1]]
    return np.asarray(np.array(steps) * 4 / (bits * len(level)))


def gaussian_ber(sinr: FloatArray, bits: int) -> FloatArray:
    """The BER of Gray QAM with `bits` a symbol, in Gaussian noise."""
    weights = boundary_weights(bits)
    distance = np.sqrt(1.5 * sinr / (2**bits - 1))[..., None] * (2 * np.arange(len(weights)) + 1)
    return np.asarray(erfc(distance) / 2 @ weights)


def error_rates(
    exposure: Exposure,
    bits: int,
    fading: Fading | None = None,
    packet_symbols: int = 0,
    slots: int = 1,
) -> tuple[FloatArray, FloatArray]:
    """The BER of each link, and its error rate for packets of `packet_symbols` QAM symbols.

    Packets fill subcarriers first and then time. `slots` is as in `Numerology`. With no
    `packet_symbols`, only the BER is worked out; only the BER allows for `fading`.
    """
    prints, size = exposure.footprints, exposure.signal_w.shape[1]
    dwell_s = np.reshape(
        [_dwell_by_amplitude_s(each) for each in prints], (len(prints), size, 2, BINS)
    )
    headroom = np.array([_HEADROOM * each.noise_like for each in prints], np.int64)
    return _error_rates(
        exposure.signal_w * 1.5 / (2**bits - 1),
        exposure.noise_w,
        exposure.footprint_index,
        exposure.strongest_w,
        exposure.rate_per_s,
        (dwell_s, headroom, *stacked_patterns(prints if packet_symbols else (), size)),
        _tables(),
        _detection(bits, fading),
        1 - 2.0 ** (-bits // 2),
        packet_symbols,
        slots,
    )


@lru_cache(maxsize=256)
def _dwell_by_amplitude_s(footprint: Footprint) -> FloatArray:
    """[subcarrier, 2, bin]: `dwell_s`, and the relative energy of the hits from each bin down.

    Noise-like hits spread over Rayleigh amplitudes, and their bins begin _HEADROOM higher.
    """
    dwell_s = footprint.dwell_s
    if footprint.noise_like:
        deeper = np.arange(BINS) - np.arange(BINS)[:, None] - _HEADROOM
        low, high = (10 ** (-(deeper + half) * BIN_DB / 10) for half in (0.5, -0.5))
        dwell_s = dwell_s @ (np.exp(-low) - np.exp(-high))
    energy_s = dwell_s * 10 ** (-np.arange(BINS) * BIN_DB / 10)
    return np.stack([dwell_s, np.cumsum(energy_s[:, ::-1], axis=1)[:, ::-1]], axis=1)


@cache
def _detection(bits: int, fading: Fading | None) -> tuple[FloatArray, FloatArray, FloatArray, bool]:
    """The BER and P(|X| > d), averaged over the fading: as series, and in Gaussian noise alone.

    The series hold the Fourier coefficients of (1/2 - share of wrong bits) and of (|X| < d), and
    come with a bound on their terms from each one on. Last comes whether d is steady.
    """
    weights, (amplitude, chance) = boundary_weights(bits), amplitudes(fading)
    edges = (2.0 * np.arange(len(weights)) + 1)[:, None, None] * amplitude[:, None]
    inside = np.minimum(edges, _PERIOD / 2)
    boxes = chance @ (4 / _PERIOD * inside * np.sinc(inside * _OMEGA / np.pi))
    boxes[:, 0] /= 2
    series = np.array([weights @ boxes / 2, boxes[0]])
    envelope = np.maximum.accumulate(np.abs(series[0] * _OMEGA)[::-1])[::-1] * _PERIOD / 2
    variance = np.exp(_LOG_VARIANCE_STEP * (np.arange(_VARIANCES) - _VARIANCES * 0.6))
    tails = chance @ erfc(edges / np.sqrt(2 * variance))
    return (
        series.reshape(2, -1, _BLOCK),
        envelope,
        np.log(np.array([weights @ tails / 2, tails[0]]) + 1e-300),
        fading is None,
    )


@cache
def _tables() -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each level: its characteristic function, its Chernoff term, and P(|X| > d) by σ."""
    amplitude = np.sqrt(_HIT_POWER)[:, None]
    # A hit that would wrap around the period keeps only its density near zero. The rest of its
    # probability leaves the series, which counts it as a guess.
    width = _PERIOD / 4
    central = width * np.sqrt(2 / np.pi) / amplitude * np.exp(-((_OMEGA * width) ** 2) / 2)
    transform = np.where(amplitude < _PERIOD / 2, j0(amplitude * _OMEGA), central)
    chernoff = np.i0(np.minimum(amplitude[:, 0] * _CHERNOFF_SLOPE, 200)) - 1

    sigma = np.maximum(np.arange(_SIGMAS + 1) * _SIGMA_STEP, 0.02)[:, None]
    along = amplitude[:, None] * np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    crossing = erfc((1 - along) / (sigma * np.sqrt(2))).mean(axis=-1)
    by_block = np.ascontiguousarray(transform.reshape(_LEVELS, -1, _BLOCK).swapaxes(0, 1))
    return by_block, chernoff, np.minimum(crossing, 1.0)


@compiled
def _error_rates(
    half_distance_w: FloatArray,
    noise_w: FloatArray,
    index: IntArray,
    strongest_w: FloatArray,
    rate_per_s: FloatArray,
    prints: tuple[FloatArray, IntArray, FloatArray, IntArray],
    tables: tuple[FloatArray, FloatArray, FloatArray],
    detection: tuple[FloatArray, FloatArray, FloatArray, bool],
    inner: float,  # the chance that crossing a boundary leads to a neighbour
    packet_symbols: int,
    slots: int,
) -> tuple[FloatArray, FloatArray]:
    dwell_s, headroom, arrival_s, pattern = prints
    transform, chernoff, crossing = tables
    log_rates, (links, sources, size) = detection[2], strongest_w.shape
    ber, per = np.full(links, np.nan), np.full(links, np.nan)
    hits, harm = np.zeros(_LEVELS), np.zeros((size, _LEVELS))
    top = np.zeros((sources, size), np.int64)
    exponent, levels = np.empty(_BLOCK), (0, 0)
    for link in range(links):
        active = np.flatnonzero(half_distance_w[link] > 0)
        if len(active) == 0:
            continue
        wrong_bits, steady = 0.0, 0.0
        for k in active:
            unit_w = half_distance_w[link, k]
            noise = noise_w[link, k] / unit_w
            # The higher the BER, the stronger a hit can be and still act as noise.
            faintest = noise * min(max(FAINT, noise / 4), 0.3)
            first, highest = max(0, min(_LEVELS - 1, int(_level(faintest)))) if sources else 0, -1
            for level in range(levels[0], levels[1]):
                hits[level] = 0
            for s in range(sources):
                top[s, k] = -1
                if rate_per_s[link, s] > 0:
                    at, rate = _level(strongest_w[link, s, k] / unit_w), rate_per_s[link, s]
                    n, top[s, k] = index[link, s], round(at)
                    noise += _count_hits(hits, first, at + headroom[n], rate, dwell_s[n, k])
                    highest = max(highest, top[s, k] + headroom[n] + 1)
            levels = first, min(highest + 1, _LEVELS)
            if highest < first:
                bit, beyond = _gaussian(noise / 2, log_rates)
            else:
                bit, beyond = _invert(
                    hits, levels, noise / 2, detection, transform, chernoff, exponent
                )
            wrong_bits += bit
            if packet_symbols:
                steady += 2 * _apportion(harm[k], hits, levels, noise / 2, beyond, inner, crossing)
        ber[link] = wrong_bits / len(active)
        if packet_symbols:
            length = packet_symbols / len(active)
            losses = steady * length
            for s in range(sources):
                if top[s][active].max() >= 0:
                    n = index[link, s]
                    fatal_s = _fatal_s(
                        arrival_s[n], pattern[n], top[s], harm, active, slots, length
                    )
                    losses += rate_per_s[link, s] * fatal_s
            per[link] = -math.expm1(-losses)
    return ber, per


@compiled
def _level(power: float) -> float:
    return (10 / math.log(10) * math.log(power + 1e-300) - _LOWEST_DB) / BIN_DB


@compiled
def _count_hits(
    hits: FloatArray, first: int, top: float, rate: float, dwell_s: FloatArray
) -> float:
    """Add a source's mean number of hits on each level; return the power of those too faint."""
    below = math.floor(top)
    above = top - below
    strong = max(0, min(BINS, below - first + 1))
    clipped = max(0, min(strong, below - _LEVELS + 2))
    for b in range(clipped):
        hits[_LEVELS - 1] += rate * dwell_s[0, b]
    for b in range(clipped, strong):
        hits[below - b] += rate * (1 - above) * dwell_s[0, b]
    for b in range(clipped, strong):
        hits[below - b + 1] += rate * above * dwell_s[0, b]
    if strong == BINS:
        return 0.0
    return float(
        rate * dwell_s[1, strong] * math.exp((top * BIN_DB + _LOWEST_DB) * math.log(10) / 10)
    )


@compiled
def _gaussian(variance: float, log_rates: FloatArray) -> tuple[float, float]:
    at = min(max(math.log(variance) / _LOG_VARIANCE_STEP + _VARIANCES * 0.6, 0), _VARIANCES - 2)
    n = int(at)
    bit = log_rates[0, n] + (log_rates[0, n + 1] - log_rates[0, n]) * (at - n)
    beyond = log_rates[1, n] + (log_rates[1, n + 1] - log_rates[1, n]) * (at - n)
    return math.exp(bit), math.exp(beyond)


@compiled
def _invert(
    hits: FloatArray,
    levels: tuple[int, int],
    variance: float,
    detection: tuple[FloatArray, FloatArray, FloatArray, bool],
    transform: FloatArray,
    chernoff: FloatArray,
    exponent: FloatArray,
) -> tuple[float, float]:
    """The BER and P(|X| > d) of one subcarrier."""
    series, envelope, log_rates, steady = detection
    count, power, bound = 0.0, 0.0, 0.0
    for level in range(levels[0], levels[1]):
        count += hits[level]
        power += hits[level] * _HIT_POWER[level]
        bound += hits[level] * chernoff[level]
    bound += _CHERNOFF_SLOPE * (variance * _CHERNOFF_SLOPE / 2 - 1)
    if count == 0 or (steady and bound < math.log(_RESOLUTION)):
        return _gaussian(variance + power / 2, log_rates)

    # Symbols without a hit have a closed form; the series covers the others.
    quiet_bit, quiet_beyond = _gaussian(variance, log_rates)
    unhit = math.exp(-count)
    bit, beyond = unhit * quiet_bit + (1 - unhit) / 2, unhit * quiet_beyond + 1 - unhit
    variance = max(variance, _LEAST_VARIANCE)
    terms = transform.shape[2]  # a constant count would be unrolled, and then not vectorised
    for block in range(len(transform)):
        for n in range(terms):
            exponent[n] = -count
        for level in range(levels[0], levels[1]):
            weight = hits[level]
            for n in range(terms):
                exponent[n] += weight * transform[block, np.uint64(level), n]
        for n in range(terms):
            term = _exp(-variance * _HALF_SQUARES[block, n]) * (_exp(exponent[n]) - unhit)
            bit -= series[0, block, n] * term
            beyond -= series[1, block, n] * term
        remainder = (1 - unhit) * _exp(-variance * _HALF_SQUARES[block, _BLOCK - 1])
        if remainder * envelope[(block + 1) * _BLOCK - 1] < 0.05 * max(bit, _RESOLUTION):
            break
    if steady and bit < 100 * _RESOLUTION:
        bit, beyond = min(bit, math.exp(bound)), min(beyond, 2 * math.exp(bound))
    return max(bit, quiet_bit), max(beyond, quiet_beyond)


@compiled
def _exp(x: float) -> float:
    """exp(x) for x <= 0, to within 1e-14, in a form that vectorises."""
    x = max(x, -40.0) / 64
    y = 1.0
    for n in range(11, 0, -1):
        y = 1 + y * x * (1 / n)
    for _ in range(6):
        y *= y
    return y


@compiled
def _apportion(
    harm: FloatArray,
    hits: FloatArray,
    levels: tuple[int, int],
    variance: float,
    beyond: float,
    inner: float,
    crossing: FloatArray,
) -> float:
    """Split a subcarrier's errors between noise and hits, as -ln P(an axis is right).

    Fills `harm` with the part of a hit on each level and returns the part of the noise. An error
    is blamed on the strongest hit in its symbol, the weaker ones counting as noise, and the
    result is scaled to the exact error rate `beyond`.
    """
    steady = math.erfc(1 / math.sqrt(2 * variance))
    blamed = 0.0
    harm[:] = 0
    for level in range(levels[0], levels[1]):
        if hits[level] == 0:
            harm[level] = harm[level - 1] if level else 0.0
            continue
        added = hits[level] * _HIT_POWER[level] / 2
        at = min(math.sqrt(variance + added / 2) / _SIGMA_STEP, _SIGMAS - 1)
        lower, upper = crossing[level, int(at)], crossing[level, int(at) + 1]
        harm[level] = max(lower + (upper - lower) * (at - int(at)) - steady, 0.0)
        variance += added
        strongest = hits[level] / (1 + hits[level] / 2)
        blamed += strongest * (harm[level] - blamed)
    scale = (beyond - steady) / blamed if blamed > 1e-100 else 0.0
    visible = 1.0
    for level in range(levels[1] - 1, levels[0] - 1, -1):
        wrong = inner * min(harm[level] * scale / max(1 - steady, 1e-9), 1.0)
        harm[level] = visible * wrong / (1 - wrong / 2)
        # A stronger hit hides this one only where the packet lives through it.
        visible /= 1 + hits[level] * (1 - wrong) ** 8
    return -math.log1p(-inner * steady)


@compiled
def _fatal_s(
    arrival_s: FloatArray,
    pattern: IntArray,
    top: IntArray,
    harm: FloatArray,
    active: IntArray,
    slots: int,
    length: float,
) -> float:
    """The span of arrival times at which one pulse destroys a packet `length` symbols long."""
    parts = min(6, len(active))
    symbols = (pattern.shape[1] + slots - 1) // slots
    burst = np.empty(symbols * parts)
    part = np.arange(len(active)) * parts // len(active)
    fatal_s = 0.0
    for arrival in range(len(arrival_s)):
        burst[:] = 0
        for slot in range(pattern.shape[1]):
            row, offset = pattern[arrival, slot], slot // slots * parts
            for n, k in enumerate(active):
                level = top[k] - np.int64(row[k])
                if level >= 0 and row[k] < BINS:
                    burst[offset + part[n]] += harm[k, min(level, _LEVELS - 1)]
        burst *= 2 / slots
        total = burst.sum()
        # A burst that straddles the end of a packet can destroy the next one too.
        straddling, before = 0.0, 0.0
        for each in burst:
            middle = before + each / 2
            if 0.01 < middle < total - 0.01:
                straddling += math.expm1(-middle) * math.expm1(middle - total) / parts
            before += each
        fatal_s += arrival_s[arrival] * (-length * math.expm1(-total) + straddling)
    return fatal_s
