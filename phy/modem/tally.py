"""Error counts, with confidence intervals that allow for bursts."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from ..arrays import IntArray


@dataclass(frozen=True)
class Tally:
    """Errors among trials (bits or packets), counted in independent blocks of one size."""

    block_trials: int
    worst_burst: float  # the errors that one unseen event might bring
    blocks: int = 0
    errors: int = 0
    squares: int = 0  # the sum over blocks of the squared number of errors

    def plus(self, errors_by_block: IntArray) -> "Tally":
        counts = errors_by_block.astype(np.int64)
        return replace(
            self,
            blocks=self.blocks + len(counts),
            errors=self.errors + int(counts.sum()),
            squares=self.squares + int(counts @ counts),
        )

    def __add__(self, other: "Tally") -> "Tally":
        sums = {
            key: getattr(self, key) + getattr(other, key) for key in ("blocks", "errors", "squares")
        }
        return replace(self, **sums)

    @property
    def trials(self) -> int:
        return self.blocks * self.block_trials

    @property
    def rate(self) -> float:
        """Errors over trials. With no errors, quote the upper end of `interval` instead."""
        return self.errors / self.trials

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Clopper and Pearson's interval, on as many independent trials as give the blocks' spread.

        >>> lone = Tally(1000, 1).plus(np.array([1, 0] * 50))
        >>> burst = Tally(1000, 1).plus(np.array([50] + [0] * 99))
        >>> [round(1e5 * each) for each in (*lone.interval(), *burst.interval())]
        [37, 66, 1, 283]
        """
        tail = (1 - confidence) / 2
        inflation = self.worst_burst
        if self.errors and self.blocks > 1:
            variance = (self.squares - self.errors**2 / self.blocks) / (self.blocks - 1)
            independent = self.block_trials * self.rate * (1 - self.rate)
            inflation = max(variance / independent, 1.0) if independent else self.worst_burst
            inflation *= (stdtrit(self.blocks - 1, tail) / ndtri(tail)) ** 2
        wrong = self.errors / inflation
        right = (self.trials - self.errors) / inflation
        low = betaincinv(wrong, right + 1, tail) if wrong else 0.0
        return float(low), float(betaincinv(wrong + 1, right, 1 - tail) if right else 1.0)
