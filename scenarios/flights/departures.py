"""From the entries of `flights` to flights on one clock, each with an id of its own."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...phy.units import FOOT_M, KNOT_M_PER_S
from ..documents.inputs import Inputs
from ..errors import KeyPath, SettingError
from ..files.dates import DAY_S
from ..files.times import utc_text
from ..flight import Flight, with_unique_ids
from ..geodesy import WGS84
from ..navdata import Navdata
from ..remarks import span
from ..settings.flights import Entry, FleetPlan, RoutePlan, SchedulePlan, TrackPlan
from ..settings.scenario import Scenario
from ..territory import Territory
from .fleets import draw_fleet, large_airports
from .planned import Planner
from .waypoints import resolve


@dataclass(frozen=True, eq=False)
class Departure:
    """A flight before it has its final id and its place on the run's clock."""

    flight: Flight
    is_named: bool = False  # by the user, whose ids are never changed
    # For a flight that is yet to be placed: Unix time at its time 0, and whether the date is known.
    recorded_s: float | None = None
    dated: bool = True


@dataclass(frozen=True)
class Context:
    """What turning one entry into flights may need."""

    settings: Scenario
    inputs: Inputs
    navdata: Callable[[], Navdata | None]
    territory: Territory | None
    planner: Planner
    # It is told each entry's time in the air as early as can be, in seconds, and may refuse it.
    count: Callable[[float], None]


def _route(plan: RoutePlan, _: KeyPath, context: Context) -> list[Departure]:
    itinerary = resolve(plan.route, context.navdata, bool(context.settings.navdata))
    flight = context.planner.fly(plan, itinerary, context.settings.radio.needs_attitude)
    context.inputs.notes += [f"{flight.id}: {note}" for note in itinerary.notes]
    context.count(flight.duration_s)
    if plan.departure_utc:
        leaves_s, dated = plan.departure_time
        return [Departure(flight, plan.id is not None, leaves_s, dated)]
    return [Departure(flight, plan.id is not None)]


def _fleet(plan: FleetPlan, _: KeyPath, context: Context) -> list[Departure]:
    settings = context.settings
    codes = plan.airports or large_airports(settings.ground, context.territory)
    flights = draw_fleet(plan, codes, settings.seed, context.planner, context.count)
    return [Departure(each) for each in flights]


def _timetable(plan: SchedulePlan, key: KeyPath, context: Context) -> list[Departure]:
    from ..timetables.reading import read_timetable  # only a timetable waits for its imports
    from .timetabled import fly_timetable

    file = context.inputs.read(plan.schedule, (*key, "schedule"))
    timetable = read_timetable(file, plan)
    flown = fly_timetable(plan, timetable, context.settings.seed, context.planner, context.count)
    if not flown:
        raise file.error(" ".join(["No row of this timetable can be flown.", *timetable.account()]))
    context.inputs.note(file, timetable.account() + timetable.notes)
    context.inputs.describe(file.name, _summary([each.flight for each in flown]))
    if not (timetable.dated or timetable.rows[0].has_clock):
        start_s = plan.departure_s or 0.0
    elif plan.departure_s is not None:
        start_s = plan.departure_s - min(each.leaves_s for each in flown)
    else:
        first = utc_text(min(each.leaves_s for each in flown))
        first = first if timetable.dated else f"{first[11:16]} UTC"
        context.inputs.note(file, [f"{len(flown):,} flight(s), the first at {first}."])
        return [Departure(each.flight, False, each.leaves_s, timetable.dated) for each in flown]
    return [Departure(each.flight.delayed(start_s + each.leaves_s)) for each in flown]


def _track(plan: TrackPlan, key: KeyPath, context: Context) -> list[Departure]:
    from ..tracks import read_tracks  # only a scenario with tracks waits for its imports

    file = context.inputs.read(plan.track, (*key, "track"))
    recording = read_tracks(file, plan)
    context.inputs.note(file, recording.notes)
    context.inputs.describe(file.name, _summary([each.flight for each in recording.tracks]))
    context.count(sum(track.flight.duration_s for track in recording.tracks))
    if plan.id and len(recording.tracks) > 1:
        raise SettingError(
            ("id",),
            f"names one flight, but {len(recording.tracks):,} are read from the file. "
            "Choose one with `select`, or remove it.",
        )
    first_s = min(track.start_s for track in recording.tracks)
    departures = []
    for track in recording.tracks:
        flight = replace(track.flight, id=plan.id or track.flight.id)
        if track.dated and plan.departure_s is None:
            departures.append(Departure(flight, bool(plan.id), track.start_s))
        else:
            delay_s = round(track.start_s - first_s, 3) + (plan.departure_s or 0.0)
            departures.append(Departure(flight.delayed(delay_s), bool(plan.id)))
    return departures


def _summary(flights: list[Flight]) -> str:
    lengths_m = [WGS84.line_length(each.lon_deg, each.lat_deg) for each in flights]
    durations_s = np.array([each.duration_s for each in flights])
    return (
        f"{len(flights):,} flight(s) of {span(durations_s / 60, 'min')}, at "
        f"{span(lengths_m / durations_s / KNOT_M_PER_S, 'kt')} on average, and up to "
        f"{span((each.alt_m.max() / FOOT_M for each in flights), 'ft')}"
    )


# How each kind of entry in `flights.KINDS` becomes flights.
_BUILDERS: dict[type[Entry], Callable[[Any, KeyPath, Context], list[Departure]]] = {
    RoutePlan: _route,
    TrackPlan: _track,
    FleetPlan: _fleet,
    SchedulePlan: _timetable,
}


def all_flights(context: Context) -> tuple[Flight, ...]:
    """The scenario's flights, sorted by id. The order of its entries changes nothing."""
    departures, inputs = [], context.inputs
    for n, plan in enumerate(context.settings.flights):
        with inputs.blaming("flights", n):
            departures += _BUILDERS[type(plan)](plan, ("flights", n), context)
    inputs.notes += context.planner.remarks.notes()
    dated = _on_one_clock([each for each in departures if each.dated], inputs.notes)
    undated = _on_one_clock([each for each in departures if not each.dated], inputs.notes)
    departures = dated + undated
    flights = with_unique_ids([each.flight for each in sorted(departures, key=_seniority)])
    return tuple(sorted(flights, key=lambda flight: flight.id))


def _on_one_clock(departures: list[Departure], notes: list[str]) -> list[Departure]:
    """Start the earliest recording or timetable at 0, and keep the others as far after it."""
    spans_s = sorted(
        (each.recorded_s, each.recorded_s + each.flight.duration_s)
        for each in departures
        if each.recorded_s is not None
    )
    if not spans_s:
        return departures
    start_s, end_s = np.array(spans_s).T
    idle_s = (start_s[1:] - np.maximum.accumulate(end_s)[:-1]).max(initial=0)
    if idle_s > DAY_S:
        notes.append(
            f"Flights keep their recorded timing, and some lie {idle_s / DAY_S:,.0f} days apart. "
            "To fly them together, give each a departure_s."
        )
    return [
        each
        if each.recorded_s is None
        else replace(each, flight=each.flight.delayed(round(each.recorded_s - start_s[0], 3)))
        for each in departures
    ]


def _seniority(departure: Departure) -> tuple[Any, ...]:
    """Flights of one name are numbered by what they are, not by their place in the file."""
    flight = departure.flight
    path = (flight.time_s, flight.lat_deg, flight.lon_deg, flight.alt_m)
    digest = hashlib.sha256(np.concatenate(path).tobytes()).digest()
    return not departure.is_named, flight.time_s[0], flight.id, flight.route, digest
