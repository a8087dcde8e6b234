"""Delta-Bullington against two other programs, and the pruned search against whole profiles."""

import numpy as np
import pandas as pd
import pytest
from equator import G0, beacon, fly, leg
from tiles import write_hgt

from skygap.scenarios import load
from skygap.scenarios.geodesy import WGS84
from skygap.sim.building import build_world
from skygap.sim.geometry.paths import Paths
from skygap.sim.geometry.trajectories import Points
from skygap.sim.propagation import delta_bullington_db


@pytest.mark.parametrize("name", ["air_ground", "published"])
def test_every_reference_case(outside, name):
    cases, errors_db = pd.read_csv(outside(f"reference/terrain/{name}.csv")), []
    for case in cases.itertuples():
        profile = pd.read_csv(outside(f"reference/terrain/profiles/{case.profile}.csv"))
        height_m = profile["h_m"].to_numpy()[None]
        loss_db = delta_bullington_db(
            profile["d_km"].to_numpy()[None] * 1e3,
            height_m,
            height_m[:, [0, -1]] + [case.htg_m, case.hrg_m],
            np.array([case.f_ghz * 1e9]),
            clutter_m=np.asarray(profile.get("clutter_m", 0.0)),
            radius_m=case.ae_km * 1e3,
            sea_share=case.sea_fraction,
            vertical=case.pol == "V",
        )
        errors_db.append(abs(loss_db[0] - case.ld_db))
    print(f"{len(errors_db)} cases, at most {max(errors_db):.4f} dB off")
    assert max(errors_db) < 0.05


def ridge(lat, lon):
    return np.maximum(1500 - np.abs(lon - 0.2) * 3e4, 0)


@pytest.fixture
def dem(tmp_path):
    def write(ground):
        for south in (-1, 0):
            for west in (-1, 0):
                write_hgt(tmp_path, ground, south, west, 1201)
        return {"terrain": str(tmp_path)}

    return write


@pytest.mark.parametrize("propagation", ["smooth-earth", "free-space"])
def test_a_single_ridge_costs_what_one_knife_edge_does(dem, propagation):
    flights = [leg("A", 0.5, 0.6, cruise_ft=8000)]
    smooth, hilly = (fly(flights, propagation=propagation, **keys).log for keys in ({}, dem(ridge)))
    near_m, whole_m = 0.2 * 111_319.5, smooth["lon_deg"].to_numpy() * 111_319.5
    far_m = whole_m - near_m
    over_m = 1500 + near_m * far_m / (2 * 8494.667e3) - 15 - (2438.4 - 15) * near_m / whole_m
    nu = over_m * np.sqrt(2 * whole_m / (0.2998e9 / 995.5e6 * near_m * far_m))
    edge_db = 6.9 + 20 * np.log10(np.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    expected_db = edge_db + (1 - np.exp(-edge_db / 6)) * (10 + 0.02 * whole_m / 1e3)
    assert hilly["terrain_loss_db"].to_numpy() == pytest.approx(expected_db, abs=0.15)
    assert list(smooth["signal_dbm"] - hilly["signal_dbm"]) == pytest.approx(
        list(hilly["terrain_loss_db"])
    )
    assert hilly["terrain_known"].all()


@pytest.mark.parametrize("level_m", [0, 300])
def test_flat_tiles_give_the_smooth_earth(dem, level_m):
    """Out to well behind the horizon, where the earth's bulge must not count twice."""
    keys = {"propagation": "smooth-earth", "stations": [G0 | {"lon_deg": -0.9}]}
    smooth = fly([leg("A", -0.8, 0.9, cruise_ft=1000)], **keys).log
    flight = leg("A", -0.8, 0.9, cruise_ft=1000 + level_m / 0.3048)
    flat = fly([flight], **keys, **dem(lambda lat, lon: level_m)).log
    both = smooth["signal_dbm"].notna() & flat["signal_dbm"].notna()
    assert smooth.loc[both, "signal_dbm"].min() < -125
    assert flat.loc[both, "terrain_loss_db"].abs().max() < 1e-6
    assert list(flat.loc[both, "signal_dbm"]) == pytest.approx(
        list(smooth.loc[both, "signal_dbm"]), abs=0.01
    )


def test_terrain_also_shields_from_interference_and_shields_dme_from_us(dem):
    keys = {
        "flights": [leg("A", -0.3, -0.2, cruise_ft=3000)],
        "beacons": [beacon(0.3, "34X"), beacon(0.31, "34Y", "E")],
        "directions": ["reverse", "forward"],
        "protection": {"enabled": True},
        "interrogators": {"per_aircraft": 0},
    }
    smooth, hilly = (fly(**keys, **more) for more in ({}, dem(ridge)))
    forward = [each.log.query("direction == 'forward'") for each in (smooth, hilly)]
    assert (forward[0]["interference_dbm"] - forward[1]["interference_dbm"] > 30).all()
    assert list(forward[0]["signal_dbm"]) == pytest.approx(list(forward[1]["signal_dbm"]))
    harm = [
        each.protection.query("kind == 'dme-station'")["max_dbm"].max() for each in (smooth, hilly)
    ]
    assert harm[0] - harm[1] > 30


def rugged(lat, lon):
    waves = [
        (np.sin(k * 9 * lat + k * k) * np.cos(k * 7.3 * lon + k)) / k**1.1
        for k in (1, 2, 5, 11, 29)
    ]
    return 1500 + 800 * sum(waves)


@pytest.mark.parametrize("source", ["made up", "pyrenees"])
def test_the_pruned_search_agrees_with_the_whole_profile(source, tmp_path, outside):
    tile = (
        write_hgt(tmp_path, rugged, 42, 1, 1201)
        if source == "made up"
        else outside("samples/terrain/N42E001.hgt.zip")
    )
    world = build_world(
        load({"flights": [leg("A", 0, 1)], "ground": {"stations": [G0]}, "terrain": str(tile)})
    )
    terrain, rng, count = world.budget.terrain, np.random.default_rng(3), 400
    ends = []
    for heights_m in (np.full(count, 15.0), 10 ** rng.uniform(1.5, 3.8, count)):
        lat, lon = rng.uniform(0.02, 0.98, (2, count)) + np.array([[42], [1]])
        ground_m = terrain.mosaic.height_m(lat, lon)
        ends.append(Points(lat, lon, ground_m + heights_m, ground_m))
    paths, hertz = (
        Paths.between(ends[1], np.arange(count), ends[0], np.arange(count)),
        np.full(count, 1e9),
    )
    places = zip(ends[0].lon_deg, ends[0].lat_deg, ends[1].lon_deg, ends[1].lat_deg, strict=True)
    lon, lat = np.array(
        [WGS84.npts(*each, 1500, initial_idx=0, terminus_idx=0) for each in places]
    ).T
    ground_m = terrain.mosaic.height_m(lat.T.ravel(), lon.T.ravel()).reshape(count, -1)
    along_m = np.linspace(0, paths.ground_distance_m, 1500).T
    antennas_m = np.column_stack([each.alt_m for each in ends])
    surface_m = np.minimum(*(each.ground_m for each in ends))[:, None] + 0 * along_m
    whole_db, level_db = (
        delta_bullington_db(along_m, x, antennas_m, hertz) for x in (ground_m, surface_m)
    )
    error_db = np.abs(terrain.loss(paths, hertz).loss_db - (whole_db - level_db))
    print(source, np.quantile(error_db, [0.5, 0.9, 0.99, 1]).round(2), (whole_db > 0).mean())
    assert 0.3 < (whole_db > 0).mean() < 0.95
    assert np.quantile(error_db, 0.9) < 0.5
