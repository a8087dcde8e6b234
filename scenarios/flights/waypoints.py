"""From the words of a route to places. The thresholds for a detour are assumptions."""

import heapq
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count, pairwise

from ...phy.units import NAUTICAL_MILE_M
from ..errors import SettingError, did_you_mean
from ..geodesy import WGS84
from ..navdata import CURE, Airway, Navdata
from ..places.airports import airports, find_airport
from ..places.navaids import find_navaids
from ..places.place import Place
from ..places.runways import runway_name
from . import field15
from .field15 import Change

_LONG_DETOUR_M = 500e3  # if it also adds half to the route, it gets a note
_ABSURD_DETOUR_M = 2000e3  # if it also doubles the route, a name was mistaken
_ACROSS_THE_WORLD_M = 8000e3  # the same between two ends that lie close together
_ROUND_TRIP_M = 50e3
_SAME_PLACE_M = 10e3  # lists of different years move a navaid by less
# What a filed route may have and older navdata lack: a fix, a navaid, an airway or a track.
_NEWER = re.compile(rf"[A-Z]{{2,3}}|[A-Z]{{5}}|{field15.AIRWAY.pattern}|NAT[A-Z]")

Route = list[str | list[float]]


@dataclass(frozen=True)
class Itinerary:
    """A route's places, and by their numbers the changes of speed and level."""

    places: list[Place]
    changes: dict[int, Change] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    runways: tuple[str | None, str | None] = None, None  # those that the route names at its ends

    @property
    def name(self) -> str:
        return f"{self.places[0].name}-{self.places[-1].name}"

    @property
    def ends_m(self) -> tuple[float | None, float | None]:
        """The elevations of the airports at its ends; None for an end in the air."""
        return self.places[0].elevation_m, self.places[-1].elevation_m

    @property
    def length_m(self) -> float:
        return sum(_distance_m(*leg) for leg in pairwise(self.places))


@dataclass
class _Word:
    """A point of a route, and how it is reached."""

    position: int
    text: str
    places: list[Place]
    airway: "tuple[int, str, Airway] | None" = None  # its position, name and segments
    change: Change | None = None
    runway: str | None = None


def resolve(route: Route, navdata: Callable[[], Navdata | None], is_own: bool) -> Itinerary:
    """The places of `route`. Where names repeat, those that make the route shortest.

    Unless `navdata` is the user's own, it is only opened where the built-in airports and navaids
    fall short. So a route that needs no more is the same whatever is installed.
    """
    if not is_own:
        try:
            plain = _Resolver(route, None).itinerary()
            if not any("detour" in note for note in plain.notes) or navdata() is None:
                return plain
        except SettingError:
            if navdata() is None:
                raise
    return _Resolver(route, navdata()).itinerary()


