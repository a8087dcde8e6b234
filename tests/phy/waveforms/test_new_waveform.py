"""A new waveform is one class and one entry in WAVEFORMS."""

import numpy as np
import pytest

from skygap import analysis, phy, sim
from skygap.phy.air_interface.numerology import OfdmNumerology, shaped_grid
from skygap.phy.waveforms import WAVEFORMS, Waveform
from skygap.phy.waveforms.multicarrier import OfdmModem
from skygap.scenarios import InputError, load


class WindowedOfdm(Waveform):
    settings = ("subcarriers",)

    @classmethod
    def of(cls, dimensions):
        return cls(
            OfdmNumerology(*shaped_grid(dimensions.subcarriers), prefix_s=32e-6, ramp_s=16e-6)
        )

    def modem(self, sample_rate_hz):
        return OfdmModem(self.grid, sample_rate_hz)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(WAVEFORMS, "windowed", WindowedOfdm)


def test_the_abstraction_agrees_with_its_modem():
    system = phy.preset("paper-ss-ofdm", waveform="windowed", receive_filter="fixed")
    dme = phy.Interferer(phy.Pulse(500e3), peak_w=1.6e-10, rate_per_s=2700)
    links = phy.Links.of([phy.Link(1e-13, 4e-21, (dme,))])
    predicted = phy.predict(system, links)
    counted = phy.measure(
        predicted.choice(system, links), links[0], np.random.default_rng(1), phy.Stop(2e6)
    )
    assert counted.channel_bits.rate == pytest.approx(predicted.ber[0], rel=0.1)


def test_it_flies_in_both_directions_and_pays_for_its_prefix(tmp_path):
    mine = {"name": "mine", "base": "ss-ofdm", "waveform": "windowed"}
    changes = {"step_s": 600, "systems": [mine, "ss-ofdm", "ldacs"]}
    result = sim.run(load("frankfurt-rome", changes | {"directions": ["forward", "reverse"]}))
    top_bps = result.log.groupby("system")["throughput_bps"].max()
    assert top_bps["mine"] / top_bps["ss-ofdm"] == pytest.approx(145.6 / 160, rel=1e-3)
    analysis.write_report(result, tmp_path)
    with pytest.raises(InputError, match="prefix_us would have no effect"):
        load("frankfurt-rome", {"systems": [mine | {"prefix_us": 5}]})
