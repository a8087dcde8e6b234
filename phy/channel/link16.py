"""Link 16 (JTIDS): pulses of MSK that hop over 51 frequencies, sent in time slots.

A duty factor of 100 % is 1,536 slots in 12 s, each with 258 pulses (US Standard Spectrum Resource
Format 3.1). A pulse is 32 chips at 5 Mchip/s, and one follows every 13 µs (Li and Wang, 2008).
Which slots are used, and which frequency each pulse has, is taken to be random.
"""

import numpy as np

from .pulses import Pulse

HOPS_HZ = 1e6 * np.concatenate(
    [np.arange(a, b + 1, 3.0) for a, b in ((969, 1008), (1053, 1065), (1113, 1206))]
)
SLOT_S = 12 / 1536
PULSES_IN_SLOT = 258
HOP_S = 13e-6
MESSAGE_S = PULSES_IN_SLOT * HOP_S
# Farther off, MSK's spectrum is 45 dB down, and the transmitter's filter is taken to end it.
WITHIN_HZ = 14e6

_WIDTH_S, _CHIPS_PER_S = 6.4e-6, 5e6


def hop(offset_hz: float, terminal: int) -> Pulse:
    """The pulse on one frequency. Those with one `terminal` number, from 1, share their slots."""
    return Pulse(offset_hz, 0.0, "msk", _WIDTH_S, chips_per_s=_CHIPS_PER_S, terminal=terminal)


def hops_near(carrier_hz: float, terminal: int = 1) -> list[Pulse]:
    """The pulses that a receiver on `carrier_hz` hears."""
    offsets_hz = HOPS_HZ - carrier_hz
    return [hop(each, terminal) for each in offsets_hz[np.abs(offsets_hz) <= WITHIN_HZ].tolist()]


def rate_on_each_hop(duty: float) -> float:
    """Pulses a second on one frequency, with this share of the slots in use.

    >>> round(rate_on_each_hop(1.0) * len(HOPS_HZ))
    33024
    """
    return duty * PULSES_IN_SLOT / SLOT_S / len(HOPS_HZ)


RATE_IN_MESSAGE_PER_S = 1 / (HOP_S * len(HOPS_HZ))  # on one frequency
