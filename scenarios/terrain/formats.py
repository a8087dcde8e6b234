"""Elevation files: SRTM's .hgt, DTED (MIL-PRF-89020B), and GeoTIFF in degrees."""

import io
import math
import re
import warnings
from collections.abc import Callable
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...phy.units import FOOT_M

MAX_PIXELS = 85_000_000

Heights = NDArray[np.float32]  # [row from the south, column from the west] in m; NaN in a void


class Grid(NamedTuple):
    """Where a file's samples lie: the south-west one, their spacing and their numbers."""

    south_deg: float
    west_deg: float
    lat_step_deg: float
    lon_step_deg: float
    rows: int
    columns: int


class Format(NamedTuple):
    """Both functions raise a ValueError that says what is wrong with the file."""

    suffixes: str  # a pattern
    grid: Callable[[str, IO[bytes], int], Grid]  # from the name, the head and the size
    heights: Callable[[bytes, Grid], Heights]
    name_of: Callable[[str, int, str, int], str]  # of the tile with this south-west corner


def _hgt_grid(name: str, _: IO[bytes], size: int) -> Grid:
    corner = re.search(r"([NS])(\d\d)_?([EW])(\d{3})", name.upper())
    if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
        raise ValueError("Only its name says where a .hgt file lies. Call it as in N42E001.hgt.")
    side = math.isqrt(size // 2)
    if side < 2 or 2 * side**2 != size or 3600 % (side - 1):
        raise ValueError(
            f"It has {size:,} bytes, where a .hgt file has 2,884,802 or 25,934,402. Fetch it again."
        )
    south, west = (int(corner[n + 1]) * (-1 if corner[n] in "SW" else 1) for n in (1, 3))
    return Grid(south, west, 1 / (side - 1), 1 / (side - 1), side, side)


def _hgt_heights(data: bytes, grid: Grid) -> Heights:
    heights = np.frombuffer(data, ">i2").reshape(grid.rows, grid.columns)[::-1].astype(np.float32)
    heights[heights == -32768] = np.nan
    return heights


_DTED_HEAD = 3428  # its three header records


def _dted_grid(_: str, file: IO[bytes], size: int) -> Grid:
    angle = rb"(\d{3})(\d\d)(\d\d)([NSEW])"
    found = re.match(
        rb"UHL1%s%s(\d{4})(\d{4}).{19}(\d{4})(\d{4})" % (angle, angle), file.read(80), re.S
    )
    if not found:
        raise ValueError("It does not begin as a DTED file does. Fetch it again.")
    west, south = (
        sum(int(found[n + k]) / 60**k for k in range(3)) * (-1 if found[n + 3] in b"SW" else 1)
        for n in (1, 5)
    )
    lon_tenths, lat_tenths, columns, rows = (int(found[n]) for n in range(9, 13))
    if size < _DTED_HEAD + columns * (12 + 2 * rows) or not lon_tenths * lat_tenths:
        raise ValueError("This DTED file is cut short. Fetch it again.")
    return Grid(south, west, lat_tenths / 36e3, lon_tenths / 36e3, rows, columns)


def _dted_heights(data: bytes, grid: Grid) -> Heights:
    """A record is one meridian: 8 bytes, heights as a sign and a size, and a checksum."""
    width = 12 + 2 * grid.rows
    records = np.frombuffer(data, np.uint8, grid.columns * width, _DTED_HEAD).reshape(-1, width)
    if (records[:, :-4].sum(axis=1) != records[:, -4:].copy().view(">u4")[:, 0]).any():
        raise ValueError("A checksum of this DTED file is wrong. Fetch it again.")
    words = records[:, 8:-4].copy().view(">u2").T
    heights = np.where(words >> 15, -1, 1) * (words & 0x7FFF).astype(np.float32)
    return np.where(words == 0xFFFF, np.nan, heights).astype(np.float32)


_SCALE = 33550
_TIE_POINT = 33922
_MATRIX = 34264
_KEYS = 34735
_METADATA = 42112
_NO_DATA = 42113
# GeoKeys.
_MODEL = 1024
_RASTER = 1025
_VERTICAL_UNIT = 4099
_REPROJECT = "Convert it, as with `gdalwarp -t_srs EPSG:4326 -ot Float32`."


def _tiff(file: IO[bytes]) -> tuple[Any, dict[int, int]]:
    """The image, not yet decoded, and its GeoKeys."""
    from PIL.TiffImagePlugin import TiffImageFile

    try:
        with warnings.catch_warnings(action="ignore"):
            image = TiffImageFile(file)
    except (SyntaxError, OSError, ValueError, EOFError):
        raise ValueError(f"It is no TIFF of one band of 16 or 32 bits. {_REPROJECT}") from None
    keys = image.tag_v2.get(_KEYS, ())
    return image, dict(zip(keys[4::4], keys[7::4], strict=False))


def _tiff_grid(_: str, file: IO[bytes], __: int) -> Grid:
    image, keys = _tiff(file)
    tags, (columns, rows) = image.tag_v2, image.size
    if image.mode not in ("F", "I") and not image.mode.startswith("I;"):
        raise ValueError("It is a picture, and holds no heights. Give the elevation model itself.")
    if rows * columns > MAX_PIXELS:
        raise ValueError(f"It has over {MAX_PIXELS:,} samples, the limit. Cut it into tiles.")
    if _SCALE in tags and len(tags.get(_TIE_POINT, ())) == 6:
        (lon_step, lat_step), (column, row, _, west, north, _) = tags[_SCALE][:2], tags[_TIE_POINT]
        west, north = west - column * lon_step, north + row * lat_step
    elif len(matrix := tags.get(_MATRIX, ())) == 16 and not (matrix[1] or matrix[4]):
        lon_step = matrix[0]
        west = matrix[3]
        lat_step = -matrix[5]
        north = matrix[7]
    else:
        raise ValueError("This TIFF does not say where it lies. Export it as a GeoTIFF.")
    inset = 0.0 if keys.get(_RASTER) == 2 else 0.5  # a sample is a point, or the middle of an area
    south = north - (rows - 1 + inset) * lat_step
    fits = (
        0 < lat_step <= 1 and 0 < lon_step <= 1 and -91 <= south < north <= 91 and abs(west) <= 360
    )
    if keys.get(_MODEL, 2) != 2 or not fits:
        raise ValueError(f"It is not in degrees with north at the top. {_REPROJECT}")
    return Grid(south, west + inset * lon_step, lat_step, lon_step, rows, columns)


def _tiff_heights(data: bytes, _: Grid) -> Heights:
    image, keys = _tiff(io.BytesIO(data))
    try:
        heights = np.asarray(image)[::-1].astype(np.float32)
    except (OSError, ValueError):
        raise ValueError("This GeoTIFF is damaged or cut short. Fetch it again.") from None
    with np.errstate(over="ignore"):
        void = np.float32(str(image.tag_v2.get(_NO_DATA, "nan")).strip("\0 ") or "nan")
    heights[(heights == void) | ~(np.abs(heights) < 32_000)] = np.nan
    said = dict(re.findall(r'role="(\w+)"[^>]*>([^<]*)', str(image.tag_v2.get(_METADATA, ""))))
    in_feet = keys.get(_VERTICAL_UNIT) in (9002, 9003) or said.get("unittype", "")[:1] == "f"
    heights = heights * np.float32(said.get("scale", 1)) + np.float32(said.get("offset", 0))
    return heights * np.float32(FOOT_M if in_feet else 1)


FORMATS = {
    "hgt": Format(r"hgt", _hgt_grid, _hgt_heights, "{}{:02}{}{:03}.hgt".format),
    "dted": Format(
        r"dt[012]",
        _dted_grid,
        _dted_heights,
        lambda ns, lat, ew, lon: f"{ew}{lon:03}/{ns}{lat:02}.dt1".lower(),
    ),
    "geotiff": Format(
        r"tiff?",
        _tiff_grid,
        _tiff_heights,
        "Copernicus_DSM_COG_30_{}{:02}_00_{}{:03}_00_DEM.tif".format,
    ),
}