class _Resolver:
    def __init__(self, route: Route, navdata: Navdata | None) -> None:
        self._route, self._navdata = route, navdata
        self._skipped: list[str] = []
        self._unknown: dict[str, SettingError] = {}  # the words that are flown past
        self._notes: list[str] = []
        self._runways: list[str | None] = [None, None]  # after the SID and after the STAR

    def itinerary(self) -> Itinerary:
        words = self._words()
        while True:
            ways = self._shortest(words)
            detours_m = _detours_m([way[-1] for way in ways])
            worst = detours_m.index(max(detours_m))
            if words[worst].text in field15.RULES_OR_NAMES and detours_m[worst] >= _LONG_DETOUR_M:
                self._skipped.append(words.pop(worst).text)
            elif self._is_mistaken(words, worst, ways, detours_m[worst]):
                del words[worst]
            else:
                break
        self._account_for_unknown(sum(map(len, ways)) - 2)
        if self._skipped:
            self._notes.append(
                f"Skipped {', '.join(self._skipped)}: procedures and flight rules are not flown."
            )
        places: list[Place] = []
        changes = {}
        for word, way in zip(words, ways, strict=True):
            places += way
            if word.change:
                changes[len(places) - 1] = word.change
        runways = words[0].runway or self._runways[0], words[-1].runway or self._runways[1]
        return Itinerary(places, changes, self._notes, runways)

    def _words(self) -> list[_Word]:
        route, words = self._route, list[_Word]()
        first_change, airway = None, None
        # DCT is also the code of an airport, which a route of two words must mean.
        asides = [isinstance(each, str) and len(route) > 2 and _is_aside(each) for each in route]
        named = [n for n, is_aside in enumerate(asides) if not is_aside]
        spelt = [n for n, each in enumerate(route) if not field15.change_in(str(each))]
        for n, given in enumerate(route):
            if isinstance(given, list):
                words.append(_Word(n, str(given), [_unnamed(*given)], airway))
                airway = None
            elif change := field15.change_in(given):
                first_change = first_change if words else change
                for word in words[-1:]:
                    word.change = change
            elif asides[n]:
                self._skipped += [given] if given != "DCT" else []
            elif words and not airway and n < named[-1] and (found := self._airway(given)):
                airway = (n, given, found)
            elif n in named[:2] + named[-2:] and len(named) > 2 and _is_procedure(given):
                self._skipped.append(given)
                self._runways[n not in named[:2]] = runway_name(given.partition("/")[2])
            else:
                on_airway = airway or (n + 1 < len(route) and self._airway(str(route[n + 1])))
                if point := self._point(n, given, n in (spelt[0], spelt[-1]) and not on_airway):
                    words.append(replace(point, airway=airway))
                airway = airway if not point and given in self._skipped else None
        if len(words) < 2:
            raise SettingError(("route",), "has under two points. Add where it starts and ends.")
        words[0].change = words[0].change or first_change
        return words

    def _airway(self, name: str) -> Airway:
        return self._navdata.airway(name) if self._navdata else {}

    def _point(self, position: int, given: str, is_end: bool) -> _Word | None:
        name, _, suffix = given.removeprefix("C/").partition("/")
        change = field15.change_in(suffix)
        if suffix and not change and not is_end:  # an airport may have its runway or a time
            raise SettingError(
                ("route", position),
                f"is {given!r}, but {suffix} is no speed and level. Write them as in N0440F370.",
            )
        places = self._places(name, is_end)
        if not places and name in field15.RULES_OR_NAMES:
            self._skipped.append(name)
            return None
        if not places:
            error = SettingError(("route", position), f"is {name!r}, {self._why_unknown(name)}")
            if is_end or self._navdata is None or not _NEWER.fullmatch(name) or self._airway(name):
                raise error
            self._unknown[name] = error
            return None
        return _Word(position, name, places, change=change, runway=runway_name(suffix))

    def _account_for_unknown(self, waypoints: int) -> None:
        """Navdata age, so a route is flown past unknown words while it has as many `waypoints`."""
        if len(self._unknown) > waypoints:
            raise next(iter(self._unknown.values()))
        if self._unknown and self._navdata:
            self._notes.append(
                f"Flown direct past {', '.join(self._unknown)}, which {self._navdata.title} lack "
                "or have elsewhere. Check the spelling, or name newer navdata."
            )

    def _places(self, name: str, is_end: bool) -> list[Place]:
        airport = find_airport(name)
        if airport and is_end:  # FRA at an end is Frankfurt, not a beacon of that name
            return [airport]
        if coordinates := field15.coordinates_in(name):
            return [Place(name, *coordinates)]
        if radial := field15.radial_in(name):
            self._notes.append(f"The bearing of {name} is taken as true, not magnetic.")
            return [_displaced(name, each, *radial[1:]) for each in self._places(radial[0], False)]
        listed = self._navdata.points(name) if self._navdata else []
        built_in = [
            place
            for place in find_navaids(name)
            if all(_distance_m(place, each) > _SAME_PLACE_M for each in listed)
        ]
        return listed + built_in + ([airport] if airport else [])

    def _why_unknown(self, name: str) -> str:
        if field15.ORGANISED_TRACK.fullmatch(name):
            return "an organised track, which changes daily. Write its points, as in 55N020W."
        if self._navdata is None and (field15.AIRWAY.fullmatch(name) or len(name) == 5):
            return f"which may be a fix or an airway, and there are no data on those. {CURE}"
        if self._navdata and self._navdata.airway(name):
            return "an airway, which needs a point before it and after it. Add one."
        if self._navdata and field15.AIRWAY.fullmatch(name):
            return f"which is no airway of {self._navdata.title}. Write DCT, or name newer navdata."
        near = [code for code in airports().index if code[:2] == name[:2]]
        kinds = f", navaid or fix of {self._navdata.title}" if self._navdata else " or navaid"
        return (
            f"not a known airport{kinds}. Use an ICAO or IATA code, an ident, or [lat, lon]. "
            f"{did_you_mean(name, near)}"
        ).strip()

    def _shortest(self, words: list[_Word]) -> list[list[Place]]:
        """For each word, the places that lead to its own, which is the last of them."""
        best = [(0.0, [[place]]) for place in words[0].places]
        for before, word in pairwise(words):
            airway = word.airway[2] if word.airway else None
            reached = _extended(best, word.places, airway)
            if not reached and word.airway:
                self._unknown[word.airway[1]] = self._not_joined(before, word)
                reached = _extended(best, word.places, None)
            best = reached
        return min(best, key=lambda each: each[0])[1]

    def _not_joined(self, before: _Word, word: _Word) -> SettingError:
        assert word.airway
        assert self._navdata
        position, name, airway = word.airway
        off = [each.text for each in (before, word) if all(x.name != each.text for x in airway)]
        twin = name[1:] if name[0] == "U" else f"U{name}"  # its upper or lower counterpart
        segments = self._airway(twin)
        joins = any(_leg(a, b, segments) for a in before.places for b in word.places)
        return SettingError(
            ("route", position),
            f"is the airway {name}, which does not join {before.text} and {word.text} in "
            f"{self._navdata.title}{f': {off[0]} is not on it' if off else ''}. "
            f"{f'{twin} does.' if joins else 'Write DCT, or name newer navdata.'}",
        )

    def _is_mistaken(
        self, words: list[_Word], n: int, ways: list[list[Place]], detour_m: float
    ) -> bool:
        """Whether word `n` cannot be the place that makes this detour. A doubt gets a note."""
        word, place = words[n], ways[n][-1]
        direct_m = _distance_m(ways[0][0], ways[-1][-1])
        is_round_trip = direct_m < _ROUND_TRIP_M
        if detour_m < (_ABSURD_DETOUR_M if is_round_trip else max(_LONG_DETOUR_M, direct_m / 2)):
            return False
        what = (
            f"at [{place.lat_deg:.2f}, {place.lon_deg:.2f}] makes a detour of "
            f"{detour_m / 1e3:,.0f} km on a route of {direct_m / 1e3:,.0f} km"
        )
        # Coordinates and ICAO codes are unique. So is an IATA code in a route that is all such.
        in_iata = all(each.text != way[-1].name for each, way in zip(words, ways, strict=True))
        is_unique = not word.text.isalpha() or word.text in airports().index or in_iata
        absurd_m = _ACROSS_THE_WORLD_M if is_round_trip else max(_ABSURD_DETOUR_M, direct_m)
        if is_unique or detour_m < absurd_m or (direct_m == 0 and len(words) == 3):
            self._notes.append(f"The waypoint {word.text} {what}. Check that it is the one meant.")
            return False
        self._notes.append(
            f"Left out {word.text}: the nearest place of that name {what}. Give the one that you "
            "mean as [lat, lon], or name newer navdata."
        )
        return True


