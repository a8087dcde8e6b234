"""A run folder is an input too, and no command leaves half a file."""

import errno
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from skygap import analysis, sim
from skygap.scenarios import load

SCENARIO = {"step_s": 100, "flights": [{"route": ["EDDF", "EDDS"]}]}


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flown") / "run"
    sim.run(load(SCENARIO), folder)
    return folder


@pytest.fixture(params=["with hashes", "as it was released"])
def run(request, flown, tmp_path):
    folder = Path(shutil.copytree(flown, tmp_path / "run"))
    if request.param != "with hashes":
        record = json.loads((folder / "run.json").read_text())
        del record["text_sha256"]
        (folder / "run.json").write_text(json.dumps(record))
    return folder


def first_lines(count):
    return lambda data: b"".join(data.splitlines(keepends=True)[:count])


def zeroed(data):
    return data[: len(data) // 4] + bytes(len(data) // 8) + data[len(data) // 4 + len(data) // 8 :]


@pytest.mark.parametrize(
    ("name", "spoil", "command"),
    [
        ("summary.csv", lambda data: data.replace(b",", b";"), ["report"]),
        ("totals.csv", lambda data: data[:-40], ["report"]),
        ("totals.csv", first_lines(2), ["report"]),
        ("run.json", lambda _: b'{"format_version": 1}', ["report"]),
        ("log.parquet", zeroed, ["report"]),
        ("ground_stations.csv", first_lines(1), ["explain", "--at", "300"]),
    ],
)
def test_a_damaged_file_is_named(skygap, run, name, spoil, command):
    (run / name).write_bytes(spoil((run / name).read_bytes()))
    status, _, told = skygap(command[0], run, *command[1:])
    assert (status, name in told, "damaged" in told) == (2, True, True)


def test_an_edited_scenario_explains_nothing_in_silence(skygap, run):
    text = (run / "scenario.yaml").read_text()
    (run / "scenario.yaml").write_text(
        re.sub(r"ground_eirp_dbm: [\d.]+", "ground_eirp_dbm: 30", text)
    )
    assert "changed" in skygap("explain", run, "--at", "300")[2]


def test_other_line_ends_are_no_damage(skygap, run):
    for path in (run / "scenario.yaml", *run.glob("*.csv")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert skygap("explain", run, "--at", "300")[::2] == (0, "")


def test_a_trace_on_a_full_disk_leaves_nothing(skygap, flown, tmp_path):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        status, _, told = skygap("trace", flown, "--system", "ldacs", "-o", "cut.trace")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, os.strerror(errno.EFBIG) in told) == (1, True)
    assert not (tmp_path / "cut.trace").exists()


def test_long_work_says_how_long_it_will_take_where_there_is_no_terminal(skygap, monkeypatch):
    monkeypatch.setattr("skygap.cli.terminal.FIRST_LINE_S", 0)
    told = skygap("link", "three-tacans", "--waveform", "--bits", "3e5")[2]
    assert re.search(r"ldacs: \d+\.\d% done, about \d:\d\d:\d\d left", told)


def test_coverage_takes_a_mapping_and_reports_its_progress():
    steps = []
    region = {"south_deg": 48, "north_deg": 50, "west_deg": 8, "east_deg": 10, "points": 1100}
    settings = SCENARIO | {"region": region, "systems": ["ldacs"]}
    found = analysis.coverage(settings, progress=lambda *each: steps.append(each))
    assert steps[1:] == [(len(found.tiles), len(found.tiles))]


def test_local_workers_leave_the_callers_environment_alone(monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    before = dict(os.environ)
    sim.run(load(SCENARIO), workers=2)
    assert dict(os.environ) == before
