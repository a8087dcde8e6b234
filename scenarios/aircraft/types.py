"""From a type's code to how it flies."""

import difflib
import re
from dataclasses import dataclass
from functools import cache

from .designators import CLASSES, HELICOPTERS, OTHER_CODES, SIMILAR_JETS, SURFACE_TRANSPORT
from .performance import Performance, openap_performance, openap_types, propeller_performance

# Round figures for each class, all of them assumed.
_STAND_INS = {
    "regional turboprop": propeller_performance(
        runway_kt=110,
        climb_kt=175,
        cruise_kt=215,
        cruise_ft=21_000,
        climb_ft_per_min=1300,
        descent_ft_per_min=1500,
        final_nm=7,
        range_km=1500,
    ),
    "light turboprop": propeller_performance(
        runway_kt=90,
        climb_kt=140,
        cruise_kt=185,
        cruise_ft=23_000,
        climb_ft_per_min=1400,
        descent_ft_per_min=1500,
        final_nm=5,
        range_km=2500,
    ),
    "unpressurised turboprop": propeller_performance(
        runway_kt=70,
        climb_kt=105,
        cruise_kt=145,
        cruise_ft=9000,
        climb_ft_per_min=900,
        descent_ft_per_min=700,
        final_nm=3,
        range_km=1500,
    ),
    "light piston aircraft": propeller_performance(
        runway_kt=58,
        climb_kt=80,
        cruise_kt=110,
        cruise_ft=6000,
        climb_ft_per_min=650,
        descent_ft_per_min=500,
        final_nm=2,
        range_km=1000,
    ),
}


@dataclass(frozen=True)
class AircraftType:
    code: str  # ICAO's
    performance: Performance
    stand_in: str = ""  # what it is flown as, where the figures are not its own


@cache
def find_type(written: str) -> AircraftType | None:
    """The type with this ICAO or IATA code.

    >>> find_type("73h").code, find_type("B738/M").stand_in, find_type("A20N").stand_in
    ('B738', '', "OpenAP's A320")
    >>> find_type("Boeing 787-9").code
    'B789'
    """
    return _types().get(_icao_code(written))


def is_helicopter(written: str) -> bool:
    return _icao_code(written) in HELICOPTERS.split()


def is_surface_transport(written: str) -> bool:
    """Timetables also list the buses and trains that airlines sell."""
    return _icao_code(written) in SURFACE_TRANSPORT.split()


def nearest_types(written: str) -> list[str]:
    """The known types whose codes are most like `written`."""
    wanted = _icao_code(written).replace("O", "0")

    def likeness(spelling: str) -> float:
        """A shared beginning counts extra, since it names the maker and the family."""
        shared = sum(spelling.startswith(wanted[: n + 1]) for n in range(len(wanted)))
        return difflib.SequenceMatcher(None, wanted, spelling).ratio() + 0.1 * shared

    spellings = {code: code for code in _types()} | _other_codes()
    close = [each for each in sorted(spellings, key=likeness, reverse=True) if likeness(each) > 0.5]
    return list(dict.fromkeys(spellings[each] for each in close))[:4]


def why_unknown(written: str) -> str:
    """The cause and the cure, for a code that `find_type` does not know."""
    if is_helicopter(written):
        return "a helicopter, which needs no runway. Remove it, and set speed_kt and cruise_agl_ft."
    nearest = ", ".join(nearest_types(written))
    cure = f"The nearest are {nearest}." if nearest else "Use an ICAO code, such as A320 or B738."
    return f"not a known type. {cure}"


def _icao_code(written: str) -> str:
    code = re.sub(r"^[HJ]/|/[A-Z]$|[ -]", "", written.upper())  # a flight plan adds a wake category
    code = re.sub(r"^(AIRBUS|EMBRAER)(?=[AE]\d)", "", code)
    code = re.sub(r"^(?:BOEING|B)?7(\d)7([1-9])(?:00)?$", r"B7\1\2", code)  # as in 737-800
    return _other_codes().get(code, code)


@cache
def _other_codes() -> dict[str, str]:
    return {other: code for code, others in OTHER_CODES.items() for other in others.split()}


@cache
def _types() -> dict[str, AircraftType]:
    similar = {code: like for like, codes in SIMILAR_JETS.items() for code in codes.split()}
    types = {
        code: AircraftType(code, openap_performance(table), f"OpenAP's {table}" * (table != code))
        for code, table in (similar | openap_types()).items()
    }
    for name, codes in CLASSES.items():  # last, since OpenAP would fly an ATR as a jet
        label = f"a stand-in {name}, whose figures are assumed"
        types |= {code: AircraftType(code, _STAND_INS[name], label) for code in codes.split()}
    return types
