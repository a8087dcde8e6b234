"""The lead of each system, split by its causes."""

import pandas as pd
import pytest

from skygap import sim
from skygap.analysis.causes import STEPS, find_causes, winning_stretches
from skygap.scenarios import load
from skygap.sim.replay import Replay


def test_the_causes_add_up_and_credit_shaping_only_with_its_own():
    changes = {"step_s": 20, "dme.source": "none", "systems": ["ldacs", "ss-fbmc", "paper-ss-ofdm"]}
    result = sim.run(load("frankfurt-rome", changes))
    steps = find_causes(Replay(result)).steps.set_index("system")
    assert not result.log["shaped"].any()
    means = result.log.groupby("system")["throughput_bps"].mean()
    assert list(steps[list(STEPS)].sum(axis=1)) == pytest.approx(
        list(means[steps.index] - means["ldacs"])
    )
    fbmc = steps.loc["ss-fbmc"]
    assert fbmc["Avoiding interference"] == 0
    assert fbmc["Cyclic prefix"] > 5 * fbmc["Choice of window"] > 0
    assert fbmc[["Width", "Fitting the mask", "Its own allocator"]].isna().all()
    assert steps.loc["paper-ss-ofdm", "Its own allocator"] == pytest.approx(0, abs=1)


def test_a_jammer_is_what_shaping_avoids():
    jammer = {
        "kind": "noise",
        "id": "J",
        "lat_deg": 0.2,
        "lon_deg": 0.5,
        "alt_m": 50,
        "eirp_dbm": 30,
    }
    scenario = {
        "step_s": 60,
        "flights": [{"route": [[0, 0.6], [0, 1.6]]}],
        "systems": ["ldacs", "ss-fbmc"],
        "dme": {"source": "none"},
        "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 995.5}]},
        "emitters": [jammer | {"centre_mhz": 995.55, "bandwidth_khz": 30}],
    }
    (row,) = find_causes(Replay(sim.run(load(scenario)))).steps.to_dict("records")
    assert row["Avoiding interference"] > 0.03 * row["baseline_bps"]


def test_stretches_name_whoever_leads():
    rates = {"a": [5, 5, 1, 1, 2], "b": [1, 1, 3, 3, 2]}
    log = (
        pd.DataFrame(rates)
        .rename_axis("time_s")
        .reset_index()
        .melt("time_s", var_name="system", value_name="throughput_bps")
    )
    assert winning_stretches(log, 1).fillna("-").to_numpy().tolist() == [
        [0, 2, "a", 4],
        [2, 4, "b", 2],
        [4, 5, "-", 0],
    ]
