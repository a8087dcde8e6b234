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

    @property
    def active_subcarriers(self) -> IntArray:
        return np.asarray(np.count_nonzero(self.share, axis=1))

    @property
    def choices(self) -> "Choices":
        """These three columns alone, of a batch that has more."""
        return Choices(self.share, self.scheme_index, self.blanks)

    @staticmethod
    def none(links: int, subcarriers: int) -> "Choices":
        """Links that send nothing."""
        share = np.zeros((links, subcarriers))
        return Choices(share, np.zeros(links, np.int64), np.zeros(links, bool))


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
