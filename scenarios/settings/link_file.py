"""A link file: one static link, given by its levels at the receiver."""

import os
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from ...phy import Interferer, Link, Links, Pulse, System
from ...phy.channel.pulses import DME_WIDTH_S
from ...phy.units import dbm_to_w
from ..errors import SettingError
from ..loading.document import read_yaml
from .quantities import LevelDbm, RatePerS
from .systems import Systems
from .validation import Settings, validate

_KEYS = {
    "dme": {"offset_khz", "peak_dbm", "spacing_us", "width_us", "error_khz"},
    "rect": {"offset_khz", "peak_dbm", "width_us"},
    "gap": {"width_us"},
}


class PulseSource(Settings):
    """One interferer of a link file."""

    pulse: Literal["dme", "rect", "gap"] = "dme"
    """A DME pulse pair, one rectangular pulse, or a time in which the receiver is suppressed."""
    offset_khz: Annotated[float, Field(ge=-300e3, le=300e3)] = 0.0
    """From our carrier; at most 10 MHz for `rect`. A pulse needs it."""
    peak_dbm: LevelDbm = -250.0
    """The peak power at the receiver. A pulse needs it."""
    rate_per_s: RatePerS = 2700.0
    """Pairs or single pulses, at Poisson times."""
    spacing_us: Annotated[float, Field(ge=6, le=100)] = 12.0
    """Between the two pulses of a `dme` pair."""
    width_us: Annotated[float, Field(ge=0.5, le=1000)] = 5.0
    """Up to 100 for `rect`. A `dme` pulse has the nominal 3.51 unless it is given, from 2 to 5."""
    error_khz: Annotated[float, Field(ge=-100, le=100)] = 0.0
    """How far a `dme` transmitter is off `offset_khz`, where the receiver expects it."""

    @model_validator(mode="after")
    def _fits_pulse(self) -> "PulseSource":
        given, keys = self.model_fields_set - {"pulse", "rate_per_s"}, _KEYS[self.pulse]
        for key in sorted(given - keys):
            raise SettingError((key,), f"does not apply to a {self.pulse} pulse. Remove it.")
        for key in sorted(keys & {"offset_khz", "peak_dbm"} - given):
            raise SettingError((key,), "is missing. Add it.")
        if self.pulse == "rect" and abs(self.offset_khz) > 10e3:
            raise SettingError(("offset_khz",), "must be within ±10000 for a rect pulse.")
        low_us, high_us = {"dme": (2, 5), "rect": (0.5, 100), "gap": (0.5, 1000)}[self.pulse]
        if not low_us <= self.width_us <= high_us:
            message = f"must be from {low_us} to {high_us} for a {self.pulse} pulse."
            raise SettingError(("width_us",), message)
        return self

    def interferer(self) -> Interferer:
        offset_hz, error_hz, width_s = (
            self.offset_khz * 1e3,
            self.error_khz * 1e3,
            self.width_us / 1e6,
        )
        if self.pulse == "gap":
            return Interferer(Pulse.gap(width_s), 0.0, self.rate_per_s)
        pulse = Pulse.rectangular(offset_hz, width_s)
        if self.pulse == "dme":
            width_s = width_s if "width_us" in self.model_fields_set else DME_WIDTH_S
            pulse = Pulse(
                offset_hz + error_hz, self.spacing_us / 1e6, "gaussian", width_s, error_hz
            )
        return Interferer(pulse, float(dbm_to_w(self.peak_dbm)), self.rate_per_s)


class LinkFile(Settings):
    """The settings of `skygap link`."""

    signal_dbm: LevelDbm
    """The sum of the subcarriers' received powers."""
    noise_dbm_per_hz: LevelDbm
    """kT at 290 K is -173.98."""
    interferers: list[PulseSource] = []
    """The sources of pulses."""
    systems: Systems
    """As in a scenario."""
    fading: Literal["none", "en-route", "terminal", "airport"] = "none"
    """The flight phase whose fading the coded systems meet."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """For the waveform simulation, and for any error of a system's estimate."""

    def link(self) -> Link:
        """The link in SI units, as `skygap.phy` takes it."""
        signal_w, noise_w_per_hz = dbm_to_w([self.signal_dbm, self.noise_dbm_per_hz]).tolist()
        sources = tuple(each.interferer() for each in self.interferers)
        return Link(
            signal_w, noise_w_per_hz, sources, "static" if self.fading == "none" else self.fading
        )

    def estimate(self, system: System) -> Links:
        """The link as `system` believes it to be. Nothing moves, so only its error counts."""
        draws = np.random.default_rng(self.seed).normal(size=(1, 1 + len(self.interferers)))
        return Links.of([self.link()]).misjudged(draws * system.estimate_error_db)


def load_link(path: str | os.PathLike[str]) -> LinkFile:
    """Read and check a link file, in YAML or JSON. Bad input raises `InputError`."""
    return validate(LinkFile, read_yaml(Path(path)))
