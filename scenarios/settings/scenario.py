"""A scenario: everything that a run depends on."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from ...phy import System
from ...phy.air_interface.schemes import Direction
from ...phy.plugins.registry import Plugin
from ..errors import SettingError, did_you_mean
from .dme import Dme
from .emitters import MAX_EMITTERS, Transmitter
from .flights import FlightPlan, RoutePlan
from .ground import Ground
from .network import Cells, Failure, Interrogators, Protection, Suppression, TrafficClass
from .propagation import PROPAGATION, VARYING_MODEL
from .quantities import FilePath, listed
from .radio import Radio
from .region import Region
from .requirements import WHOLE_FLIGHT, Requirements
from .systems import Systems, WithSystems
from .validation import Settings, needs_plugins, require_unique


class Outputs(Settings):
    """What a run reports."""

    channels: bool = False
    """Also log the interference on every channel of the band."""
    allocations: bool = False
    """Also log each subcarrier's power. A run does so anyway if its allocator remembers."""
    available_bps: Annotated[float, Field(gt=0)] = 100e3
    """The throughput from which a link counts as available."""


class Scenario(WithSystems):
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
    """Each has a `route`, a `track`, a `fleet` or a `schedule`."""
    navdata: Annotated[list[FilePath], Field(min_length=1), BeforeValidator(listed)] | None = None
    """X-Plane's folder of fixes, airways and navaids, or its files. By default the extra's."""
    systems: Systems
    """Each is a preset's name, or a mapping with `base` and overrides."""
    dme: Dme = Dme()
    emitters: Annotated[list[Transmitter], Field(max_length=MAX_EMITTERS)] = []
    ground: Ground = Ground()
    radio: Radio = Radio()
    """`ldacs`, `paper`, or a mapping with `base` and overrides."""
    propagation: Annotated[str, Field(examples=PROPAGATION.built_in)] = "smooth-earth"
    """`free-space` is cut off at the radio horizon; `two-ray` adds the ground's reflection."""
    surface: Literal["land", "sea"] = "land"
    """What `two-ray` reflects from."""
    roughness_m: Annotated[float, Field(ge=0, le=100)] = 0.3
    """That surface's RMS height. Assumed."""
    terrain: Annotated[list[FilePath], Field(min_length=1), BeforeValidator(listed)] | None = None
    """[Elevation tiles](terrain.md): a folder, a file or a list. By default the earth is smooth."""
    time_percent: Annotated[float, Field(ge=1, le=99)] = 50.0
    """The wanted signal is at least as strong as logged for this share of the time, by P.528."""
    directions: Annotated[list[Direction], Field(min_length=1), BeforeValidator(listed)] = [
        "forward"
    ]
    """`forward` is from the ground to the aircraft, and `reverse` the other way."""
    cells: Cells = Cells()
    interrogators: Interrogators = Interrogators()
    suppression: Suppression = Suppression()
    failures: list[Failure] = []
    traffic: list[TrafficClass] = []
    requirements: Requirements = Requirements()
    protection: Protection = Protection()
    region: Region | None = None
    """Automatic ground stations cover it too, and `skygap coverage` maps it."""
    outputs: Outputs = Outputs()
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """For `skygap sweep`: dotted keys, each with the values to try."""
    uncertain: dict[str, Annotated[list[Any], Field(min_length=2)]] = {}
    """For `skygap sensitivity`: dotted keys, each with its [range](sweeps.md#sensitivity)."""

    def needed_bps(self, phase: str = WHOLE_FLIGHT) -> float:
        """What an aircraft needs of its shared cell in `phase`."""
        rules = self.requirements
        asked_bps = rules.by_phase[phase].throughput_bps or rules.throughput_bps
        return asked_bps or self.outputs.available_bps

    def transmitter(self, system: System) -> System:
        """`system` with the radio's amplifier, and if it is coded with its cap on density."""
        boost_db = self.radio.max_boost_db if system.coded else None
        changes = {"backoff_db": self.radio.backoff_db, "max_boost_db": boost_db}
        return system.model_copy(update=changes)

    def as_used(self, system: System) -> list[System]:
        return [self.transmitter(system).towards(way) for way in self.directions]

    def plugins(self) -> list[Plugin]:
        """The plug-ins that the scenario names, loaded or not."""
        named = [PROPAGATION.plugin(self.propagation), self.cells.plugin]
        named += [plugin for system in self.systems for plugin in system.plugins()]
        return list({(each.kind, each.name): each for each in named if each}.values())

    @field_validator("propagation")
    @classmethod
    def _known_model(cls, name: str, info: ValidationInfo) -> str:
        if needs_plugins(info) and (complaint := PROPAGATION.complaint(name)):
            raise ValueError(complaint)
        return name

    @field_validator("flights", "emitters")
    @classmethod
    def _unique_ids(cls, entries: list[Any]) -> list[Any]:
        require_unique((each.id for each in entries), "id")
        return entries

    @field_validator("directions")
    @classmethod
    def _in_order(cls, directions: list[Direction]) -> list[Direction]:
        return sorted(set(directions))

    @field_validator("traffic")
    @classmethod
    def _unique_names(cls, traffic: list[TrafficClass]) -> list[TrafficClass]:
        require_unique((each.name for each in traffic), "name")
        return traffic

    @model_validator(mode="after")
    def _consistent(self) -> "Scenario":
        has_route = any(isinstance(each, RoutePlan) for each in self.flights)
        if self.navdata and not has_route and "navdata" not in self.dme.sources:
            message = "would have no effect: there is no route, and dme.source does not name it."
            raise SettingError(("navdata",), f"{message} Remove it.")
        for n, each in enumerate(self.traffic):
            if each.direction not in self.directions:
                cure = "Add it to directions."
                raise SettingError(
                    ("traffic", n, "direction"), f"is {each.direction}, which is not flown. {cure}"
                )
        for n, system in enumerate(self.systems):
            for key in ("max_boost_db", "backoff_db"):
                if getattr(system, key) is not None:
                    message = f"is the same for all systems of a run. Set radio.{key}."
                    raise SettingError(("systems", n, key), message)
            if system.mitigation:
                raise SettingError(
                    ("systems", n, "mitigation"),
                    "works on samples, and a run would need a model of it, which Skygap does not "
                    "have. Remove it here, and measure it with `skygap link FILE --waveform`.",
                )
            if self.cells.allocation == "common" and system.shapes and system.subcarriers == "auto":
                message = "is auto, but a common allocation needs one N for the cell. Set a number."
                raise SettingError(("systems", n, "subcarriers"), message)
        for n, limit in enumerate(self.requirements.latency):
            if limit.name not in (names := [each.name for each in self.traffic]):
                cure = did_you_mean(limit.name, names, "Add it to traffic.")
                message = f"is {limit.name!r}, which is no traffic class. {cure}"
                raise SettingError(("requirements", "latency", n, "name"), message)
        if self.time_percent != 50 and self.propagation != VARYING_MODEL:
            raise SettingError(("time_percent",), "is P.528's. Set propagation: smooth-earth.")
        for key in ("surface", "roughness_m"):
            if (
                self.propagation != "two-ray"
                and getattr(self, key) != Scenario.model_fields[key].default
            ):
                raise SettingError((key,), "would have no effect. Set propagation: two-ray.")
        return self
