"""The blocks that make links a network: shared cells, failures, interrogators and protection."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...phy import System
from ...phy.plugins.parameters import ParametersKey
from ...phy.plugins.registry import Plugin, Registry
from ..errors import SettingError
from .quantities import LevelDbm, LossDb, Name, PeakW, RatePerS
from .validation import Settings, needs_plugins

# The schedulers themselves are in `sim.network.scheduling`.
SCHEDULERS: Registry[Any] = Registry("scheduler", ["equal-time", "proportional-fair"])


class Cells(Settings):
    """How the aircraft in a cell share it."""

    scheduler: Annotated[str, Field(examples=SCHEDULERS.built_in)] = "equal-time"
    """`proportional-fair` favours an aircraft while its link is better than it has lately been."""
    scheduler_parameters: ParametersKey = {}
    """Keyword arguments for a [scheduler plug-in](plugins.md#a-scheduler)."""
    fairness_window_s: Annotated[float, Field(gt=0, le=1e6)] = 60.0
    """How far back `proportional-fair` looks, or a plug-in that remembers. Assumed."""
    allocation: Literal["per-aircraft", "common"] = "per-aircraft"
    """Whether SS shapes the forward link for each aircraft's time slots, or once for the cell."""
    max_aircraft: Annotated[int, Field(ge=1, le=512)] = 512
    """A full cell turns an aircraft away, to the next best."""
    handover: Literal["make-before-break", "break-before-make"] = "make-before-break"
    """A handover from a cell that is lost always breaks first."""
    interruption_s: Annotated[float, Field(ge=0, le=600)] = 1.0
    """How long such a break lasts. Going back to the cell that was lost takes no time. Assumed."""
    co_channel: bool = True
    """Whether other cells on the same channel raise the noise floor."""

    def allocate_in_common(self, system: System) -> bool:
        """Whether a cell's aircraft share one allocation. Their own bursts never do."""
        return self.allocation == "common" and system.shapes and not system.radio.layout.bursts

    @property
    def plugin(self) -> Plugin | None:
        return SCHEDULERS.plugin(self.scheduler)

    @field_validator("scheduler")
    @classmethod
    def _known_scheduler(cls, name: str, info: ValidationInfo) -> str:
        if needs_plugins(info) and (complaint := SCHEDULERS.complaint(name)):
            raise ValueError(complaint)
        return name

    @model_validator(mode="after")
    def _parameters_fit(self, info: ValidationInfo) -> "Cells":
        key = ("scheduler_parameters",)
        if self.plugin is None and self.scheduler_parameters:
            raise SettingError(
                key, f"would have no effect: {self.scheduler} is no plug-in. Remove it."
            )
        if (
            self.plugin
            and needs_plugins(info)
            and (misfit := self.plugin.misfit(self.scheduler_parameters))
        ):
            raise SettingError(key, misfit)
        return self


class Failure(Settings):
    """A station that is off for a while. Give `ground` or `dme`."""

    ground: Name | None = None
    """The id of one of our stations."""
    dme: Name | None = None
    """The ident of a DME station; all that have it fail."""
    from_s: Annotated[float, Field(ge=0, le=1e10)] = 0.0
    """From the start of the run."""
    until_s: Annotated[float, Field(gt=0, le=1e10)] | None = None
    """By default it never returns."""

    @model_validator(mode="after")
    def _one_station(self) -> "Failure":
        if (self.ground is None) == (self.dme is None):
            raise ValueError("must name one station. Give either ground or dme.")
        if self.until_s is not None and self.until_s <= self.from_s:
            raise SettingError(("until_s",), "is not after from_s. Swap or change them.")
        return self


class Interrogators(Settings):
    """The DME sets in our aircraft. Other aircraft than the scenario's are not there."""

    per_aircraft: Annotated[int, Field(ge=0, le=8)] = 2
    """Each is tuned to one of the nearest stations in sight that serve its place. Assumed."""
    range_nm: Annotated[float, Field(gt=0, le=400)] = 200.0
    """The farthest station that is tuned. Assumed."""
    peak_w: PeakW = 300.0
    """As in the paper; it leaves through the aircraft's antenna and cable."""
    rate_per_s: RatePerS = 30.0
    """Pulse pairs: the most while tracking. Searching takes up to 150."""
    isolation_db: LossDb = 40.0
    """Between the DME set and our radio in one aircraft, either way. Assumed."""


class Suppression(Settings):
    """The aircraft's suppression bus: our receiver is deaf while its DME or transponder sends."""

    enabled: bool = False
    """Without it, the aircraft's own interrogations arrive through `interrogators.isolation_db`."""
    guard_us: Annotated[float, Field(ge=0, le=500)] = 15.0
    """How much longer than a transmission the receiver is deaf. Assumed."""
    replies_per_s: Annotated[float, Field(ge=0, le=2000)] = 100.0
    """Mode A and C replies, of 21 µs. Assumed; a transponder limits them from 1,200."""
    squitters_per_s: Annotated[float, Field(ge=0, le=200)] = 5.6
    """Long Mode S messages, of 120 µs. ADS-B alone sends 5.6."""

    @model_validator(mode="after")
    def _in_effect(self) -> "Suppression":
        for key, spec in type(self).model_fields.items():
            if not self.enabled and getattr(self, key) != spec.default:
                raise SettingError((key,), "would have no effect. Set enabled: true.")
        return self


class Protection(Settings):
    """Our transmitters' power in DME receivers."""

    enabled: bool = False
    """Whether to work it out, and write protection.csv. By default it follows `enforce`."""
    enforce: bool = False
    """Whether every transmitter is held to [its cell's mask](wide.md#masks)."""
    limit_dbm: LevelDbm = -102.0
    """An assumption, not a standard: -99 dBm/MHz over 500 kHz, with no safety margin."""
    bandwidth_khz: Annotated[float, Field(ge=100, le=1000)] = 500.0
    """What a DME receiver lets in. Assumed."""
    floor_dbr: Annotated[float, Field(ge=-200, le=0)] = -76.0
    """Our transmitters' noise, against their density in the channel. Assumed."""

    @model_validator(mode="before")
    @classmethod
    def _follows_enforce(cls, given: Any) -> Any:
        enforced = isinstance(given, dict) and given.get("enforce") is True
        return {"enabled": True} | given if enforced else given


class TrafficClass(Settings):
    """Messages of one kind, which every aircraft sends or receives."""

    name: Name
    """Its name in the results."""
    direction: Literal["forward", "reverse"] = "forward"
    """It must be one of `directions`."""
    size_bytes: Annotated[int, Field(ge=1, le=10**8)]
    """Each piece of up to 2,048 bytes gets a header of 9 more."""
    interval_s: Annotated[float, Field(ge=0.001)]
    """The mean time between one aircraft's messages."""
    arrivals: Literal["poisson", "periodic"] = "poisson"
    """Periodic messages start at a random phase."""
    priority: Annotated[int, Field(ge=0, le=100)] = 0
    """A higher one is always served first."""
    deadline_s: Annotated[float, Field(gt=0)] = 60.0
    """A message that cannot arrive within this time is dropped."""
