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
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from ..documents.inputs import Inputs
from ..errors import InputError
from ..files.source import MAX_FILE_BYTES
from .formats import FORMATS, Grid, Heights

MAX_TILES = 30_000

Cell = tuple[int, int]  # the south-west corner of a square degree

# Copernicus ships masks and error maps beside each tile, in the same format.
_NO_HEIGHTS = re.compile(r"_(EDM|FLM|HEM|WBM|ACM|QL|QL_ABS|NUM|MSK|STK)\.tiff?$", re.IGNORECASE)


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
        with _opened(self.path, self.member) as (file, size):
            return FORMATS[self.format].heights(file.read(size), self.grid)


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
        name = FORMATS[like.format].name_of("NS"[lat < 0], abs(lat), "EW"[lon < 0], abs(lon))
        if like.format == "geotiff" and not like.name.startswith("Copernicus"):
            return FORMATS["hgt"].name_of("NS"[lat < 0], abs(lat), "EW"[lon < 0], abs(lon))
        return name.replace("COG_30", "COG_10") if "COG_10" in like.name else name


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
    kinds = (
        key for key, each in FORMATS.items() if re.search(rf"(?i)\.{each.suffixes}(\.gz)?$", name)
    )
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
            with _opened(str(path), member) as (file, size):
                grid = FORMATS[kind].grid((member or path.name).rpartition("/")[2], file, size)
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
