"""Files from the field, against figures measured on their raw rows."""

import numpy as np
import pytest
from made_up import FOOT_M, assert_valid

from skygap.scenarios import load
from skygap.scenarios.files.source import read_file
from skygap.scenarios.stations.formats import read_stations


@pytest.fixture
def flights(outside):
    def find(name):
        entry = {"track": str(outside(f"samples/tracks/{name}"))}
        return load({"flights": [entry], "dme": {"source": "none"}}).flights

    return find


@pytest.mark.parametrize(
    ("name", "count", "hours", "top_m"),
    [
        ("FlightAware_UAL267_KBOS_KDEN_20211017.kml", 1, 3.83, 11_582),
        ("fr24_KL1300.csv", 1, 1.64, 38_025 * FOOT_M),
        ("g1000_c182.csv", 1, 0.13, 5470 * FOOT_M),
        ("generic_antimeridian_pacific.csv", 1, 3.86, 11_582),
        ("gpx_gpsbabel_c182.gpx", 1, 0.13, 1670),
        ("multi_traffic_switzerland_3h.json.gz", 247, 2.96, 45_000 * FOOT_M),
        ("opensky_multi.csv", 31, 1.99, 12_192),  # a 32nd aircraft has one report
        ("readsb_trace_full_ac671b.json", 4, 22.68, 37_025 * FOOT_M),
        ("traffic_AFR91HL_a319.csv", 1, 1.92, 37_025 * FOOT_M),
        ("traffic_elal747.json.gz", 1, 5.86, 37_000 * FOOT_M),
        # These have spikes, so their ceilings are those of a running median.
        ("opensky_TRA051_belevingsvlucht.csv", 1, 4.41 - 5 / 60, 5490),  # its last 5 min are stale
        ("opensky_trino_EZY158T.parquet", 1, 1.0, 9345),
    ],
)
def test_count_duration_and_ceiling(flights, name, count, hours, top_m):
    found = flights(name)
    assert len(found) == count
    assert max(each.time_s[-1] for each in found) / 3600 == pytest.approx(hours, abs=0.011)
    assert max(each.alt_m.max() for each in found) == pytest.approx(top_m, abs=6)
    for each in found:
        assert_valid(each)


def test_so6_keeps_every_flight_under_fl420(flights):
    found = flights("multi_europe_20180101_m3.so6")
    assert len(found) == 402 + 2  # UAE209 stops for nearly three hours; AFL122 turns back for five
    assert max(each.alt_m.max() for each in found) < 42_000 * FOOT_M


def test_the_gpx_and_the_garmin_log_agree(flights):
    (gpx,), (log,) = flights("gpx_gpsbabel_c182.gpx"), flights("g1000_c182.csv")
    np.testing.assert_array_equal(gpx.time_s, log.time_s)
    np.testing.assert_allclose([gpx.lat_deg, gpx.lon_deg], [log.lat_deg, log.lon_deg], atol=1e-7)
    # The GPX was made from the log's barometric column, and we read its GPS column.
    np.testing.assert_allclose(gpx.alt_m, log.alt_m, atol=15)


def test_tra051_shows_no_spike(flights):
    (flight,) = flights("opensky_TRA051_belevingsvlucht.csv")
    assert np.abs(np.diff(flight.alt_m)).max() < 200


@pytest.mark.parametrize(
    ("name", "count"),
    [("faa_NAV_BASE.csv", 1137 - 3), ("xplane810_earth_nav_cut.dat", 4989 + 766 - 82)],
)
def test_station_lists_less_those_shut_down_or_repeated(outside, name, count):
    assert len(read_stations(read_file(outside(f"samples/stations/{name}"))).stations) == count
