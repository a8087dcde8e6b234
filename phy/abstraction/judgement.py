"""The error rates and the throughput of choices that have been made.

    throughput = the net rate of the scheme on its active subcarriers × (1 - PER)

A coded link's PER is that of `coded.packet_error_rate`, and an uncoded one's of `uncoded`.
Carriers that are coded apart add their throughputs, and their errors are pooled.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..links import Links
from ..radio import Radio
from ..rates import net_rates_bps
from .calibration import LEAST_RATE
from .coded.awgn_curves import curve
from .coded.channel_ber import channel_ber, mixed_ber
from .coded.features import features, wide_features
from .coded.packet_error_rate import Assessment, assess, steepness_per_db
from .interference import Interference, split_interference
from .result import Choices, Performance
from .subcarrier_powers import subcarrier_powers
from .trust import Doubt, doubts, least_steepness
from .uncoded.error_rates import uncoded_rates


def performance_of(radios: Sequence[Radio], links: Links, choices: Choices) -> Performance:
    """How `choices` fare on `links`. One that `blanks` uses the second of `radios`."""
    performance = Performance.blank(len(links))
    if len(links) == 0:
        return performance
    interference = split_interference(radios, links)
    for n, radio in enumerate(radios):
        for rows in interference.chunks(np.flatnonzero(choices.blanks == n)):
            performance.put(rows, _of_chunk(radio, interference.of(rows), choices.take(rows)))
    return performance


def _of_chunk(radio: Radio, interference: Interference, choices: Choices) -> Performance:
    if radio.has_carriers_apart:
        return _of_carriers(radio, interference, choices)
    if radio.coded:
        assessment = assess(radio, interference, choices.share)
        everyone = np.arange(len(choices.share))
        return coded_performance(radio, interference.strong, assessment, everyone, choices)
    (scheme,) = radio.schemes
    powers = subcarrier_powers(radio, interference, choices.share)
    ber, per = uncoded_rates(radio, interference.strong, powers, scheme.bits)
    doubt = doubts(radio, interference.strong, powers, features=None)
    return _completed(radio, choices, _ErrorRates(ber, ber, per), doubt)


def _of_carriers(radio: Radio, interference: Interference, choices: Choices) -> Performance:
    carriers = radio.waveform.carriers
    sent = choices.on_each(carriers)
    parts = [Performance.blank(len(choices.share)) for _ in carriers]
    for carrier, own, part in zip(carriers, sent, parts, strict=True):
        if len(rows := np.flatnonzero(own.active_subcarriers)):
            met = interference.of(rows)
            assessment = assess(radio, met, choices.share[rows], carrier)
            everyone = np.arange(len(rows))
            found = coded_performance(radio, met.strong, assessment, everyone, own.take(rows))
            part.put(rows, found)

    # [carrier, link], each in proportion to how many are sent in a second.
    packets = np.array([each.active_subcarriers for each in sent])
    scheme = np.array([each.scheme_index for each in sent])
    channel_bits = packets * np.array([each.bits for each in radio.schemes])[scheme]
    user_bits = packets * np.array([each.packet_bits for each in radio.schemes])[scheme]
    is_extrapolated = np.all([each.extrapolated for each in parts], axis=0, where=packets > 0)
    return Performance(
        ber_uncoded=_pooled([each.ber_uncoded for each in parts], channel_bits),
        ber=_pooled([each.ber for each in parts], user_bits),
        per=_pooled([each.per for each in parts], packets),
        extrapolated=is_extrapolated & packets.any(axis=0),
        throughput_bps=np.sum([each.throughput_bps for each in parts], axis=0),
        doubt=np.max([each.doubt for each in parts], axis=0),
    )


def _pooled(rates: list[FloatArray], trials: IntArray) -> FloatArray:
    """The error rate over all carriers' `trials` [carrier, link]; NaN where there are none."""
    total = trials.sum(axis=0)
    return np.asarray(np.nansum(rates * trials, axis=0) / np.where(total > 0, total, np.nan))


def coded_performance(
    radio: Radio, strong: Links, assessment: Assessment, link: IntArray, choices: Choices
) -> Performance:
    """The same from an `assessment` that is at hand. Each of `choices` is for one `link` of it.

    `strong` has the strong sources of all the links that were assessed.
    """
    deficit = assessment.deficit
    scheme = choices.scheme_index
    strong = strong.take(link)
    # The assessment has the slow sources switched off.
    powers = replace(deficit.powers.take(link), rate_per_s=strong.rate_per_s)
    described = features(radio, deficit, link, scheme)

    ber_uncoded = np.empty(len(link))
    bits = np.array([each.bits for each in radio.schemes])[scheme]
    for count in np.unique(bits).tolist():
        rows = np.flatnonzero(bits == count)
        ber, _ = uncoded_rates(radio, strong.take(rows), powers.take(rows), count)
        if radio.fading:
            inputs = np.column_stack([column[rows] for column in described.values()])
            mixed, inputs = mixed_ber(radio, deficit, link[rows], count, ber, inputs)
            ber = channel_ber(radio, mixed, inputs, wide_features(radio, deficit)[link[rows]])
        ber_uncoded[rows] = ber
    rates = _ErrorRates(ber_uncoded, assessment.ber[link, scheme], assessment.per[link, scheme])
    doubt = doubts(radio, strong, powers, described)
    least = least_steepness(radio, strong, powers, rates.per)
    if len(rows := np.flatnonzero((least > 0) & (doubt == Doubt.NONE))):
        is_flat = steepness_per_db(radio, assessment, link[rows], scheme[rows]) < least[rows]
        doubt[rows[is_flat]] = Doubt.ERROR_FLOOR
    return _completed(radio, choices, rates, doubt)


class _ErrorRates(NamedTuple):
    ber_uncoded: FloatArray
    ber: FloatArray
    per: FloatArray


def _completed(radio: Radio, choices: Choices, rates: _ErrorRates, doubt: IntArray) -> Performance:
    active = choices.active_subcarriers
    sends = active > 0
    rate_bps = net_rates_bps(radio)[choices.scheme_index, active]
    least_measured = np.array([curve(each).per[-1] if each.code else 0 for each in radio.schemes])

    def resolvable(rate: FloatArray) -> FloatArray:
        return np.where(sends, np.maximum(rate, LEAST_RATE), np.nan)

    return Performance(
        ber_uncoded=resolvable(rates.ber_uncoded),
        ber=resolvable(rates.ber),
        per=resolvable(rates.per),
        extrapolated=sends & (rates.per < least_measured[choices.scheme_index]),
        throughput_bps=np.nan_to_num(rate_bps * (1 - rates.per)),
        doubt=doubt * sends,
    )
