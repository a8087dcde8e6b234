"""What the abstraction is asked about a batch of links, and what it answers."""

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..columns import Columns
from .trust import Doubt


@dataclass(frozen=True)
class Choices(Columns):
    """What each link's transmitter and receiver have settled on. Arrays are [link]."""

    share: FloatArray  # [link, subcarrier]: the power allocation, as parts of the whole
    scheme_index: IntArray  # into the radio's modulation and coding schemes
    blanks: BoolArray  # whether `blanking: auto` chose to
    second_scheme_index: IntArray  # of a second carrier that is on and coded apart

    @property
    def active_subcarriers(self) -> IntArray:
        return np.asarray(np.count_nonzero(self.share, axis=1))

    @property
    def choices(self) -> "Choices":
        """These columns alone, of a batch that has more."""
        return Choices(self.share, self.scheme_index, self.blanks, self.second_scheme_index)

    def on_each(self, carriers: BoolArray) -> list["Choices"]:
        """What each of a waveform's `carriers` sends."""
        schemes = self.scheme_index, self.second_scheme_index
        return [
            Choices(self.share * carrier, scheme, self.blanks, scheme)
            for carrier, scheme in zip(carriers, schemes, strict=False)
        ]

    @staticmethod
    def none(links: int, subcarriers: int) -> "Choices":
        """Links that send nothing."""
        return Choices(
            share=np.zeros((links, subcarriers)),
            scheme_index=np.zeros(links, np.int64),
            blanks=np.zeros(links, bool),
            second_scheme_index=np.zeros(links, np.int64),
        )


@dataclass(frozen=True)
class Performance(Columns):
    """Arrays are [link]. Without an active subcarrier the error rates are NaN."""

    ber_uncoded: FloatArray
    ber: FloatArray
    per: FloatArray
    extrapolated: BoolArray  # whether the PER is under the lowest that was simulated for its table
    throughput_bps: FloatArray
    doubt: IntArray  # a `Doubt`

    @property
    def trusted(self) -> BoolArray:
        """Whether each link lies within the range in which the abstraction was checked."""
        return np.asarray(self.doubt == Doubt.NONE)

    @staticmethod
    def blank(links: int) -> "Performance":
        return Performance(
            ber_uncoded=np.full(links, np.nan),
            ber=np.full(links, np.nan),
            per=np.full(links, np.nan),
            extrapolated=np.zeros(links, bool),
            throughput_bps=np.zeros(links),
            doubt=np.zeros(links, np.int64),
        )
