"""Modulation and coding schemes."""

from dataclasses import dataclass

UNCODED_PACKET_BITS = 728  # the smallest PDU of the LDACS forward link


@dataclass(frozen=True)
class Scheme:
    """Gray QAM with `bits` a symbol."""

    name: str
    bits: int

    @property
    def packet_symbols(self) -> int:
        """The QAM symbols that one packet takes."""
        return -(-UNCODED_PACKET_BITS // self.bits)


SCHEMES = {each.name: each for each in (Scheme("qpsk", 2), Scheme("16qam", 4), Scheme("64qam", 6))}
