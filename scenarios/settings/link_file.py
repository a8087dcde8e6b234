"""A link file: one static link, given by its levels at the receiver."""

import os
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from ...phy import Interferer, Link, Links, Pulse, System
from ...phy.units import dbm_to_w
from ..errors import SettingError
from ..loading.document import read_yaml
from .quantities import LevelDbm, RatePerS
from .systems import Systems
from .validation import Settings, validate


class PulseSource(Settings):
    """One interferer of a link file."""

    pulse: Literal["dme", "rect"] = "dme"
    """A DME pulse pair, or one rectangular pulse."""
    offset_khz: Annotated[float, Field(ge=-300e3, le=300e3)]
    """From our carrier; at most 10 MHz for `rect`."""
    peak_dbm: LevelDbm
    """The peak power at the receiver."""
    rate_per_s: RatePerS = 2700.0
    """Pairs or single pulses, at Poisson times."""
    spacing_us: Annotated[float, Field(ge=6, le=100)] = 12.0
    """Between the two pulses of a `dme` pair."""
    width_us: Annotated[float, Field(ge=0.5, le=100)] = 5.0
    """Of a `rect` pulse."""

    @model_validator(mode="after")
    def _fits_pulse(self) -> "PulseSource":
        foreign = "width_us" if self.pulse == "dme" else "spacing_us"
        if foreign in self.model_fields_set:
            raise SettingError((foreign,), f"does not apply to a {self.pulse} pulse. Remove it.")
        if self.pulse == "rect" and abs(self.offset_khz) > 10e3:
            raise SettingError(("offset_khz",), "must be within ±10000 for a rect pulse.")
        return self

    def interferer(self) -> Interferer:
        offset_hz = self.offset_khz * 1e3
        if self.pulse == "dme":
            pulse = Pulse(offset_hz, self.spacing_us / 1e6)
        else:
            pulse = Pulse.rectangular(offset_hz, self.width_us / 1e6)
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
