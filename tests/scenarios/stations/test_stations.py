import pytest
from made_up import EARTH_NAV_810, FAA, file_of

from skygap.scenarios import InputError, load
from skygap.scenarios.channel_plans import DmeChannel
from skygap.scenarios.stations.formats import read_stations

ROUTE = {"flights": [{"route": [[50, 8], [51, 8]]}]}
PLAIN = (
    "ident,lat_deg,lon_deg,elevation_ft,channel,type,class\n"
    "AAA,50.0,8.5,1000,89x,VOR-DME,\nBBB,-10.25,-20.5,100,080Y,TACAN,\nICC,51,9,200,19 X,DME,low\n"
)


def with_column(heading, *cells):
    text = PLAIN.replace("channel", heading)
    for old, new in zip(("89x", "080Y", "19 X"), cells, strict=True):
        text = text.replace(old, new)
    return text


LISTS = {
    "plain": PLAIN,
    "paired": with_column("VHF (MHz)", "114.2", "113.35", "108.20"),
    "reply": with_column("reply_mhz", "1176", "1041", "980"),
    "either": with_column("Frequency", "114200", "1041", "10820"),
    "spreadsheet": ("Stations\n" + PLAIN.replace(",", ";").replace(".", ",")).encode("utf-16"),
    "faa": FAA,
    "ourairports": "id,ident,type,frequency_khz,latitude_deg,longitude_deg,elevation_ft,"
    "iso_country,dme_channel,dme_latitude_deg,dme_elevation_ft,power\n"
    "1,AAA,VOR-DME,114200,49.9,8.5,5,NA,,50,1000,HIGH\n2,BBB,TACAN,-1,-10.25,-20.5,100,NA,080Y,,,\n"
    "3,ICC,NDB-DME,300,51,9,200,DE,019X,,,LOW\n4,N,NDB,300,1,1,0,DE,,,,LOW\n",
    "x-plane 810": EARTH_NAV_810.replace("ALPHA", "ÅLPHA").encode("latin-1"),
    "x-plane 1200": EARTH_NAV_810.replace("810", "1200").replace("TACAN", "TACAN DME"),
    "hemispheres": "ident,lat,N/S,lon,E/W,elevation_ft,channel,type\n"
    "AAA,50,N,8.5,E,1000,89X,DME\nBBB,10.25,S,20.5,W,100,80Y,TACAN\nICC,51,N,9,E,200,19X,ILS/DME\n",
    "minutes": "ident,lat_d,lat_deg,lat_min,side,lon_deg,lon_min,lon_sec,Seite,elev_ft,ch,type\n"
    "AAA,,50,0,N,8,29,60,E,1000,89X,DME\nBBB,,10,15,S,20,30,0,W,100,80Y,VORTAC\n"
    "ICC,,51,0,N,9,0,0,E,200,19X,ILS\n",
    "x-plane 1150": EARTH_NAV_810.replace("810", "1150")
    .replace("  ALPHA", " ENRT ED ALPHA")
    .replace("  BRAVO", " ENRT FH BRAVO")
    .replace("EDXX 07", "EDXX ED CHARLIE"),
}


@pytest.mark.parametrize("name", LISTS)
def test_every_format_gives_the_same_stations(name):
    stations = read_stations(file_of(LISTS[name])).stations.drop(columns=["peak_w", "rate_per_s"])
    assert (stations.pop("service_class") == "T").tolist() == stations["is_low"].tolist()
    assert stations.round(6).to_numpy().tolist() == [
        ["AAA", 50.0, 8.5, 304.8, "89X", False, False],
        ["BBB", -10.25, -20.5, 30.48, "80Y", False, True],
        ["ICC", 51.0, 9.0, 60.96, "19X", True, False],
    ]


def test_every_reply_frequency_has_one_channel():
    channels = [DmeChannel(number, mode) for number in range(1, 127) for mode in "XY"]
    assert [DmeChannel.replying_at(each.reply_mhz) for each in channels] == channels


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("080Y", "80"), "flight.dat:3: channel is '80', not a DME channel"),
        (PLAIN.replace("080Y", ""), "flight.dat:3: channel is empty"),
        (PLAIN.replace("-10.25", "-100"), "flight.dat:3: lat_deg is '-100'"),
        (PLAIN.replace(",100,", ",high,"), "flight.dat:3: elevation_ft is 'high'"),
        (with_column("vhf_mhz", "114.2", "113.33", "108.2"), "a paired VHF frequency"),
        (EARTH_NAV_810.replace("-10.25", "south"), "Line 6 is not a DME's row"),
    ],
)
def test_one_odd_row_is_left_out_with_its_line_and_cause(text, words):
    listing = read_stations(file_of(text))
    assert listing.stations["ident"].tolist() == ["AAA", "ICC"]
    assert words in " ".join(listing.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_column("channel", "89", "80", "19X"), "flight.dat:2: channel is '89', not a DME"),
        (PLAIN.replace("elevation_ft", "elevation"), "Set dme.elevation_unit"),
        (PLAIN.replace("elevation_ft", "Elevation (ft AGL)"), "from the ground"),
        (PLAIN.replace("class", "power").replace("low", "60"), "Call it peak_w"),
        (PLAIN.replace("channel", "remark"), "No row has a channel"),
        (EARTH_NAV_810.replace(" 0.0 ", " ").replace("0000 ", "0x "), "This is not a DME's row"),
        ("<message xmlns='http://www.aixm.aero/schema/5.1'/>", "This is AIXM"),
        ("SEURD        AAA   ED011420VDHW".ljust(123) + "123452401\n", "ARINC 424"),
    ],
)
def test_a_fault_of_the_whole_list_refuses_it(text, words):
    with pytest.raises(InputError, match=words):
        read_stations(file_of(text))


