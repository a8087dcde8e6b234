"""Shortened, systematic Reed-Solomon codes over GF(256), whose generator's first root is α¹."""

from functools import cache

import numpy as np

from ..arrays import BoolArray, ByteArray, IntArray
from ..compiling import compiled

_FIELD_POLYNOMIAL = 0x11D  # x⁸ + x⁴ + x³ + x² + 1


@cache
def _field() -> tuple[IntArray, IntArray]:
    """The powers of α, and the multiplication table."""
    power = np.ones(255, np.int64)
    for n in range(1, 255):
        power[n] = power[n - 1] << 1 ^ (_FIELD_POLYNOMIAL if power[n - 1] & 0x80 else 0)
    log = np.zeros(256, np.int64)
    log[power] = np.arange(255)
    times = power[(log[:, None] + log) % 255]
    times[0] = times[:, 0] = 0
    return power, times


@cache
def _feedback(parity: int) -> ByteArray:
    """Each byte times the generator's coefficients after its leading 1: [byte, parity]."""
    power, times = _field()
    generator = np.ones(1, np.int64)
    for root in power[1 : parity + 1]:
        generator = np.pad(generator, (0, 1)) ^ np.pad(times[root, generator], (1, 0))
    return np.ascontiguousarray(times[:, generator[1:]], np.uint8)


def encode(data: ByteArray, parity: int) -> ByteArray:
    """Append `parity` bytes to each row of `data`."""
    return np.hstack([data, _remainders(np.ascontiguousarray(data), _feedback(parity))])


def decode(words: ByteArray, parity: int) -> tuple[ByteArray, BoolArray]:
    """The data of each row with up to parity/2 wrong bytes corrected, and where that failed.

    A row that cannot be corrected is returned as it came.
    """
    words = words.copy()
    remainders = _remainders(words[:, :-parity].copy(), _feedback(parity)) ^ words[:, -parity:]
    failed = _correct(words, remainders, *_field())
    return words[:, :-parity], failed


@compiled
def _remainders(data: ByteArray, feedback: ByteArray) -> ByteArray:
    rows, length = data.shape
    parity = feedback.shape[1]
    register = np.zeros((rows, length + parity), np.uint8)
    for row in range(rows):
        for n in range(length):
            lead = data[row, n] ^ register[row, n]
            for j in range(parity):
                register[row, n + 1 + j] ^= feedback[lead, j]
    return register[:, length:]


@compiled
def _value(rising: IntArray, x: int, times: IntArray) -> int:
    """A polynomial, given from its constant term up, at `x`."""
    total = 0
    for n in range(len(rising) - 1, -1, -1):
        total = times[total, x] ^ rising[n]
    return total


@compiled
def _inverse(x: int, times: IntArray) -> int:
    return int(np.argmax(times[x] == 1))


@compiled
def _locator(syndromes: IntArray, times: IntArray) -> IntArray:
    """The error locator polynomial, by Berlekamp and Massey."""
    size = len(syndromes) + 1
    locator = np.zeros(size, np.int64)
    earlier = np.zeros(size, np.int64)
    locator[0] = earlier[0] = 1
    degree = 0
    shift = 1
    earlier_inverse = 1
    for n in range(size - 1):
        mismatch = 0
        for j in range(degree + 1):
            mismatch ^= times[locator[j], syndromes[n - j]]
        before = locator.copy()
        for j in range(shift, size):
            locator[j] ^= times[times[mismatch, earlier_inverse], earlier[j - shift]]
        if mismatch and 2 * degree <= n:
            degree = n + 1 - degree
            shift = 0
            earlier = before
            earlier_inverse = _inverse(mismatch, times)
        shift += 1
    return locator[: degree + 1]


@compiled
def _correct(
    words: ByteArray, remainders: ByteArray, power: IntArray, times: IntArray
) -> BoolArray:
    length, parity = words.shape[1], remainders.shape[1]
    failed = np.zeros(len(words), np.bool_)
    syndromes = np.empty(parity, np.int64)
    evaluator = np.empty(parity, np.int64)
    for row in range(len(words)):
        if not remainders[row].any():
            continue
        rising = remainders[row, ::-1].astype(np.int64)
        for n in range(parity):
            syndromes[n] = _value(rising, int(power[n + 1]), times)
        locator = _locator(syndromes, times)
        places = [n for n in range(length) if _value(locator, int(power[-n]), times) == 0]
        if len(places) != len(locator) - 1 or 2 * len(places) > parity:
            failed[row] = True
            continue
        # Forney's formula gives the size of each error.
        evaluator[:] = 0
        for n in range(parity):
            for j in range(min(n + 1, len(locator))):
                evaluator[n] ^= times[locator[j], syndromes[n - j]]
        slope = locator[1:].copy()
        slope[1::2] = 0
        for n in places:
            x = int(power[-n])
            over_slope = _inverse(_value(slope, x, times), times)
            words[row, length - 1 - n] ^= times[_value(evaluator, x, times), over_slope]
    return failed
