"""The systems to start from."""

from typing import Any

from .system import System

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
    "ss-fbmc-wide": {"waveform": "fbmc", "max_bandwidth_khz": 950.0},
    "ss-ofdm-wide": {"waveform": "ofdm", "max_bandwidth_khz": 950.0},
    "ldacs-bonded": {"waveform": "ldacs", "max_bandwidth_khz": 1000.0},
    "ldacs-dual": {"waveform": "ldacs", "max_bandwidth_khz": 1000.0, "carrier_coding": "separate"},
    "paper-ss-fbmc": {"waveform": "fbmc"} | _PAPER,
    "paper-ss-ofdm": {"waveform": "ofdm", "window_us": 0.0} | _PAPER,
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
