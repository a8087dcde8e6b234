"""The range in which the abstraction was checked against the modems, and what lies outside it."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import BoolArray, FloatArray, IntArray
from ..channel.fading import Fading
from ..channel.recording import Recording
from ..links import Links
from ..radio import Radio
from . import calibration
from .coded.networks import network
from .subcarrier_powers import SubcarrierPowers


class Doubt(IntEnum):
    """Why a prediction is not trusted. Where several hold, the last is given."""

    NONE = 0
    UNLIKE_CALIBRATION = 1
    FEW_PILOTS = 2
    UNWEIGHTED = 3
    BLANKED = 4
    BLANKED_ON_CHANNEL = 5
    LONG_PULSES = 6
    HIGH_DUTY = 7
    FADING = 8
    SATURATED = 9
    UNMODELLED = 10
    JAMMED_TILE = 11
    BURST_ON_TILE = 12
    CUT_BURSTS = 13
    RECORDING = 14
    OVERDRIVEN = 15
    PUNCTURED_TILE = 16
    NARROW_PREAMBLE = 17
    ERROR_FLOOR = 18
    JAMMED_LDACS = 19


REASONS = {
    Doubt.UNLIKE_CALIBRATION: "it is unlike any link that the model was fitted on",
    Doubt.FEW_PILOTS: (
        "too few pilots serve some of its subcarriers: it has under "
        f"{calibration.LEAST_SUBCARRIERS}, or an isolated run of under {calibration.LEAST_ISLAND}, "
        "or too few `grant_rows`"
    ),
    Doubt.UNWEIGHTED: "much of its loss is to pulses that the receiver does not weight down",
    Doubt.BLANKED: "strong pulses keep its blanker shut for long",
    Doubt.BLANKED_ON_CHANNEL: "much of its loss is to pulses on its own channel, which it blanks",
    Doubt.LONG_PULSES: "it meets pulses far longer than DME's",
    Doubt.HIGH_DUTY: "its pulses have so high a duty cycle that they overlap",
    Doubt.FADING: "its fading is slower, faster or more dispersive than any that was checked",
    Doubt.SATURATED: "a pulse saturates its front end",
    Doubt.UNMODELLED: "its waveform or mitigation was never checked against the model",
    Doubt.JAMMED_TILE: "its short reverse packets use subcarriers that are jammed",
    Doubt.BURST_ON_TILE: "bursts or Link 16 hit its short reverse packets hard",
    Doubt.CUT_BURSTS: "its blanker or its gaps cut into strong bursts, which spreads them",
    Doubt.RECORDING: "it takes a recording to be Gaussian noise with the same spectrum",
    Doubt.OVERDRIVEN: "its amplifier has less back-off than any that was checked",
    Doubt.PUNCTURED_TILE: "its short reverse packets use many subcarriers with almost no power",
    Doubt.NARROW_PREAMBLE: "its reverse bursts are too narrow for their preamble to be found",
    Doubt.ERROR_FLOOR: "it is near an error floor, where a slight error is worth many dB",
    Doubt.JAMMED_LDACS: "its interleaver spreads a jammed band better than the model allows for",
}


def doubts(
    radio: Radio,
    links: Links,
    powers: SubcarrierPowers,
    features: dict[str, FloatArray] | None,
) -> IntArray:
    """A `Doubt` for each of `links`, which hold their strong sources alone.

    `features` are those of `correction` for the chosen schemes, and None for an uncoded system.
    """
    duty = links.rate_per_s * links.of_each_source(
        lambda pulse: pulse.on_time_s * (not pulse.is_long)
    )
    tests: dict[Doubt, ArrayLike] = {
        Doubt.BLANKED: (duty * powers.blanked).sum(axis=1) > calibration.MOST_BLANKED_DUTY,
        Doubt.SATURATED: (links.peak_w >= radio.receiver.saturation_w).any(axis=1),
        Doubt.UNMODELLED: bool(radio.receiver.mitigation) or not radio.waveform.checked,
        Doubt.RECORDING: links.steady_power_w(lambda x: isinstance(x, Recording))[:, 0] > 0,
        Doubt.OVERDRIVEN: (np.inf if radio.backoff_db is None else radio.backoff_db)
        < calibration.LEAST_BACKOFF_DB,
    }
    if features:
        # Pulses that stay under the signal act as noise, however they come, until they cost much.
        signal_w = powers.signal_w[:, None]
        hard = powers.strongest_w > np.where(signal_w, calibration.HARMLESS_HIT * signal_w, np.inf)
        present = links.rate_per_s > 0
        bites = hard.any(axis=2) & present
        deficit = features["pulses' deficit"] ** 2
        notable = deficit > calibration.NOTABLE_DEFICIT
        counts = bites | notable[:, None] & present
        long = links.of_each_source(lambda each: each.width_s * (each.envelope == "rect"))
        pulses_on_channel = features["share on our channel"] - features["share of gaps"]
        on_channel = deficit * pulses_on_channel > calibration.NOTABLE_DEFICIT
        total_duty = (duty * bites).sum(axis=1)
        most_duty = calibration.MOST_DUTY
        if radio.is_wide:  # pulses on opposite sides never meet on a subcarrier
            total_duty = np.einsum("ls,lsk->lk", duty, hard).max(axis=1)
            most_duty = most_duty if radio.layout.bursts else calibration.MOST_WIDE_DUTY
        missed = features["deficit to missed pulses"] ** 2 > calibration.MOST_MISSED_DEFICIT
        narrow = (powers.signal_w > 0).sum(axis=1) < calibration.LEAST_SUBCARRIERS
        strong_bursts = links.of_each_source(
            lambda each: each.is_long
        ) * links.peak_w > signal_w.sum(axis=2)
        estimates = radio.fading is not None and radio.receiver.estimates_channel
        short = estimates and radio.layout.bursts and radio.layout.rows < calibration.LEAST_ROWS
        tests |= {
            Doubt.UNLIKE_CALIBRATION: _is_unlike(radio, features) & bites.any(axis=1),
            Doubt.FEW_PILOTS: narrow | short | on_islands(radio, powers.signal_w > 0).any(axis=1),
            Doubt.UNWEIGHTED: missed | notable & (not radio.receiver.weighting),
            Doubt.BLANKED_ON_CHANNEL: on_channel & (features["blanked share"] > 0.5),
            Doubt.LONG_PULSES: (counts & (long > calibration.LONGEST_PULSE_S)).any(axis=1),
            Doubt.HIGH_DUTY: (total_duty > most_duty)
            | (duty * counts > calibration.MOST_SOURCE_DUTY).any(axis=1),
            Doubt.FADING: radio.fading is not None and not _is_checked(radio.fading),
            Doubt.CUT_BURSTS: (strong_bursts & present).any(axis=1)
            & (powers.blanked & present).any(axis=1),
        }
        if not radio.shapes and not radio.layout.bursts:
            tests[Doubt.JAMMED_LDACS] = _is_jammed(powers)
        if radio.layout.bursts:
            tests[Doubt.JAMMED_TILE] = _is_jammed(powers)
            tests[Doubt.BURST_ON_TILE] = (bites & links.slow).any(axis=1)
            width_hz = np.count_nonzero(powers.signal_w, axis=1) * radio.grid.spacing_hz
            tests[Doubt.NARROW_PREAMBLE] = width_hz < calibration.LEAST_PREAMBLE_HZ
            erased = erased_subcarriers(powers.signal_w) * radio.shapes
            tests[Doubt.PUNCTURED_TILE] = erased > calibration.MOST_TILE_ERASED
    doubt = np.zeros(len(links), np.int64)
    for kind, holds in sorted(tests.items()):
        doubt = np.where(holds, kind, doubt)
    return doubt


def least_steepness(
    radio: Radio, links: Links, powers: SubcarrierPowers, per: FloatArray
) -> FloatArray:
    """The fall of z = Φ⁻¹(PER) in each dB, under which the model's error in z is over 0.5 dB.

    It is 0 for a link that needs no such test: its curve is steep, or its PER is not at stake.
    """
    signal_w = np.where(powers.signal_w, powers.signal_w, np.inf)
    harmless_w = calibration.HARMLESS_HIT * signal_w
    is_other = links.of_each_source(lambda pulse: pulse.is_burst) * links.rate_per_s > 0
    is_hit = ((powers.strongest_w > harmless_w[:, None]).any(axis=2) & is_other).any(axis=1)
    is_jammed = (powers.steady_w > harmless_w).any(axis=1) & _is_uneven(powers)
    z_error = np.where(
        is_hit | is_jammed,
        calibration.Z_ERROR_AMONG_EMITTERS,
        calibration.Z_ERROR_IN_REVERSE * radio.layout.bursts,
    )
    least_per, most_per = calibration.PER_AT_STAKE
    return np.asarray(z_error / calibration.TRUSTED_DB * ((least_per < per) & (per < most_per)))


def _is_uneven(powers: SubcarrierPowers) -> BoolArray:
    """Whether the steady noise on one subcarrier in use is over twice that on another."""
    on = powers.signal_w > 0
    least_w = powers.noise_w.min(axis=1, where=on, initial=np.inf)
    return np.asarray(powers.noise_w.max(axis=1, where=on, initial=0) > 2 * least_w)


def erased_subcarriers(power: FloatArray) -> IntArray:
    """How many subcarriers of each link are on, with next to no `power` [link, subcarrier].

    A tile's interleaver is too short to spread a long run of them, which the model does not see.
    """
    is_faint = power < calibration.ERASED * power.max(axis=1, keepdims=True)
    return np.asarray(np.count_nonzero(is_faint & (power > 0), axis=1))


def has_islands(radio: Radio) -> bool:
    """Whether a short run of subcarriers can lie so far apart that it is left with few pilots."""
    return bool(radio.is_wide and radio.shapes and radio.fading)


def on_islands(radio: Radio, on: BoolArray) -> BoolArray:
    """Which of the subcarriers that are `on` [link, subcarrier] lie in a short run of their own.

    Such a run has too few pilots of its own, which the model of the channel estimate does not see.
    """
    if not has_islands(radio):
        return np.zeros(on.shape, bool)
    near = on.copy()  # a gap of one or two subcarriers is bridged
    near[:, 1:] |= on[:, :-1]
    near[:, :-1] |= on[:, 1:]
    run = np.cumsum(~near, axis=1)
    run += (on.shape[1] + 1) * np.arange(len(on))[:, None]
    sizes = np.bincount(run.ravel(), on.ravel())[run]
    largest = sizes.max(axis=1, keepdims=True)
    return np.asarray(on & (sizes < np.minimum(largest, calibration.LEAST_ISLAND)))


def _is_unlike(radio: Radio, features: dict[str, FloatArray]) -> BoolArray:
    """Whether a feature lies outside its range over the calibration links."""
    x = np.column_stack(list(features.values()))
    names = [radio.direction, f"wide-{radio.direction}"][: 1 + radio.is_wide]
    fitted = [each for name in names if (each := network(name))]
    if not fitted:
        return np.ones(len(x), bool)
    lowest = np.min([each.lowest[1 : 1 + len(features)] for each in fitted], axis=0)
    highest = np.max([each.highest[1 : 1 + len(features)] for each in fitted], axis=0)
    slack = calibration.RANGE_SLACK * (highest - lowest)
    outside = (x < lowest - slack) | (x > highest + slack)
    # A mean deficit out of range only says that the link is far from its waterfall.
    return np.asarray(outside[:, 1:].any(axis=1))


def _is_jammed(powers: SubcarrierPowers) -> BoolArray:
    """Whether steady interference is far stronger on some subcarriers in use, and harms there."""
    on = powers.signal_w > 0
    least_w = powers.noise_w.min(axis=1, where=on, initial=np.inf, keepdims=True)
    harms = powers.steady_w > calibration.HARMLESS_HIT * powers.signal_w
    return np.asarray(
        (on & harms & (powers.noise_w > calibration.MOST_TILE_JAMMING * least_w)).any(axis=1)
    )


def _is_checked(fading: Fading) -> bool:
    slowest_hz, fastest_hz = calibration.DOPPLER_RANGE_HZ
    in_time = slowest_hz <= fading.doppler_hz <= fastest_hz
    return in_time and fading.delay_us <= calibration.LONGEST_DELAY_US
