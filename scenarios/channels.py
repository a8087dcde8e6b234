"""Channel plans: those of DME and TACAN, and the bands of our own link."""

import re
from dataclasses import dataclass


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
        match = re.fullmatch(r"\s*(\d{1,3})\s*([XY])\s*", text.upper())
        if not match or not 1 <= int(match[1]) <= 126:
            raise ValueError(f"is {text!r}, not a DME channel. Write 1 to 126 and X or Y, as 34X.")
        return cls(int(match[1]), match[2])

    @classmethod
    def paired_with(cls, vhf_mhz: float) -> "DmeChannel":
        """The channel that goes with a VOR or localiser frequency (14 CFR 171.311)."""
        step = round((vhf_mhz - 108) / 0.05)
        if not 0 <= step < 200 or abs(108 + step * 0.05 - vhf_mhz) > 0.006:
            raise ValueError(f"is {vhf_mhz:g}, not a paired frequency. Use 108.00 to 117.95 MHz.")
        # Channels 60 to 69 have no VHF partner.
        return cls(step // 2 + (17 if step < 86 else 27), "XY"[step % 2])

    def __str__(self) -> str:
        return f"{self.number}{self.mode}"

    @property
    def reply_mhz(self) -> int:
        return self.number + (961 if (self.number <= 63) == (self.mode == "X") else 1087)

    @property
    def reply_spacing_us(self) -> int:
        return 12 if self.mode == "X" else 30


# Our carriers lie midway between DME channels. The bands' edges are assumptions.
FORWARD_CHANNELS_MHZ = {
    "ldacs-2009": tuple(mhz + 0.5 for mhz in range(985, 1009)),
    "ldacs-2019": tuple(mhz + 0.5 for mhz in range(1110, 1156)),
}
