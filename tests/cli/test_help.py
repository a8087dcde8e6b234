"""The help, the examples in it, and the version."""

import json
import re
import shlex
from pathlib import Path

import pytest
import typer

from skygap.cli.app import app
from skygap.cli.commands import JOBS

ROOT = Path(__file__).parents[2]
COMMANDS = [each for commands in JOBS.values() for each in commands]


def test_the_overview_has_every_job_and_whole_first_lines(skygap):
    status, out, _ = skygap("-h")
    assert status == 0
    assert all(f"{job}:" in out for job in JOBS)
    assert all(each.summary.replace(" ", "") in "".join(out.split()) for each in COMMANDS)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda each: each.name)
def test_each_command_has_a_sentence_and_an_example_that_parses(skygap, command):
    assert command.summary.endswith(".")
    assert command.example in skygap(command.name, "-h")[1]
    parser = typer.main.get_command(app).commands[command.name]
    assert not parser.make_context(command.name, shlex.split(command.arguments)).args


def test_one_version_is_printed_cited_and_stored(skygap):
    (version,) = re.findall(r"^version = (.*)", (ROOT / "setup.cfg").read_text(), re.M)
    assert skygap("--version")[1] == f"skygap {version}\n"
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    skygap("run", "frankfurt-rome", "--set", "step_s=600", "--no-report", "-o", "run")
    assert json.loads(Path("run/run.json").read_text())["packages"]["skygap"] == version
