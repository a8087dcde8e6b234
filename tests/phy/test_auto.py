"""`auto` means the same to `predict` and to `measure`, however they are called."""

import numpy as np
import pytest

from skygap import phy
from skygap.phy.measurement import transmission


def among_dme(offset_hz, peak_w, rate_per_s=3600):
    sources = tuple(phy.Interferer(phy.Pulse(x * offset_hz), peak_w, rate_per_s) for x in (-1, 1))
    return phy.Link(2e-14, 4e-21, sources)


def test_a_flat_choice_does_not_blank_where_predict_would_not():
    system, link = phy.preset("ldacs", scheme="qpsk-1/2"), among_dme(1e6, 1e-8, 20e3)
    predicted = phy.predict(system, link)
    assert (predicted.blanks[0], predicted.per[0] < 1e-4) == (False, True)

    def per(system):
        stop = phy.Stop(3e5)
        return phy.measure(
            phy.Choice.flat(system), link, np.random.default_rng(1), stop
        ).packets.rate

    assert per(phy.preset("ldacs")) == 0
    assert per(phy.preset("ldacs", blanking="on")) > 0.5


def test_a_flat_choice_blanks_where_predict_does():
    system, link = phy.preset("ldacs", scheme="qpsk-1/2"), among_dme(1e5, 1e-9, 1000)
    assert phy.predict(system, link).blanks[0]
    assert transmission(phy.Choice.flat(system), link).radio.receiver.blanks


@pytest.mark.parametrize("name", ["ss-fbmc", "ss-fbmc-wide", "ss-ofdm"])
def test_a_share_is_carried_to_the_grid_of_each_phase(name):
    system = phy.preset(name, subcarriers="auto", airport={"doppler_hz": 1500})
    phases = ("static", "en-route", "terminal", "airport")
    links = phy.Links.of([phy.Link(4e-14, 4e-21, phase=each) for each in phases])
    flat = phy.predict(system.changed(allocator="widest-flat"), links)
    assert len(set(flat.active_subcarriers)) > 1
    even = np.full(flat.share.shape, 1 / system.grid.size)
    for share in (even, flat.share):
        found = phy.predict(system, links, share=share)
        assert found.share == pytest.approx(flat.share)
        assert found.throughput_bps == pytest.approx(flat.throughput_bps, rel=1e-3)
    assert transmission(phy.Choice.flat(system), links[3]).share == pytest.approx(
        flat.choice(system, links, 3).share
    )


def test_the_upper_half_stays_the_upper_half_on_a_coarser_grid():
    system = phy.preset("ss-fbmc", subcarriers="auto", airport={"doppler_hz": 1500})
    link = phy.Link(4e-14, 4e-21, phase="airport")
    upper = (system.grid.frequencies_hz > 0) / 62  # half of the power
    choice = phy.predict(system, link, share=upper[None]).choice(system, link)
    assert choice.system.subcarriers < 128
    assert list(choice.share > 0) == list(choice.system.grid.frequencies_hz > 0)
    assert choice.share.sum() == pytest.approx(0.5)
