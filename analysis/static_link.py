"""One link's prediction and measurement as plain values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..phy import Links, Prediction, System
from ..phy.modem.monte_carlo import Stop, measure

DEFAULT_BITS = 5_000_000

_PREDICTED = (
    "active_subcarriers",
    "capacity_bps",
    "scheme",
    "ber_uncoded",
    "ber",
    "per",
    "throughput_bps",
)


def describe(system: System, links: Links, prediction: Prediction) -> dict[str, Any]:
    """The prediction for the one link of `links`. Without a link, the error rates are None."""
    values = {key: getattr(prediction, key).item() for key in (*_PREDICTED, "extrapolated")}
    values["blanking"] = prediction.choice(system, links).system.blanking
    no_link = dict.fromkeys(("scheme", "ber_uncoded", "ber", "per"))
    return values if values["active_subcarriers"] else values | no_link


def replay(
    system: System,
    links: Links,
    prediction: Prediction,
    bits: int = DEFAULT_BITS,
    seed: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any] | None:
    """What the modems count on that link with the same choices, if it has a subcarrier.

    Each rate comes with a 95 % interval. Where no error was seen the rate is None, and the top of
    the interval bounds it.
    """
    if not prediction.active_subcarriers[0]:
        return None
    choice, rng = prediction.choice(system, links), np.random.default_rng(seed)
    counted = measure(choice, links[0], rng, Stop(bits), progress=progress)
    values: dict[str, Any] = {}
    for trials, errors, rate, tally in (
        ("bits", "bit_errors", "ber_uncoded", counted.channel_bits),
        ("decoded_bits", "decoded_bit_errors", "ber", counted.bits),
        ("packets", "packet_errors", "per", counted.packets),
    ):
        values |= {trials: tally.trials, errors: tally.errors, rate: tally.rate or None}
        values[f"{rate}_interval"] = list(tally.interval())
    return values
