"""A system: what users write, checked as a whole, and the way to what it stands for."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, ClassVar

from pydantic import model_validator

from .abstraction.calibration import LEAST_SUBCARRIERS
from .air_interface.framing import LAYOUTS
from .air_interface.numerology import CHANNEL_WIDTH_HZ, Numerology
from .air_interface.schemes import Direction, Scheme
from .allocators.allocator import ALLOCATORS, Allocator
from .channel.fading import Phase
from .control import Control
from .errors import InputError
from .plugins.registry import Plugin, Registry
from .radio import Radio
from .receiver.mitigation import MITIGATIONS
from .resolved import ResolvedSystem
from .resolving import resolve, subcarriers_under
from .system_keys import SystemKeys, with_profiles
from .waveforms import WAVEFORMS


class System(SystemKeys):
    """A waveform with its allocator, MCS and receiver. Start from `preset`."""

    __slots__ = ("_resolved",)  # unlike a cached property, a changed copy does not inherit it

    @model_validator(mode="after")
    def _consistent(self) -> "System":
        if not self.shapes and self.max_bandwidth_khz not in (500, 1000):
            raise ValueError(
                f"has max_bandwidth_khz: {self.max_bandwidth_khz:g}, but {self.waveform} uses one "
                "carrier or two. Set it to 500 or 1000."
            )
        if self.shapes and 2 * self.reach_hz < self.max_bandwidth_hz:
            raise ValueError(
                f"has reach_khz: {self.reach_khz:g}, which leaves no room for max_bandwidth_khz: "
                f"{self.max_bandwidth_khz:g}. Give at least half of that."
            )
        if self.grid.size < LEAST_SUBCARRIERS:
            raise ValueError(
                f"has room for only {self.grid.size} subcarriers. Raise max_bandwidth_khz or "
                "subcarriers."
            )
        if self.allocation.searches and not self.coded:
            raise ValueError(
                f"has the uncoded scheme {self.scheme}, but {self.allocator} needs a coded one. "
                "Set allocator: water-filling, or a scheme such as 16qam-1/2."
            )
        return self

    @property
    def resolved(self) -> ResolvedSystem:
        """What the models take in its place. It is worked out once."""
        found: ResolvedSystem | None = getattr(self, "_resolved", None)
        if found is None:
            found = resolve(self)
            object.__setattr__(self, "_resolved", found)
        return found

    @property
    def radio(self) -> Radio:
        """Its radio with no fading: on `auto`, with the finest grid and the blanker off."""
        return self.resolved.radio

    @property
    def grid(self) -> Numerology:
        """That radio's, which sets the length of a `share`."""
        return self.radio.grid

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        """The schemes that the system may use, slowest first."""
        return self.radio.schemes

    @property
    def allocation(self) -> Allocator:
        return self.resolved.static.allocator

    @property
    def decides(self) -> bool:
        """Whether anything is chosen from an estimate of the link."""
        has_options = len(self.schemes) > 1 or len(self.resolved.static.radios) > 1
        return has_options or self.shapes or self.allocation.searches

    @property
    def remembers(self) -> bool:
        """Whether its allocator is told what it sent at the step before."""
        return any(each.remembers for each in self.plugins())

    @property
    def control(self) -> Control:
        return _control_of(self)

    def in_phase(self, phase: Phase) -> "System":
        """The system with `subcarriers: auto` settled."""
        subcarriers = subcarriers_under(self, self.fading_in(phase))
        return self if subcarriers == self.subcarriers else self._with(subcarriers=subcarriers)

    def with_blanker(self, blanks: bool) -> "System":
        """The system with `blanking: auto` settled."""
        return self._with(blanking="on" if blanks else "off") if self.blanking == "auto" else self

    def _with(self, **settings: Any) -> "System":
        return self.model_copy(update=settings)

    def changed(self, **settings: Any) -> "System":
        """A copy with other settings, which are checked."""
        system = type(self)(**self.model_dump() | with_profiles(settings))
        for key, complaint in system.unknown_names().items():
            if key in settings:
                raise InputError(f"{key} {complaint}")
        return system

    def knowing_its_link(self) -> "System":
        """The same with estimates that are neither old nor wrong."""
        return self._with(estimate_period_s=0.0, estimate_delay_s=0.0, estimate_error_db=0.0)

    def towards(self, direction: Direction) -> "System":
        """The system as it works from the ground (`forward`) or from the aircraft (`reverse`)."""
        if direction not in LAYOUTS:
            raise ValueError(f"The direction is {direction!r}, but must be forward or reverse.")
        return (System if direction == "forward" else _ReverseSystem)(**dict(self))

    def _named_parts(self) -> Iterator[tuple[Registry[Any], str]]:
        if self.shapes:
            yield ALLOCATORS, self.allocator
        if self.mitigation:
            yield MITIGATIONS, self.mitigation

    def plugins(self) -> list[Plugin]:
        """The plug-ins that the system names, loaded or not."""
        return [each for kind, name in self._named_parts() if (each := kind.plugin(name))]

    def unknown_names(self) -> dict[str, str]:
        """The keys that name what is neither built in nor a loaded plug-in's, each with why."""
        complaints = {registry.kind: registry.complaint(n) for registry, n in self._named_parts()}
        if self.shapes and (plugin := ALLOCATORS.plugin(self.allocator)):
            complaints["allocator_parameters"] = plugin.misfit(self.allocator_parameters)
        return {key: complaint for key, complaint in complaints.items() if complaint}

    def idle_settings(self) -> dict[str, str]:
        """The settings that have no effect on this system, each with the reason."""
        fades = "channel_estimation grant_rows en_route terminal airport"
        adapts = self.scheme == "adaptive" or self.allocation.searches
        own = WAVEFORMS[self.waveform].settings
        foreign = [key for each in WAVEFORMS.values() for key in each.settings if key not in own]
        rules = (
            ("k" not in self.allocation.settings, "k", f"{self.allocator} has no K test"),
            (
                "allocator_parameters" not in self.allocation.settings,
                "allocator_parameters",
                "the allocator is no plug-in",
            ),
            (not self.shapes, "allocator k feedback_bits", f"{self.waveform}'s spectrum is fixed"),
            (True, " ".join(foreign), f"the waveform {self.waveform} has no such setting"),
            (not self.is_wide, "reach_khz carrier_coding", "max_bandwidth_khz is not over 500"),
            (self.receive_filter == "none", "filter_transition_khz", "receive_filter is none"),
            (self.blanking == "off", "blanking_threshold_db", "blanking is off"),
            (self.saturation_dbm is None, "recovery_us", "there is no saturation_dbm"),
            (self.sync == "known", "max_frequency_error_hz", "sync is known"),
            (not adapts, "target_per target_ber", "the scheme is fixed"),
            (not self.decides, "hold_s", "this system adapts nothing"),
            (not self.fading, fades, "fading is false"),
            (
                not self.coded,
                f"weighting fading {fades} data_pdus data_tiles burst_ms feedback_bits "
                "control_per hold_s carrier_coding sync max_frequency_error_hz",
                "the scheme is uncoded",
            ),
            (
                not self.decides,
                "estimate_period_s estimate_delay_s estimate_error_db",
                "this system adapts nothing",
            ),
        )
        return {key: reason for holds, keys, reason in rules if holds for key in keys.split()}


class _ReverseSystem(System):
    direction: ClassVar[Direction] = "reverse"


@lru_cache(maxsize=256)
def _control_of(system: System) -> Control:
    forward = system.towards("forward")
    is_fixed = not system.shapes and system.receive_filter != "none"
    sender = forward._with(
        allocator="widest-flat",
        max_bandwidth_khz=min(system.max_bandwidth_khz, CHANNEL_WIDTH_HZ / 1e3),
        scheme="qpsk-1/2" if system.coded else system.scheme,
        receive_filter="fixed" if is_fixed else system.receive_filter,
    )
    return Control(sender.resolved, system.control_per)
