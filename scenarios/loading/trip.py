"""A scenario for a trip between two airports, for those who have no file yet."""

from pathlib import Path

from ..errors import InputError, did_you_mean
from ..flights.waypoints import Itinerary
from ..places.airports import airports, find_airport
from ..places.place import Place
from ..places.runways import runway_name

_TEMPLATE = Path(__file__).parents[1] / "trip.yaml"
_LONG_HAUL_M = 5000e3  # from here on a wide-body flies; assumed


def trip_scenario(origin: str, destination: str) -> tuple[str, str]:
    """The scenario's name and its text. Each end is an airport's code, as in EGLL or LHR/27R."""
    (first, first_text), (last, last_text) = _end(origin), _end(destination)
    if first == last:
        raise InputError(f"Both ends are {first.name}. Name two different airports.")
    itinerary = Itinerary([first, last])
    text = _TEMPLATE.read_text(encoding="utf-8").format(
        name=itinerary.name,
        route=f"{first_text}, {last_text}",
        aircraft="B789" if itinerary.length_m > _LONG_HAUL_M else "A320",
    )
    return itinerary.name, text


def _end(written: str) -> tuple[Place, str]:
    """The airport, and its word in a route."""
    code, _, suffix = written.strip().upper().partition("/")
    airport, runway = find_airport(code), runway_name(suffix)
    if airport is None:
        large = airports()[airports()["size"] == "large"]
        named = large[large["name"].str.contains(code, case=False, regex=False)]
        cure = did_you_mean(code, [*large.index, *large["iata"]])
        if len(code) > 3 and len(named):
            cure = f"Did you mean {named.index[0]}, {named['name'].iloc[0]}?"
        raise InputError(
            f"This is not a known airport. Give one scenario, or two ICAO or IATA codes. {cure}",
            written,
        )
    if suffix and not runway:
        raise InputError(f"{suffix} is no runway. Write it as in EGLL/27R.", written)
    return airport, f"{airport.name}/{runway}" if runway else airport.name
