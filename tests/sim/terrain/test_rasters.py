"""Rasters as GDAL writes them, in any layout, unit and projection."""

import gzip
import re
import zipfile

import numpy as np
import pytest
import rasterio
from equator import G0, fly, leg
from pyproj import Transformer
from rasterio.transform import from_origin
from tiles import write_hgt

from skygap.scenarios import InputError, load
from skygap.scenarios.terrain import mosaic_of

LAT, LON = np.full(5, 0.5), np.array([0.2, 0.45, 0.5, 0.55, 0.8])


def ridge_m(lat, lon):
    return 100 + 200 * (lat % 1) + 1500 * np.exp(-(((lon % 1 - 0.5) / 0.1) ** 2))


def write(path, change=lambda x: x, dtype="float32", crs="EPSG:4326", after=None, **options):
    lat, lon = np.meshgrid(
        1 - (np.arange(240) + 0.5) / 240, (np.arange(240) + 0.5) / 240, indexing="ij"
    )
    transform = from_origin(0, 1, 1 / 240, 1 / 240)
    with rasterio.open(path, "w", "GTiff", 240, 240, 1, crs, transform, dtype, **options) as raster:
        raster.write(change(ridge_m(lat, lon)).astype(dtype), 1)
        for name, value in (after or {}).items():
            setattr(raster, name, [value])
    return path


def loaded(path):
    return load({"flights": [leg("A", 0.1, 0.9)], "terrain": str(path)})


def heights_m(path, lat=LAT, lon=LON):
    return mosaic_of(loaded(path).tiles).height_m(lat, lon)


@pytest.mark.parametrize(
    "how",
    [
        {"dtype": "int16", "endianness": "BIG"},
        {"dtype": "float64", "interleave": "band", "tiled": True, "compress": "lzw"},
        {"change": lambda x: 100 * x, "dtype": "int32", "after": {"scales": 0.01}},
        {"change": lambda x: 100 * x, "after": {"units": "cm"}},
        {"change": lambda x: x / 0.3048, "after": {"units": "US survey foot"}},
        {"change": lambda x: x / 0.3048, "crs": "EPSG:4269+6360"},
    ],
    ids=["big-endian", "float64", "scaled", "centimetres", "feet as its unit", "feet in its crs"],
)
def test_the_ridge_is_there(tmp_path, how):
    assert heights_m(write(tmp_path / "x.tif", **how)) == pytest.approx(ridge_m(LAT, LON), abs=3)
    assert re.search("heights of 100 to 1,79[89] m", loaded(tmp_path).understood[0])


def test_packed_ones(tmp_path):
    data = write(tmp_path / "x.tif").read_bytes()
    (tmp_path / "x.tif.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile(tmp_path / "a b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("in/x.tif", data)
    for name in ("x.tif.gz", "a b.zip"):
        assert heights_m(tmp_path / name) == pytest.approx(ridge_m(LAT, LON), abs=3)
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("crs", "south", "west"),
    [("EPSG:32632", 47, 10), ("EPSG:3035", 47, 10), ("EPSG:32760", -17, 179.6)],
)
def test_any_projection(tmp_path, crs, south, west):
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(west + 0.5, south + 0.5)
    steps_m = 200 * (np.arange(400) - 199.5)
    lon, lat = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(
        *np.meshgrid(x + steps_m, y - steps_m)
    )
    transform = from_origin(x - 40e3, y + 40e3, 200, 200)
    with rasterio.open(
        tmp_path / "x.tif", "w", "GTiff", 400, 400, 1, crs, transform, "float32"
    ) as raster:
        raster.write(ridge_m(lat, lon - west).astype("float32"), 1)
    found = heights_m(tmp_path, south + LAT, (west + LON + 180) % 360 - 180)
    assert found == pytest.approx(ridge_m(LAT, LON), abs=5)


def test_a_void_is_one_whether_it_is_declared_or_not(tmp_path):
    def without_ridge(x):
        return np.where(x > 320, -9999, x)

    declared = write(tmp_path / "a.tif", without_ridge, nodata=-9999)
    undeclared = write(tmp_path / "b.tif", without_ridge)
    assert np.isnan(heights_m(declared)[2])
    assert np.array_equal(heights_m(declared), heights_m(undeclared), equal_nan=True)
    assert "of -9999 are taken as voids" in loaded(undeclared).notes[0]
    assert "b.tif and not a.tif" in " ".join(loaded(tmp_path).notes)


def test_a_slope_in_degrees_is_no_height(tmp_path):
    with pytest.raises(InputError, match="in 'degree', and no heights"):
        loaded(write(tmp_path / "x.tif", after={"units": "degree"}))


def test_a_pit_leaves_a_valley_under_the_sea_where_it_is_but_a_seas_bed_is_raised(tmp_path):
    def valley_m(lat, lon):
        is_pit = (np.abs(lat - 0.5) < 1e-3) & (np.abs(lon - 0.2) < 1e-3)
        return np.where(is_pit, -730, np.select([lon < 0.3, lon > 0.7], [-400, -3000], 200))

    path = write_hgt(tmp_path, valley_m, 0, 0)
    assert list(heights_m(path)) == [-400, 200, 200, 200, 0]
    assert ["sea's bed" in x or "1 sample(s)" in x for x in loaded(path).notes[:2]] == [True, True]


def test_tiles_with_half_the_columns_and_names_with_no_dot(tmp_path):
    heights = np.broadcast_to(np.linspace(0, 1800, 1801), (3601, 1801)).round().astype(">i2")
    (tmp_path / "N00E000hgt.gz").write_bytes(gzip.compress(heights.tobytes(), 1))
    assert heights_m(tmp_path) == pytest.approx(1800 * LON, abs=1)


@pytest.mark.parametrize("side", [1201, 3601])
def test_a_crest_of_one_sample_blocks_as_a_knife_edge_does(tmp_path, side):
    """Wherever it lies, and so whatever the steps of a search."""
    losses_db = []
    for column in (0, 1):
        heights = np.zeros((side, side), ">i2")
        heights[:, side // 4 + column] = 1500
        folder = tmp_path / str(column)
        folder.mkdir()
        heights.tofile(folder / "N00E000.hgt")
        station = G0 | {"lat_deg": 0.5, "lon_deg": 0.01}
        flight = {"route": [[0.5, 0.9], [0.52, 0.93]], "cruise_ft": 9000, "speed_kt": 100}
        log = fly(
            flights=[flight], ground={"stations": [station]}, terrain=str(folder), step_s=10
        ).log
        losses_db += list(log["terrain_loss_db"])
    assert min(losses_db) > 30
    assert np.ptp(losses_db) < 1.5