def _extended(
    best: list[tuple[float, list[list[Place]]]], places: list[Place], airway: Airway | None
) -> list[tuple[float, list[list[Place]]]]:
    """The shortest of the `best` ways so far, with their lengths, on to each of `places`."""
    reached = []
    for place in places:
        options = [
            (so_far_m + leg[0], [*ways, leg[1]])
            for so_far_m, ways in best
            if (leg := _leg(ways[-1][-1], place, airway))
        ]
        reached += [min(options, key=lambda each: each[0])] if options else []
    return reached


def _is_aside(word: str) -> bool:
    """Whether `word` says something of the flight and is no point or airway."""
    return bool(word == "DCT" or field15.RULES.fullmatch(word) or field15.change_in(word))


def _is_procedure(word: str) -> bool:
    name, _, suffix = word.partition("/")
    is_alone = not suffix or bool(runway_name(suffix))
    return is_alone and bool(field15.PROCEDURE.fullmatch(name)) and not find_airport(name)


def _unnamed(lat_deg: float, lon_deg: float) -> Place:
    name = f"{abs(lat_deg):g}{'NS'[lat_deg < 0]}{abs(lon_deg):g}{'EW'[lon_deg < 0]}"
    return Place(name, lat_deg, lon_deg)


def _displaced(name: str, origin: Place, bearing_deg: int, distance_nm: int) -> Place:
    lon_deg, lat_deg, _ = WGS84.fwd(
        origin.lon_deg, origin.lat_deg, bearing_deg, distance_nm * NAUTICAL_MILE_M
    )
    return Place(name, lat_deg, lon_deg)


def _detours_m(places: list[Place]) -> list[float]:
    """What each place adds to the direct way between the ends, or between its neighbours."""

    def added_m(first: Place, place: Place, last: Place) -> float:
        return _distance_m(first, place) + _distance_m(place, last) - _distance_m(first, last)

    inner = zip(places, places[1:], places[2:], strict=False)
    return [0, *(max(added_m(*x), added_m(places[0], x[1], places[-1])) for x in inner), 0]


def _leg(start: Place, end: Place, airway: Airway | None) -> tuple[float, list[Place]] | None:
    """The length and the places after `start`: direct, or the shortest along `airway`."""
    if airway is None:
        return _distance_m(start, end), [end]

    def on_airway(place: Place) -> list[Place]:
        namesakes = (each for each in airway if each.name == place.name)
        return [each for each in namesakes if _distance_m(each, place) < _SAME_PLACE_M]

    order = count()
    ends = on_airway(end)
    seen = set()
    queue = [(0.0, next(order), [each]) for each in on_airway(start)]
    while queue:
        so_far_m, _, way = heapq.heappop(queue)
        if way[-1] in ends:
            return so_far_m, [*way[1:-1], end]
        if way[-1] not in seen:
            seen.add(way[-1])
            for place in sorted(airway[way[-1]] - seen, key=lambda each: each.name):
                further_m = so_far_m + _distance_m(way[-1], place)
                heapq.heappush(queue, (further_m, next(order), [*way, place]))
    return None


def _distance_m(one: Place, other: Place) -> float:
    return float(WGS84.inv(one.lon_deg, one.lat_deg, other.lon_deg, other.lat_deg)[2])
