"""Which parts a receiver has, and how they are set."""

from dataclasses import dataclass
from typing import Literal

from .blanker import CONVERTER_HZ, front_end
from .filters import Passband

Blanker = Literal["on", "off", "clip"]
FilterKind = Literal["none", "fixed", "allocation"]


@dataclass(frozen=True)
class ReceiverDesign:
    """In the order in which a sample meets them."""

    saturation_w: float  # infinite for a linear front end
    recovery_s: float
    mitigation: str | None  # the name of a plug-in
    blanker: Blanker
    threshold_db: float  # the blanker's, over the mean of signal and noise
    filter: FilterKind
    transition_hz: float
    max_frequency_error_hz: (
        float | None
    )  # that it searches; None if it is told timing and frequency
    estimates_channel: bool  # from pilots; otherwise it is told
    weighting: bool  # whether it scales down the LLRs that a detected pulse hit

    @property
    def blanks(self) -> bool:
        return self.blanker != "off"

    @property
    def synchronises(self) -> bool:
        return self.max_frequency_error_hz is not None

    @property
    def watches_samples(self) -> bool:
        """Whether a blanker or a pulse detector works on the samples, behind a front end."""
        return self.blanks or self.weighting

    def ahead_of_demodulator(self, passband: Passband | None) -> Passband | None:
        """What stands between the antenna and the demodulator: without a filter, any front end."""
        return passband or (front_end(CONVERTER_HZ) if self.watches_samples else None)