def test_a_station_called_sum_is_kept_and_a_row_of_totals_is_not():
    listing = read_stations(file_of(PLAIN.replace("ICC", "SUM") + "Sum,90.75,-3,1300,,,\n"))
    assert listing.stations["ident"].tolist() == ["AAA", "BBB", "SUM"]
    assert listing.notes == ("Left out the row of totals at flight.dat:5.",)
    assert load(ROUTE | {"dme": {"exclude": [{"ident": "SUM", "near": [60, -1]}]}})


def test_the_faas_ils_dmes_are_in_feet_of_low_power_and_may_be_shut_down():
    text = (
        "ARPT_ID,ILS_LOC_ID,COMPONENT_STATUS,LAT_DEG,LAT_MIN,LAT_HEMIS,LAT_DECIMAL,LONG_DEG,"
        "LONG_HEMIS,LONG_DECIMAL,SITE_ELEVATION,CHANNEL\n"
        "QQQ,QAA,OPERATIONAL IFR,35,30,N,35.5,97,W,-97.25,1000.0,40X\n"
        "QQQ,QAB,SHUTDOWN,35,36,N,35.6,97,W,-97.25,1000.0,42X\n"
    )
    (row,) = read_stations(file_of(text)).stations.itertuples()
    assert (row.ident, row.lat_deg, row.lon_deg, row.is_low) == ("QAA", 35.5, -97.25, True)
    assert row.elevation_m == pytest.approx(304.8)


def test_a_negative_number_may_be_padded_before_its_sign():
    stations = read_stations(file_of(EARTH_NAV_810.replace("   200 ", " 0-0020 "))).stations
    assert stations["elevation_m"].iloc[-1] == pytest.approx(-6.096)


def test_columns_that_change_a_meaning_are_honoured():
    text = (
        "ident,lat,lon,elevation,unit,channel,mode,power_dbm,active,eirp_w\n"
        "A,1,2,100,ft,34,Y,60,yes,5\nB,3,4,100,m,35,X,50,1,5\nC,5,6,0,m,36,X,50,no,5\n"
    )
    listing = read_stations(file_of(text))
    assert listing.stations[["elevation_m", "channel", "peak_w"]].round(6).to_numpy().tolist() == [
        [30.48, "34Y", 1000],
        [100, "35X", 100],
    ]
    assert "eirp_w is not used" in " ".join(listing.notes)


@pytest.fixture
def dme(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.dat").write_text(EARTH_NAV_810)
    (tmp_path / "new.csv").write_text(
        "ident,lat,lon,elevation,channel,peak_kw\n"
        "AAA,50.001,8.5,300,90X,\nNEW,-10.25,-20.501,30,80Y,2.5\nICC,20,20,0,19X,\n"
    )

    def stations(**keys):
        settings = {"source": ["old.dat", "new.csv"], "elevation_unit": "m"} | keys
        return load(ROUTE | {"dme": settings}).dme_stations

    return stations


def test_merged_lists_count_a_station_once_though_its_ident_or_channel_changed(dme):
    assert dme()[["ident", "channel", "peak_w"]].to_numpy().tolist() == [
        ["ICC", "19X", 100],
        ["AAA", "90X", 1000],
        ["NEW", "80Y", 2500],
        ["ICC", "19X", 1000],
    ]


def test_a_station_that_moved_a_little_is_the_same_station(dme):
    moved = {"ident": "icc", "lat_deg": 51.2, "lon_deg": 9.0, "channel": "19X"}
    assert dme(stations=[moved])["lat_deg"].tolist() == [50.001, -10.25, 20, 51.2]


def test_single_stations_are_switched_off_or_changed(dme):
    change = {"ident": "ICC", "near": [21, 21], "channel": "24y", "peak_w": 5}
    stations = dme(exclude=["aaa", "NEW"], overrides=[change])
    assert stations[["lat_deg", "reply_mhz", "peak_w"]].to_numpy().tolist() == [
        [51, 980, 100],
        [20, 1111, 5],
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"exclude": "ICC"}, r"2 stations. Add near: \[51.000, 9.000\] or"),
        ({"exclude": "AAB"}, "Did you mean AAA"),
        ({"exclude": "AAA", "overrides": [{"ident": "AAA", "peak_w": 1}]}, "same station"),
        ({"overrides": [{"ident": "AAA"}]}, "changes nothing"),
        ({"source": "old.dat"}, "elevation_unit would have no effect"),
        ({"source": ["none", "old.dat"]}, "none among other"),
        ({"source": "lost.csv"}, "dme.source cannot be read.*no such file"),
    ],
)
def test_settings_that_are_unclear_or_idle_are_refused(dme, keys, words):
    with pytest.raises(InputError, match=words):
        dme(**keys)


def test_ground_stations_come_from_a_table_whose_lines_errors_name(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_text("ID;Lat;Lon;Elev (ft);Mast m;Forward MHz\nA;50,5;8,5;1000;20;995,5\nB;51;8;0\n")
    one, other = load(ROUTE | {"ground": {"stations": str(path)}}).settings.ground.stations
    assert list(one.model_dump(exclude_none=True).values()) == ["A", 50.5, 8.5, 304.8, 20, 995.5]
    assert (other.mast_m, other.forward_mhz) == (None, None)
    with pytest.raises(InputError, match=r"sites.csv:2: .*outside ldacs-2019"):
        load(ROUTE | {"ground": {"stations": str(path), "band": "ldacs-2019"}})
