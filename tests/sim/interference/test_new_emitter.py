"""A new kind of emitter is one class and one entry in `emitters_of`."""

import base64
import gzip
import re

import numpy as np
import pytest

from skygap import analysis, sim
from skygap.phy import Pulse, Steady
from skygap.scenarios import load
from skygap.sim import building
from skygap.sim.antennas import ISOTROPIC
from skygap.sim.geometry.trajectories import Points
from skygap.sim.interference import emitters_of
from skygap.sim.interference.emitter import Emitter, Heard


class Radar(Emitter):
    """1 W of rectangular pulses on 990.5 MHz, from a mast on the equator."""

    names = ("RADAR",)
    shapes = (Pulse.rectangular(0.0, 20e-6),)
    rate_per_s = 1000.0

    def __init__(self, budget):
        self.budget = budget

    def heard_by(self, receivers):
        mast = Points(*np.array([[0.0], [1.0], [20.0], [0.0]]))
        paths = self.budget.index(mast).paths_from(receivers.points)
        frequency_hz, rate_per_s = np.full((len(paths.site), 2), [990.5e6, self.rate_per_s]).T
        power_w = self.budget.gain(paths, frequency_hz, receivers.antenna, ISOTROPIC)
        source = shape = paths.site
        return [Heard(paths.point, source, shape, frequency_hz, rate_per_s, power_w, paths.slant_m)]


class Jammer(Radar):
    shapes = (Steady.band(0.0, 1e6),)
    rate_per_s = 0.0


SCENARIO = {
    "step_s": 60,
    "flights": [{"route": [[0, 0.2], [0, 0.6]], "cruise_ft": 10_000}],
    "systems": ["ldacs"],
    "propagation": "free-space",
    "dme": {"source": "none"},
    "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}], "channels": "worst"},
    "outputs": {"channels": True},
}
# 1 W over the 89.1 km of the first instant, less the aircraft's cable.
RECEIVED_DBM = 30 - (32.448 + 20 * np.log10(89.13 * 990.5)) - 3.5


@pytest.fixture
def fly_with(monkeypatch):
    def fly(kind):
        def with_it(scenario, fleet, budget):
            return [*emitters_of(scenario, fleet, budget), kind(budget)]

        monkeypatch.setattr(building, "emitters_of", with_it)
        return sim.run(load(SCENARIO))

    return fly


def test_its_pulses_reach_planning_the_log_the_channels_explain_and_the_report(fly_with, tmp_path):
    result = fly_with(Radar)
    first, mean_dbm = result.log.iloc[0], RECEIVED_DBM + 10 * np.log10(1000 * 20e-6)
    assert first["carrier_mhz"] == 990.5
    assert first["dominant_interferer"] == "RADAR"
    assert first["interference_dbm"] == pytest.approx(mean_dbm, abs=0.15)
    psd = result.channels.set_index(["time_s", "channel_mhz"])["psd_dbm_per_hz"]
    assert psd[0, 990.5] + 10 * np.log10(500e3) == pytest.approx(first["interference_dbm"])
    (heard,) = analysis.explain(result, 0).links[0].interferers.itertuples()
    assert (heard.source, heard.offset_khz) == ("RADAR", 0)
    assert heard.peak_dbm == pytest.approx(RECEIVED_DBM, abs=0.02)
    analysis.write_report(result, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    packed = re.search('id="data">(.*?)</script>', page)[1]
    assert b'"RADAR"' in gzip.decompress(base64.b64decode(packed))


def test_its_steady_power_counts_as_far_as_it_lies_in_the_channel(fly_with):
    first = fly_with(Jammer).log.iloc[0]
    assert first["carrier_mhz"] == 990.5
    assert first["interference_dbm"] == pytest.approx(RECEIVED_DBM - 3.01, abs=0.02)
