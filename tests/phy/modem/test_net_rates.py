"""The logged rate against the bytes that the modems really put into a second of frames."""

import numpy as np
import pytest

from skygap.phy import Choice, Link, preset
from skygap.phy.measurement import transmission
from skygap.phy.modem.transceiver import Transceiver
from skygap.phy.rates import control_share, feedback_bps, net_rate_bps, request_tails_share


@pytest.mark.parametrize("direction", ["forward", "reverse"])
@pytest.mark.parametrize("base", ["ldacs", "ss-ofdm", "ss-fbmc", "ss-fbmc-wide", "ldacs-bonded"])
def test_frames_carry_the_rate_that_is_logged(base, direction):
    choice = Choice.flat(preset(base, scheme="16qam-2/3").towards(direction))
    link = Link(1e9, 1.0)
    sent = transmission(choice, link)
    radio = sent.radio
    capture = Transceiver(sent, link, 2.5e6, samples=1_500_000).capture(np.random.default_rng(0))
    on_air_s = (np.ptp(capture.cells[:, 0]) + 1) * radio.grid.symbol_s

    # The modems send no control, no requests and no feedback, and one long burst.
    for_data = 1 - radio.waveform.tails_s / radio.overheads.burst_s - request_tails_share(radio)
    carried_bps = 8 * len(capture.payload) / on_air_s * (1 - control_share(radio)) * for_data
    logged_bps = net_rate_bps(radio, choice.scheme, np.array(np.count_nonzero(choice.share)))
    assert carried_bps - feedback_bps(radio) == pytest.approx(logged_bps, rel=0.003)
