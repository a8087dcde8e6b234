"""Channel plans: those of DME and TACAN, and the bands of our own link."""

import re
from dataclasses import dataclass

from .files.text import tidy

# Runs of channels, 50 kHz apart for X and Y in turn: first MHz, first channel, channels.
_PAIRINGS = ((108.0, 17, 43), (112.3, 70, 57), (133.3, 60, 10), (134.4, 1, 16))


@dataclass(frozen=True)
class DmeChannel:
    """One of the 252 channels of MIL-STD-291C.

    >>> DmeChannel.parse("24Y").reply_mhz, DmeChannel.parse("70X").reply_mhz
    (1111, 1157)
    """

    number: int
    mode: str

    @classmethod
    def parse(cls, text: str) -> "DmeChannel":
        match = re.fullmatch(r"(?:CH)? ?(\d{1,3})[ -]?([XY])", tidy(text).upper())
        if not match or not 1 <= int(match[1]) <= 126:
            raise ValueError(f"is {text!r}, not a DME channel. Write 1 to 126 and X or Y, as 34X.")
        return cls(int(match[1]), match[2])

    @classmethod
    def paired_with(cls, vhf_mhz: float) -> "DmeChannel":
        """The channel that goes with a VOR or localiser frequency (14 CFR 171.311).

        Channels 1 to 16 and 60 to 69 have no such partner. Lists of TACANs give them frequencies
        from 133.30 to 135.95 MHz by convention.
        """
        for first_mhz, first_channel, channels in _PAIRINGS:
            steps = (vhf_mhz - first_mhz) / 0.05
            if -0.5 < steps < 2 * channels - 0.5 and abs(steps - round(steps)) < 0.12:
                return cls(first_channel + round(steps) // 2, "XY"[round(steps) % 2])
        raise ValueError(f"is {vhf_mhz:g}, not a paired frequency. Use 108.00 to 117.95 MHz.")

    @classmethod
    def replying_at(cls, reply_mhz: float) -> "DmeChannel":
        """The channel whose ground station transmits on `reply_mhz`.

        >>> str(DmeChannel.replying_at(1111))
        '24Y'
        """
        if not 962 <= reply_mhz <= 1213 or reply_mhz % 1:
            raise ValueError(f"is {reply_mhz:g}, not a reply frequency. Use 962 to 1213 MHz.")
        number = int(reply_mhz) - (961 if reply_mhz <= 1087 else 1087)
        return cls(number, "Y" if 1025 <= reply_mhz <= 1150 else "X")

    def __str__(self) -> str:
        return f"{self.number}{self.mode}"

    @property
    def reply_mhz(self) -> int:
        return self.number + (961 if (self.number <= 63) == (self.mode == "X") else 1087)

    @property
    def reply_spacing_us(self) -> int:
        return 12 if self.mode == "X" else 30

    @property
    def interrogation_mhz(self) -> int:
        return 1024 + self.number

    @property
    def interrogation_spacing_us(self) -> int:
        return 12 if self.mode == "X" else 36


@dataclass(frozen=True)
class Band:
    """Our forward carriers, 1 MHz apart and midway between DME channels, and the duplex spacing."""

    first_mhz: float
    last_mhz: float
    duplex_mhz: float  # from a cell's forward carrier to its reverse carrier


# The edges and the spacings are assumptions.
BANDS = {"ldacs-2009": Band(985.5, 1008.5, 63.0), "ldacs-2019": Band(1110.5, 1155.5, -146.0)}
