"""Regions from GeoJSON, and the polygons of cells and coverage."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from geographiclib.geodesic import Geodesic
from pyproj import Transformer

from skygap import analysis, sim
from skygap.scenarios import InputError, load
from skygap.scenarios.polygons import area_km2, wrapped


def ring(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def scenario(tmp_path, content, lon_deg=0, **region):
    (tmp_path / "area.geojson").write_text(json.dumps(content))
    settings = {
        "flights": [{"route": [[0, lon_deg], [0.1, lon_deg]]}],
        "systems": ["ldacs"],
        "dme": {"source": "none"},
        "ground": {
            "stations": [{"id": "G", "lat_deg": 0, "lon_deg": lon_deg}],
            "max_range_nm": 100,
        },
        "region": {"file": "area.geojson", "points": 3000} | region,
    }
    (tmp_path / "s.json").write_text(json.dumps(settings))
    return load(tmp_path / "s.json")


def geodesic_km2(west, south, east, north):
    """By GeographicLib, on a box with so many corners that its edges follow the parallels."""
    outline = Geodesic.WGS84.Polygon()
    for lon, lat in shapely.box(west, south, east, north).segmentize(0.02).exterior.coords:
        outline.AddPoint(lat, lon)
    return outline.Compute()[2] / 1e6


@pytest.mark.parametrize(
    "content",
    [
        polygon(ring(177, -3, -177, 3), ring(179, 2, -179, 2.5)),
        polygon(ring(177, -3, 183, 3)[::-1], ring(179, 2, 181, 2.5)[:-1]),
        {
            "type": "MultiPolygon",
            "coordinates": [
                [ring(177, -3, 180, 3), ring(179, 2, 180, 2.5)],
                [ring(-180, -3, -177, 3), ring(-180, 2, -179, 2.5)],
            ],
        },
    ],
    ids=["jumping", "past 180", "cut"],
)
def test_a_cell_across_the_antimeridian_in_a_region_with_a_hole(tmp_path, content):
    found = analysis.coverage(scenario(tmp_path, content, 179.5))
    areas = found.areas.set_index("kind")
    region_km2 = geodesic_km2(177, -3, 183, 3) - geodesic_km2(179, 2, 181, 2.5)
    assert areas["area_km2"][["covered", "uncovered"]].sum() == pytest.approx(region_km2, rel=1e-5)
    assert areas["share"]["cell"] == pytest.approx(np.pi * 185.2**2 / region_km2, rel=0.015)
    assert areas["share"]["covered"] + areas["share"]["uncovered"] == pytest.approx(1)
    assert found.tiles["tile"].nunique() == pytest.approx(3000, rel=0.06)

    shapes = {
        each["properties"]["kind"]: shapely.geometry.shape(each["geometry"])
        for each in json.loads(json.dumps(found.areas_geojson(), allow_nan=False))["features"]
    }
    for kind, shape in shapes.items():
        assert shape.is_valid
        assert shape.bounds[::2] == (-180, 180)
        assert all(each.exterior.is_ccw for each in shape.geoms)
        assert area_km2(shape) == pytest.approx(areas["area_km2"][kind], rel=1e-6)
        assert not shape.intersects(shapely.Point(-179.5, 2.2))
    assert shapes["cell"].contains(shapely.Point(-179.5, 0))
    assert (shapes["covered"] & shapes["uncovered"]).area < 1e-9


def test_plan_covers_the_polygon_and_not_its_box(skygap, tmp_path):
    corner = [[0, 44], [20, 44], [20, 45], [1, 45], [1, 53], [0, 53], [0, 44]]
    (tmp_path / "l.geojson").write_text(json.dumps(polygon(corner)), encoding="utf-16")
    (tmp_path / "s.yaml").write_text(
        "flights: [{route: [[44.5, 1], [44.5, 2]]}]\nsystems: [ldacs]\nregion: l.geojson"
    )
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/p.geojson").write_text("mine")
    assert skygap("plan", "s.yaml", "-o", "plans/p.yaml", "--set", "cells.co_channel=false")[0] == 0
    assert (tmp_path / "plans/p.geojson").read_text() == "mine"
    features = json.loads((tmp_path / "plans/p-2.geojson").read_text())["features"]
    cells = [each for each in features if each["properties"]["kind"] == "cell"]
    assert sum(each["properties"]["share"] for each in cells) == pytest.approx(1)
    shapes = [shapely.geometry.shape(each["geometry"]) for each in cells]
    assert sum(each.area for each in shapes) == pytest.approx(28)
    assert (shapely.union_all(shapes) ^ shapely.Polygon(corner)).area < 1e-9
    planned = load("plans/p.yaml")
    places = [
        shapely.Point(each.lon_deg, each.lat_deg) for each in planned.settings.ground.stations
    ]
    assert shapely.distance(places, shapely.Polygon(corner)).max() < 3

    sim.run(planned, "run")
    (tmp_path / "l.geojson").unlink()
    assert sim.open_run("run").scenario.territory.outline.area == 28


SQUARE = ring(0, 0, 2, 2)
_TO_MERCATOR = Transformer.from_crs(4326, 3857, always_xy=True).transform


@pytest.mark.parametrize(
    ("content", "select", "square_degrees", "note"),
    [
        (feature(polygon([[*each, 100] for each in SQUARE])), None, 4, None),
        (
            {
                "features": [
                    feature(polygon(SQUARE), name="Één"),
                    feature(polygon(ring(5, 5, 9, 9))),
                ]
            },
            "één",
            4,
            None,
        ),
        (
            {"features": [feature(polygon(SQUARE)), feature({"type": "Point"}), feature(None)]},
            None,
            4,
            "Each Point is left out",
        ),
        (polygon([[0, 0], [2, 2], [2, 0], [0, 2]]), None, 2, "crosses or touches itself"),
        (polygon(ring(-180, -90, 180, -80)), None, 3600, None),
        (polygon(ring(-180, 10, 180, 20)), None, 3600, None),
        (polygon([[lon, 80] for lon in (0, 120, -120, 0)]), None, 3600, "across the antimeridian"),
        (
            polygon([_TO_MERCATOR(*each) for each in SQUARE])
            | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}},
            None,
            4,
            None,
        ),
    ],
)
def test_files_as_they_come(tmp_path, content, select, square_degrees, note):
    loaded = scenario(tmp_path, content, select=select)
    assert wrapped(loaded.territory.outline).area == pytest.approx(square_degrees)
    assert [note in each for each in loaded.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("content", "region", "told"),
    [
        ({"type": "LineString", "coordinates": SQUARE}, {}, "has no area"),
        ({"rows": [1]}, {}, "not GeoJSON"),
        ({"type": "Topology"}, {}, "TopoJSON"),
        (polygon(ring(40, 100, 45, 110)), {}, "the longitude first"),
        (polygon([[0, "north"], [1, 1], [2, 0]]), {}, "not two numbers"),
        (feature(polygon(SQUARE), name="France"), {"select": "Frence"}, "Did you mean France"),
        (polygon(SQUARE), {"south_deg": 1}, "no effect beside a file"),
    ],
)
def test_a_bad_region_is_refused_with_its_cause(tmp_path, content, region, told):
    with pytest.raises(InputError, match=told):
        scenario(tmp_path, content, **region)


def test_coverage_maps_where_width_pays_and_the_volumes_that_limit_it(skygap, tmp_path):
    stations = [
        {"id": name, "lat_deg": 0, "lon_deg": lon, "forward_mhz": mhz}
        for name, lon, mhz in (("FREE", 179, 990.5), ("HEMMED", -179, 995.5))
    ]
    beacons = [
        {"ident": f"D{n}", "lat_deg": 0.5, "lon_deg": -179.5, "channel": f"{n}X"} for n in (34, 35)
    ]
    settings = {
        "flights": [{"route": [[0, 179], [0, 179.5]]}],
        "systems": ["ldacs", "ldacs-bonded", "ss-fbmc-wide"],
        "region": {
            "south_deg": -0.5,
            "north_deg": 0.5,
            "west_deg": 178.5,
            "east_deg": -178.5,
            "points": 48,
        },
        "ground": {"stations": stations},
        "dme": {"source": "none", "stations": beacons},
        "protection": {"enforce": True},
    }
    (tmp_path / "s.json").write_text(json.dumps(settings))
    assert "ss-fbmc-wide leads ldacs-bonded" in skygap("coverage", "s.json", "-o", "map")[1]
    assert (
        skygap("coverage", "s.json", "-o", "map", "--difference", "ss-fbmc-wide", "ldacs")[0] == 0
    )
    gain_bps = pd.read_csv("map/difference.csv").groupby("ground_station")["difference_bps"].mean()
    assert gain_bps["FREE"] > 3 * gain_bps["HEMMED"] > 0
    widths = pd.read_csv("map/widths.csv").query("system == 'ss-fbmc-wide'")
    assert widths["usable_khz"].tolist() == [945.3, 492.2]
    assert (tmp_path / "map/difference.png").exists()
    layers = json.loads((tmp_path / "map/service_volumes.geojson").read_text())["features"]
    sizes_km2 = [area_km2(shapely.geometry.shape(each["geometry"])) for each in layers[:3]]
    assert sizes_km2 == pytest.approx(np.pi * (np.array([40, 100, 130]) * 1.852) ** 2, rel=0.003)
    assert (
        "Did you mean ldacs?"
        in skygap("coverage", "s.json", "--difference", "ldacs-bonded", "ldacz")[2]
    )
