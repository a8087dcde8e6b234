import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from equator import G0, G1, leg

from skygap import sim
from skygap.scenarios import load

HOSTILE = "x'; touch pwned #\"$(touch pwned)\ntouch pwned"


def flown(folder, step_s, **more):
    """It hands over with a break, loses a station from 100.5 to 130.25 s, and ends out of reach."""
    settings = {
        "step_s": step_s,
        "flights": [leg("A", 0.2, 4)],
        "systems": [{"name": HOSTILE, "base": "ss-fbmc"}, "ldacs"],
        "ground": {"stations": [G0, G1], "max_range_nm": 90},
        "cells": {"handover": "break-before-make", "interruption_s": 7},
        "failures": [{"ground": "G0", "from_s": 100.5, "until_s": 130.25}],
        "dme": {"source": "none"},
    }
    return sim.run(load(settings | more), folder)


@pytest.mark.parametrize("step_s", [1, 60])
def test_a_mahimahi_trace_carries_the_logged_bits_and_the_outages(skygap, step_s):
    result = flown("run", step_s)
    status, out, _ = skygap("trace", "run", "--format", "mahimahi", "--system", "ldacs")
    times_ms, (row,) = (
        np.array(out.split(), int),
        result.summary.query("system == 'ldacs'").itertuples(),
    )
    assert status == 0
    assert (np.diff(times_ms) >= 0).all()
    assert 12_000 * len(times_ms) == pytest.approx(
        row.mean_throughput_bps * row.duration_s, rel=0.002
    )
    if step_s == 1:
        logged_bits = result.read_log(system="ldacs")["throughput_bps"].sum()
        assert 12_000 * len(times_ms) == pytest.approx(logged_bits, rel=0.002)
    outages = result.outages.query("system == 'ldacs'")
    gaps = np.flatnonzero(np.diff(times_ms) > 500)
    assert len(outages) == 3
    assert times_ms[gaps] / 1e3 == pytest.approx(outages["from_s"].to_numpy(), abs=0.03)
    assert times_ms[gaps[:2] + 1] / 1e3 == pytest.approx(
        outages["until_s"][:2].to_numpy(), abs=0.03
    )
    assert times_ms[-1] == 1e3 * row.duration_s


def test_the_netem_script_carries_them_too_and_runs_no_name(skygap, tmp_path):
    result = flown("run", 20)
    assert skygap("trace", "run", "--format", "netem", "-o", "link.sh")[:2] == (0, "")
    # In place of the real commands, two functions that only print.
    script = 'tc() { echo "$@"; }; sleep() { echo "$@"; }; ' + "\n" + Path("link.sh").read_text()
    printed = subprocess.check_output(["sh", "-c", script, "sh", "veth0"], text=True)
    assert not (tmp_path / "pwned").exists()
    pattern = (
        r"dev veth0 root netem limit (\d+) rate (\d+)bit delay ([\d.]+)ms loss ([\d.]+)%\n([\d.]+)"
    )
    limit, rate_bps, delay_ms, loss, length_s = np.array(re.findall(pattern, printed), float).T
    row = result.summary.iloc[0]
    assert length_s.sum() == pytest.approx(row["duration_s"])
    delivered_bits = rate_bps * (loss < 100) @ length_s  # netem drops before it limits
    assert (limit * 12_000 / rate_bps < 0.4).all()
    assert delivered_bits == pytest.approx(
        row["mean_throughput_bps"] * row["duration_s"], rel=0.002
    )
    assert delay_ms.max() == pytest.approx(result.log["range_km"].max() / 299.79, abs=0.006)
    assert skygap("trace", "run", "-o", "link.sh")[0] == 2


def test_a_shared_cell_and_what_must_be_named(skygap):
    result = flown("run", 30, flights=[leg("A", 0.2, 0.8), leg("B", 0.2, 0.8)], failures=[])
    assert "--flight A" in skygap("trace", "run")[2]
    assert "Did you mean ldacs?" in skygap("trace", "run", "--flight", "a", "--system", "ldac")[2]
    assert (
        "no direction 'reverse'"
        in skygap("trace", "run", "--flight", "a", "--direction", "reverse")[2]
    )
    lines = skygap("trace", "run", "--flight", "B", "--system", "ldacs", "--shared")[1].split()
    shared_bits = 30 * result.read_log(flight="B", system="ldacs")["share_bps"].sum()
    assert 12_000 * len(lines) == pytest.approx(shared_bits, rel=0.002)


def test_a_run_of_the_first_release(skygap):
    folder = Path(__file__).parents[1] / "stored/run-format-1"
    log = sim.open_run(folder).log
    flight, system = log.loc[0, ["flight", "system"]]
    rows = log.query("flight == @flight and system == @system and direction == 'forward'")
    named = "trace", folder, "--flight", flight, "--system", system
    step_s = rows["time_s"].diff().max()
    assert 12_000 * len(skygap(*named)[1].split()) == pytest.approx(
        step_s * rows["throughput_bps"].sum(), rel=0.002
    )
    assert re.search(r"delay 0\.[1-9]", skygap(*named, "--format", "netem")[1])
