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
    assert steps.loc["ss-fbmc", "Shaping around interference"] == 0
    assert (
        steps.loc["ss-fbmc", "No cyclic prefix"] > 5 * steps.loc["ss-fbmc", "Shaping for rate"] > 0
    )
    assert list(steps.loc["paper-ss-ofdm", list(STEPS[1:])]) == pytest.approx([0] * 5, abs=1)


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
