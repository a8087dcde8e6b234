"""One flight, in every format and as people save it, always reads the same."""

import gzip
import io
import zipfile

import made_up
import pandas as pd
import pytest
from made_up import FOOT_M, assert_is_the_flight, only, read, reports, spelt

from skygap.scenarios import InputError
from skygap.scenarios.settings.flights import TrackColumns

T = reports()
CSV = T.to_csv(index=False)
ISO = "%Y-%m-%dT%H:%M:%SZ"


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"about": ["made up"]}).to_excel(writer, sheet_name="Cover")
        T.assign(time=pd.to_datetime(T["time"], unit="s")).to_excel(writer, startrow=2)
    return book.getvalue()


def headed(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def garmin():
    return '#airframe_info, log_version="1.00"\n#yyy-mm-dd, hh:mm:ss, hh:mm, deg, deg, ft msl\n' + (
        headed(
            **{"  Lcl Date": spelt(T, "%Y-%m-%d", 9), " Lcl Time": spelt(T, " %H:%M:%S", 9)},
            UTCOfst=" +09:00",
            Latitude=T["lat"],
            Longitude=T["lon"],
            AltMSL=T["alt_ft"],
        )
    )


FORMATS = {
    "opensky": lambda: headed(
        time=T["time"] + 1,
        icao24="484506",
        lat=T["lat"],
        lon=T["lon"],
        baroaltitude=T["alt_ft"] * FOOT_M,
        lastposupdate=T["time"],
    ),
    "traffic": lambda: pd.DataFrame(
        {"timestamp": T["time"] * 1000, "icao24": "3946e9", "groundspeed": 430}
        | {"latitude": T["lat"], "longitude": T["lon"], "altitude": T["alt_ft"]}
    ).to_json(orient="records"),
    "flightradar24": lambda: headed(
        Timestamp=T["time"],
        UTC=spelt(T, ISO),
        Position=T["lat"].astype(str) + "," + T["lon"].astype(str),
        Altitude=T["alt_ft"],
        Direction=0,
    ),
    "eurocontrol": lambda: headed(
        **{"ECTRL ID": 7, "Time Over": spelt(T, "%d-%m-%Y %H:%M:%S")},
        **{"Flight Level": T["alt_ft"] // 100, "Latitude": T["lat"], "Longitude": T["lon"]},
    ),
    "garmin": garmin,
    "kml track": made_up.kml_track,
    "kml points": made_up.kml_points,
    "kmz": lambda: zipped(**{"doc.kml": made_up.kml_track(), "logo.png": b"\x89PNG\r\n\0\0"}),
    "gpx": made_up.gpx,
    "readsb": lambda: gzip.compress(made_up.readsb().encode()),
    "so6": made_up.so6,
    "xlsx": workbook,
    "parquet": lambda: T.assign(time=pd.to_datetime(T["time"], unit="s", utc=True)).to_parquet(),
    "json lines": lambda: T.to_json(orient="records", lines=True),
    "json columns": T.to_json,
    "json split": lambda: T.to_json(orient="split"),
    "json nested": lambda: T.assign(extra=[[{"a": 1}, {"a": 2}]] * 12).to_json(orient="records"),
    "halves in a zip": lambda: zipped(
        a=T[:6].assign(flight="A").to_csv(), b=T[6:].assign(flight="A").to_csv()
    ),
}
SAVED = {
    "bom": CSV.encode("utf-8-sig"),
    "utf-16 with tabs": CSV.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "code page": T.assign(remark="Zürich").to_csv().encode("cp1252"),
    "decimal commas": T.to_csv(sep=";", decimal=","),
    "thousands points": T.assign(alt_ft=[f"{x:,}".replace(",", ".") for x in T["alt_ft"]]).to_csv(
        sep=";", decimal=","
    ),
    "thousands commas": T.assign(alt_ft=T["alt_ft"].map("{:,}".format)).to_csv(),
    "case and spaces": CSV.upper().replace(",", " , "),
    "spaces only": CSV.replace(",", "   "),
    "quotes after spaces": T.to_csv(index=False, quoting=1).replace(",", ", "),
    "old Mac lines": CSV.replace("\n", "\r"),
    "blank rows": CSV.replace("\n", "\n\n  \n,,,\n"),
    "title": "Time and lat of a flight, exported\n\n" + CSV,
    "units row": CSV.replace("alt_ft\n", "altitude\ns,deg,deg,ft\n"),
    "units in cells": T.assign(alt_ft="FL" + (T["alt_ft"] // 100).astype(str))
    .rename(columns={"alt_ft": "alt"})
    .to_csv(),
    "trailing separators": CSV.replace("00\n", "00,\n"),
    "cut short": CSV + "1717084920,47.3",
    "hemispheres": T.assign(lon="8°30'56.25\"W").to_csv(),
    "east of Greenwich only": T.assign(lon=T["lon"] + 360).to_csv(),
    "row numbers as id": T.rename_axis("id").to_csv(),
    "backwards": T[::-1].to_csv(),
}
TIMES = {
    "offset": spelt(T, "%Y-%m-%d %H:%M:%S+05:30", 5.5),
    "offset without colon": spelt(T, "%Y/%m/%d %H:%M:%S -0700", -7),
    "utc in words": spelt(T, "%Y-%m-%d %H:%M:%S.000 UTC"),
    "american": spelt(T, "%m/%d/%Y %I:%M:%S %p"),
    "german": spelt(T, "%d.%m.%y %H:%M:%S"),
    "month by name": spelt(T, "%d-%b-%Y %H:%M:%S"),
    "ctime": spelt(T, "%a %b %d %H:%M:%S %Y"),
    "compact": spelt(T, "%Y%m%dT%H%M%SZ"),
    "digits": spelt(T, "%Y%m%d%H%M%S"),
    "nanoseconds": T["time"] * 10**9,
    "spreadsheet days": T["time"] / 86_400 + 25_569,
}


@pytest.mark.parametrize("name", FORMATS)
def test_formats_are_recognised_by_content(name):
    assert_is_the_flight(only(FORMATS[name]()))


@pytest.mark.parametrize("name", SAVED)
def test_tables_as_people_save_them(name):
    assert_is_the_flight(only(SAVED[name]))


@pytest.mark.parametrize("name", TIMES)
def test_spellings_of_times(name):
    assert_is_the_flight(only(T.assign(time=TIMES[name])))


def test_columns_name_foreign_headings():
    columns = TrackColumns(time="zeit", lat="Breite", lon="Länge", altitude="Höhe")
    text = CSV.replace("time,lat,lon,alt_ft", "Zeit,Breite,Länge,Höhe").encode("cp1252")
    assert_is_the_flight(only(text, columns=columns, altitude_unit="ft"))


def test_a_clock_without_dates_runs_on_over_midnight():
    track = only(T.assign(time=spelt(T, "%H:%M:%S", 7.99)))
    assert (track.dated, track.flight.duration_s) == (False, 110)


def test_a_gpx_cut_short_gives_what_is_whole():
    recording = read(made_up.gpx()[:-60])
    assert_is_the_flight(recording.tracks[0], T[:-1])
    assert "cut short" in recording.notes[0]


def test_tracks_of_one_name_at_one_time_are_two_aircraft():
    one = made_up.kml_track()
    second = one[one.index("<Placemark><name>ABC1") : -len("</kml>")].replace("-8.5", "-9.5")
    tracks = read(one.replace("</kml>", second + "</kml>")).tracks
    assert [track.flight.id for track in tracks] == ["ABC1", "ABC1-2"]


def bare(values):
    return T.drop(columns="alt_ft").assign(altitude=values)


@pytest.mark.parametrize(
    ("values", "top_m", "said"),
    [
        (T["alt_ft"] + 15_000, 36_100 * FOOT_M, "read as feet"),
        ((T["alt_ft"] * FOOT_M).round(), 6431, "read as metres"),
        (3000 + (25 * T.index.to_series()).cumsum(), 4650 * FOOT_M, "read as feet"),
    ],
)
def test_a_bare_altitude_is_decided_by_clear_evidence(values, top_m, said):
    recording = read(bare(values))
    assert recording.tracks[0].flight.alt_m.max() == pytest.approx(top_m)
    assert said in recording.notes[0]


def test_day_and_month_follow_the_setting_or_midnight():
    february_s = pd.Timestamp("2024-02-01T16:00Z").timestamp()
    table = T.assign(time=spelt(T, "01/02/2024 %H:%M:%S"))
    assert only(table, date_order="day-first").start_s == february_s
    assert only(table, date_order="month-first").start_s == february_s - 30 * 86_400
    late = T.assign(time=T["time"] - made_up.START_S + february_s + 8 * 3600 - 60)
    assert_is_the_flight(only(late.assign(time=spelt(late, "%d/%m/%Y %H:%M:%S"))), late)


BOMB = '<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>'
REFUSED = {
    "round altitudes": (bare(10_000 + 25 * T.index), "Set altitude_unit"),
    "flight levels": (bare(350), "Set altitude_unit"),
    "metres under traffic's headings": (
        bare(10972.8).rename(columns={"time": "timestamp"}).assign(icao24="a", groundspeed=1),
        "traffic writes ft",
    ),
    "feet called metres": (T.assign(alt_ft=35_000).rename(columns={"alt_ft": "alt_m"}), "outside"),
    "above the ground": (CSV.replace("alt_ft", "Altitude (ft AGL)"), "from the ground"),
    "two altitudes": (T.assign(ALT_FT=1), "mean the same"),
    "day or month": (T.assign(time=spelt(T, "01/02/2024 %H:%M:%S")), "Set date_order"),
    "zone by name": (T.assign(time=spelt(T, "%Y-%m-%d %H:%M:%S CST")), "flight.dat:2: time is"),
    "clock digits": (T.assign(time=spelt(T, "%H%M%S")), "digits of a date or a clock"),
    "seconds lost": (T.assign(time=spelt(T, "%Y-%m-%d %H:%M")), "kept their seconds"),
    "minutes for seconds": (T.assign(time=T.index), "unit of the times"),
    "two aircraft": (pd.concat([T, T.assign(lon=3.5)]), "several aircraft"),
    "swapped axes": (T.assign(lat=120.5), "not a latitude"),
    "commas for both": (CSV.replace(".", ","), "flight.dat:2: This row has more cells"),
    "open quote": (CSV.replace("47.145", '"47.145'), "never closed"),
    "no altitudes": (T.assign(alt_ft=0), "Every altitude is 0"),
    "one point": (T[:1], "No flight is left"),
    "empty": ("", "empty"),
    "untimed kml": ("<kml><Placemark><LineString/></Placemark></kml>", "has its time"),
    "relative kml": (
        made_up.kml_track().replace("absolute", "relativeToGround"),
        "from the ground",
    ),
    "entities": (BOMB, "never expanded"),
    "outside entity": ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "x.txt">]><gpx>&a;</gpx>', "entities"),
    "deep json": ("[" * 100_000 + "}", "nested too deep"),
    "damaged gzip": (gzip.compress(CSV.encode())[:-20], "cut short"),
    "gzip bomb": (gzip.compress(bytes(2**20)) * 100, "unpacks to over 64 MB"),
    "nested archives": (zipped(a=zipped(a=zipped(a=zipped(a=CSV)))), "nested over"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(name):
    content, words = REFUSED[name]
    with pytest.raises(InputError, match=words):
        read(content)
