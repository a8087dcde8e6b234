"""Patterns from tables, turns at a finite rate, and the airframe's shadow."""

import numpy as np
import pytest
from equator import G0, beacon, fly, leg

from skygap.scenarios import InputError, load
from skygap.scenarios.geodesy import WGS84
from skygap.sim.geometry.trajectories import Trajectories

BOTH = {"directions": ["forward", "reverse"], "beacons": [beacon(0.0, "34X")]}
SLOPED = "elevation_deg,gain_dbi\n-90,-8\n0,10\n90,-8\n"


@pytest.fixture
def with_pattern(tmp_path):
    def run(key, text, flight=None):
        (tmp_path / "pattern.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        flights, radio = [flight or leg("A", 0.2, 0.3)], {key: str(tmp_path / "pattern.csv")}
        plain, shaped = (fly(flights, **BOTH, **each).log for each in ({}, {"radio": radio}))
        columns = ["signal_dbm", "interference_dbm"]
        return (shaped[columns] - plain[columns]).to_numpy()[:2]

    return run


ELEVATION_DEG = np.degrees(np.arctan((10_668 - 15) / 22_264)) - 0.06


@pytest.mark.parametrize(
    "text",
    [
        SLOPED,
        ("My antenna\n\n" + SLOPED.replace(",", ";").replace("10", "10,0")).encode("utf-16"),
        "Elevation (°)\tGain (dBi)\n90\t-8\n0\t10\n-90\t-8\n",
    ],
)
def test_our_stations_eirp_holds_at_the_peak_and_it_receives_with_the_tables_gain(
    with_pattern, text
):
    (forward, _), (reverse, _) = with_pattern("ground_pattern", text)
    assert forward == pytest.approx(-0.2 * ELEVATION_DEG, abs=0.02)
    assert reverse == pytest.approx(10 - 0.2 * ELEVATION_DEG - 8, abs=0.02)


def test_a_dme_pattern_takes_the_place_of_the_beam(with_pattern):
    (signal, interference), _ = with_pattern("dme_pattern", "elevation,gain_db\n-90,-3\n90,-3\n")
    assert (signal, interference) == pytest.approx((0, 15 - 3))


def test_an_aircrafts_azimuths_count_from_its_nose(with_pattern):
    rows = [f"{az},{el},{-10 * (az == 180)}\n" for az in (0, 90, 180, 270) for el in (-90, 90)]
    text = "azimuth_deg,elevation_deg,gain_db\n" + "".join(rows)
    assert with_pattern("aircraft_pattern", text)[:, 0] == pytest.approx([-10, -10])
    assert with_pattern("aircraft_pattern", text, leg("A", 0.3, 0.2))[:, 0] == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SLOPED.replace("_dbi", ""), "Call the column gain_dbi"),
        (SLOPED.replace("-90", "170"), "no elevation"),
        (SLOPED.replace("10", "high"), "pattern.csv:3: gain_dbi is 'high'"),
        (SLOPED + "0,4\n", "comes again"),
        ("azimuth,elevation,gain_db\n0,0,1\n90,10,1\n", "each elevation at each azimuth"),
        ("nothing of use\n", "no columns of elevation and gain"),
    ],
)
def test_a_bad_pattern_is_refused(with_pattern, text, words):
    with pytest.raises(InputError, match=words):
        with_pattern("ground_pattern", text)


def banks(route, radio=None, **keys):
    scenario = {
        "flights": [{"route": route, **keys}],
        "radio": radio or {},
        "dme": {"source": "none"},
    }
    (flight,) = load(scenario).flights
    time_s = np.arange(0, flight.duration_s)
    return flight, Trajectories([flight], attitude=True).at(
        0 * time_s.astype(int), time_s
    ).attitude_deg[:, 1]


@pytest.mark.parametrize("side", [1, -1])
def test_a_turn_at_a_finite_rate_banks_as_it_must(side):
    flight, bank_deg = banks([[0, 0], [0, 1], [-side, 1]], turn_deg_per_s=1.5, speed_kt=300)
    speed, rate = 300 * 1852 / 3600, np.radians(1.5)
    assert (side * bank_deg).max() == pytest.approx(
        np.degrees(np.arctan(speed * rate / 9.80665)), abs=0.2
    )
    assert (side * bank_deg > 11).sum() == pytest.approx(60, abs=3)
    corner_m = WGS84.line_length([0, 1, 1], [0, 0, 1])
    assert corner_m - flight.duration_s * speed == pytest.approx(
        (2 - np.pi / 2) * speed / rate, rel=0.05
    )


@pytest.mark.parametrize(
    "route", [[[0, 0], [0, 1], [0, 0]], [[0, 0], [0, 1], [0.01, 1], [0.01, 1.01], [1, 1]]]
)
def test_a_corner_that_is_too_tight_is_flown_wide(route):
    flight, bank_deg = banks(route, {"airframe_shadowing": True})
    assert 24 < np.abs(bank_deg).max() < 30
    assert [flight.lat_deg[-1], flight.lon_deg[-1]] == pytest.approx(route[-1], abs=1e-6)


@pytest.mark.parametrize(("station_deg", "loss_db"), [(-1, 10.4), (1, 0)])
def test_the_airframe_shadows_a_station_on_the_inside_of_a_turn(station_deg, loss_db):
    flights = [{"route": [[0, 0], [0, 0.5], [-0.3, 1]], "turn_deg_per_s": 1.132}]
    keys = {"stations": [G0 | {"lat_deg": station_deg, "lon_deg": 0.4}], "step_s": 2}
    free, shadowed = (
        fly(flights, **keys, radio={"airframe_shadowing": x}).log for x in (False, True)
    )
    lost_db = free["signal_dbm"] - shadowed["signal_dbm"]
    assert lost_db.max() == pytest.approx(loss_db, abs=0.1)
    assert (lost_db > 0).sum() <= 18
