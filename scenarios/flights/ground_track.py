"""A flight's path seen from above: along its runway, round its waypoints, and down its final."""

from dataclasses import dataclass, replace

from ...phy.arrays import FloatArray
from ..errors import SettingError
from ..places.place import Place
from ..places.runways import Runway, find_runway, runway_in_use, runways_of
from ..remarks import Remarks
from .turns import arc_towards, course, with_turns
from .waypoints import Itinerary

_CLIMB_OUT_M, _FINAL_M = 8e3, 15e3  # on the centre line, for a flight with no type. Assumed.


@dataclass(frozen=True)
class Straight:
    """The part of a departure or an arrival that follows the runway's centre line.

    Distances are from the runway's start, so on a final approach the outer one is negative.
    """

    runway: Runway
    inner_m: float  # where the aircraft stands
    outer_m: float  # where it turns on or off the line
    turn_radius_m: float

    def outwards(self, target: Place) -> list[Place]:
        """The points from the runway out, until they head for `target`."""
        name = self.runway.name
        inner = Place(name, *self.runway.along(self.inner_m)[:2])
        lat_deg, lon_deg, heading_deg = self.runway.along(self.outer_m)
        outer = Place(name, lat_deg, lon_deg)
        outward_deg = heading_deg if self.outer_m > self.inner_m else heading_deg + 180
        return [inner, outer, *arc_towards(outer, outward_deg, target, self.turn_radius_m)]


def runways_for(itinerary: Itinerary) -> tuple[Runway | None, Runway | None]:
    """Those that the route names, or else those in use. None in the air."""
    places, (first, last) = itinerary.places, itinerary.runways
    leaving_deg = course(places[0], places[1])[0]
    arriving_deg = course(places[-2], places[-1])[1] + 180
    return _runway(places[0], first, leaving_deg), _runway(places[-1], last, arriving_deg)


def on_its_runways(itinerary: Itinerary, remarks: Remarks) -> Itinerary:
    """For a flight with no type: it leaves and arrives in line with the runways that it names."""
    first, *between, last = itinerary.places
    ends = [first], [last]
    for end, name in zip(ends, itinerary.runways, strict=True):
        runway = find_runway(end[0], name) if name and end[0].elevation_m is not None else None
        if name and not runway:
            remarks.add("There is no runway {}. It is not used.", f"{name} at {end[0].name}")
        if runway:
            inner_m, outer_m = (
                (0, _CLIMB_OUT_M) if end is ends[0] else (runway.displaced_m, -_FINAL_M)
            )
            lat_deg, lon_deg, _ = runway.along(inner_m)
            end[0] = replace(end[0], lat_deg=lat_deg, lon_deg=lon_deg)
            end.append(Place(runway.name, *runway.along(outer_m)[:2]))
    added = len(ends[0]) - 1
    changes = {n + added if n else 0: change for n, change in itinerary.changes.items()}
    return replace(itinerary, places=[*ends[0], *between, *ends[1][::-1]], changes=changes)


def _runway(airport: Place, name: str | None, course_deg: float) -> Runway | None:
    if airport.elevation_m is None:
        return None
    if name is None:
        return runway_in_use(airport, course_deg)
    if found := find_runway(airport, name):
        return found
    names = ", ".join(sorted(each.name for each in runways_of(airport)))
    message = f"names the runway {name}, which {airport.name} does not have. It has {names}."
    raise SettingError(("route",), message)


def ground_track(
    itinerary: Itinerary,
    departure: Straight | None,
    arrival: Straight | None,
    speed_m_per_s: FloatArray,
    rate_deg_per_s: float | None,
) -> Itinerary:
    """`itinerary` with every turn as an arc. `speed_m_per_s` is for each of its legs."""
    first, *waypoints, last = itinerary.places
    head, tail = [first], [last]  # both run from the airport outwards
    # With no waypoint between them, each turn aims at the other's end, and so is found in rounds.
    for _ in range(1 if waypoints else 3):
        if departure:
            head = departure.outwards((waypoints or tail[-1:])[0])
        if arrival:
            tail = arrival.outwards((waypoints or head[-1:])[-1])
    between = replace(itinerary, places=[head[-1], *waypoints, tail[-1]])
    between = with_turns(between, speed_m_per_s, rate_deg_per_s)
    added = len(head) - 1
    changes = {n + added if n else 0: change for n, change in between.changes.items()}
    places = [*head[:-1], *between.places, *reversed(tail[:-1])]
    return replace(itinerary, places=places, changes=changes)
