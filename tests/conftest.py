import gc
import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each core has its own pytest
gc.set_threshold(100_000)  # as the commands do
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

OUTSIDE = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def outside():
    """Finds a reference file that is kept outside the project, or skips the test."""

    def find(name):
        if not (OUTSIDE / name).exists():
            pytest.skip(f"{name} is other people's data and is not part of the project")
        return OUTSIDE / name

    return find


@pytest.fixture(scope="session")
def reference_links(outside):
    return json.loads(outside("reference/links.json").read_text())


@pytest.fixture(scope="session", autouse=True)
def forked_workers():
    """As the commands have them. A sweep that a test starts as a script spawns its own."""
    from skygap.cli.workers import preload_workers

    preload_workers()


@pytest.fixture(autouse=True)
def forget_plugins():
    """Each test starts with no plug-ins. It may call this to forget its own."""
    from skygap.phy.plugins.registry import REGISTRIES

    def forget():
        for registry in REGISTRIES.values():
            registry.plugins.clear()

    yield forget
    forget()


@pytest.fixture
def skygap(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder; gives its exit status, output and errors."""
    from skygap.cli import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("skygap.cli.terminal.FIRST_LINE_S", float("inf"))  # on any machine

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return stop.value.code, *capsys.readouterr()

    return call
