"""A flight's path seen from above: along its runway, round its waypoints, and down its final."""

from dataclasses import dataclass, replace

from ...phy.arrays import FloatArray
from ..errors import SettingError
from ..places.place import Place
from ..places.runways import Runway, find_runway, runway_in_use, runways_of
from .turns import arc_towards, course, with_turns
from .waypoints import Itinerary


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
