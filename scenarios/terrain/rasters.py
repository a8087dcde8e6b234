"""GeoTIFF and DTED in any projection, by rasterio. A ValueError says what is wrong with a file."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..files.headings import UNITS
from ..files.lengths import LENGTHS_M
from .heights import MAX_PIXELS, Grid, Heights, as_ground, without_undeclared_voids

_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE",  # a folder may hold thousands of tiles
    "GTIFF_REPORT_COMPD_CS": "YES",  # the vertical system has the heights' unit
    "DTED_VERIFY_CHECKSUM": "YES",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",  # or it leaves files in the user's folder
}


@contextmanager
def _opened(name: str, driver: str) -> Iterator[Any]:
    """Only that `driver` may read it: some others follow what a file says to further files."""
    import rasterio

    with warnings.catch_warnings(action="ignore"), rasterio.Env(**_OPTIONS):
        try:
            with rasterio.open(name, driver=driver) as raster:
                yield raster
        except (rasterio.errors.RasterioError, rasterio._err.CPLE_BaseError, UnicodeError) as error:
            kind = {"GTiff": "GeoTIFF"}.get(driver, driver)
            fault = "fails its checksum" if "checksum" in f"{error.__cause__}" else "is damaged"
            raise ValueError(f"It {fault}, is cut short or is no {kind}. Fetch it again.") from None


def raster_grid(name: str, driver: str) -> Grid:
    """Where the samples of the file that GDAL calls `name` lie, once they are in degrees."""
    with _opened(name, driver) as raster:
        if raster.count > 2 or raster.dtypes[0] == "uint8" or "complex" in raster.dtypes[0]:
            raise ValueError(
                "It is a picture, and holds no heights. Give the elevation model itself."
            )
        if raster.transform.is_identity:
            raise ValueError("This TIFF does not say where it lies. Export it as a GeoTIFF.")
        transform, columns, rows, _ = _in_degrees(raster)
        if max(rows * columns, raster.width * raster.height) > MAX_PIXELS:
            raise ValueError(f"It has over {MAX_PIXELS:,} samples, the limit. Cut it into tiles.")
    lon_step, lat_step = transform.a, -transform.e
    west, south = transform.c + lon_step / 2, transform.f - (rows - 0.5) * lat_step
    is_on_earth = -91 <= south < transform.f <= 91 and abs(west) <= 360 and columns * lon_step < 400
    if not (is_on_earth and 1e-7 < lat_step <= 1 and 1e-7 < lon_step <= 1):
        raise ValueError(
            "It is not in degrees, and names no projection that puts it on the earth. Give it "
            "one, as with `gdal_edit -a_srs`."
        )
    return Grid(south, west, lat_step, lon_step, rows, columns)


def _in_degrees(raster: Any) -> tuple[Any, int, int, str | None]:
    """Its transform, width and height in degrees, and their system if it has to be warped."""
    from rasterio import warp

    crs, transform = raster.crs, raster.transform
    is_upright = transform.a > 0 > transform.e and not (transform.b or transform.d)
    if not crs or not (crs.is_geographic or crs.is_projected):
        return transform, raster.width, raster.height, None
    if crs.is_geographic and is_upright and crs.units_factor[0] == "degree":
        return transform, raster.width, raster.height, None
    x, y = raster.xy([0, 0, raster.height, raster.height], [0, raster.width] * 2, offset="ul")
    (middle_deg,), _ = warp.transform(crs, "EPSG:4326", [np.mean(x)], [np.mean(y)])
    target = f"+proj=longlat +datum=WGS84 +lon_wrap={middle_deg:.0f}"  # keeps it in one piece
    box = min(x), min(y), max(x), max(y)
    warped, columns, rows = warp.calculate_default_transform(
        crs, target, raster.width, raster.height, *box
    )
    return warped, columns, rows, target


def raster_heights(name: str, driver: str, notes: list[str]) -> Heights:
    """The heights on the grid that `raster_grid` gives."""
    from rasterio import warp

    with _opened(name, driver) as raster, np.errstate(over="ignore", invalid="ignore"):
        stored = raster.read(1, masked=True).astype(np.float32).filled(np.nan)
        values = without_undeclared_voids(stored, notes)
        values = values * np.float32(raster.scales[0]) + np.float32(raster.offsets[0])
        heights = as_ground(values * np.float32(_unit_m(raster, notes)), notes)
        if raster.count > 1:
            notes.append("Not used: its second band.")
        if not raster.crs:
            notes.append("It names no coordinate system, and is taken to be in degrees of WGS 84.")
        transform, columns, rows, target = _in_degrees(raster)
        if target:
            projected, heights = heights, np.full((rows, columns), np.nan, np.float32)
            warp.reproject(
                projected,
                heights,
                src_transform=raster.transform,
                src_crs=raster.crs,
                src_nodata=np.nan,
                dst_transform=transform,
                dst_crs=target,
                dst_nodata=np.nan,
                resampling=warp.Resampling.bilinear,
            )
    return np.asarray(heights[::-1])


def _unit_m(raster: Any, notes: list[str]) -> float:
    """The metres in one unit of its heights."""
    said = (raster.units[0] or "").lower()
    if not said:
        if raster.crs and raster.crs.is_projected and raster.crs.linear_units_factor[1] != 1:
            notes.append(
                f"Its map is in {raster.crs.linear_units}, but its heights name no unit and are "
                "taken as metres. If they are feet, say so with `gdal_edit -units ft`."
            )
        return 1.0
    units = [UNITS.get(word) for word in re.findall("[a-z]+", said.replace("ftus", "ft"))]
    if unit_m := next(filter(None, map(LENGTHS_M.get, units)), None):
        return unit_m
    raise ValueError(f"Its values are in {said[:30]!r}, and no heights. Give the elevation model.")
