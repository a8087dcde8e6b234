"""One link's prediction and measurement as plain values."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ..phy import Links, Prediction, System
from ..phy.abstraction.trust import REASONS, Doubt
from ..phy.channel.recording import Recording
from ..phy.measurement import measure
from ..phy.modem.monte_carlo import Measurement, Stop
from ..phy.receiver.front_end import LARGEST_INPUT_DBM
from ..phy.units import w_to_dbm

DEFAULT_BITS = 5_000_000
_LEAST_PER = 1e-3
_BER_TOLERANCE = 0.25
_ENOUGH_ERRORS = 100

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
    values = {
        key: getattr(prediction, key).item() for key in (*_PREDICTED, "extrapolated", "trusted")
    }
    values["blanking"] = prediction.choice(system, links).system.blanking
    values["notes"] = list(_notes(system, links, prediction))
    no_link = dict.fromkeys(("scheme", "ber_uncoded", "ber", "per"))
    return values if values["active_subcarriers"] else values | no_link


def _notes(system: System, links: Links, prediction: Prediction) -> Iterator[str]:
    if not prediction.trusted[0]:
        reason = REASONS[Doubt(prediction.doubt[0])]
        yield f"The prediction is not trusted: {reason}. Go by what --waveform measures."
    peak_dbm = float(w_to_dbm(links.peak_w.max(initial=0)))
    if peak_dbm > LARGEST_INPUT_DBM and system.saturation_dbm is None:
        yield (
            f"Warning: a pulse arrives at {peak_dbm:+.0f} dBm, which no real receiver takes "
            "unharmed. This one is linear at any level; saturation_dbm makes it overload."
        )
    for each in (x.samples for x in links.steady if isinstance(x, Recording)):
        if (length_s := each.count / each.rate_hz) < 1:
            yield (
                f"A recording lasts only {1e3 * length_s:,.0f} ms, so the modems meet the same "
                "pulses again and again. Their intervals do not allow for that."
            )
    if prediction.throughput_bps[0] > prediction.capacity_bps[0]:
        yield (
            "Throughput exceeds the capacity, which takes the pulses as Gaussian noise of their "
            "mean power. That is their worst case: real pulses leave most symbols clean."
        )


def with_measurement(values: dict[str, Any], measured: dict[str, Any] | None) -> dict[str, Any]:
    """What `describe` gave, with what `replay` gave and a note on any disagreement."""
    notes = list(disagreements(values, measured).values()) if measured else []
    return values | {"measured": measured, "notes": values["notes"] + notes}


def disagreements(predicted: Mapping[str, Any], measured: Mapping[str, Any]) -> dict[str, str]:
    """The rates on which the modems and the model differ beyond chance, each with a sentence.

    The PER may be off by a factor of 2, or anywhere under 1e-3, and the uncoded BER by 25 %.
    """
    found, per = {}, predicted["per"]
    low, high = measured["per_interval_99"]
    if low > max(2 * per, _LEAST_PER) or (per > _LEAST_PER and high < per / 2):
        found["per"] = (
            f"The modems disagree: their PER is {measured['per'] or 0:.1e}, "
            f"{'more' if low > per else 'less'} than the predicted {per:.1e}."
        )
    ber, (low, high) = predicted["ber_uncoded"], measured["ber_uncoded_interval"]
    if has_enough_errors(predicted, measured) and not low <= ber <= high:
        counted = measured["ber_uncoded"] or 0
        if abs(ber - counted) > _BER_TOLERANCE * counted:
            found["ber_uncoded"] = (
                f"The modems disagree: their uncoded BER is {counted:.1e}, not {ber:.1e}."
            )
    return found


def has_enough_errors(predicted: Mapping[str, Any], measured: Mapping[str, Any]) -> bool:
    """Whether so many wrong bits were counted or predicted that the BER can be judged."""
    expected = predicted["ber_uncoded"] * measured["bits"]
    return bool(max(measured["bit_errors"], expected) >= _ENOUGH_ERRORS)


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
    return as_values(measure(choice, links[0], rng, Stop(bits), progress=progress))


def as_values(counted: Measurement) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for trials, errors, rate, tally in (
        ("bits", "bit_errors", "ber_uncoded", counted.channel_bits),
        ("decoded_bits", "decoded_bit_errors", "ber", counted.bits),
        ("packets", "packet_errors", "per", counted.packets),
    ):
        values |= {trials: tally.trials, errors: tally.errors, rate: tally.rate or None}
        values[f"{rate}_interval"] = list(tally.interval())
    return values | {"per_interval_99": list(counted.packets.interval(0.99))}
