import pytest

from skygap.scenarios import load
from skygap.scenarios.channel_plans import DmeChannel
from skygap.scenarios.documents.document import parse_yaml


def test_yaml_is_1_2():
    data = parse_yaml("{a: 1e9, b: NO, c: 010, id: 007, d: 1:30}", "text").data
    assert data == {"a": 1e9, "b": "NO", "c": 10, "id": "007", "d": "1:30"}


def test_merge_keys_give_way_to_own_keys():
    assert parse_yaml("[&a {x: 1, y: 2}, {<<: *a, y: 3}]", "text").data[1] == {"x": 1, "y": 3}


def test_overrides_reach_into_presets():
    changes = {"systems.paper-ss-fbmc.k": 3, "radio.ground_eirp_dbm": 33, "flights[0].speed_kt": 99}
    settings = load("paper-geometry", changes).settings
    assert (settings.systems[0].k, settings.flights[0].speed_kt) == (3, 99)
    assert (settings.radio.ground_eirp_dbm, settings.radio.dme_gain_dbi) == (33, 0)


def test_unnamed_flights_on_one_route_get_their_own_ids():
    scenario = load({"flights": [{"route": ["EDDF", "LIRF"], "departure_s": t} for t in (60, 0)]})
    assert [(each.id, each.time_s[0]) for each in scenario.flights] == [
        ("EDDF-LIRF", 0),
        ("EDDF-LIRF-2", 60),
    ]


@pytest.mark.parametrize(
    ("vhf_mhz", "channel", "reply_mhz", "spacing_us"),
    [
        (108.2, "19X", 980, 12),
        (108.75, "24Y", 1111, 30),
        (112.3, "70X", 1157, 12),
        (113.35, "80Y", 1041, 30),
    ],
)
def test_channel_plan_against_14_cfr_171(vhf_mhz, channel, reply_mhz, spacing_us):
    found = DmeChannel.paired_with(vhf_mhz)
    assert (str(found), found.reply_mhz, found.reply_spacing_us) == (channel, reply_mhz, spacing_us)


def test_the_builtin_list_is_whole():
    stations = load("frankfurt-rome").dme_stations
    assert len(stations) == 4092 - 5  # five stations have two rows
    assert not stations.isna().any().any()
    assert set(stations["peak_w"]) == {100, 1000}
    assert (stations["rate_per_s"] == 3600).sum() == 743 + 442  # VORTACs and TACANs
