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
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def process(argument="3"):
        command = [sys.executable, "-B", tmp_path / "kernel.py", argument]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)

    return process


def output(process):
    return process.communicate()[0]


def test_a_loop_is_compiled_once_and_again_when_a_constant_that_it_imports_changes(start, tmp_path):
    assert [output(start()), output(start())] == [COMPILING + "6\n", "6\n"]
    (tmp_path / "constants.py").write_text("FACTOR = 5")
    assert output(start()) == COMPILING + "15\n"
    assert len(list(tmp_path.glob("cache/*/__main__-*"))) == 1


def test_a_change_to_an_imported_tuple_is_noticed(start, tmp_path):
    (tmp_path / "kernel.py").write_text(KERNEL.replace("FACTOR * x", "FACTOR[1] * x"))
    for factor in (2, 5):
        (tmp_path / "constants.py").write_text(f"FACTOR = (1, {factor})")
        assert output(start()) == f"{COMPILING}{3 * factor}\n"
