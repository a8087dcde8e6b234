"""The cache of compiled loops, on a small package of its own."""

import os
import subprocess
import sys

import pytest

KERNEL = """
import logging, sys
from constants import FACTOR
from skygap.phy.compiling import compiled

@compiled
def scaled(x):
    return FACTOR * x

logging.basicConfig(level="INFO", stream=sys.stdout, format="%(message)s")
print(scaled(eval(sys.argv[1])))
"""
COMPILING = "Compiling __main__.scaled\n"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL)
    (tmp_path / "constants.py").write_text("FACTOR = 2")
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def process(argument="3", **environment):
        command = [sys.executable, "-B", tmp_path / "kernel.py", argument]
        return subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=inherited | environment
        )

    return process


def output(process):
    return process.communicate()[0]


def test_two_processes_at_once_keep_their_own_entries(start):
    assert [output(each) for each in (start("3"), start("0.25"))] == [
        COMPILING + "6\n",
        COMPILING + "0.5\n",
    ]
    assert [output(each) for each in (start("3"), start("0.25"))] == ["6\n", "0.5\n"]


def test_a_damaged_entry_and_an_upgrade_are_compiled_again(start, tmp_path):
    output(start())
    (entry,) = tmp_path.glob("__pycache__/*.nbc")
    data = bytearray(entry.read_bytes())
    data[len(data) // 3] ^= 1
    entry.write_bytes(data)
    assert output(start()) == COMPILING + "6\n"
    (tmp_path / "constants.py").write_text("FACTOR = 5")
    assert output(start()) == COMPILING + "15\n"
    assert len(list(tmp_path.glob("__pycache__/*.nbc"))) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is elsewhere")
def test_a_read_only_install_uses_the_users_cache_or_none(start, tmp_path):
    # Not even root can make a folder where a file is.
    (tmp_path / "__pycache__").touch()
    assert output(start(XDG_CACHE_HOME=str(tmp_path / "__pycache__"))) == "6\n"
    assert output(start(XDG_CACHE_HOME=str(tmp_path / "home"))) == COMPILING + "6\n"
    assert output(start(XDG_CACHE_HOME=str(tmp_path / "home"))) == "6\n"


def test_a_change_to_an_imported_tuple_is_noticed(start, tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL.replace("FACTOR * x", "FACTOR[1] * x"))
    for factor in (2, 5):
        (tmp_path / "constants.py").write_text(f"FACTOR = (1, {factor})")
        assert output(start()) == f"{COMPILING}{3 * factor}\n"
