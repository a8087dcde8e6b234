"""A run's tables are the same, bit for bit, wherever its links are evaluated."""

from contextlib import ExitStack

import pandas as pd
import psutil
import pytest
from clusters import OTHER_PANDAS, PATIENCE_S, dask_command, own_cluster
from distributed import Client
from equator import G0, G1, beacon, leg

from skygap import phy, sim
from skygap.scenarios import load
from skygap.sim import engine
from skygap.sim.network import scanner

SCENARIO = {
    "step_s": 2,
    "flights": [leg(f"F{n}", 0.9 + n / 5, 1.3 + n / 5, departure_s=7.5 * n) for n in range(4)],
    "systems": ["ss-fbmc"],
    "ground": {"stations": [G0, G1]},
    "dme": {"source": "none", "stations": [beacon(1, "34X")]},
    "cells": {"scheduler": "proportional-fair"},
    "failures": [{"ground": "G0", "from_s": 41.3, "until_s": 60}],
    "traffic": [{"name": "report", "size_bytes": 900, "interval_s": 9}],
    "protection": {"enabled": True},
    "outputs": {"channels": True},
}


@pytest.fixture
def in_pieces(monkeypatch):
    monkeypatch.setattr(engine, "_WIDE_BATCH", 30)
    monkeypatch.setattr(engine, "_HOLDS", 1)
    monkeypatch.setattr(scanner, "_BLOCK", 60)


def tables(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def test_held_choices_carry_over_from_one_stretch_to_the_next(request):
    changes = {"radio.ground_eirp_dbm": 36, "traffic": [], "protection": {}}
    whole = sim.run(load(SCENARIO, changes)).log
    free = sim.run(load(SCENARIO, changes | {"systems.0.hold_s": 0})).log
    request.getfixturevalue("in_pieces")
    assert (whole["active_subcarriers"] != free["active_subcarriers"]).sum() > 20
    pd.testing.assert_frame_equal(whole, sim.run(load(SCENARIO, changes)).log, rtol=1e-6)


def test_two_workers_of_which_one_is_killed(tmp_path, in_pieces):
    sim.run(SCENARIO, tmp_path / "one")
    before, killed = set(psutil.Process().children(recursive=True)), []

    def kill_one(done, total):
        if done > total / 4 and not killed:
            ours = set(psutil.Process().children(recursive=True)) - before
            killed.append(next(x for x in ours if "forkserver" in " ".join(x.cmdline())))
            killed[0].kill()

    sim.run(SCENARIO, tmp_path / "two", workers=2, progress=kill_one)
    assert killed
    assert {"messages.parquet", "protection.csv"} <= set(tables(tmp_path / "one"))
    assert tables(tmp_path / "one") == tables(tmp_path / "two")


def test_a_scheduler_with_a_plug_in_and_a_late_unfit_worker(tmp_path, in_pieces):
    phy.register_allocator("upper")(lambda x: (x.frequencies_hz > 0) + 0 * x.noise_w)
    scenario = load(SCENARIO, {"systems.0.allocator": "upper"})
    sim.run(scenario, tmp_path / "one")
    with own_cluster(tmp_path) as (address, _), ExitStack() as late:
        joined = []

        def join(*_):
            if not joined:
                options = "--nthreads", "4", "--no-nanny", "--preload", OTHER_PANDAS
                joined.append(late.enter_context(dask_command(tmp_path, "worker", *options)))
                with Client(address, set_as_default=False) as client:
                    client.wait_for_workers(2, timeout=PATIENCE_S)

        sim.run(scenario, tmp_path / "many", scheduler=address, progress=join)
    assert tables(tmp_path / "one") == tables(tmp_path / "many")


@pytest.mark.parametrize(
    ("flags", "told"),
    [(["--workers", "0"], "at least 1"), (["--workers", "2", "--scheduler", "x"], "Give one")],
)
def test_bad_flags(skygap, tmp_path, flags, told):
    status, _, err = skygap("run", "paper-geometry", "-o", "run", *flags)
    assert (status, (tmp_path / "run").exists()) == (2, False)
    assert told in err
