"""A flight held against what its type can do. Each limit is assumed, and gives only a note."""

import math

from ...phy.units import FOOT_M
from ..aircraft.slopes import cruise_m_per_s, roll_length_m
from ..aircraft.types import AircraftType
from ..places.runways import Runway
from ..remarks import Remarks
from .waypoints import Itinerary

_TOO_SHORT = 0.7  # a runway's length over the type's usual roll
_TOO_FAR = 1.5  # a route's length over that of the type's longest flights
_TOO_HIGH_M = 10_000 * FOOT_M  # over its usual level
_TOO_FAST = 1.25  # of its usual cruise


def remark_on_type(
    aircraft: AircraftType,
    itinerary: Itinerary,
    runways: tuple[Runway | None, Runway | None],
    remarks: Remarks,
) -> None:
    if aircraft.stand_in:
        remarks.add(f"{{}}: no performance data; flown as {aircraft.stand_in}.", aircraft.code)
    figures = aircraft.performance
    usual_m = roll_length_m(figures.liftoff_m_per_s, figures.takeoff_m_per_s2)
    for airport, runway in zip((itinerary.places[0], itinerary.places[-1]), runways, strict=True):
        if runway and runway.assumed:
            text = (
                "The runways of {} have no coordinates, and are laid through the airport's centre."
            )
            remarks.add(text, airport.name)
        if runway and runway.length_m < _TOO_SHORT * usual_m:
            text = "The runway is too short for {}. The roll is shortened to fit; check the type."
            remarks.add(text, f"{aircraft.code} at {airport.name}")
    if itinerary.length_m > _TOO_FAR * figures.range_m:
        text = "The route is longer than the type flies, for {}. Check both."
        remarks.add(text, f"{aircraft.code} on {itinerary.name}")


def remark_on_cruise(
    aircraft: AircraftType,
    itinerary: Itinerary,
    asked_m: float,
    reached_m: float,
    asked_m_per_s: float,
    remarks: Remarks,
) -> None:
    """On the level and the speed that the user asked for, which are else 0 and infinite."""
    figures, flight = aircraft.performance, f"{aircraft.code} on {itinerary.name}"
    if reached_m < asked_m - 1:
        text = "The route is too short to reach the cruise level, for {}."
        remarks.add(text, f"{flight} ({reached_m / FOOT_M:,.0f} ft)")
    fastest_m_per_s = _TOO_FAST * float(cruise_m_per_s(figures, figures.cruise_m))
    is_usual = figures.liftoff_m_per_s <= asked_m_per_s <= fastest_m_per_s
    if asked_m > figures.cruise_m + _TOO_HIGH_M or not (is_usual or math.isinf(asked_m_per_s)):
        text = "The level or the speed is beyond the type's, for {}. It is flown as given."
        remarks.add(text, flight)
