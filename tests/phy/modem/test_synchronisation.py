"""Modems that find their own frames, timing and frequency."""

import json
from dataclasses import replace

import numpy as np
import pytest
from accuracy_sync import flat, missed_share, quiet
from thresholds import at_level, predicted_db

from skygap.phy import Interferer, Links, Pulse, Stop, measure, predict, preset
from skygap.phy.abstraction.trust import Doubt
from skygap.phy.measurement import transmission
from skygap.phy.modem.transceiver import Transceiver
from skygap.phy.receiver.blanker import CONVERTER_HZ

BASES = ["ldacs", "ss-ofdm", "ss-fbmc"]
DIRECTIONS = ["forward", "reverse"]
DME = Interferer(Pulse(500e3), 1e6, 3600), Interferer(Pulse(0.0), 1e4, 2700)


def bursts(choice, link, count):
    """The true and the found offset of each."""
    rng = np.random.default_rng(0)
    transceiver = Transceiver(transmission(choice, link), link, CONVERTER_HZ)
    arrivals = [transceiver.propagate(rng, transceiver.transmit(rng)) for _ in range(count)]
    return [(each.offset, transceiver.synchronise(each)) for each in arrivals]


def test_the_frequency_is_found_as_well_as_the_cramer_rao_bound_allows():
    """For a tone in N pilots over the time T: var = 6 / ((2πT)² · N · SNR)."""
    found = bursts(flat("ldacs", "forward"), at_level(quiet("static"), 0), 30)
    frames, snr = 6, 500e3 / (50 * 9765.625)
    bound_hz = np.sqrt(6 / (158 * frames * snr)) / (2 * np.pi * 6.48e-3 * frames)
    errors_hz = [ours.shift_hz - true.shift_hz for true, ours in found]
    assert 0.6 * bound_hz < np.sqrt(np.mean(np.square(errors_hz))) < 1.5 * bound_hz
    # They were not told: the offsets cover a frame, and the whole range of frequencies.
    assert np.ptp([true.delay_s for true, _ in found]) > 5e-3
    assert np.ptp([true.shift_hz for true, _ in found]) > 4000


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("base", [*BASES, "ss-fbmc-wide", "ldacs-dual"])
def test_bursts_are_found_among_pulses_and_in_fading(base, direction):
    assert missed_share(flat(base, direction), at_level(quiet("terminal", *DME), 8), 4) == 0


def test_a_preamble_in_a_fade_is_found():
    choice = flat("ss-fbmc", "reverse")
    choice = replace(choice, share=np.roll(np.arange(62) < 16, 23) / 16)
    assert missed_share(choice, at_level(quiet("airport"), 25), 80) == 0


@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize(
    ("direction", "phase", "settings"),
    [
        ("forward", "static", {}),
        ("reverse", "en-route", {"blanking": "on"}),
        ("reverse", "terminal", {"channel_estimation": "ideal"}),
    ],
)
def test_it_hardly_raises_the_error_rate(base, direction, phase, settings):
    known = flat(base, direction, "64qam-1/2", sync="known", **settings)
    link = at_level(quiet(phase), predicted_db(known, quiet(phase), 0.1))
    told, found = (
        measure(each, link, np.random.default_rng(1), Stop(1e6)).channel_bits.rate
        for each in (known, flat(base, direction, "64qam-1/2", **settings))
    )
    assert found == pytest.approx(told, rel=0.06)


def test_a_burst_that_is_not_found_is_lost():
    link = at_level(quiet("static"), -30)
    told, found = (
        measure(flat("ldacs", "reverse", sync=each), link, np.random.default_rng(1), Stop(3e5))
        for each in ("known", "estimated")
    )
    assert told.channel_bits.rate < 0.49 < found.channel_bits.rate


def test_the_frequency_error_is_the_users():
    choice = flat("ss-ofdm", "forward", max_frequency_error_hz=12_000)
    found = bursts(choice, at_level(quiet("static"), 10), 6)
    assert max(abs(true.shift_hz) for true, _ in found) > 7812.5  # over a subcarrier
    assert [ours.shift_hz for _, ours in found] == pytest.approx(
        [true.shift_hz for true, _ in found], abs=1
    )


def test_a_reverse_burst_too_narrow_to_find_is_not_trusted():
    system = preset("ss-fbmc", sync="estimated").towards("reverse")
    links = Links.of([at_level(quiet("en-route"), each) for each in (-7.5, 5)])
    predicted = predict(system, links)
    assert list(predicted.doubt) == [Doubt.NARROW_PREAMBLE, Doubt.NONE]
    assert missed_share(predicted.choice(system, links, 0), links[0], 30) > 0.03


def test_a_recording_says_how_late_and_how_far_off_it_is(skygap, tmp_path):
    (tmp_path / "link.yaml").write_text(
        "signal_dbm: -60\nnoise_dbm_per_hz: -174\nsystems: [{base: ldacs, sync: estimated}]\n"
    )
    assert skygap("link", "link.yaml", "--iq", "iq", "--iq-ms", "15")[0] == 0
    sent, received = (
        np.fromfile(f"iq/ldacs-{each}.sigmf-data", "<c8") for each in ("sent", "received")
    )
    facts = json.loads((tmp_path / "iq/ldacs-received.sigmf-meta").read_text())["global"]
    turns = facts["skygap:frequency_error_hz"] / CONVERTER_HZ * np.arange(len(sent))
    expected = np.roll(sent, round(facts["skygap:delay_s"] * CONVERTER_HZ))
    expected = expected * np.exp(2j * np.pi * turns)
    assert abs(np.vdot(expected, received)) > 0.97 * np.linalg.norm(sent) * np.linalg.norm(received)
