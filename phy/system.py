"""A radio system's settings, and the presets."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from .air_interface.framing import LAYOUTS, Frame, Layout
from .air_interface.numerology import CHANNEL_WIDTH_HZ, Numerology
from .air_interface.schemes import UNCODED, Direction, Scheme
from .allocators import ALLOCATORS, BONDING, FLAT, HALVES, Allocator, PluggedIn
from .arrays import BoolArray, FloatArray
from .channel.fading import (
    AIRPORT,
    EN_ROUTE,
    PROFILE_SETS,
    TERMINAL,
    Fading,
    Phase,
    dispersion_noise,
    named_profile,
)
from .channel.pulses import Skirts
from .errors import InputError, did_you_mean
from .plugins.registry import Plugin, Registry
from .receiver.blanker import CONVERTER_HZ, front_end
from .receiver.filters import Passband
from .receiver.mitigation import MITIGATIONS
from .units import dbm_to_w, from_db
from .waveforms import WAVEFORMS, Waveform

SchemeName = Literal[
    "adaptive",
    "qpsk-1/2",
    "qpsk-2/3",
    "qpsk-3/4",
    "16qam-1/2",
    "16qam-2/3",
    "64qam-1/2",
    "64qam-2/3",
    "64qam-3/4",
    "qpsk",
    "16qam",
    "64qam",
]

_LEAST_SUBCARRIERS = 4
_SIZING_SNR = 100.0  # `subcarriers: auto` sizes for 20 dB, where the top scheme begins to work


def with_profiles(settings: dict[str, Any]) -> dict[str, Any]:
    """`settings`, with a named set of profiles under `fading` spelt out. Their own keys win."""
    name = settings.get("fading")
    if not isinstance(name, str) or name.lower() not in PROFILE_SETS:
        return settings
    return PROFILE_SETS[name.lower()] | settings | {"fading": True}


@cache
def _shared(waveform: Waveform[Numerology]) -> Waveform[Numerology]:
    """One object for all that are equal, so that what it keeps is worked out once."""
    return waveform


class System(BaseModel):
    """A waveform with its allocator, scheme and receiver. Start from `preset`."""

    __slots__ = ("_air_interface",)  # unlike a cached property, a changed copy does not inherit it

    model_config = Fading.model_config
    direction: ClassVar[Direction] = "forward"

    name: Annotated[str, Field(min_length=1, max_length=200)]
    """By default the name of the preset."""
    base: str
    """The preset that the other keys override."""
    waveform: Annotated[str, Field(json_schema_extra={"enum": [*WAVEFORMS]})]
    """SS-FBMC, SS-OFDM, or the fixed OFDM of LDACS."""
    subcarriers: Literal[16, 32, 64, 128, "auto"] = 128
    """N across 1 MHz; `auto` picks it from the flight phase's Doppler and delay spread."""
    max_bandwidth_khz: Annotated[float, Field(ge=100, le=1000)] = 500.0
    """The most that it may occupy. LDACS has 500, or 1000 for two bonded carriers."""
    overlap: Literal[2, 3, 4] = 4
    """The length of FBMC's PHYDYAS prototype, in symbols."""
    prefix_us: Annotated[float, Field(ge=0, le=64)] = 17.6
    """SS-OFDM's cyclic prefix."""
    window_us: Annotated[float, Field(ge=0, le=64)] = 12.8
    """The part of it, at most all, that is a raised-cosine ramp. By default as in LDACS."""
    allocator: Annotated[str, Field(examples=ALLOCATORS.built_in)] = "best-rate"
    """`best-rate` maximises delivered bits; `widest-flat` does not shape; others use the K test."""
    k: Annotated[float, Field(gt=0)] = 1.0
    """A subcarrier is used while its pulsed interference is under `k` times the floor."""
    max_boost_db: Annotated[float, Field(ge=0, le=30)] | None = None
    """For a link file, a cap on the power density. A scenario has `radio.max_boost_db` for all."""
    backoff_db: Annotated[float, Field(ge=0, le=30)] | None = None
    """For a link file, the amplifier's input back-off. A scenario has `radio.backoff_db`."""
    scheme: SchemeName = "adaptive"
    """A name without a rate is uncoded, and has no framing and no fading."""
    target_per: Annotated[float, Field(ge=1e-6, le=0.5)] = 0.01
    """Adaptation takes the highest throughput with at most this packet error rate."""
    target_ber: Annotated[float, Field(ge=1e-9, le=0.1)] | None = None
    """And with at most this bit error rate after decoding, such as 1e-6."""
    link_lost_per: Annotated[float, Field(gt=0, le=1)] = 0.9
    """Over this packet error rate the link counts as down. Assumed."""
    control_per: Annotated[float, Field(gt=0, le=1)] = 0.1
    """In a run, there is no link while the cell's control loses more packets. Assumed."""
    receive_filter: Literal["none", "fixed", "allocation"] = "allocation"
    """`fixed` passes all that it may occupy, and `allocation` the active subcarriers' span."""
    filter_transition_khz: Annotated[float, Field(ge=5, le=150)] = 30.0
    """From the filter's passband to its stopband. Assumed."""
    mitigation: Annotated[str, Field(min_length=1, json_schema_extra={"examples": []})] | None = (
        None
    )
    """Cleans the samples ahead of the blanker, in the waveform simulation only."""
    blanking: Literal["auto", "on", "off", "clip"] = "auto"
    """What happens to samples over the threshold; `auto` blanks only where that helps."""
    blanking_threshold_db: Annotated[float, Field(ge=9, le=40)] = 11.0
    """Over the mean of signal and noise; a clean sample passes 11 dB once in 300,000."""
    weighting: bool = True
    """Weight soft bits down where a detected pulse hit."""
    saturation_dbm: Annotated[float, Field(ge=-90, le=40)] | None = None
    """The input at which the front end limits a pulse. By default it is linear at any level."""
    recovery_us: Annotated[float, Field(ge=0, le=1000)] = 20.0
    """How long it stays deaf after such a pulse. Assumed."""
    skirts: Skirts = True
    """DME's spectrum: a cos² pulse's (assumed), the ideal Gaussian, or one `measured` station's."""
    fading: bool = True
    """Rician fading by flight phase. Or `narrow` or `matolak-sun`: other profiles in the air."""
    channel_estimation: Literal["pilots", "ideal"] = "pilots"
    """How the receiver knows a fading channel."""
    en_route: Fading = EN_ROUTE
    """From 10,000 ft above the ground. Or a name: `water`, `hilly`, `suburban`, `near-urban`."""
    terminal: Fading = TERMINAL
    """The fading from 50 ft above the ground."""
    airport: Fading = AIRPORT
    """The fading on the ground."""
    data_pdus: Annotated[int, Field(ge=19, le=26)] = 25
    """How many of a multi-frame's 27 PDUs carry data and not control."""
    data_tiles: Annotated[int, Field(ge=94, le=158)] = 128
    """How many of a reverse multi-frame's 160 tiles carry data; the rest carry requests."""
    grant_rows: Annotated[int, Field(ge=1, le=8)] = 4
    """The rows of tiles, 0.72 ms each, over which the reverse channel is estimated. Assumed."""
    burst_ms: Annotated[float, Field(ge=2)] = 60.0
    """FBMC pays for its filter's tails once in this time. Assumed."""
    feedback_bits: Annotated[int, Field(ge=0, le=2000)] = 128
    """What SS spends in each 240 ms to signal its allocation. Assumed."""
    hold_s: Annotated[float, Field(ge=0, le=60)] = 5.0
    """In a run, a link slows at once, but speeds up only after this long. Assumed."""
    estimate_period_s: Annotated[float, Field(ge=0, le=3600)] = 0.0
    """How often the levels that decide the allocation are measured; 0 is all the time."""
    estimate_delay_s: Annotated[float, Field(ge=0, le=3600)] = 0.24
    """How old that measurement is when it comes into use."""
    estimate_error_db: Annotated[float, Field(ge=0, le=20)] = 0.0
    """The standard deviation of its error on each level, drawn each period or each 240 ms."""

    @field_validator("waveform")
    @classmethod
    def _known_waveform(cls, name: str) -> str:
        if name not in WAVEFORMS:
            cure = did_you_mean(name, WAVEFORMS)
            raise ValueError(
                f"is {name!r}, but must be one of {', '.join(WAVEFORMS)}. {cure}".strip()
            )
        return name

    @field_validator("fading", mode="before")
    @classmethod
    def _known_profiles(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise ValueError(f"is {given!r}, but must be true, false, {' or '.join(PROFILE_SETS)}.")
        return given

    @field_validator("skirts", mode="before")
    @classmethod
    def _known_skirts(cls, given: Any) -> Any:
        if not isinstance(given, bool) and given != "measured":
            raise ValueError(f"is {given!r}, but must be true, false or measured.")
        return given

    @field_validator("blanking", mode="before")
    @classmethod
    def _from_boolean(cls, given: Any) -> Any:
        return ("on" if given else "off") if isinstance(given, bool) else given

    @field_validator("en_route", "terminal", "airport", mode="before")
    @classmethod
    def _from_defaults(cls, given: Any, info: ValidationInfo) -> Any:
        default = cls.model_fields[str(info.field_name)].default
        if isinstance(given, str):
            return named_profile(given, default)
        return default.model_dump() | given if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _consistent(self) -> "System":
        if not self.shapes and self.max_bandwidth_khz not in (500, 1000):
            raise ValueError(
                f"has max_bandwidth_khz: {self.max_bandwidth_khz:g}, but {self.waveform} uses one "
                "carrier or two. Set it to 500 or 1000."
            )
        if self.grid.size < _LEAST_SUBCARRIERS:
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
    def shapes(self) -> bool:
        """Whether the system chooses its subcarriers and their powers."""
        return WAVEFORMS[self.waveform].shapes

    @property
    def allocation(self) -> Allocator:
        """What `allocator` names; for a fixed spectrum, the little that it can choose."""
        if self.shapes:
            return ALLOCATORS.part(self.allocator, PluggedIn)
        if self.coded and self.is_wide:
            return BONDING
        return HALVES if self.has_halves else FLAT

    @property
    def has_halves(self) -> bool:
        """Whether a fixed spectrum may put all its power into one half of its carrier."""
        return bool(self.coded and self.layout.bursts and self.max_boost_db)

    @property
    def max_bandwidth_hz(self) -> float:
        return self.max_bandwidth_khz * 1e3

    @property
    def is_wide(self) -> bool:
        """Whether it may leave the 500 kHz channel."""
        return self.max_bandwidth_hz > CHANNEL_WIDTH_HZ

    @property
    def span_hz(self) -> float:
        """The width around the carrier within which it sends."""
        return max(self.max_bandwidth_hz, 2 * self.grid.reach_hz)

    @property
    def most_share(self) -> float:
        """The largest part of the transmitter's power that one subcarrier may have."""
        if self.max_boost_db is None:
            return 1.0
        boosted = float(from_db(self.max_boost_db)) * self.grid.spacing_hz / CHANNEL_WIDTH_HZ
        return max(boosted, 1 / int(self.grid.core.sum()))

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.direction].with_rows(self.grant_rows)

    @property
    def coded(self) -> bool:
        return self.scheme not in UNCODED

    @property
    def fades(self) -> bool:
        return self.fading and self.coded

    @property
    def watches_samples(self) -> bool:
        """Whether a blanker or a pulse detector works on the samples, behind a front end."""
        return self.blanking != "off" or (self.coded and self.weighting)

    @property
    def hears_far_pulses(self) -> bool:
        """Whether pulses at any offset get in: through a hard-edged window with no filter."""
        return self.receive_filter == "none" and self.grid.hard_edged and not self.watches_samples

    @property
    def decides(self) -> bool:
        """Whether anything is chosen from an estimate of the link."""
        return (
            self.shapes
            or self.allocation.searches
            or self.scheme == "adaptive"
            or self.blanking == "auto"
        )

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        """The schemes that the system may use, slowest first."""
        if not self.coded:
            return (UNCODED[self.scheme],)
        return tuple(each for each in self.layout.schemes if self.scheme in ("adaptive", each.name))

    @property
    def air_interface(self) -> Waveform[Numerology]:
        """The waveform that `waveform` names; with `subcarriers: auto`, call `in_phase` first."""
        found: Waveform[Numerology] | None = getattr(self, "_air_interface", None)
        if found is None:
            subcarriers = 128 if self.subcarriers == "auto" else self.subcarriers
            found = _shared(WAVEFORMS[self.waveform].of(self, subcarriers))
            object.__setattr__(self, "_air_interface", found)
        return found

    @property
    def grid(self) -> Numerology:
        return self.air_interface.grid

    def frame(self, share: FloatArray | None = None) -> Frame:
        """The frame on the subcarriers that have a `share` of the power; by default on all."""
        return self.air_interface.frame(self.layout, share)

    @property
    def saturation_w(self) -> float:
        return np.inf if self.saturation_dbm is None else float(dbm_to_w(self.saturation_dbm))

    def fading_in(self, phase: Phase) -> Fading | None:
        """The fading that the system meets in `phase`."""
        profiles = {"en-route": self.en_route, "terminal": self.terminal, "airport": self.airport}
        return profiles.get(phase) if self.fades else None

    def in_phase(self, phase: Phase) -> "System":
        """The system with `subcarriers: auto` settled: the N with the most capacity in `phase`."""
        if self.subcarriers != "auto":
            return self

        def capacity_bps(subcarriers: int) -> float:
            grid = WAVEFORMS[self.waveform].of(self, subcarriers).grid
            noise = 1 / _SIZING_SNR + dispersion_noise(grid, self.fading_in(phase))
            size = grid.size * (grid.size >= _LEAST_SUBCARRIERS)
            return float(size / grid.symbol_s * np.log2(1 + 1 / noise))

        return self.model_copy(update={"subcarriers": max((128, 64, 32, 16), key=capacity_bps)})

    def passband(self, active: BoolArray | None = None) -> Passband | None:
        """The receive filter when the subcarriers in `active` are on; by default, all."""
        transition_hz = self.filter_transition_khz * 1e3
        if self.receive_filter == "none":
            return None
        if self.receive_filter == "fixed":
            return Passband(-self.span_hz / 2, self.span_hz / 2, transition_hz)
        grid = self.grid
        on = grid.indices[active] if active is not None and active.any() else grid.indices
        low_hz, high_hz = (np.array([on[0] - 0.5, on[-1] + 0.5]) * grid.spacing_hz).tolist()
        return Passband(low_hz, high_hz, transition_hz)

    def ahead_of_demodulator(self, passband: Passband | None) -> Passband | None:
        """What stands between the antenna and the demodulator: without a filter, any front end."""
        return passband or (front_end(CONVERTER_HZ) if self.watches_samples else None)

    def changed(self, **settings: Any) -> "System":
        """A copy with other settings, which are checked."""
        system = type(self)(**self.model_dump() | with_profiles(settings))
        for key, complaint in system.unknown_names().items():
            if key in settings:
                raise InputError(f"{key} {complaint}")
        return system

    def knowing_its_link(self) -> "System":
        """The same with estimates that are neither old nor wrong."""
        exact = {"estimate_period_s": 0.0, "estimate_delay_s": 0.0, "estimate_error_db": 0.0}
        return self.model_copy(update=exact)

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
        """The keys that name neither a part of Skygap nor a loaded plug-in, each with a message."""
        complaints = {registry.kind: registry.complaint(n) for registry, n in self._named_parts()}
        return {key: complaint for key, complaint in complaints.items() if complaint}

    def idle_settings(self) -> dict[str, str]:
        """The settings that have no effect on this system, each with the reason."""
        fades = "channel_estimation grant_rows en_route terminal airport"
        adapts = self.scheme == "adaptive" or self.allocation.searches
        own = WAVEFORMS[self.waveform].settings
        foreign = [key for each in WAVEFORMS.values() for key in each.settings if key not in own]
        rules = (
            ("k" not in self.allocation.settings, "k", f"{self.allocator} has no K test"),
            (not self.shapes, "allocator k feedback_bits", f"{self.waveform}'s spectrum is fixed"),
            (True, " ".join(foreign), f"the waveform {self.waveform} has no such setting"),
            (self.receive_filter == "none", "filter_transition_khz", "receive_filter is none"),
            (self.blanking == "off", "blanking_threshold_db", "blanking is off"),
            (self.saturation_dbm is None, "recovery_us", "there is no saturation_dbm"),
            (not adapts, "target_per target_ber", "the scheme is fixed"),
            (not self.decides, "hold_s", "this system adapts nothing"),
            (not self.fading, fades, "fading is false"),
            (
                not self.coded,
                f"weighting fading {fades} data_pdus data_tiles burst_ms feedback_bits "
                "control_per hold_s",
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
