"""The Python API refuses nonsense, and never sends more power than the transmitter has."""

import numpy as np
import pytest

from skygap import phy

LINKS, SYSTEM = phy.Links.of([phy.Link(2e-14, 4e-21)]), phy.preset("ss-fbmc")


@pytest.mark.parametrize(
    ("call", "told"),
    [
        (lambda: phy.Link(-95, 4e-21), "signal_w is -95.*not dBm"),
        (lambda: phy.Link(np.nan, 4e-21), "signal_w is nan"),
        (lambda: phy.Link(1e-13, -174), "noise_w_per_hz is -174"),
        (lambda: phy.Link(1e-13, 0), "noise_w_per_hz is 0"),
        (lambda: phy.Link(1e-13, 4e-21, phase="cruise"), "phase is 'cruise'.*en-route"),
        (lambda: phy.Interferer(phy.Pulse(5e5), -60, 2700), "peak_w is -60"),
        (lambda: phy.Interferer(phy.Pulse(5e5), 1e-9, np.inf), "rate_per_s is inf"),
        (lambda: phy.Pulse(np.nan), "offset is nan"),
        (lambda: phy.Pulse(5e5, 12), "in seconds"),
        (lambda: phy.predict(SYSTEM, LINKS, share=np.ones(62)), r"needs \(1, 62\)"),
        (lambda: phy.predict(SYSTEM, LINKS, share=-np.ones((1, 62))), "negative"),
        (lambda: phy.predict(SYSTEM, LINKS, phy.Links.of([LINKS[0]] * 2)), "2 estimates"),
        (lambda: phy.Choice(SYSTEM, SYSTEM.schemes[0], np.ones(50)), r"needs \(62,\)"),
        (lambda: SYSTEM.towards("up"), "forward or reverse"),
    ],
)
def test_it_is_refused_with_its_cause(call, told):
    with pytest.raises(ValueError, match=told):
        call()


def test_too_much_power_is_scaled_down_and_less_is_kept():
    ones, flat, half = (
        phy.predict(SYSTEM, LINKS, share=np.full((1, 62), each)) for each in (1, 1 / 62, 1 / 124)
    )
    assert ones.share.sum() == pytest.approx(1)
    assert ones.throughput_bps == pytest.approx(flat.throughput_bps)
    assert half.throughput_bps < 0.8 * flat.throughput_bps
    assert phy.Choice(SYSTEM, SYSTEM.schemes[0], np.ones(62)).share.sum() == pytest.approx(1)


def test_no_rate_is_given_that_no_model_resolves():
    for system in (SYSTEM, phy.preset("paper-ldacs")):
        predicted = phy.predict(system, phy.Link(1e-9, 4e-21))
        assert [predicted.ber_uncoded[0], predicted.ber[0], predicted.per[0]] == [1e-12] * 3
