"""The receiver's back half: from demodulated slots to equalised ones, each with its noise."""

from dataclasses import dataclass

import numpy as np

from ..air_interface.framing import Frame
from ..arrays import ComplexArray, FloatArray
from ..channel.fading import Fading
from ..receiver.channel_estimation import estimator


@dataclass(frozen=True)
class Slots:
    """Whole frames, scaled so that a cell of unit power arrives with unit power on average."""

    values: ComplexArray  # [slot, subcarrier]
    noise: FloatArray  # the same shape: the variance that the receiver assumes

    def over(self, gain: ComplexArray) -> "Slots":
        """With the channel's `gain` taken out."""
        return Slots(self.values / gain, self.noise / np.abs(gain) ** 2)

    def at_pilots(self, frame: Frame) -> tuple[ComplexArray, FloatArray]:
        """The gains that the pilots show, and their noise: [frame, pilot]."""
        seen, noise = (
            each[:: frame.grid.slots].reshape(-1, *frame.known.shape)[:, frame.is_pilot]
            for each in (self.values, self.noise)
        )
        return seen / frame.known[frame.is_pilot], noise.real


def equalised_by_pilots(slots: Slots, frame: Frame, fading: Fading) -> Slots:
    """`slots` over a Wiener estimate of the channel, whose own error joins the noise."""
    seen, noise = slots.at_pilots(frame)
    wiener = estimator(frame, fading)
    errors = wiener.errors(1 / float(np.mean(1 / noise)))
    with_errors = Slots(slots.values, slots.noise + np.tile(errors, (len(seen), 1)))
    return with_errors.over(wiener.gains(seen, noise))
