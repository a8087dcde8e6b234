"""Timetables in the forms that people keep them in, each against the flights that it means."""

import datetime

import openpyxl
import pytest

from skygap import sim
from skygap.scenarios import InputError, load

MEANT = [("LH1", "EDDF-EGLL", 0, "A320"), ("LH2", "EGLL-LIRF", 65_700, "B738")]
MEANT += [("LH3", "LIRF-EDDF", 2700, "DH8D")]
ROWS = ("LH1,EDDF,EGLL,{},A320", "LH2,EGLL,LIRF,{},B738", "LH3,LIRF,EDDF,{},DH8D")
CLOCKS = "05:15", "23:30", "06:00"


def table(times=CLOCKS, heading="departure"):
    rows = (row.format(each) for row, each in zip(ROWS, times, strict=True))
    return "\n".join([f"flight,origin,destination,{heading},type", *rows, ""])


@pytest.fixture
def read(tmp_path):
    def read(text, name="t.csv", **keys):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        return load({"flights": [{"schedule": str(tmp_path / name), **keys}], "step_s": 120})

    return read


def flights(scenario):
    return [(x.id, x.route, x.time_s[0], x.flown_as[:4]) for x in scenario.flights]


def departures_s(scenario):
    return [each.time_s[0] for each in scenario.flights]


def noted(scenario, *words):
    return any(all(word in note for word in words) for note in scenario.notes)


@pytest.mark.parametrize(
    "text",
    [
        table(),
        "Summer timetable, from March\n\n" + table().replace(",", ";"),
        table().lower().replace("lh", "LH").replace("eddf", "fra").replace("egll", "London (LHR)"),
        table(("0515", "2330", "0600"), "STD"),
        table(("515", "2330", "600"), "CRS_DEP_TIME"),
        table(("5:15 AM", "11:30 PM", "6:00 AM")),
        table(("05.15", "23.30", "6h00")),
        table(("0.21875", "0.979166667", "0.25")),
        table(("45000.21875", "45000.979166667", "45000.25")),
        table(("100", "65800", "2800"), "departure_s"),
        table(("11:15", "05:30+1", "12:00")),
        table(("11:15:00", "1900-01-01 05:30:00", "12:00:00")),
        table(("11:15", "29:30", "12:00")),
        table(("06:15,05:15", "23:30,23:30", "07:00,06:00"), "STD,STD UTC"),
        table(("250314,1115", "250315,0530", "250314,1200"), "DOF,EOBT"),
        table(("2025,3,14,1115", "2025,3,15,530", "2025,3,14,1200"), "year,month,day,dep_time"),
        table(
            ("2025-03-14,00:15,23:15", "2025-03-14,17:30,17:30", "2025-03-14,01:00,00:00"),
            "date,STD local,STD UTC",
        ),
        table([f"{each},J" for each in CLOCKS], "STD,aircraft type"),
        table(("2025-03-14T07:15+02:00", "2025-03-14T23:30Z", "2025-03-14T06:00Z")),
        table(("14/03/2025 11:15", "15/03/2025 05:30", "14/03/2025 12:00")),
        table(("14MAR25,1115", "15MAR25,0530", "14MAR25,1200"), "Date,STD"),
        table(("06:15", "23:30", "07:00"), "Departure (local)"),
        table(("07:15,+02:00", "23:30,Z", "07:00,Europe/Rome"), "time,timezone"),
        "Carrier,Flt No,Dep,Arr,Dep Time,Arr Time,Eqp\nLH,1,FRA,LHR,05:15,07:00,320\n"
        "LH,2,LHR,FCO,23:30,02:00,73H\nLH,3,FCO,FRA,06:00,08:00,DH4\n",
        "Flight,From,To,Departure,Arrival,Aircraft,Type\nLH1,FRA,LHR,05:15,07:00,D-AIZA,A320\n"
        "LH2,LHR,FCO,23:30,02:00,D-ABKA,B738\nLH3,FCO,FRA,06:00,08:00,D-ABQA,DH8D\n",
        "Flight,Route,UTC,Aircraft\nLH1,FRA-LHR,05:15,Airbus A320\n"
        "LH2,LHR-FCO,23:30,Boeing 737-800\nLH3,FCO-FRA,06:00,DH8D\n",
    ],
)
def test_each_spelling_means_the_same_flights(read, text):
    assert flights(read(text)) == MEANT


@pytest.mark.parametrize("kind", [datetime.time, datetime.datetime])
def test_a_workbook_with_a_title(read, tmp_path, kind):
    book = openpyxl.Workbook()
    book.active.append(["Winter schedule"])
    book.active.append(["Flight", "Origin", "Destination", "Departure", "Type"])
    for row, clock in zip(ROWS, CLOCKS, strict=True):
        day = (2025, 3, 14) if kind is datetime.datetime else ()
        cells = row.split(",")
        book.active.append([*cells[:3], kind(*day, *map(int, clock.split(":"))), cells[4]])
    book.save(tmp_path / "t.xlsx")
    assert flights(read(None, "t.xlsx")) == MEANT


def test_local_times_follow_summer_time(read):
    rows = "origin,destination,departure\nLHR,JFK,{0} 12:00\nJFK,LHR,{0} 12:00\n"
    apart_s = [
        departures_s(read(rows.format(day), times="local"))[1]
        for day in ("2025-01-20", "2025-03-20")
    ]
    assert apart_s == [5 * 3600, 4 * 3600]


