"""The `requirements` block: what each system must meet on each route."""

from typing import Annotated

from pydantic import Field, model_validator

from ..errors import SettingError
from .quantities import Name
from .validation import Settings

Probability = Annotated[float, Field(gt=0, lt=1)]
Seconds = Annotated[float, Field(gt=0, le=1e6)]


class LatencyLimit(Settings):
    """How late the messages of one traffic class may be."""

    name: Name
    """The traffic class."""
    within_s: Seconds
    """From a message's creation to its delivery. A dropped one is late."""
    quantile: Probability = 0.95
    """The share of messages that must keep to that."""


class Requirements(Settings):
    """What each system must meet on each route. A link is there from `outputs.available_bps`."""

    availability: Probability | None = None
    """The share of the time with a link, as in 0.99999."""
    longest_outage_s: Annotated[float, Field(ge=0, le=1e6)] | None = None
    """The longest time without one."""
    continuity: Probability | None = None
    """The chance that a transaction that begins with a link ends without an outage."""
    transaction_s: Seconds = 10.0
    """How long that transaction lasts. Assumed."""
    latency: list[LatencyLimit] = []
    """Any number for each traffic class."""

    @model_validator(mode="after")
    def _in_effect(self) -> "Requirements":
        default = type(self).model_fields["transaction_s"].default
        if self.continuity is None and self.transaction_s != default:
            raise SettingError(("transaction_s",), "would have no effect. Set continuity.")
        return self
