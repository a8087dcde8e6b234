"""The flights of a timetable's rows, and an account of the rows that cannot be flown."""

import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...phy.units import KNOT_M_PER_S
from ..aircraft.types import find_type, is_helicopter, is_surface_transport
from ..errors import SettingError
from ..flight import Flight
from ..remarks import some_of
from ..settings.flights import UNTYPED, SchedulePlan
from ..timetables.rows import Row, Timetable
from .fleets import known_airports
from .planned import Planner, known_type
from .waypoints import Itinerary

DEFAULT_TYPE = "A320"


@dataclass(frozen=True, eq=False)
class Timetabled:
    flight: Flight  # from 0 s
    leaves_s: float  # on the timetable's clock


def fly_timetable(
    plan: SchedulePlan,
    timetable: Timetable,
    seed: int,
    planner: Planner,
    count: Callable[[float], None],
) -> list[Timetabled]:
    """A flight for each row that can be flown. The others join the timetable's `left_out`.

    `count` is told their time in the air before they are worked out, and may refuse it.
    """
    default = known_type(plan.aircraft or DEFAULT_TYPE, ("aircraft",)).code
    wanted = set(known_airports(plan.airports or ()))
    rows = [row for row in timetable.rows if not wanted or wanted & {row.origin, row.destination}]
    if timetable.rows and not rows:
        raise SettingError(("airports",), "names none that the timetable has. Change or remove it.")
    itineraries = [Itinerary([row.origin, row.destination]) for row in rows]
    speed_m_per_s = (plan.speed_kt or UNTYPED["speed_kt"]) * KNOT_M_PER_S
    count(sum(each.length_m for each in itineraries) / speed_m_per_s)

    flown = []
    copies = Counter[str]()
    unknown = Counter[str]()
    for row, itinerary in zip(rows, itineraries, strict=True):
        if any(is_helicopter(each) or is_surface_transport(each) for each in row.types[:1]):
            timetable.leave_out(row.place, "no aeroplane", row.types[0])
            continue
        code = next((found.code for each in row.types if (found := find_type(each))), None)
        name = f"{plan.id or ''}{row.name or itinerary.name}"
        own = {"id": name, "departure_s": 0.0, "aircraft": code or default}
        try:
            flight = planner.fly_direct(plan.model_copy(update=own), itinerary)
        except SettingError as error:
            timetable.leave_out(row.place, f"{error.path[0]} {error}".rstrip("."), itinerary.name)
            continue
        if code is None:
            unknown[row.types[0] if row.types else "none given"] += 1
        copies[name] += 1
        flown.append(Timetabled(flight, _leaves_s(plan, row, f"{seed} {name} {copies[name]}")))
    if unknown and (plan.aircraft is None or set(unknown) != {"none given"}):
        timetable.notes.append(
            f"{unknown.total():,} row(s) have no known type ({some_of(unknown)}), and fly as "
            f"{default}. Use ICAO codes, or set `aircraft` to another."
        )
    return flown


def _leaves_s(plan: SchedulePlan, row: Row, key: str) -> float:
    """A row with no clock leaves at a time that is drawn from `key`, and so not from its place."""
    if row.has_clock:
        return row.leaves_s
    rng = np.random.default_rng(zlib.crc32(key.encode()))
    return row.leaves_s + round(rng.uniform(0, plan.within_s))
