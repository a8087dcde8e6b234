"""A scenario: everything that a run depends on."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from .dme import Dme
from .flights import FlightPlan
from .ground import Ground
from .radio import Radio
from .systems import Systems
from .validation import Settings, require_unique


class Outputs(Settings):
    """What a run reports."""

    channels: bool = False
    """Also log the interference on every channel of the band."""
    available_bps: Annotated[float, Field(gt=0)] = 100e3
    """The throughput from which an instant counts towards `availability`."""


class Scenario(Settings):
    """The settings of a run. `load` makes one and checks it."""

    name: Annotated[str, Field(min_length=1, max_length=200)] = "scenario"
    """By default the file's name."""
    description: str = ""
    """Printed with the results."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """With a flight's id, it fixes that flight's random draws."""
    step_s: Annotated[float, Field(ge=0.01, le=3600)] = 1.0
    """The time between a flight's link evaluations."""
    flights: Annotated[list[FlightPlan], Field(min_length=1)]
    systems: Systems
    dme: Dme = Dme()
    ground: Ground = Ground()
    radio: Radio = Radio()
    propagation: Literal["free-space"] = "free-space"
    """Free space, cut off at the radio horizon of a 4/3 earth."""
    directions: Annotated[list[Literal["forward"]], Field(min_length=1)] = ["forward"]  # noqa: RUF012
    """Forward is from the ground to the aircraft."""
    outputs: Outputs = Outputs()

    @field_validator("flights")
    @classmethod
    def _unique_ids(cls, flights: list[FlightPlan]) -> list[FlightPlan]:
        require_unique((flight.id for flight in flights), "id")
        return flights
