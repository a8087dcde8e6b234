"""The speed and level of each leg: the plan's, until the filed route changes them."""

import numpy as np

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, KNOT_M_PER_S
from ..errors import SettingError
from ..settings.flights import MAX_ALTITUDE_FT, MAX_SPEED_KT, UNTYPED, Profile
from .waypoints import Itinerary


def speeds_and_levels(
    plan: Profile, itinerary: Itinerary, usual_m: float = np.nan
) -> tuple[FloatArray, FloatArray]:
    """The speed on each leg, and the level that the aircraft makes for.

    Where neither the plan nor the route says, the speed is NaN and the level `usual_m`.
    """
    legs = len(itinerary.places) - 1
    speed_m_per_s = np.full(legs, (plan.speed_kt or np.nan) * KNOT_M_PER_S)
    level_m = np.full(legs, usual_m if plan.cruise_ft is None else plan.cruise_ft * FOOT_M)
    for n, change in sorted(itinerary.changes.items()):
        if n == legs:
            continue
        if change.level_m is not None:
            level_m[n:] = change.level_m
        speed_m_per_s[n:] = change.speed_m_per_s(level_m[n])
        if not (
            0 < level_m[n] <= MAX_ALTITUDE_FT * FOOT_M
            and 0 < speed_m_per_s[n] <= MAX_SPEED_KT * KNOT_M_PER_S
        ):
            where = itinerary.places[n].name
            raise SettingError(("route",), f"has an impossible speed or level at {where}. Mend it.")
    if first := itinerary.changes.get(0):
        defaults = {} if plan.aircraft else UNTYPED
        for key in ("speed_kt", *(("cruise_ft",) if first.level_m is not None else ())):
            if getattr(plan, key) != defaults.get(key):
                raise SettingError((key,), "would have no effect: the route gives it. Remove one.")
    return speed_m_per_s, level_m


def require_above_airports(plan: Profile, itinerary: Itinerary, level_m: FloatArray) -> None:
    for own_m, airport_m in zip(level_m[[0, -1]], itinerary.ends_m, strict=True):
        if airport_m is None or own_m >= airport_m:
            continue
        own_ft, is_filed = own_m / FOOT_M, own_m != (plan.cruise_ft or 0) * FOOT_M
        raise SettingError(
            ("route",) if is_filed else ("cruise_ft",),
            f"{'has a level of' if is_filed else 'is'} {own_ft:g} ft, under an airport of the "
            f"route. Raise it above {airport_m / FOOT_M:.0f}; it counts from sea level, and "
            f"cruise_agl_ft from the ground. {flight_level_hint(own_ft)}".strip(),
        )


def flight_level_hint(altitude_ft: float) -> str:
    """A question for an altitude that looks like a flight level, or nothing."""
    return (
        f"Did you mean FL{altitude_ft:.0f}?" if 20 <= altitude_ft <= MAX_ALTITUDE_FT / 100 else ""
    )
