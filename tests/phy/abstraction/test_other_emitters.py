"""Steady spectra against theory, and bursts and Link 16 against the modems."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfc

from skygap.phy import (
    Choice,
    Interferer,
    Link,
    Links,
    Pulse,
    Steady,
    SteadyInterferer,
    Stop,
    measure,
    predict,
    preset,
)
from skygap.phy.abstraction.trust import Doubt
from skygap.phy.channel import link16
from skygap.phy.measurement import predict_choice

N0 = 1 / 500e3
SPACING_HZ = 7812.5


def qam16_ber(sinr):
    q = [erfc(n * np.sqrt(sinr / 10)) / 2 for n in (1, 3, 5)]
    return (3 * q[0] + 2 * q[1] - q[2]) / 4


def both(choice, link, bits=2e6):
    counted = measure(choice, link, np.random.default_rng(1), Stop(bits)).channel_bits
    return predict_choice(choice, link).ber_uncoded[0], counted.rate


@pytest.mark.parametrize("base", ["paper-ss-fbmc", "paper-ss-ofdm"])
def test_a_sloping_psd_gives_each_subcarrier_the_ber_of_its_own_sinr(base):
    hertz = np.linspace(-400e3, 400e3, 161)
    psd = (1 + hertz / 400e3) / 800e3
    link = Link(50, N0, steady=(SteadyInterferer(Steady.sampled(hertz, psd), 2.0),))
    choice = Choice.flat(preset(base, receive_filter="none"))
    noise = N0 + 2.0 * np.interp(choice.system.grid.frequencies_hz, hertz, psd)
    theory = qam16_ber(50 / 62 / (noise * SPACING_HZ)).mean()
    predicted, measured = both(choice, link)
    assert predicted == pytest.approx(theory, rel=0.01)
    assert measured == pytest.approx(theory, rel=0.02)


@pytest.mark.parametrize("jammer_w", [10, 1000])
def test_round_a_steady_band_shaping_has_the_ber_of_plain_noise(jammer_w):
    link = Link(20, N0, steady=(SteadyInterferer(Steady.band(100e3, 100e3), jammer_w),))
    system = preset("paper-ss-fbmc", allocator="equal-power")
    choice = predict(system, link).choice(system, link)
    active = np.count_nonzero(choice.share)
    theory = qam16_ber(20 / active / (N0 * SPACING_HZ))
    assert 46 <= active <= 49
    assert both(choice, link) == pytest.approx((theory, theory), rel=0.1)


def hops(peak_w, duty):
    rate_per_s = link16.rate_on_each_hop(duty)
    return tuple(Interferer(each, peak_w, rate_per_s) for each in link16.hops_near(995.5e6))


CASES = {
    "carrier": Link(60, N0, steady=(SteadyInterferer(Steady.band(103e3, 0), 0.1),)),
    "link 16": Link(100, N0, hops(1e4, 0.4)),
    "modulated": Link(100, N0, (Interferer(Pulse.burst(2e5, 400e-6, 1e6), 30, 200),)),
    "keyed": Link(100, N0, (Interferer(Pulse.burst(1e5, 400e-6), 30, 200),)),
}


@pytest.mark.parametrize("base", ["paper-ss-fbmc", "paper-ldacs"])
@pytest.mark.parametrize("name", CASES)
def test_the_uncoded_ber_is_that_of_the_modems(name, base):
    predicted, measured = both(Choice.flat(preset(base, receive_filter="fixed")), CASES[name])
    assert predicted > 1e-4
    assert predicted == pytest.approx(measured, rel=0.25)


@pytest.mark.parametrize(
    "link",
    [
        Link(1, N0, steady=(SteadyInterferer(Steady.band(100e3, 60e3), 30),)),
        Link(1, N0, hops(1e5, 1.0)),
        Link(1, N0, (Interferer(Pulse.burst(0, 400e-6, 1e6), 300, 200),)),
    ],
)
def test_the_modems_cross_the_coded_threshold_within_half_a_decibel(link):
    system, levels_db = preset("ldacs", scheme="16qam-1/2"), np.arange(5, 25, 0.05)

    def threshold_db(case):
        links = Links.of([replace(case, signal_w=each) for each in 10 ** (levels_db / 10)])
        return levels_db[np.argmax(predict(system, links).per < 0.1)]

    at_db, rng = threshold_db(link), np.random.default_rng(2)
    assert at_db > threshold_db(Link(1, N0)) + 0.7
    low, high = (
        measure(Choice.flat(system), replace(link, signal_w=10 ** (db / 10)), rng, Stop(1.5e6))
        for db in (at_db - 0.5, at_db + 0.5)
    )
    assert low.packets.rate > 0.1 > high.packets.rate


def test_short_packets_among_them_are_not_trusted():
    system = preset("ldacs").towards("reverse")
    jammed = Link(100, N0, steady=(SteadyInterferer(Steady.band(100e3, 60e3), 30),))
    found = predict(system, Links.of([jammed, CASES["link 16"], Link(100, N0)]))
    assert found.doubt.tolist() == [Doubt.JAMMED_TILE, Doubt.BURST_ON_TILE, Doubt.NONE]


def test_a_jammed_link_keeps_a_margin_for_the_estimate_under_the_jammer():
    link = Link(1, N0, (), "terminal", (SteadyInterferer(Steady.band(-65e3, 140e3), 800),))
    system, rng = preset("ss-fbmc"), np.random.default_rng(3)
    for signal_w in (3000, 4000, 5000):
        each = replace(link, signal_w=signal_w)
        choice = predict(system, each).choice(system, each)
        assert measure(choice, each, rng, Stop(1e6)).packets.rate < 0.03
