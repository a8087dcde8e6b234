"""Finding the elevation files that a scenario names. Only their heads are read here."""

import gzip
import math
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np

from ..documents.inputs import Inputs
from ..errors import InputError
from ..files.source import MAX_FILE_BYTES
from .heights import Grid, Heights
from .hgt import hgt_grid, hgt_heights
from .rasters import raster_grid, raster_heights

MAX_TILES = 30_000

Cell = tuple[int, int]  # the south-west corner of a square degree

# Copernicus ships masks and error maps beside each tile, in the same format.
_NO_HEIGHTS = re.compile(r"_(EDM|FLM|HEM|WBM|ACM|QL|QL_ABS|NUM|MSK|STK)\.tiff?$", re.IGNORECASE)
_SUFFIXES = {"hgt": r"(\.|(?<=\d))hgt", "DTED": r"\.dt[012]", "GTiff": r"\.tiff?"}  # by format


class Findings(NamedTuple):
    """What reading a tile found."""

    range_m: tuple[float, ...]  # its lowest and its highest ground; nothing if it is all void
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Tile:
    """One file, or one `member` of a zip. `stamp` changes whenever the file does."""

    path: str
    member: str
    format: str
    grid: Grid
    stamp: tuple[int, int]

    @property
    def name(self) -> str:
        return "/".join(filter(None, (Path(self.path).name, self.member)))

    def cells(self) -> Iterator[Cell]:
        """The square degrees of which it has more than an edge."""
        south, west, lat_step, lon_step, rows, columns = self.grid

        def spanned(first: float, step: float, count: int) -> range:
            return range(math.floor(first + step / 2), math.ceil(first + (count - 1.5) * step))

        for lat in spanned(south, lat_step, rows):
            for lon in spanned(west, lon_step, columns)[:360]:
                if -90 <= lat < 90:
                    yield lat, (lon + 180) % 360 - 180

    def heights_m(self) -> Heights:
        return _read(self)[0]

    def findings(self) -> Findings:
        return _findings(self)


@lru_cache(maxsize=2)
def _read(tile: Tile) -> tuple[Heights, tuple[str, ...]]:
    notes: list[str] = []
    with _opened(tile.path, tile.member) as (file, size):
        if tile.format == "hgt":
            heights = hgt_heights(file.read(size), tile.grid, notes)
        else:
            heights = raster_heights(_gdal_name(tile.path, tile.member), tile.format, notes)
    return heights, tuple(notes)


@lru_cache(maxsize=1024)  # a sweep loads its scenario once for each point
def _findings(tile: Tile) -> Findings:
    heights, notes = _read(tile)
    ends_m = np.fmin.reduce(heights, axis=None), np.fmax.reduce(heights, axis=None)
    return Findings(tuple(float(each) for each in ends_m if np.isfinite(each)), notes)


def _gdal_name(path: str, member: str) -> str:
    if member:
        return f"/vsizip/{{{path}}}/{member}"
    return f"/vsigzip/{path}" if path.lower().endswith(".gz") else path


@dataclass(frozen=True)
class TileSet:
    """A scenario's tiles. It holds their paths, since they are too large to carry about."""

    roots: tuple[str, ...]  # what `terrain` names, as absolute paths
    tiles: tuple[Tile, ...]

    @cached_property
    def by_cell(self) -> dict[Cell, list[Tile]]:
        """The finest first, and of those alike, the one that is named last."""
        found: dict[Cell, list[Tile]] = {}
        for tile in sorted(self.tiles, key=lambda each: -round(each.grid.lat_step_deg, 9))[::-1]:
            for cell in tile.cells():
                found.setdefault(cell, []).append(tile)
        return found

    def name_of(self, cell: Cell) -> str:
        """What the file for `cell` is called, in the family of the tiles that are here."""
        (lat, lon), like = cell, self.tiles[0]
        north, east = f"{'NS'[lat < 0]}{abs(lat):02}", f"{'EW'[lon < 0]}{abs(lon):03}"
        if like.format == "DTED":
            return f"{east}/{north}.dt1".lower()
        if like.name.startswith("Copernicus"):
            step = 10 if "COG_10" in like.name else 30
            return f"Copernicus_DSM_COG_{step}_{north}_00_{east}_00_DEM.tif"
        return f"{north}{east}.hgt"


def find_tiles(written: list[str], inputs: Inputs) -> TileSet:
    """The tiles in the files and folders that `terrain` names."""
    roots, tiles = [inputs.find(each).absolute() for each in written], list[Tile]()
    for name, root in zip(written, roots, strict=True):
        paths = sorted(root.rglob("*")) if os.path.isdir(root) else [root]  # noqa: PTH112
        found = [tile for path in paths for tile in _tiles_in(path, is_named=path == root)]
        if not found:
            what = "holds no .hgt, .tif or DTED file" if os.path.exists(root) else "does not exist"  # noqa: PTH110
            raise inputs.document.error(("terrain",), f"is {name!r}, which {what}. Check the path.")
        tiles += found
    if len(tiles) > MAX_TILES:
        raise inputs.document.error(("terrain",), f"has over {MAX_TILES:,} tiles. Name fewer.")
    return TileSet(tuple(map(str, roots)), tuple(tiles))


def _format_of(name: str) -> str | None:
    is_aside = _NO_HEIGHTS.search(name) or name.rpartition("/")[2].startswith(".")
    kinds = (key for key, each in _SUFFIXES.items() if re.search(rf"(?i){each}(\.gz)?$", name))
    return None if is_aside else next(kinds, None)


def _tiles_in(path: Path, is_named: bool) -> Iterator[Tile]:
    if not os.path.isfile(path) or (path.name.startswith(".") and not is_named):  # noqa: PTH113
        return
    members = [""]
    if path.suffix.lower() == ".zip":
        with _blamed(str(path)), zipfile.ZipFile(path) as archive:
            members = sorted(archive.namelist())
    status = path.stat()
    for member in members:
        if kind := _format_of(member or path.name):
            with _opened(str(path), member) as (_, size):
                if kind == "hgt":
                    grid = hgt_grid((member or path.name).rpartition("/")[2], size)
                else:
                    grid = raster_grid(_gdal_name(str(path), member), kind)
            yield Tile(str(path), member, kind, grid, (status.st_size, status.st_mtime_ns))


@contextmanager
def _opened(path: str, member: str) -> Iterator[tuple[IO[bytes], int]]:
    """A tile's bytes as a stream, and how many they are."""
    with _blamed(f"{path}/{member}".rstrip("/")), ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(Path(path).open("rb"))
        size = os.fstat(file.fileno()).st_size
        if member:
            archive = stack.enter_context(zipfile.ZipFile(file))
            file, size = (
                stack.enter_context(archive.open(member)),
                archive.getinfo(member).file_size,
            )
        elif path.lower().endswith(".gz"):
            file.seek(-4, os.SEEK_END)
            size = int.from_bytes(file.read(), "little")
            file.seek(0)
            file = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
        if size > MAX_FILE_BYTES:
            raise ValueError(
                f"It is over {MAX_FILE_BYTES >> 20:,} MB, the limit. Cut it into tiles."
            )
        yield file, size


@contextmanager
def _blamed(place: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, RuntimeError, KeyError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"This tile cannot be read ({error}). Fetch it again.", place) from None
    except ValueError as error:
        raise InputError(str(error), place) from None
