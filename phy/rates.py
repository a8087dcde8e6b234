"""Net rates: what is left for the user after sync, pilots, control and signalling."""

from functools import lru_cache

import numpy as np

from .air_interface.framing import MULTI_FRAME_S, MULTI_FRAME_TILES, SUPER_FRAME_S
from .air_interface.schemes import Scheme
from .arrays import FloatArray, IntArray
from .radio import Radio

_OUTSIDE_BROADCAST = 1944 / 2000  # symbols of a super-frame


def data_power_share(radio: Radio) -> float:
    """The power of a data cell over the mean. An uncoded system has no pilots to pay for."""
    return radio.waveform.data_power_share(radio.layout) if radio.coded else 1.0


def block_s(radio: Radio, scheme: Scheme, active: IntArray) -> FloatArray:
    """How long one coding block lasts on `active` subcarriers."""
    cells = scheme.block_symbols * radio.waveform.abreast(radio.layout, active)
    return np.asarray(cells * radio.grid.symbol_s / (radio.layout.data_share * active))


def net_rate_bps(radio: Radio, scheme: Scheme, active: IntArray) -> FloatArray:
    """The user's bits a second on `active` subcarriers, before any packet is lost.

    >>> from .presets import preset
    >>> ldacs = preset("ldacs").radio
    >>> [round(float(net_rate_bps(ldacs, each, np.array(50))) / 1e3, 1) for each in ldacs.schemes]
    [303.3, 400.0, 450.0, 606.7, 806.7, 906.7, 1220.0, 1373.3]
    """
    rate_bps = active / radio.grid.symbol_s * scheme.packet_bits / scheme.packet_symbols
    if scheme.code is None:
        return np.asarray(rate_bps)
    rate_bps = rate_bps * radio.layout.data_share * (1 - control_share(radio))
    tails_share = radio.waveform.tails_s / radio.overheads.burst_s
    rate_bps = rate_bps * (1 - tails_share - request_tails_share(radio))
    return np.asarray(np.maximum(rate_bps - feedback_bps(radio), 0.0))


@lru_cache(maxsize=256)
def net_rates_bps(radio: Radio) -> FloatArray:
    """`net_rate_bps` as a table: [scheme, number of active subcarriers]."""
    counts = np.arange(radio.grid.size + 1)
    return np.array([net_rate_bps(radio, each, counts) for each in radio.schemes])


def control_share(radio: Radio) -> float:
    """The part of the time that broadcast, control and random access take."""
    return 1 - _OUTSIDE_BROADCAST * radio.overheads.data_units / radio.layout.units


def request_tails_share(radio: Radio) -> float:
    """The part of the time for data that the tails of one aircraft's request take."""
    data_s = MULTI_FRAME_S * (1 - control_share(radio))
    return radio.waveform.tails_s / data_s * radio.layout.bursts


def request_slots(radio: Radio) -> int:
    """How many aircraft can ask for time in each multi-frame; 0 where none has to."""
    return (MULTI_FRAME_TILES - radio.overheads.data_units) * radio.layout.bursts


def feedback_bps(radio: Radio) -> float:
    """What signalling one allocation takes."""
    return radio.overheads.feedback_bits / SUPER_FRAME_S if radio.shapes else 0.0
