"""Modulation and coding schemes. The coded ones are those of LDACS; SS carries the same."""

from dataclasses import dataclass
from typing import Literal

Direction = Literal["forward", "reverse"]
DIRECTIONS: tuple[Direction, ...] = ("forward", "reverse")
CodeRate = Literal["1/2", "2/3", "3/4"]

UNCODED_PACKET_BITS = 728  # the smallest PDU of the forward link
FORWARD_PDU_SYMBOLS = 814  # a third of a frame's data symbols
FORWARD_BLOCK_PDUS = 6  # interleaved and convolutionally coded together
SOFT_LIMIT = 10.0  # a decoder's soft bits saturate at this log-likelihood ratio; assumed
TILE_SYMBOLS = 134  # the data symbols of one tile of the reverse link

MODULATIONS = {"qpsk": 2, "16qam": 4, "64qam": 6}


@dataclass(frozen=True)
class Code:
    """A Reed-Solomon code inside a punctured convolutional code, and how they fill a block."""

    rate: CodeRate
    word_bytes: int
    data_bytes: int
    words: int  # in one PDU
    pdus: int  # in one block
    helical_rows: int


@dataclass(frozen=True)
class Scheme:
    """Gray QAM with `bits` a symbol. A packet is one PDU, and takes `packet_symbols` of them."""

    name: str
    bits: int
    packet_symbols: int
    code: Code | None = None

    @property
    def packet_bits(self) -> int:
        """The user's bits in one packet."""
        if self.code is None:
            return self.packet_symbols * self.bits
        return 8 * self.code.data_bytes * self.code.words

    @property
    def block_symbols(self) -> int:
        """The QAM symbols that are coded together."""
        return self.packet_symbols * (self.code.pdus if self.code else 1)


UNCODED = {
    name: Scheme(name, bits, -(-UNCODED_PACKET_BITS // bits)) for name, bits in MODULATIONS.items()
}

# Modulation, convolutional rate, RS(n, k) and words in a PDU, as OpenLDACS has them. They give
# the published net rates.
_FORWARD: tuple[tuple[str, CodeRate, int, int, int], ...] = (
    ("qpsk", "1/2", 101, 91, 1),
    ("qpsk", "2/3", 134, 120, 1),
    ("qpsk", "3/4", 151, 135, 1),
    ("16qam", "1/2", 202, 182, 1),
    ("16qam", "2/3", 135, 121, 2),
    ("64qam", "1/2", 152, 136, 2),
    ("64qam", "2/3", 203, 183, 2),
    ("64qam", "3/4", 228, 206, 2),
)

FORWARD = tuple(
    Scheme(
        f"{modulation}-{rate}",
        MODULATIONS[modulation],
        FORWARD_PDU_SYMBOLS,
        Code(rate, n, k, words, FORWARD_BLOCK_PDUS, helical_rows=132),
    )
    for modulation, rate, n, k, words in _FORWARD
)

# RS(n, k) for a PDU of one tile. The first is as OpenLDACS has it. The others are assumptions:
# each n is the most that fits, and the last k gives the published top rates.
_REVERSE = ((16, 14), (21, 19), (24, 22), (32, 28), (43, 39), (49, 45), (66, 60), (74, 66))

REVERSE = tuple(
    Scheme(each.name, each.bits, TILE_SYMBOLS, Code(row[1], n, k, words=1, pdus=1, helical_rows=67))
    for each, row, (n, k) in zip(FORWARD, _FORWARD, _REVERSE, strict=True)
)
