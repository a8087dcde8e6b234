"""The `requirements` block: what each system must meet on each route."""

from typing import Annotated

from pydantic import Field, model_validator

from ..errors import SettingError
from .quantities import Name
from .validation import Settings

Probability = Annotated[float, Field(gt=0, lt=1)]
Seconds = Annotated[float, Field(gt=0, le=1e6)]

WHOLE_FLIGHT = "all"  # beside the names of the phases
USUAL_AVAILABILITY = 0.95  # for which `throughput_bps` must hold, where no other is asked


class LatencyLimit(Settings):
    """How late the messages of one traffic class may be."""

    name: Name
    """The traffic class."""
    within_s: Seconds
    """From a message's creation to its delivery. A dropped one is late."""
    quantile: Probability = 0.95
    """The share of messages that must keep to that."""


class Limits(Settings):
    """What must hold in one phase of flight, or over all of it."""

    availability: Probability | None = None
    """The share of the time with a link, as in 0.99999."""
    longest_outage_s: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """The longest time without one."""
    throughput_bps: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """What each aircraft must get of its shared cell, for `availability` of the time, or 95 %."""


class Requirements(Limits):
    """What each system must meet on each route. A link is there from `outputs.available_bps`."""

    continuity: Probability | None = None
    """The chance that a transaction that begins with a link ends without an outage."""
    transaction_s: Seconds = 10.0
    """How long that transaction lasts. Assumed."""
    latency: list[LatencyLimit] = []
    """Any number for each traffic class."""
    airport: Limits | None = None
    """Further limits under 50 ft above the ground."""
    terminal: Limits | None = None
    """From there to 10,000 ft."""
    en_route: Limits | None = None
    """And above that."""

    @property
    def by_phase(self) -> dict[str, Limits]:
        """Under the phases' names in the log, with those of the whole flight first."""
        own = {"airport": self.airport, "terminal": self.terminal, "en-route": self.en_route}
        return {WHOLE_FLIGHT: self} | {name: each or Limits() for name, each in own.items()}

    @property
    def asking_throughput(self) -> list[str]:
        """Those of `by_phase` that have a `throughput_bps`."""
        return [name for name, limits in self.by_phase.items() if limits.throughput_bps]

    def held_share(self, phase: str) -> float:
        """The share of the time for which a `throughput_bps` must hold in `phase`."""
        return self.by_phase[phase].availability or self.availability or USUAL_AVAILABILITY

    @model_validator(mode="after")
    def _in_effect(self) -> "Requirements":
        default = type(self).model_fields["transaction_s"].default
        if self.continuity is None and self.transaction_s != default:
            raise SettingError(("transaction_s",), "would have no effect. Set continuity.")
        return self
