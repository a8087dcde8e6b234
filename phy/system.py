"""A radio system's settings, and the presets."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, Field, ValidationInfo, field_validator, model_validator

from .air_interface.numerology import CHANNEL_WIDTH_HZ, LDACS, Numerology
from .air_interface.schemes import FORWARD, REVERSE, UNCODED, Direction, Scheme
from .arrays import BoolArray
from .channel.fading import AIRPORT, EN_ROUTE, TERMINAL, Fading, Phase, dispersion_noise
from .receiver.filters import Passband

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

_SIZING_SNR = 100.0  # `subcarriers: auto` sizes for 20 dB, where the top scheme begins to work


class System(BaseModel):
    """A waveform with its allocator, scheme and receiver. Start from `preset`."""

    model_config = Fading.model_config
    direction: ClassVar[Direction] = "forward"

    name: Annotated[str, Field(min_length=1, max_length=200)]
    """By default the name of the preset."""
    base: str
    """The preset that the other keys override."""
    waveform: Literal["fbmc", "ofdm", "ldacs"]
    """SS-FBMC, SS-OFDM, or the fixed OFDM of LDACS."""
    subcarriers: Literal[16, 32, 64, 128, "auto"] = 128
    """N across 1 MHz; `auto` picks it from the flight phase's Doppler and delay spread."""
    overlap: Literal[2, 3, 4] = 4
    """The length of FBMC's PHYDYAS prototype, in symbols."""
    prefix_us: Annotated[float, Field(ge=0, le=64)] = 17.6
    """SS-OFDM's cyclic prefix."""
    allocator: Literal["best-rate", "water-filling", "equal-sinr", "equal-power"] = "best-rate"
    """`best-rate` maximises delivered bits; the others share power after the K test."""
    k: Annotated[float, Field(gt=0)] = 1.0
    """A subcarrier is used while its pulsed interference is under `k` times the floor."""
    scheme: SchemeName = "adaptive"
    """A name without a rate is uncoded, and has no framing and no fading."""
    target_per: Annotated[float, Field(ge=1e-6, le=0.5)] = 0.01
    """Adaptation takes the highest throughput with at most this packet error rate."""
    link_lost_per: Annotated[float, Field(gt=0, le=1)] = 0.9
    """Over this packet error rate the link counts as down. Assumed."""
    receive_filter: Literal["none", "fixed", "allocation"] = "allocation"
    """`fixed` passes 500 kHz; `allocation` passes the span of the active subcarriers."""
    filter_transition_khz: Annotated[float, Field(ge=5, le=150)] = 30.0
    """From the filter's passband to its stopband. Assumed."""
    blanking: Literal["auto", "on", "off", "clip"] = "auto"
    """What happens to samples over the threshold; `auto` blanks only where that helps."""
    blanking_threshold_db: Annotated[float, Field(ge=9, le=40)] = 11.0
    """Over the mean of signal and noise; a clean sample passes 11 dB once in 300,000."""
    weighting: bool = True
    """Weight soft bits down where a detected pulse hit."""
    skirts: bool = True
    """DME pulses have a real transmitter's skirts, not the ideal Gaussian spectrum. Assumed."""
    fading: bool = True
    """Rician fading by flight phase."""
    channel_estimation: Literal["pilots", "ideal"] = "pilots"
    """How the receiver knows a fading channel."""
    en_route: Fading = EN_ROUTE
    """The fading from 10,000 ft above the ground."""
    terminal: Fading = TERMINAL
    """The fading from 50 ft above the ground."""
    airport: Fading = AIRPORT
    """The fading on the ground."""
    data_pdus: Annotated[int, Field(ge=19, le=26)] = 25
    """How many of a multi-frame's 27 PDUs carry data and not control."""
    data_tiles: Annotated[int, Field(ge=94, le=158)] = 128
    """How many of a reverse multi-frame's 160 tiles carry data; the rest carry requests."""
    burst_ms: Annotated[float, Field(ge=2)] = 60.0
    """FBMC pays for its filter's tails once in this time. Assumed."""
    feedback_bits: Annotated[int, Field(ge=0, le=2000)] = 128
    """What SS spends in each 240 ms to signal its allocation. Assumed."""
    estimate_period_s: Annotated[float, Field(ge=0, le=3600)] = 0.0
    """How often the levels that decide the allocation are measured; 0 is at each event."""
    estimate_delay_s: Annotated[float, Field(ge=0, le=3600)] = 0.24
    """How old that measurement is when it comes into use."""
    estimate_error_db: Annotated[float, Field(ge=0, le=20)] = 0.0
    """The standard deviation of its error, on the signal and on each interferer."""

    @field_validator("blanking", mode="before")
    @classmethod
    def _from_boolean(cls, given: Any) -> Any:
        return ("on" if given else "off") if isinstance(given, bool) else given

    @field_validator("en_route", "terminal", "airport", mode="before")
    @classmethod
    def _from_defaults(cls, given: Any, info: ValidationInfo) -> Any:
        default = cls.model_fields[str(info.field_name)].default
        return default.model_dump() | given if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _consistent(self) -> "System":
        if self.shapes and self.allocator == "best-rate" and not self.coded:
            raise ValueError(
                f"has the uncoded scheme {self.scheme}, but best-rate needs a coded one. "
                "Set allocator: water-filling, or a scheme such as 16qam-1/2."
            )
        return self

    @property
    def shapes(self) -> bool:
        """Whether the system chooses its subcarriers and their powers."""
        return self.waveform != "ldacs"

    @property
    def coded(self) -> bool:
        return self.scheme not in UNCODED

    @property
    def watches_samples(self) -> bool:
        """Whether a blanker or a pulse detector works on the samples, behind a front end."""
        return self.blanking != "off" or (self.coded and self.weighting)

    @property
    def hears_far_pulses(self) -> bool:
        """Whether pulses at any offset get in: through a hard-edged window with no filter."""
        return self.receive_filter == "none" and self.grid.overlap < 3 and not self.watches_samples

    @property
    def decides(self) -> bool:
        """Whether anything is chosen from an estimate of the link."""
        return self.shapes or self.scheme == "adaptive" or self.blanking == "auto"

    @property
    def schemes(self) -> tuple[Scheme, ...]:
        """The schemes that the system may use, slowest first."""
        if not self.coded:
            return (UNCODED[self.scheme],)
        coded = FORWARD if self.direction == "forward" else REVERSE
        return tuple(each for each in coded if self.scheme in ("adaptive", each.name))

    @property
    def grid(self) -> Numerology:
        """The numerology; with `subcarriers: auto`, call `in_phase` first."""
        return self._grid(128 if self.subcarriers == "auto" else self.subcarriers)

    def _grid(self, subcarriers: int) -> Numerology:
        if self.waveform == "ldacs":
            return LDACS
        if self.waveform == "fbmc":
            return Numerology.shaped(subcarriers, overlap=self.overlap)
        return Numerology.shaped(subcarriers, prefix_s=self.prefix_us / 1e6)

    def fading_in(self, phase: Phase) -> Fading | None:
        """The fading that the system meets in `phase`."""
        profiles = {"en-route": self.en_route, "terminal": self.terminal, "airport": self.airport}
        return profiles.get(phase) if self.fading and self.coded else None

    def in_phase(self, phase: Phase) -> "System":
        """The system with `subcarriers: auto` settled: the N with the most capacity in `phase`."""
        if self.subcarriers != "auto":
            return self

        def capacity_bps(subcarriers: int) -> float:
            grid = self._grid(subcarriers)
            noise = 1 / _SIZING_SNR + dispersion_noise(grid, self.fading_in(phase))
            return float(grid.size / grid.symbol_s * np.log2(1 + 1 / noise))

        return self.model_copy(update={"subcarriers": max((128, 64, 32, 16), key=capacity_bps)})

    def passband(self, active: BoolArray | None = None) -> Passband | None:
        """The receive filter when the subcarriers in `active` are on; by default, all."""
        transition_hz = self.filter_transition_khz * 1e3
        if self.receive_filter == "none":
            return None
        if self.receive_filter == "fixed":
            return Passband(-CHANNEL_WIDTH_HZ / 2, CHANNEL_WIDTH_HZ / 2, transition_hz)
        grid = self.grid
        on = grid.indices[active] if active is not None and active.any() else grid.indices
        low_hz, high_hz = (np.array([on[0] - 0.5, on[-1] + 0.5]) * grid.spacing_hz).tolist()
        return Passband(low_hz, high_hz, transition_hz)

    def changed(self, **settings: Any) -> "System":
        """A copy with other settings, which are checked."""
        return type(self)(**{**self.model_dump(), **settings})

    def towards(self, direction: Direction) -> "System":
        """The system as it works from the ground (`forward`) or from the aircraft (`reverse`)."""
        return (System if direction == "forward" else _ReverseSystem)(**dict(self))

    def idle_settings(self) -> dict[str, str]:
        """The settings that have no effect on this system, each with the reason."""
        fades = "channel_estimation en_route terminal airport"
        adapts = self.scheme == "adaptive" or (self.shapes and self.allocator == "best-rate")
        rules = (
            (self.allocator == "best-rate", "k", "allocator is best-rate, which needs no K"),
            (not self.shapes, "subcarriers allocator k feedback_bits", "LDACS's spectrum is fixed"),
            (self.waveform != "fbmc", "overlap burst_ms", "only FBMC has a prototype filter"),
            (self.waveform != "ofdm", "prefix_us", "only SS-OFDM has a prefix that can be set"),
            (self.receive_filter == "none", "filter_transition_khz", "receive_filter is none"),
            (self.blanking == "off", "blanking_threshold_db", "blanking is off"),
            (not adapts, "target_per", "the scheme is fixed"),
            (not self.fading, fades, "fading is false"),
            (
                not self.coded,
                f"weighting fading {fades} data_pdus data_tiles burst_ms feedback_bits",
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


_PAPER: dict[str, Any] = {
    "allocator": "water-filling",
    "scheme": "16qam",
    "link_lost_per": 1.0,
    "receive_filter": "none",
    "blanking": "off",
    "weighting": False,
    "skirts": False,
    "fading": False,
    "estimate_delay_s": 0.0,
}
_PRESETS: dict[str, dict[str, Any]] = {
    "ss-fbmc": {"waveform": "fbmc"},
    "ss-ofdm": {"waveform": "ofdm"},
    "ldacs": {"waveform": "ldacs", "receive_filter": "fixed"},
    "paper-ss-fbmc": {"waveform": "fbmc"} | _PAPER,
    "paper-ss-ofdm": {"waveform": "ofdm"} | _PAPER,
    "paper-ldacs": {"waveform": "ldacs"} | _PAPER,
}
PRESETS = {name: System(name=name, base=name, **settings) for name, settings in _PRESETS.items()}


def preset(base: str, **settings: Any) -> System:
    """The preset `base`, with any settings overridden.

    >>> preset("ss-fbmc", subcarriers=64).grid.size
    30
    """
    if base not in PRESETS:
        raise ValueError(f"{base!r} is not a preset. Use one of {', '.join(PRESETS)}.")
    return PRESETS[base].changed(**settings)
