"""A radio system's settings, and the presets."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from .arrays import BoolArray
from .filters import Passband
from .numerology import CHANNEL_WIDTH_HZ, LDACS, Numerology

Waveform = Literal["fbmc", "ofdm", "ldacs"]


class System(BaseModel):
    """A waveform with its allocator, scheme and receiver. Start from `preset`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, strict=True)

    name: Annotated[str, Field(min_length=1)]
    base: str  # the preset that the settings started from
    waveform: Waveform
    subcarriers: Literal[16, 32, 64, 128] = 128
    overlap: Literal[2, 3, 4] = 4
    prefix_us: Annotated[float, Field(ge=0, le=64)] = 17.6
    allocator: Literal["water-filling", "equal-sinr", "equal-power"] = "water-filling"
    k: Annotated[float, Field(gt=0)] = 1.0
    scheme: Literal["qpsk", "16qam", "64qam"] = "16qam"
    receive_filter: Literal["none", "fixed", "allocation"] = "none"
    filter_transition_khz: Annotated[float, Field(ge=5, le=150)] = 30.0  # assumed

    @property
    def shapes(self) -> bool:
        """Whether the system chooses its subcarriers and their powers."""
        return self.waveform != "ldacs"

    @property
    def grid(self) -> Numerology:
        if self.waveform == "ldacs":
            return LDACS
        if self.waveform == "fbmc":
            return Numerology.shaped(self.subcarriers, overlap=self.overlap)
        return Numerology.shaped(self.subcarriers, prefix_s=self.prefix_us * 1e-6)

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
        return System(**{**self.model_dump(), **settings})

    def idle_settings(self) -> dict[str, str]:
        """The settings that have no effect on this system, each with the reason."""
        idle: dict[str, str] = {}
        if not self.shapes:
            idle |= dict.fromkeys(("subcarriers", "allocator", "k"), "LDACS has a fixed spectrum")
        if self.waveform != "fbmc":
            idle["overlap"] = "only FBMC has a prototype filter"
        if self.waveform != "ofdm":
            idle["prefix_us"] = "only SS-OFDM has a prefix that can be set"
        if self.receive_filter == "none":
            idle["filter_transition_khz"] = "receive_filter is none"
        return idle


_WAVEFORMS: dict[str, Waveform] = {
    "paper-ss-fbmc": "fbmc",
    "paper-ss-ofdm": "ofdm",
    "paper-ldacs": "ldacs",
}
PRESETS = {
    name: System(name=name, base=name, waveform=waveform) for name, waveform in _WAVEFORMS.items()
}


def preset(base: str, **settings: Any) -> System:
    """The preset `base`, with any settings overridden.

    >>> preset("paper-ss-fbmc", subcarriers=64).grid.size
    30
    """
    if base not in PRESETS:
        raise ValueError(f"{base!r} is not a preset. Use one of {', '.join(PRESETS)}.")
    return PRESETS[base].changed(**settings)
