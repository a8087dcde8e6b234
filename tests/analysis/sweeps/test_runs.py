"""A sweep gives the same results however it is run, stopped or resumed."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import pandas as pd
import psutil
import pytest
from clusters import OTHER_PANDAS, PATIENCE_S, dask_command, own_cluster, wait_for
from distributed import Client

from skygap import sim
from skygap.analysis.sweeps import identity, study, sweep
from skygap.analysis.sweeps.folder import claim
from skygap.scenarios import InputError, load
from skygap.sim.cluster import clients

SCENARIO = """
step_s: 30
flights:
  - {id: "=A", track: track.csv}
systems: [ss-fbmc, {base: ldacs, estimate_error_db: 6}]
propagation: free-space
ground:
  stations: [{id: G, lat_deg: 50, lon_deg: 8, forward_mhz: 995.5}]
dme:
  source: none
  stations: [{ident: D, lat_deg: 50.3, lon_deg: 9, channel: 34X}]
sweep:
  radio.ground_eirp_dbm: [35, 47]
  seed: [1, 2, 3]
"""
TRACK = "time,lat,lon,altitude_ft\n" + "".join(
    f"2024-05-30T16:{n:02}:00Z,50.1,{8 + n / 6:.3f},30000\n" for n in range(8)
)
TABLES = ("results.csv", "totals.csv", "differences.csv")


def write_scenario(folder):
    (folder / "track.csv").write_text(TRACK)
    (folder / "tiny.yaml").write_text(SCENARIO)
    return folder / "tiny.yaml"


def tables(folder):
    return [(folder / name).read_text() for name in TABLES]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """The sweep on one worker."""
    home = tmp_path_factory.mktemp("first")
    return sweep(write_scenario(home), home / "out", workers=1)


@pytest.fixture
def scenario(tmp_path):
    return write_scenario(tmp_path)


@pytest.fixture
def finished(first, tmp_path):
    return shutil.copytree(first.folder, tmp_path / "runs" / "tiny-sweep")


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with own_cluster(tmp_path_factory.mktemp("cluster")) as (address, _):
        with Client(address, timeout=PATIENCE_S, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=PATIENCE_S)
        yield address


def test_each_point_is_a_run_that_reproduces(first):
    assert len(first.results) == 6 * 2
    assert first.differences["low_95"].notna().any()
    name = first.points["point"].iloc[4]
    saved = sim.open_run(first.folder / "points" / name)
    settings = saved.scenario.settings
    assert (settings.radio.ground_eirp_dbm, settings.seed, settings.sweep) == (47, 2, {})
    again = sim.run(load(first.folder / "points" / name))
    pd.testing.assert_frame_equal(again.log, saved.log)
    rows = first.results[first.results["point"] == name]
    assert rows["mean_throughput_bps"].tolist() == again.summary["mean_throughput_bps"].tolist()
    assert f"{name},47,2,'=A," in tables(first.folder)[0]
    assert (first.folder / "differences.pdf").read_bytes().startswith(b"%PDF")


def test_with_nothing_random_one_run_serves_every_seed(first, scenario, tmp_path, address):
    assert set(first.points["status"]) == {"flown"}
    plain = {"systems": ["ss-fbmc", "ldacs"]}
    result = sweep(scenario, tmp_path / "out", scheduler=address, overrides=plain)
    assert result.points["status"].tolist() == ["flown", "reused", "reused"] * 2
    served = result.folder / "points" / result.points["point"].iloc[5]
    assert sim.open_run(served).provenance["seed"] == 3
    sim.run(load(scenario, plain | {"seed": 3, "radio.ground_eirp_dbm": 47}), tmp_path / "own")
    for name in ("scenario.yaml", "summary.csv", "events.csv"):
        assert (served / name).read_text() == (tmp_path / "own" / name).read_text()


def test_two_workers_on_loopback(first, scenario, tmp_path):
    hosts, me = set(), psutil.Process()

    def look(*_):
        for process in (me, *me.children(recursive=True)):
            hosts.update(c.laddr.ip for c in process.net_connections() if c.status == "LISTEN")

    assert tables(sweep(scenario, tmp_path / "out", workers=2, progress=look).folder) == tables(
        first.folder
    )
    assert hosts == {"127.0.0.1"}


def test_a_killed_worker(first, scenario, tmp_path, monkeypatch):
    submit, killed = Client.submit, []

    def submit_and_kill(client, *arguments, **options):
        if not killed:
            killed.extend(client.run(os.getpid).values())
            os.kill(killed[0], signal.SIGSTOP)  # so that it cannot finish the point first
            future = submit(client, *arguments, **options)
            wait_for(lambda: any(client.processing().values()))
            os.kill(killed[0], signal.SIGKILL)
            return future
        return submit(client, *arguments, **options)

    monkeypatch.setattr(Client, "submit", submit_and_kill)
    assert tables(sweep(scenario, tmp_path / "out", workers=1).folder) == tables(first.folder)
    assert killed


def test_a_separate_scheduler(first, scenario, tmp_path, address):
    def remove_inputs(*_):  # the worker cannot be reading them
        (tmp_path / "track.csv").unlink(missing_ok=True)

    result = sweep(scenario, tmp_path / "out", scheduler=address, progress=remove_inputs)
    assert tables(result.folder) == tables(first.folder)


def test_a_killed_sweep_resumes(first, scenario, tmp_path, address):
    script = (
        "import sys; from skygap.analysis.sweeps import sweep\n"
        "sweep(*sys.argv[1:], workers=1, progress=lambda n, _: n == 2 and input('two\\n'))"
    )
    command = [sys.executable, "-c", script, scenario, tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"two\n"
            children = psutil.Process(process.pid).children(recursive=True)
            with pytest.raises(InputError, match="Another sweep is working"):
                sweep(scenario, tmp_path / "out")
        finally:
            process.kill()
    assert children
    wait_for(lambda: all(map(is_gone, children)))

    result = sweep(scenario, tmp_path / "out", scheduler=address)
    assert result.points["status"].tolist() == ["reused"] * 2 + ["flown"] * 4
    assert tables(result.folder) == tables(first.folder)


def test_the_same_command_resumes_and_keeps_what_users_changed(skygap, first, scenario, finished):
    scenario.write_text(f"# A comment changes nothing.{SCENARIO}")
    (finished / "notes.txt").write_text("mine")
    (finished / "results.csv").write_text("edited")
    status, output, errors = skygap("sweep", scenario)
    assert (status, errors) == (0, "")
    assert "6 points (6 reused)" in output
    assert tables(finished) == tables(first.folder)
    kept = [(finished / name).read_text() for name in ("notes.txt", "kept-results.csv")]
    assert kept == ["mine", "edited"]


def test_changed_inputs_and_damage_are_noticed(first, scenario, finished, address):
    def statuses(**overrides):
        result = sweep(scenario, finished, scheduler=address, overrides={"seed": 1} | overrides)
        assert {each.name for each in (finished / "points").iterdir()} == {*result.results["point"]}
        return result.points["status"].tolist()

    (finished / "points" / first.points["point"][0] / "summary.csv").write_text("flight\n")
    assert statuses() == ["flown", "reused"]
    assert statuses(step_s=60) == ["flown", "flown"]
    (scenario.parent / "track.csv").write_text(TRACK.replace("30000", "20000"))
    assert statuses() == ["flown", "flown"]

    write_scenario(scenario.parent)
    assert set(sweep(scenario, finished).points["status"]) == {"reused"}
    assert tables(finished) == tables(first.folder)


def test_another_version_is_noticed(first, scenario, finished, address, monkeypatch):
    monkeypatch.setattr(study, "software", lambda s: identity.software(s) | {"ourairports": "0"})
    # No point is reused, so the cluster is asked; and its worker has the real version.
    with pytest.raises(InputError, match=r"worker has ourairports \S+ where this machine has 0"):
        sweep(scenario, finished, scheduler=address)
    assert tables(finished) == tables(first.folder)


def test_a_late_worker_with_other_versions_gets_no_work(first, scenario, tmp_path):
    assert {"pandas", "pyarrow", "pydantic"} <= set(identity.installed())
    with own_cluster(tmp_path) as (address, _), ExitStack() as late:

        def join_after_one(done, _):
            if done == 1:
                options = "--nthreads", "4", "--no-nanny", "--preload", OTHER_PANDAS
                late.enter_context(dask_command(tmp_path, "worker", *options))
                with Client(address, set_as_default=False) as client:
                    client.wait_for_workers(2, timeout=PATIENCE_S)

        result = sweep(scenario, tmp_path / "out", scheduler=address, progress=join_after_one)
    assert tables(result.folder) == tables(first.folder)


def test_a_failed_run_does_not_stop_the_others(skygap, scenario, tmp_path, address):
    status, output, errors = skygap(
        *("sweep", scenario, "-o", "out", "--scheduler", address, "--set", "ground.stations=auto"),
        *("--set", "sweep={failures: [[{ground: NOWHERE}], []]}"),
    )
    assert status == 1
    assert "2 points (1 flown, 1 failed)" in output
    assert errors.startswith('Failed at failures=[{"ground": "NOWHERE"}]: failures[0].ground')
    assert set(pd.read_csv(tmp_path / "out" / "results.csv")["failures"]) == {"[]"}


def test_a_lost_scheduler_fails_only_what_is_left(scenario, tmp_path):
    with own_cluster(tmp_path) as (address, scheduler):

        def kill_after_one(done, _):
            if done == 1:
                scheduler.kill()
                scheduler.wait()

        result = sweep(scenario, tmp_path / "out", scheduler=address, progress=kill_after_one)
    assert result.points["status"].tolist() == ["flown"] + ["failed"] * 5
    assert "scheduler was lost" in result.points["error"].iloc[-1]


def test_a_client_that_fails_to_close_loses_no_result(scenario, tmp_path, address, monkeypatch):
    close = Client.close

    def close_and_fail(client):
        monkeypatch.setattr(Client, "close", close)
        close(client)
        raise RuntimeError("Cannot change state of expiring Timeout")

    monkeypatch.setattr(Client, "close", close_and_fail)
    result = sweep(scenario, tmp_path / "out", scheduler=address)
    assert set(result.points["status"]) == {"flown"}


def test_an_unreachable_scheduler(skygap, scenario, monkeypatch):
    monkeypatch.setattr(clients, "CONNECT_S", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, errors = skygap("sweep", scenario, "--scheduler", address)
    assert status == 2
    assert errors.startswith(f"{address}: No scheduler answers")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("results.csv", "mine", "left alone"),
        ("sweep.json", "[]", "left alone"),
        ("sweep.json", '{"made_by": "skygap", "format_version": 99}', "Upgrade"),
    ],
)
def test_a_foreign_folder_is_left_alone(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=words), claim(tmp_path):
        pass
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {name: text}
