"""Randomiser, Reed-Solomon, block interleaver, convolutional code and helical interleaver."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..air_interface.schemes import Scheme
from ..arrays import ByteArray, IntArray
from . import convolutional, reed_solomon, viterbi

_RANDOMISER_START = "101111110000001"


@cache
def randomiser(length: int) -> ByteArray:
    """The bytes that whiten a PDU: b[i] = b[i-14] xor b[i-15]."""
    bits = [int(bit) for bit in _RANDOMISER_START]
    while len(bits) < 8 * length:
        bits.append(bits[-14] ^ bits[-15])
    return np.packbits(bits[: 8 * length])


def helical_positions(rows: int, columns: int) -> IntArray:
    """Where the helical interleaver puts each bit.

    >>> helical_positions(4, 2)
    array([0, 7, 2, 1, 4, 3, 6, 5])
    """
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.asarray(columns * ((3 * column + row) % rows) + column)


def _gather(rows: NDArray[Any], columns: IntArray) -> NDArray[Any]:
    return np.hstack([rows, np.zeros((len(rows), 1), rows.dtype)]).take(columns, axis=1)


class Codec:
    """The coder and decoder of one scheme. Payloads are [block, PDU, byte]."""

    def __init__(self, scheme: Scheme) -> None:
        if scheme.code is None:
            raise ValueError(f"{scheme.name} is uncoded. Use a scheme such as qpsk-1/2.")
        code = self._code = scheme.code
        self.payload_shape = code.pdus, scheme.packet_bits // 8
        self.channel_bits = scheme.block_symbols * scheme.bits
        self._parity = code.word_bytes - code.data_bytes
        self._inner_bits = 8 * code.word_bytes * code.words * code.pdus
        kept = convolutional.kept_positions(code.rate, self._inner_bits)
        helix = helical_positions(code.helical_rows, self.channel_bits // code.helical_rows)
        # Padding and punctured bits are both read from a zero that is appended for them.
        self._sources = np.full(self.channel_bits, -1)
        self._places = np.full(2 * (self._inner_bits + convolutional.TAIL_BITS), -1)
        self._sources[helix[: len(kept)]] = kept
        self._places[kept] = helix[: len(kept)]

    def encode(self, payload: ByteArray) -> ByteArray:
        """The channel bits [block, bit]."""
        blocks, pdus, length = payload.shape
        white = (payload ^ randomiser(length)).reshape(-1, self._code.data_bytes)
        words = reed_solomon.encode(white, self._parity).reshape(blocks, pdus, -1)
        by_columns = words.transpose(0, 2, 1).reshape(blocks, -1)
        coded = convolutional.encode(np.unpackbits(by_columns, axis=1))
        return _gather(coded, self._sources)

    def decode(self, soft: NDArray[np.int8]) -> ByteArray:
        """The payload from soft bits [block, bit], in which a positive value favours 0."""
        blocks = len(soft)
        pdus, length = self.payload_shape
        by_columns = np.packbits(viterbi.decode(_gather(soft, self._places)), axis=1)
        words = by_columns.reshape(blocks, -1, pdus).transpose(0, 2, 1)
        white, _ = reed_solomon.decode(words.reshape(-1, self._code.word_bytes), self._parity)
        return white.reshape(blocks, pdus, length) ^ randomiser(length)
