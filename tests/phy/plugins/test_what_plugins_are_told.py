"""Parameters, the time, the flight and the step before; and schedulers as plug-ins."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from skygap import analysis, phy, sim
from skygap.scenarios import InputError, load
from skygap.scenarios.loading.scenario import load_sweep

EXAMPLES = Path(__file__).parents[3] / "examples"
PAIR = {
    "step_s": 60,
    "flights": [
        {"id": "A", "route": [[0, 0.3], [0, 1.2]]},
        {"id": "B", "route": [[0, 1.2], [0, 0.2]], "cruise_ft": 36_000},
    ],
    "dme": {"source": "none"},
    "radio": {"ground_eirp_dbm": 36},
    "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}]},
    "systems": ["ldacs"],
}


def mine(**keys):
    return PAIR | {"systems": [{"name": "mine", "base": "ss-fbmc", "allocator": "mine"} | keys]}


def test_an_allocator_gets_its_parameters_the_time_and_the_flight():
    @phy.register_allocator("mine")
    def widening(spectrum, first, more):
        count = first + spectrum.time_s / 60 + [more.get(each, 0) for each in spectrum.flight]
        return np.arange(len(spectrum.frequencies_hz)) < count[:, None]

    parameters = {"first": 30, "more": {"B": 10}}
    result = sim.run(mine(allocator_parameters=parameters) | {"outputs": {"allocations": True}})
    log, sent = result.log, result.allocations
    expected = 30 + log["time_s"] / 60 + 10 * (log["flight"] == "B")
    assert list(log["active_subcarriers"]) == list(expected)
    assert sent[["time_s", "flight"]].equals(log[["time_s", "flight"]])
    assert [np.count_nonzero(each) for each in sent["share"]] == list(expected)
    assert sent["offset_khz"][0][[0, -1]].tolist() == [-242.1875, 242.1875]


def test_parameters_are_checked_swept_and_stored(tmp_path):
    phy.register_allocator("mine")(lambda spectrum, width=4: spectrum.usable * width)
    with pytest.raises(InputError, match=r"parameters has widht, .* Did you mean width"):
        load(mine(allocator_parameters={"widht": 1}))
    with pytest.raises(InputError, match="would have no effect: the allocator is no plug-in"):
        load(mine(allocator="best-rate", allocator_parameters={"width": 1}))
    swept = load_sweep(mine() | {"sweep": {"systems.mine.allocator_parameters.width": [1, 2]}})
    systems = [swept.at(point).settings.systems[0] for point in swept.grid.points()]
    assert [each.allocator_parameters for each in systems] == [{"width": 1}, {"width": 2}]
    sim.run(mine(allocator_parameters={"width": 3}), tmp_path / "run")
    stored = sim.open_run(tmp_path / "run").scenario.settings.systems[0]
    assert stored.allocator_parameters == {"width": 3}
    phy.register_allocator("mine")(lambda spectrum, width: spectrum.usable)
    with pytest.raises(InputError, match="lacks width, which the allocator 'mine' needs"):
        load(mine())


def one_more(spectrum):
    count = np.maximum(np.count_nonzero(spectrum.previous_share, axis=1) + 1, 30)
    return np.arange(len(spectrum.frequencies_hz)) < count[:, None]


@pytest.mark.parametrize("workers", [1, 2])
def test_an_allocator_that_remembers_builds_on_the_step_before(tmp_path, workers):
    phy.register_allocator("mine", remembers=True)(one_more)
    sim.run(mine(), tmp_path / "run", workers=workers)
    result = sim.open_run(tmp_path / "run")
    assert list(result.log["active_subcarriers"]) == list(30 + result.log["time_s"] / 60)
    assert analysis.explain(result, 300, "B").links[0].prediction.active_subcarriers[0] == 35


def test_the_step_before_is_only_told_to_one_that_asks():
    phy.register_allocator("mine")(one_more)
    with pytest.raises(InputError, match="remembers=True"):
        sim.run(mine())


def test_the_example_scheduler_gives_all_in_a_cell_the_same(skygap, forget_plugins):
    source = EXAMPLES / "scheduler.py"
    arguments = "--plugin", source, "-o", "run", "--no-report", "--set", "radio.ground_eirp_dbm=32"
    assert skygap("run", source.with_suffix(".yaml"), *arguments)[0] == 0
    forget_plugins()
    result = sim.open_run("run")
    cells = result.log.query("state == 'up'").groupby(["time_s", "system", "ground_station"])
    assert cells["throughput_bps"].agg(np.ptp).max() > 2e5
    assert cells["share_bps"].agg(np.ptp).max() < 1
    assert cells["time_share"].sum().to_numpy() == pytest.approx(1)
    assert analysis.explain(result, *result.log.loc[50, ["time_s", "flight"]]).links


def test_a_scheduler_that_remembers_can_be_proportional_fair():
    @sim.register_scheduler("mine", remembers=True)
    def water_filling(load, memory):
        floors = memory / (1 - memory) * load.recent_bps / load.rate_bps
        level = ((1 + np.cumsum(np.sort(floors))) / np.arange(1, len(floors) + 1)).min()
        return np.maximum(level - floors, 0)

    ours = {"scheduler": "mine", "scheduler_parameters": {"memory": float(np.exp(-1))}}
    logs = [sim.run(PAIR | {"cells": x}).log for x in (ours, {"scheduler": "proportional-fair"})]
    assert logs[0]["time_share"].nunique() > 3
    pd.testing.assert_frame_equal(*logs)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"scheduler": "equal-tme"}, "Did you mean equal-time"),
        ({"scheduler_parameters": {"x": 1}}, "equal-time is no plug-in"),
        ({"scheduler": "mine", "scheduler_parameters": {"x": 1}}, "It takes sign"),
        ({"scheduler": "mine", "scheduler_parameters": {"sign": -1}}, "a negative weight"),
    ],
)
def test_a_scheduler_that_cannot_work_says_why(cells, message):
    sim.register_scheduler("mine")(lambda load, sign=1: sign * load.rate_bps)
    with pytest.raises(InputError, match=message):
        sim.run(PAIR | {"cells": cells})
