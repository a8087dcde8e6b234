import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from skygap.scenarios import load
from skygap.scenarios.flights.waypoints import resolve
from skygap.scenarios.places.airports import find_airport
from skygap.scenarios.places.navaids import find_navaids
from skygap.sim.geometry.trajectories import Trajectories


def flown(route, **plan):
    (flight,) = load({"flights": [{"route": route, **plan}], "dme": {"source": "none"}}).flights
    time_s = np.linspace(0, flight.duration_s, 400)
    return time_s, Trajectories([flight]).at(np.zeros(400, int), time_s)


@pytest.mark.parametrize(
    "route", [["EDDF", "LIRF"], ["RJAA", "KSFO"], [[80, 0], [80, 180]], [[-90, 0], [-70, -179]]]
)
def test_a_route_follows_the_geodesic_of_geographiclib(route):
    time_s, points = flown(route, speed_kt=400)
    start, end = resolve(route, lambda: None, False).places
    line = Geodesic.WGS84.InverseLine(start.lat_deg, start.lon_deg, end.lat_deg, end.lon_deg)
    assert time_s[-1] == pytest.approx(line.s13 / (400 * 1852 / 3600))
    for n in range(0, 400, 21):
        there = line.Position(line.s13 * n / 399)
        apart = Geodesic.WGS84.Inverse(
            there["lat2"], there["lon2"], points.lat_deg[n], points.lon_deg[n]
        )
        assert apart["s12"] < 0.1


@pytest.mark.parametrize(("destination", "cruises"), [("KLAX", True), ("KCOS", False)])
def test_the_profile_joins_the_airports_at_the_set_rates(destination, cruises):
    time_s, points = flown(["KDEN", destination], cruise_ft=35_000)
    ends_m = [find_airport(code).elevation_m for code in ("KDEN", destination)]
    assert points.alt_m[[0, -1]] == pytest.approx(ends_m)
    assert (points.alt_m.max() == pytest.approx(35_000 * 0.3048)) == cruises
    ft_per_min = np.diff(points.alt_m) / np.diff(time_s) * 60 / 0.3048
    assert (ft_per_min.max(), ft_per_min.min()) == pytest.approx((2000, -1800))
    assert list(points.phase[[0, 5, -1]]) == [0, 1, 0]


def test_a_repeated_ident_is_the_one_nearest_the_route():
    options = find_navaids("SAN")
    assert len(options) > 1
    for each in options:
        near = [[each.lat_deg + side, each.lon_deg] for side in (-1.0, 1.0)]
        assert resolve([near[0], "SAN", near[1]], lambda: None, False).places[1] == each