def test_rows_that_cannot_be_flown_are_counted_and_named(read):
    more = "LH4,EDDF,XXXX,07:00,A320\nLH5,FRA,EDDF,07:00,A320\nLH6,FRA,LHR,soon,A320\n"
    scenario = read(table() + more + "LH7,FRA,CGN,07:00,BUS\nLH8,FRA,LHR,07:00,Z999\n,,,,\n")
    assert [each.id for each in scenario.flights] == ["LH1", "LH2", "LH3", "LH8"]
    assert noted(scenario, "Left out 1 row", "no known airport", "line 5 (LH4 XXXX)")
    assert noted(scenario, "origin is the destination", "line 6 (LH5)")
    assert noted(scenario, "no time", "line 7 (LH6)")
    assert noted(scenario, "no aeroplane", "line 8 (BUS)")
    assert noted(scenario, "Z999", "fly as A320")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("cancelled", ("0.00", "1.00", "X")), ("status", ("Landed", "CNL", "Flight cancelled"))],
)
def test_cancelled_rows_stay_on_the_ground(read, heading, cells):
    scenario = read(table([f"05:15,{each}" for each in cells], f"STD,{heading}"))
    assert [each.id for each in scenario.flights] == ["LH1"]
    assert noted(scenario, "Left out 2 row(s): cancelled")


def test_what_is_assumed_or_not_used_is_named(read):
    scenario = read(table([f"{each},1234567" for each in CLOCKS], "departure,days"))
    assert noted(scenario, "Not used", "days")
    assert noted(scenario, "taken as UTC")


def test_a_table_of_airports_alone_loses_no_row_and_keeps_its_draws_in_any_order(read):
    one, other = (read(f"from,to\n{each}\n") for each in ("FRA,LHR\nLHR,FCO", "LHR,FCO\nFRA,LHR"))
    assert flights(one) == flights(other)
    assert len(set(departures_s(one))) == 2
    assert max(departures_s(read("from,to\nFRA,LHR\nLHR,FCO\n", within_s=10))) <= 10


ROUTES = "LH,3320,FRA,340,LHR,507,,0,321 320\nUA,5209,FRA,340,LHR,507,Y,0,321\n"
ROUTES += "ZZ,\\N,LHR,507,QQQ,\\N,,0,CNJ\nAZ,596,FCO,1555,LIN,1526,,0,XYZ E75\n"


def test_openflights_routes(read):
    scenario = read("\n" + ROUTES, "routes.dat")
    assert [(x.id, x.flown_as[:4]) for x in scenario.flights] == [
        ("AZ LIRF-LIML", "E75L"),
        ("LH EDDF-EGLL", "A321"),
    ]
    assert noted(scenario, "codeshare", "line 3")
    assert noted(scenario, "no known airport", "line 4")
    assert not noted(scenario, "Not used")
    assert [each.route for each in read(ROUTES, airports="lhr").flights] == ["EDDF-EGLL"]


def test_the_entrys_keys_hold_for_every_row(read):
    scenario = read(table(), departure_s=50, cruise_ft=15_000, id="X-")
    assert [each[:3:2] for each in flights(scenario)] == [(f"X-{x[0]}", x[2] + 50) for x in MEANT]
    assert {round(each.alt_m.max()) for each in scenario.flights} == {4572}
    assert flights(read("from,to\nFRA,LHR\n", aircraft="E190"))[0][3] == "E190"


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("from,to\nLima,Cusco\nRome,Oslo\nParis,Bern\n", {}, "'Rome', and most.*ICAO or IATA"),
        ("start,end\nFRA,LHR\n", {}, "no column of origins; its headings are start, end"),
        ("origin,destination\n", {}, "has no rows"),
        (table(("6.25", "7.75", "8.00")), {}, "'7.75', which is no clock"),
        (table(("6", "7", "8")), {}, "'6', which is no clock"),
        ("from,to\nFRA,FRA\n", {}, "No row of this timetable can be flown.*line 2"),
        (
            table(["01/02/2025 05:15", "03/02/2025 05:15"] * 1 + ["04/02/2025 06:00"]),
            {},
            "date_order",
        ),
        (table(["06:00-07:30"] * 3), {}, "may end in an arrival or in a zone"),
        (table(["31DEC,23:00"] * 3, "date,STD"), {}, "'31DEC', not a whole date"),
        (table(["03:00,-300"] * 3, "STD,timezone"), {}, "No row.*no time"),
        ("flight,route\nQF2,LHR-SIN-SYD\n", {}, "several legs"),
        (table(heading="STD (UTC)"), {"times": "local"}, "times is local, but the file has STD"),
        (table(), {"within_s": 5}, "within_s would have no effect"),
        (table(), {"airports": ["KJFK"]}, "names none"),
    ],
)
def test_what_is_unclear_is_refused(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_a_run_keeps_its_timetable_and_flies_again_from_its_folder(read, tmp_path):
    scenario = read(table(("05:15", "05:20", "05:30")))
    first = sim.run(scenario, tmp_path / "run")
    (tmp_path / "t.csv").unlink()
    assert sim.run(load(tmp_path / "run")).log.equals(first.log)
