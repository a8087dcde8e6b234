"""What a default run logs is what the modems deliver: a quick part of `make accuracy`."""

import numpy as np
import pandas as pd
import pytest
from accuracy_flights import FLIGHTS, WIDE, replayed
from accuracy_hard import compare

from skygap import analysis, sim
from skygap.scenarios import load


@pytest.fixture(scope="module")
def rows():
    return replayed(FLIGHTS[0], rows=18, step_s=4)


def test_each_system_direction_and_phase(rows):
    assert len(rows.groupby(["system", "direction", "phase"])) == 18
    assert rows["trusted"].all()
    assert not rows[["per_too_high", "per_too_low", "ber_off"]].any().any()
    assert list(rows["per"]) == pytest.approx(list(rows["measured_per"]), abs=0.01)


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_rows_close_to_the_target_are_bounded_from_both_sides(direction):
    """Far under the target any model passes, so this takes only rows that lose packets."""
    changes = {"step_s": 20, "ground.channels": "worst", "directions": [direction]}
    result = sim.run(load({"flights": [{"route": ["LPPT", "LEBL"]}]}, changes))
    whole = result.read_log
    result.read_log = lambda *columns, **among: (
        log[log["per"] > 3e-3] if "per" in (log := whole(*columns, **among)) else log
    )
    table = analysis.verify(result, 10).rows
    assert len(table) == 10
    assert not table["per_too_high"].any()
    # Some 50 errors, which come in bursts, and only rows that were logged high.
    assert 0.4 < table["measured_per"].sum() / table["per"].sum() < 1.6
    assert list(table["ber_uncoded"]) == pytest.approx(
        list(table["measured_ber_uncoded"]), rel=0.15
    )


def test_no_trusted_hard_link_is_confidently_wrong():
    table = pd.DataFrame([compare("hard", seed) for seed in range(15)])
    assert 0 < np.count_nonzero(table["trusted"]) < 15
    assert not (table["trusted"] & table["wrong"]).any()


@pytest.fixture(scope="module")
def wide_rows():
    changes = WIDE | {"protection": {"enforce": True, "enabled": False}, "step_s": 20}
    return replayed(FLIGHTS[6], rows=6, **changes)


def test_wide_systems_under_their_masks_are_not_flattered(wide_rows):
    assert wide_rows["active_subcarriers"].max() > 62
    assert not wide_rows["per_too_high"].any()
    assert (wide_rows["ber_uncoded"] > 0.6 * wide_rows["measured_ber_uncoded"]).all()


def test_nor_are_their_errors_overstated(wide_rows):
    assert not wide_rows["per_too_low"].any()
    assert (wide_rows["ber_uncoded"] < 1.4 * wide_rows["measured_ber_uncoded"]).all()
