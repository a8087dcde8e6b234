"""Elevation files of every format and hemisphere, and what a run does with them."""

import gzip
import json
import re
import shutil
import zipfile

import numpy as np
import pytest
from equator import G0, beacon, fly, leg
from tiles import write_dted, write_hgt, write_tiff

from skygap import analysis, sim
from skygap.scenarios import InputError, load
from skygap.scenarios.terrain import mosaic_of
from skygap.sim.building import build_world


def slope(lat, lon):
    return 1500 + 600 * np.sin(lat) - 500 * np.cos(np.radians(lon) * 60)


def mosaic(path):
    return mosaic_of(load({"flights": [leg("A", 0, 1)], "terrain": str(path)}).tiles)


def zipped(folder, *place):
    path = write_hgt(folder, *place)
    with zipfile.ZipFile(f"{path}.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"L32/{path.name.lower()}", path.read_bytes())
        archive.writestr(f"__MACOSX/._{path.name}", b"junk")
    path.unlink()


def gzipped(folder, *place):
    path = write_hgt(folder, *place)
    path.with_suffix(".hgt.gz").write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()


def by_area(folder, *place):
    write_tiff(folder, *place, points=False)


@pytest.mark.parametrize("corner", [(46, 8), (-34, -71), (-1, -1), (-17, 179), (65, -180)])
@pytest.mark.parametrize("write", [write_hgt, zipped, gzipped, write_dted, write_tiff, by_area])
def test_every_format_in_every_hemisphere(tmp_path, write, corner):
    write(tmp_path, slope, *corner)
    (tmp_path / "readme.txt").write_text("Not a tile.")
    lat, lon = np.random.default_rng(1).uniform(0.01, 0.99, (2, 50)) + np.array(corner)[:, None]
    assert mosaic(tmp_path).height_m(lat, lon) == pytest.approx(slope(lat, lon), abs=1)
    assert np.isnan(mosaic(tmp_path).height_m(lat + 1, lon)).all()


@pytest.mark.parametrize("write", [write_hgt, write_dted, write_tiff])
def test_a_small_void_is_filled_and_a_large_one_is_unknown(tmp_path, write):
    def holed(lat, lon):
        voids = (np.hypot(lat - 0.2, lon - 0.2) < 0.03) | (np.hypot(lat - 0.7, lon - 0.7) < 0.2)
        return np.where(voids, np.nan, slope(lat, lon))

    write(tmp_path, holed, 0, 0)
    small, large = mosaic(tmp_path).height_m(np.array([0.2, 0.7]), np.array([0.2, 0.7]))
    assert small == pytest.approx(slope(0.2, 0.2), abs=2)
    assert np.isnan(large)


def test_the_real_tiles(outside):
    ground = mosaic(outside("samples/terrain"))
    lesu, innsbruck = ground.height_m(np.array([42.3386, 47.2602]), np.array([1.4092, 11.344]))
    assert (lesu, innsbruck) == pytest.approx((802, 586), abs=15)
    lat, lon = np.meshgrid(42 + np.arange(1200) / 1200, 1 + np.arange(1200) / 1200)
    heights_m = ground.height_m(lat.ravel(), lon.ravel())
    assert (heights_m.min(), heights_m.max()) == pytest.approx((349, 3100), abs=1)


def test_a_ridge_over_the_antimeridian_blocks_the_path(tmp_path):
    for west in (179, -180):
        write_hgt(
            tmp_path, lambda lat, lon: 2000.0 * (np.abs(lon % 360 - 180.05) < 0.02), -17, west
        )
    station = G0 | {"lat_deg": -16.5, "lon_deg": 179.7}
    log = fly(
        [leg("A", -179.8, -179.7, -16.5, cruise_ft=3000)], [station], terrain=str(tmp_path)
    ).log
    assert (log["terrain_loss_db"] > 40).all()


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x.write_bytes(x.read_bytes()[:-2]), "bytes, where a .hgt file has"),
        (lambda x: x.rename(x.with_name("alps.hgt")), "Only its name says where"),
        (lambda x: np.fromfile(x, ">i2").astype("<i2").tofile(x), "big-endian"),
        (lambda x: x.rename(x.with_suffix(".zip")), "cannot be read"),
        (lambda x: x.rename(x.with_suffix(".tif")), "no GeoTIFF"),
        (lambda x: x.rename(x.with_suffix(".dt2")), "no DTED"),
        (lambda x: x.unlink(), "holds no .hgt"),
        (lambda x: write_tiff(x.parent, slope, 500, 1, model=1), "not in degrees.*projection"),
        (
            lambda x: (y := write_tiff(x.parent, slope, 0, 0, 241)).write_bytes(
                y.read_bytes()[:9000]
            ),
            "TIFF",
        ),
        (
            lambda x: (y := write_dted(x.parent, slope, 0, 0, 241)).write_bytes(
                y.read_bytes()[:-1] + b"\xff"
            ),
            "checksum",
        ),
    ],
)
def test_a_bad_tile_is_named_with_its_fault(tmp_path, spoil, words):
    spoil(write_hgt(tmp_path, slope, 0, 0))
    with pytest.raises(InputError, match=words):
        mosaic(tmp_path)


def plateau(lat, lon):
    return 1000.0 * (lon > 0.3)


