"""From a plan and its itinerary to a flight, by whichever model the plan's keys ask for."""

from dataclasses import dataclass, field, replace

from ...phy.units import FOOT_M
from ..aircraft.types import AircraftType, find_type, why_unknown
from ..errors import KeyPath, SettingError
from ..flight import Flight
from ..remarks import Remarks
from ..settings.flights import Profile
from ..terrain import TileSet
from .above_ground import flattened, on_the_ground
from .ground_track import on_its_runways
from .routes import fly_route
from .typed import fly_typed
from .waypoints import Itinerary


@dataclass
class Planner:
    """Plans the flights of one scenario."""

    tiles: TileSet | None = None
    remarks: Remarks = field(default_factory=Remarks)
    _flown: dict[tuple[object, ...], Flight] = field(default_factory=dict)

    def fly(
        self, plan: Profile, itinerary: Itinerary, banks: bool = False, lower_ft: float = 0.0
    ) -> Flight:
        """`banks` asks for turns even with no type. The cruise is `lower_ft` under the plan's."""
        if itinerary.length_m < 1:
            raise SettingError(("route",), "goes nowhere. Add a waypoint away from the start.")
        if plan.cruise_agl_ft:
            flat_plan = plan.model_copy(
                update={"cruise_ft": plan.cruise_agl_ft, "cruise_agl_ft": None}
            )
            flat = self.fly(flat_plan, flattened(itinerary), banks)
            return on_the_ground(
                flat, plan.cruise_agl_ft * FOOT_M, itinerary, self.tiles, self.remarks
            )
        if plan.cruise_ft and lower_ft:
            plan = plan.model_copy(update={"cruise_ft": plan.cruise_ft - lower_ft})
        if plan.aircraft:
            aircraft = known_type(plan.aircraft, ("aircraft",))
            return fly_typed(plan, aircraft, itinerary, self.remarks, lower_ft)
        if any(itinerary.runways):
            itinerary = on_its_runways(itinerary, self.remarks)
        return fly_route(plan, itinerary, banks)

    def fly_direct(self, plan: Profile, itinerary: Itinerary, lower_ft: float = 0.0) -> Flight:
        """`fly` for fleets and timetables, in which a type flies one route many times."""
        if not plan.aircraft:
            return self.fly(plan, itinerary, lower_ft=lower_ft)
        manner = (getattr(plan, key) for key in Profile.model_fields if key not in _OWN)
        key = (itinerary.name, lower_ft, *manner)
        if key not in self._flown:
            at_zero = plan.model_copy(update={"departure_s": 0.0})
            self._flown[key] = self.fly(at_zero, itinerary, lower_ft=lower_ft)
        return replace(self._flown[key].delayed(plan.departure_s), id=plan.id or itinerary.name)


_OWN = ("id", "departure_s")  # the keys of a plan that leave its path as it is


def known_type(written: str, key: KeyPath) -> AircraftType:
    if found := find_type(written):
        return found
    raise SettingError(key, f"is {written!r}, {why_unknown(written)}")
