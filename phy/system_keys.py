"""The keys of a system as users write them, `auto` and all."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, Field, ValidationInfo, field_validator

from .air_interface.numerology import CHANNEL_WIDTH_HZ
from .air_interface.schemes import UNCODED, Direction
from .allocators import ALLOCATORS
from .channel.fading import (
    AIRPORT,
    EN_ROUTE,
    PROFILE_SETS,
    TERMINAL,
    Fading,
    Phase,
    named_profile,
)
from .channel.pulses import Skirts
from .errors import did_you_mean
from .plugins.parameters import ParametersKey
from .waveforms import WAVEFORMS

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


def with_profiles(settings: dict[str, Any]) -> dict[str, Any]:
    """`settings`, with a named set of profiles under `fading` spelt out. Their own keys win."""
    name = settings.get("fading")
    if not isinstance(name, str) or name.lower() not in PROFILE_SETS:
        return settings
    return PROFILE_SETS[name.lower()] | settings | {"fading": True}


class SystemKeys(BaseModel):
    """Each is checked by itself here, and against the others in `System`."""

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
    """The most that it may occupy. LDACS has 500, or 1000 for two carriers."""
    reach_khz: Annotated[float, Field(ge=250, le=750)] | None = None
    """How far from the carrier wide SS may go. By default half its width; two LDACS reach 750."""
    carrier_coding: Literal["joint", "separate"] = "joint"
    """Whether two LDACS carriers share one code and MCS, or each has its own."""
    overlap: Literal[2, 3, 4] = 4
    """The length of FBMC's PHYDYAS prototype, in symbols."""
    prefix_us: Annotated[float, Field(ge=0, le=64)] = 17.6
    """SS-OFDM's cyclic prefix."""
    window_us: Annotated[float, Field(ge=0, le=64)] = 12.8
    """The part of it, at most all, that is a raised-cosine ramp. By default as in LDACS."""
    allocator: Annotated[str, Field(examples=ALLOCATORS.built_in)] = "best-rate"
    """`best-rate` maximises delivered bits, and `best-flat` does so [unshaped](wide.md#rivals)."""
    allocator_parameters: ParametersKey = {}
    """Keyword arguments for an [allocator plug-in](plugins.md#an-allocator)."""
    k: Annotated[float, Field(gt=0)] = 1.0
    """A subcarrier is used while its pulsed interference is under `k` times the noise."""
    max_boost_db: Annotated[float, Field(ge=0, le=30)] | None = None
    """For a link file, a cap on the power density. A scenario has `radio.max_boost_db` for all."""
    backoff_db: Annotated[float, Field(ge=0, le=30)] | None = None
    """For a link file, the amplifier's input back-off. A scenario has `radio.backoff_db`."""
    scheme: SchemeName = "adaptive"
    """The MCS. A name without a rate is uncoded, and has no framing and no fading."""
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
    """LLR scaling: soft bits under a detected pulse count for less."""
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
    sync: Literal["known", "estimated"] = "known"
    """Whether the waveform simulation [finds](accuracy.md#synchronisation) its own timing."""
    max_frequency_error_hz: Annotated[float, Field(ge=0, le=20_000)] = 2500.0
    """For `sync: estimated`: 1,250 Hz of Doppler, and as much from oscillators. Assumed."""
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

    @property
    def coded(self) -> bool:
        return self.scheme not in UNCODED

    @property
    def fades(self) -> bool:
        return self.fading and self.coded

    @property
    def shapes(self) -> bool:
        """Whether the system chooses its subcarriers and their powers."""
        return WAVEFORMS[self.waveform].shapes

    @property
    def max_bandwidth_hz(self) -> float:
        return self.max_bandwidth_khz * 1e3

    @property
    def is_wide(self) -> bool:
        """Whether it may leave the 500 kHz channel."""
        return self.max_bandwidth_hz > CHANNEL_WIDTH_HZ

    @property
    def reach_hz(self) -> float:
        """To each side of the carrier, within which SS places its subcarriers."""
        if self.is_wide and self.reach_khz:
            return self.reach_khz * 1e3
        return self.max_bandwidth_hz / 2

    def fading_in(self, phase: Phase) -> Fading | None:
        """The fading that the system meets in `phase`."""
        profiles = {"en-route": self.en_route, "terminal": self.terminal, "airport": self.airport}
        return profiles.get(phase) if self.fades else None
