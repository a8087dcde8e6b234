"""Tables that are kept on disk."""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

from skygap import phy
from skygap.phy import caching

GRID = phy.preset("ss-ofdm").grid


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Gives a table as a new process would, and whether it had to be worked out."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(caching, "_folder", lambda: caching.versioned_folder("tables", "new"))

    def call(grid, scale=1.0):
        made = []

        def frequencies_hz(grid, scale):
            made.append(True)
            return grid.frequencies_hz * scale

        found = caching.stored(frequencies_hz)(grid, scale)
        assert np.array_equal(found, grid.frequencies_hz * scale)
        return bool(made)

    return call


def test_each_set_of_arguments_is_worked_out_once(table):
    cases = [(GRID, 1.0), (GRID, 1.0 + 1e-15), (replace(GRID, spacing_hz=1e3), 1.0)]
    assert [table(*each) for each in cases * 2] == [True] * 3 + [False] * 3


def test_a_damaged_table_is_made_again_and_an_older_versions_go(table, tmp_path):
    older = caching.versioned_folder("tables", "old")
    table(GRID)
    (entry,) = tmp_path.glob("*/*/*")
    entry.write_bytes(entry.read_bytes()[:-20] + bytes(20))
    assert [table(GRID), table(GRID)] == [True, False]
    assert not older.exists()


def test_nothing_is_kept_of_a_users_own_class_whose_code_may_change(table):
    @dataclass(frozen=True)
    class Own(type(GRID)):
        pass

    own = Own(GRID.fft_size, GRID.spacing_hz, GRID.edge)
    assert [table(own), table(own)] == [True, True]


def test_a_full_or_unwritable_cache_only_costs_time(table, tmp_path, monkeypatch):
    monkeypatch.setattr(caching, "_MOST_FILES", 1)
    assert [table(GRID, each) for each in (1.0, 2.0, 1.0, 2.0)] == [True, True, False, True]
    (tmp_path / "file").touch()
    monkeypatch.setattr(caching, "_folder", lambda: tmp_path / "file" / "tables")
    assert [table(GRID), table(GRID)] == [True, True]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is elsewhere")
def test_a_read_only_install_uses_the_users_cache_or_none(tmp_path, monkeypatch):
    (tmp_path / "file").touch()  # not even root can make a folder where a file is
    monkeypatch.setattr(caching, "_ROOT", tmp_path / "file")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert caching.versioned_folder("tables", "new").is_relative_to(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert caching.versioned_folder("tables", "new") is None
