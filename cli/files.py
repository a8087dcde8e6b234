"""The commands that show how a file of tracks or stations is understood."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .terminal import say, show_table, warn

if TYPE_CHECKING:
    from ..scenarios.tracks import Track

JsonOption = Annotated[bool, typer.Option("--json", help="Print a JSON list.")]

_SHOWN_STATIONS = 10


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def track(
    file: Annotated[Path, typer.Argument(help="A table, KML, GPX or another track file.")],
    as_json: JsonOption = False,
    select: Annotated[list[str] | None, _option("--select", "ID", "Only this flight.")] = None,
    from_utc: Annotated[str | None, _option("--from-utc", "TIME", "Only from then.")] = None,
    until_utc: Annotated[str | None, _option("--until-utc", "TIME", "Only until then.")] = None,
    columns: Annotated[
        list[str] | None, _option("--column", "ROLE=HEADING", "Name a column, as in time=Zeit.")
    ] = None,
    altitude_unit: Annotated[
        str | None, _option("--altitude-unit", "UNIT", "ft, m, km or fl.")
    ] = None,
    date_order: Annotated[
        str | None, _option("--date-order", "ORDER", "day-first, month-first or year-first.")
    ] = None,
) -> None:
    """Show the flights in a file, and what cleaning drops. Options are a scenario's keys."""
    from ..scenarios.documents.document import Document, plain_key
    from ..scenarios.documents.inputs import Inputs
    from ..scenarios.files.source import read_file
    from ..scenarios.settings.flights import TrackPlan
    from ..scenarios.settings.validation import validate
    from ..scenarios.tracks import read_tracks

    pairs = [each.partition("=") for each in columns or ()]
    settings = {
        "track": "FILE",  # read below, whatever its name
        "select": select or None,
        "from_utc": from_utc,
        "until_utc": until_utc,
        "columns": {plain_key(role): heading for role, _, heading in pairs} or None,
        "altitude_unit": altitude_unit,
        "date_order": date_order,
    }
    document = Document(settings, str(file))
    plan = validate(TrackPlan, document)
    with Inputs(document).blaming():
        recording = read_tracks(read_file(file), plan)
    flights = [_describe(each) for each in recording.tracks]
    if as_json:
        print(json.dumps(flights, indent=2))
    else:
        say(f"{file}: {recording.format}, {len(flights):,} flight(s)")
        say()
        headings = ("Flight", "Route", "Start", "Points", "Minutes", "km", "Top, m", "Dropped")
        show_table(headings, map(_row, flights), text_columns=3)
    _tell(file, recording.notes)


def stations(
    file: Annotated[Path | None, typer.Argument(help="By default the built-in list.")] = None,
    as_json: JsonOption = False,
    elevation_unit: Annotated[
        str | None, _option("--elevation-unit", "UNIT", "ft or m, if the heading names none.")
    ] = None,
) -> None:
    """Show the DME stations in a file, with the default powers and rates filled in."""
    from ..scenarios.documents.document import Document
    from ..scenarios.documents.inputs import Inputs
    from ..scenarios.files.source import read_file
    from ..scenarios.settings.dme import Dme
    from ..scenarios.settings.validation import validate
    from ..scenarios.stations.dme_table import completed, require_unit_used
    from ..scenarios.stations.formats import BUILTIN_LIMITS, builtin_stations, read_stations

    name = file or "builtin"
    document = Document({"elevation_unit": elevation_unit}, str(name))
    dme = validate(Dme, document)
    listing = read_stations(read_file(file), dme.elevation_unit) if file else builtin_stations()
    with Inputs(document).blaming():
        require_unit_used(dme, [listing])
    table = completed(listing.stations, dme)
    if as_json:
        print(json.dumps(table.to_dict("records"), indent=2))
    else:
        tacans, low = listing.stations[["is_tacan", "is_low"]].sum()
        say(
            f"{name}: {listing.format}, {len(table):,} DME station(s) on "
            f"{table['channel'].nunique()} channel(s); {tacans:,} TACAN, {low:,} of low power"
        )
        say()
        headings = ("Ident", "Channel", "Reply, MHz", "Lat", "Lon", "Elevation, m", "W", "Pairs/s")
        keys = ["reply_mhz", "lat_deg", "lon_deg", "elevation_m", "peak_w", "rate_per_s"]
        rows = table[["ident", "channel", *keys]].head(_SHOWN_STATIONS).to_numpy()
        show_table(headings, ([*row[:2], *(f"{x:g}" for x in row[2:])] for row in rows), 2)
        if len(table) > _SHOWN_STATIONS:
            say(f"and {len(table) - _SHOWN_STATIONS:,} more, which --json lists.")
    _tell(name, listing.notes if file else (*listing.notes, BUILTIN_LIMITS))


def _describe(track: "Track") -> dict[str, Any]:
    from ..scenarios.files.times import utc_text

    flight = track.flight
    return {
        "id": flight.id,
        "route": flight.route,
        "start_utc": utc_text(track.start_s) if track.dated else None,
        "points": len(flight.time_s),
        "duration_s": round(flight.duration_s, 3),
        "distance_km": round(track.distance_m / 1e3, 3),
        "max_alt_m": round(float(flight.alt_m.max()), 1),
        "bridged_s": round(float(flight.gaps_s.sum()), 3),
        "dropped": dict(sorted(track.dropped.items())),
    }


def _row(flight: dict[str, Any]) -> list[str]:
    figures = (
        flight["points"],
        flight["duration_s"] / 60,
        flight["distance_km"],
        flight["max_alt_m"],
        sum(flight["dropped"].values()),
    )
    names = [flight["id"], flight["route"], flight["start_utc"] or "no date"]
    return names + [f"{figure:,.0f}" for figure in figures]


def _tell(name: Path | str, notes: Iterable[str]) -> None:
    for note in notes:
        warn(f"{name}: {note}")