def test_missing_tiles_are_named_and_their_rows_marked(tmp_path):
    write_hgt(tmp_path, plateau, 0, 0)
    station = G0 | {"lat_deg": 0.5, "lon_deg": 0.5}
    result = fly([leg("A", 0.6, 1.6, 0.5, cruise_ft=9000)], [station], terrain=str(tmp_path))
    assert "N00E001.hgt" in result.scenario.notes[0]
    assert result.missing_tiles.query("needed_for == 'link'")["file"].tolist() == ["N00E001.hgt"]
    assert result.log["terrain_known"].tolist() == (result.log["lon_deg"] < 1).tolist()


def test_heights_phases_and_masts_count_from_the_tiles(tmp_path):
    write_hgt(tmp_path, plateau, 0, 0)
    station = G0 | {"lat_deg": 0.5, "lon_deg": 0.5}
    result = fly([leg("A", 0.1, 0.9, 0.5, cruise_ft=11_000)], [station], terrain=str(tmp_path))
    assert result.ground_stations["elevation_m"].tolist() == [1000]
    assert ((result.log["phase"] == "terminal") == (result.log["lon_deg"] > 0.3)).all()
    low = load({"flights": [leg("A", 0.1, 0.9, 0.5, cruise_ft=2000)], "terrain": str(tmp_path)})
    assert re.search("under the ground for 7[45]%", low.notes[1])


def test_a_dme_or_an_emitter_that_is_listed_under_a_peak_stands_on_it(tmp_path):
    write_hgt(tmp_path, lambda lat, lon: 1500.0 * (np.hypot(lat - 0.5, lon - 0.1) < 0.03), 0, 0)
    jammer = {"id": "J", "kind": "noise", "lat_deg": 0.5, "lon_deg": 0.1, "eirp_dbm": 40}
    jammer |= {"centre_mhz": 995.5, "bandwidth_khz": 100}

    def heard_dbm(site_m):
        result = fly(
            [leg("A", 1.6, 1.62, 0.5, cruise_ft=1000)],
            [G0 | {"lat_deg": 0.6, "lon_deg": 1.6}],
            [beacon(0.1, "34X", lat_deg=0.5) | {"elevation_m": site_m}],
            emitters=[jammer | {"alt_m": site_m + 2}],
            terrain=str(tmp_path),
            propagation="smooth-earth",
        )
        heard = analysis.explain(result, 0).links[0].interferers
        return heard.set_index("source")["mean_dbm"].to_dict()

    on_top = heard_dbm(1500)
    assert len(on_top) >= 2
    assert heard_dbm(0) == pytest.approx(on_top)


def test_the_tile_under_a_dme_far_from_the_flights_is_not_read(tmp_path):
    write_hgt(tmp_path, lambda lat, lon: 500.0 + 0 * lat * lon, 0, 20)
    result = fly([leg("A", 0.5, 0.52)], [G0], [beacon(20.5, "34X")], terrain=str(tmp_path))
    assert build_world(result.scenario).dme.points.ground_m.tolist() == [0]


def test_stations_are_placed_where_terrain_lets_them_serve(tmp_path):
    """A wall between Frankfurt and Stuttgart."""
    for south in (48, 49, 50):
        for west in (8, 9):
            write_hgt(
                tmp_path, lambda lat, lon: 100 + 2000.0 * (np.abs(lat - 49.4) < 0.02), south, west
            )
    sides = [[[49.9, 8.6], [49.5, 8.8]], [[49.3, 8.8], [48.9, 9.1]]]
    trip = {"flights": [{"route": each, "cruise_ft": 4000} for each in sides]}
    smooth, walled = (
        sim.plan(load(trip | x)).settings.ground.stations for x in ({}, {"terrain": str(tmp_path)})
    )
    assert len(smooth) == 1
    assert {each.lat_deg > 49.4 for each in walled} == {True, False}


def test_without_terrain_mountains_are_warned_of_and_serve_no_lowland():
    valley = load({"flights": [{"route": "LSGS LSTA LSPU", "cruise_ft": 7000, "speed_kt": 110}]})
    assert any("low among mountains" in note for note in valley.notes)
    lowland = {"flights": [{"route": "LIMF LIMC LIPO", "cruise_ft": 3000, "speed_kt": 120}]}
    assert max(each.elevation_m for each in sim.plan(load(lowland)).settings.ground.stations) < 700


def test_explain_and_the_report_show_the_ground_and_the_run_outlives_its_tiles(skygap, tmp_path):
    (tmp_path / "dem").mkdir()
    write_hgt(tmp_path / "dem", plateau, 0, 0)
    trip = {
        "flights": [leg("A", 0.5, 0.6, 0.5, cruise_ft=4000)],
        "ground": {"stations": [G0 | {"lat_deg": 0.5, "lon_deg": 0.1}]},
        "terrain": "dem/",
        "step_s": 20,
        "systems": ["ldacs"],
    }
    (tmp_path / "trip.json").write_text(json.dumps(trip))
    assert skygap("run", "trip.json", "-o", "out", "--no-report")[0] == 0
    _, text, _ = skygap("explain", "out", "--at", "0")
    assert "The path from G0" in text
    assert "█" in text
    result = sim.open_run("out")
    found = analysis.explain(result, 0)
    assert found.profile["ground_m"].iloc[[0, -1]].tolist() == [0, 1000]
    budget = found.links[0].budget.set_index("term")["value"]
    assert -budget["Terrain"] == pytest.approx(found.log["terrain_loss_db"].item())
    assert budget["Signal"] == pytest.approx(found.log["signal_dbm"].item())
    assert analysis.figures(result)["map"].axes[0].images
    shutil.rmtree(tmp_path / "dem")
    status, _, err = skygap("report", "out")
    assert status == 0
    assert "elevation tiles cannot be read here" in err
