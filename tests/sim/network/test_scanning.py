"""The shortcuts of scanning, against doing without them."""

import pandas as pd

from skygap import sim
from skygap.scenarios import load
from skygap.sim.fleet import Fleet
from skygap.sim.network import scanning


def test_outclassed_cells_and_settled_aircraft_change_no_handover(monkeypatch):
    changes = {"flights.0.fleet": 12, "step_s": 30, "ground.channels": "worst"}
    changes |= {"systems": ["ldacs"], "directions": ["forward"], "ground.stations": "europe"}
    scenario = load("europe-hour", changes)
    quick = sim.run(scenario).events
    monkeypatch.setattr(Fleet, "most_flying", 10**9)
    monkeypatch.setattr(scanning.Scan, "holds", lambda *_: False)
    assert (quick["event"] == "handover").sum() > 20
    pd.testing.assert_frame_equal(quick, sim.run(scenario).events)
