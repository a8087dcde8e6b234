"""A link file: one static link, given by its levels at the receiver."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from ...phy import Interferer, Link, Links, Pulse, Steady, SteadyInterferer, System
from ...phy.air_interface.schemes import Direction
from ...phy.channel import link16
from ...phy.channel.pulses import DME_WIDTH_S
from ...phy.channel.recording import Recording
from ...phy.presets import PRESETS
from ...phy.receiver.blanker import CONVERTER_HZ
from ...phy.units import dbm_to_w, w_to_dbm
from ..documents.document import Document
from ..documents.inputs import Inputs
from ..errors import SettingError
from ..files.sigmf import SigmfRecording, read_sigmf
from .emitters import (
    BandwidthKhz,
    BurstUs,
    DutyPercent,
    RbwKhz,
    measured,
    require_duty,
    require_keys,
)
from .quantities import FilePath, LevelDbm, RatePerS
from .systems import Systems, WithSystems
from .validation import Settings

# For each kind of pulse or of source, the keys that it needs and those that it may have.
_KEYS = {
    "dme": (
        {"offset_khz", "peak_dbm"},
        {"pulse", "rate_per_s", "spacing_us", "width_us", "error_khz"},
    ),
    "rect": ({"offset_khz", "peak_dbm"}, {"pulse", "rate_per_s", "width_us"}),
    "gap": (set(), {"pulse", "rate_per_s", "width_us"}),
    "noise": ({"offset_khz", "bandwidth_khz", "mean_dbm"}, set()),
    "spectrum": ({"spectrum"}, {"offset_khz", "carrier_mhz", "mean_dbm", "rbw_khz"}),
    "link16": ({"peak_dbm", "duty_percent", "carrier_mhz"}, set()),
    "recording": (
        {"file"},
        {"offset_khz", "carrier_mhz", "peak_dbm", "mean_dbm", "dme_offsets_khz"},
    ),
    "pulses": ({"offset_khz", "peak_dbm", "width_us", "rate_per_s"}, {"bandwidth_khz"}),
}
_WIDTHS_US = {"dme": (2, 5), "rect": (0.5, 100), "gap": (0.5, 1000)}


class PulseSource(Settings):
    """One interferer of a link file."""

    kind: Literal["noise", "link16", "pulses", "recording"] | None = None
    """As for a scenario's emitters, or a [recording](bench.md#iq-in). Without it, a `pulse`."""
    pulse: Literal["dme", "rect", "gap"] = "dme"
    """A DME pulse pair, one rectangular pulse, or a time in which the receiver is suppressed."""
    offset_khz: Annotated[float, Field(ge=-300e3, le=300e3)] = 0.0
    """From our carrier; at most 10 MHz for `rect` and for `pulses`."""
    peak_dbm: LevelDbm = -250.0
    """The peak power at the receiver. A pulse needs it."""
    rate_per_s: RatePerS = 2700.0
    """Pairs or single pulses, at Poisson times."""
    spacing_us: Annotated[float, Field(ge=6, le=100)] = 12.0
    """Between the two pulses of a `dme` pair."""
    width_us: BurstUs = 5.0
    """Up to 100 for `rect`. A `dme` pulse has the nominal 3.51 unless it is given, from 2 to 5."""
    error_khz: Annotated[float, Field(ge=-100, le=100)] = 0.0
    """How far a `dme` transmitter is off `offset_khz`, where the receiver expects it."""
    mean_dbm: LevelDbm | None = None
    """For noise or a recording: all its power at the receiver. By default a `spectrum`'s own."""
    bandwidth_khz: BandwidthKhz | None = None
    """Noise is flat over it, and at 0 a carrier. With it, pulses are MSK at this chip rate."""
    spectrum: FilePath | None = None
    """For noise: a [measured spectrum](input-files.md#spectra), with its middle at `offset_khz`."""
    rbw_khz: RbwKhz | None = None
    """The resolution bandwidth of that file's levels, where it does not say."""
    duty_percent: DutyPercent | None = None
    """For Link 16: the share of the time slots in which it sends."""
    carrier_mhz: Annotated[float, Field(ge=960, le=1215)] | None = None
    """Our own carrier, which places Link 16's frequencies, or those of a `spectrum` or `file`."""
    file: FilePath | None = None
    """For a recording: its SigMF metadata or archive. Its centre lies at `offset_khz`."""
    dme_offsets_khz: list[Annotated[float, Field(ge=-1e3, le=1e3)]] = [-500.0, 500.0]
    """For a recording: where, from our carrier, the receiver looks for DME pulses to weight."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> "PulseSource":
        kind = "spectrum" if self.spectrum and self.kind == "noise" else self.kind or self.pulse
        what = f"a {self.kind} source" if self.kind else f"a {self.pulse} pulse"
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        require_keys(given - {"kind"}, *_KEYS[kind], what)
        if kind in ("rect", "pulses") and abs(self.offset_khz) > 10e3:
            raise SettingError(("offset_khz",), f"must be within ±10000 for {what}.")
        low_us, high_us = _WIDTHS_US.get(kind, (0, np.inf))
        if not low_us <= self.width_us <= high_us:
            raise SettingError(("width_us",), f"must be from {low_us} to {high_us} for {what}.")
        require_duty(self.width_us * (kind == "pulses"), self.rate_per_s)
        return self

    def interferer(self) -> Interferer:
        """The source, if it is a train of one kind of pulse."""
        offset_hz = self.offset_khz * 1e3
        error_hz = self.error_khz * 1e3
        width_s = self.width_us / 1e6
        if self.pulse == "gap":
            return Interferer(Pulse.gap(width_s), 0.0, self.rate_per_s)
        pulse = Pulse.rectangular(offset_hz, width_s)
        if self.kind:
            pulse = Pulse.burst(offset_hz, width_s, (self.bandwidth_khz or 0) * 1e3)
        elif self.pulse == "dme":
            width_s = width_s if "width_us" in self.model_fields_set else DME_WIDTH_S
            pulse = Pulse(
                offset_hz + error_hz, self.spacing_us / 1e6, "gaussian", width_s, error_hz
            )
        return Interferer(pulse, float(dbm_to_w(self.peak_dbm)), self.rate_per_s)

    def as_heard(self, number: int, inputs: Inputs) -> list[Interferer | SteadyInterferer]:
        """The entry `number` of `interferers`, as `skygap.phy` takes it."""
        offset_hz, carrier_hz = self.offset_khz * 1e3, (self.carrier_mhz or 0) * 1e6
        if self.duty_percent:
            peak_w, duty = float(dbm_to_w(self.peak_dbm)), self.duty_percent / 100
            hops = link16.hops_near(carrier_hz, number + 1)
            return [Interferer(each, peak_w, link16.rate_on_each_hop(duty)) for each in hops]
        if self.file:
            notes: list[str] = []
            found = read_sigmf(inputs.find(self.file), notes)
            played = self._played(found)
            inputs.notes += [f"{self.file}: {note}" for note in notes]
            mean = f"{w_to_dbm(played.power_w):.1f} dBm"
            inputs.describe(self.file, f"a recording of {found.summary()} of {mean}")
            return [played]
        if self.spectrum:
            key, level = ("interferers", number, "spectrum"), ("mean_dbm", self.mean_dbm)
            shape, centre_hz, power_w = measured(self.spectrum, key, level, self.rbw_khz, inputs)
            if carrier_hz and (centre_hz is None or "offset_khz" in self.model_fields_set):
                why = "the file has offsets" if centre_hz is None else "offset_khz places it"
                raise SettingError(("carrier_mhz",), f"would have no effect: {why}. Remove it.")
            offset_hz = centre_hz - carrier_hz if carrier_hz and centre_hz else offset_hz
            return [SteadyInterferer(shape.at(offset_hz), power_w)]
        if self.mean_dbm is not None:
            band = Steady.band(offset_hz, (self.bandwidth_khz or 0) * 1e3)
            return [SteadyInterferer(band, float(dbm_to_w(self.mean_dbm)))]
        return [self.interferer()]

    def _played(self, found: SigmfRecording) -> SteadyInterferer:
        given, offset_hz = self.model_fields_set, self.offset_khz * 1e3
        if self.carrier_mhz:
            if found.centre_hz is None or "offset_khz" in given:
                why = "offset_khz places it" if found.centre_hz else "it has no core:frequency"
                raise SettingError(("carrier_mhz",), f"would have no effect: {why}. Remove it.")
            offset_hz = found.centre_hz - self.carrier_mhz * 1e6
        if abs(offset_hz) - found.samples.rate_hz / 2 > CONVERTER_HZ / 2:
            key = "carrier_mhz" if self.carrier_mhz else "offset_khz"
            raise SettingError(
                (key,), "puts all of the recording outside the receiver. Correct it."
            )
        if self.mean_dbm is not None and "peak_dbm" in given:
            raise SettingError(("peak_dbm",), "cannot be used with mean_dbm. Remove one.")
        if self.mean_dbm is not None:
            unit_w = dbm_to_w(self.mean_dbm) / found.samples.mean_power
        elif "peak_dbm" in given:
            unit_w = dbm_to_w(self.peak_dbm) / found.peak_power
        elif found.unit_dbm is not None:
            unit_w = dbm_to_w(min(found.unit_dbm, 100))
        else:
            raise SettingError(
                ("file",), "does not say what its level is. Add peak_dbm or mean_dbm."
            )
        expected_hz = [each * 1e3 for each in self.dme_offsets_khz]
        recording = Recording.of(found.samples, offset_hz, expected_hz)
        return SteadyInterferer(recording, float(unit_w * found.samples.mean_power))


class LinkFile(WithSystems):
    """The settings of `skygap link`."""

    signal_dbm: LevelDbm
    """The sum of the subcarriers' received powers."""
    noise_dbm_per_hz: LevelDbm
    """kT at 290 K is -173.98."""
    interferers: list[PulseSource] = []
    """The sources of pulsed and of continuous interference."""
    systems: Systems
    """As in a scenario."""
    fading: Literal["none", "en-route", "terminal", "airport"] = "none"
    """The flight phase whose fading the coded systems meet."""
    direction: Direction = "forward"
    """`reverse` has the short packets of an aircraft's transmissions."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """For the waveform simulation, and for any error of a system's estimate."""
    _heard: list[Interferer | SteadyInterferer] | None = None
    _inputs: Inputs | None = None

    @property
    def notes(self) -> list[str]:
        """What reading its files decided and dropped."""
        return list(self._inputs.notes) if self._inputs else []

    @property
    def understood(self) -> list[str]:
        """What its files were taken to hold."""
        return list(self._inputs.understood) if self._inputs else []

    def read_files(self, inputs: Inputs) -> list[Interferer | SteadyInterferer]:
        """Every source, once any files that they name are read."""
        self._heard = []
        self._inputs = inputs
        for n, each in enumerate(self.interferers):
            with inputs.blaming("interferers", n):
                self._heard += each.as_heard(n, inputs)
        return self._heard

    @property
    def directed(self) -> list[System]:
        """The systems in the file's direction."""
        return [each.towards(self.direction) for each in self.systems]

    def as_used(self, system: System) -> list[System]:
        return [system.towards(self.direction)]

    def idle_notes(self, system: System) -> Iterator[str]:
        """Notes on the keys that `system` changes from its preset, to no effect on this link."""
        usual = PRESETS.get(system.base, system)
        changed = [key for key, value in system if value != getattr(usual, key)]
        profiles, met = {"en_route", "terminal", "airport"}, self.fading.replace("-", "_")
        rules = (
            (
                True,
                {"link_lost_per", "control_per", "hold_s", "estimate_period_s", "estimate_delay_s"},
                "one static link has no states, control or time. Use `skygap run`",
            ),
            (
                self.fading == "none",
                {"fading", "channel_estimation", *profiles},
                "the file's own fading is none. Set it to a phase, as in --set fading=en-route",
            ),
            (
                met in profiles and met not in changed,  # a named set changes several at once
                profiles,
                f"the file's own fading is {self.fading}. Set it to that phase",
            ),
            (
                True,
                {"data_tiles", "grant_rows"} if self.direction == "forward" else {"data_pdus"},
                f"the direction is {self.direction}. Set the other",
            ),
        )
        for holds, keys, why in rules:
            if holds and (idle := [key for key in changed if key in keys]):
                yield f"{', '.join(idle)} {'have' if idle[1:] else 'has'} no effect: {why}."

    def link(self) -> Link:
        """The link in SI units, as `skygap.phy` takes it."""
        signal_w, noise_w_per_hz = dbm_to_w([self.signal_dbm, self.noise_dbm_per_hz]).tolist()
        heard = self._heard or self.read_files(Inputs(Document(None, "link")))
        return Link(
            signal_w,
            noise_w_per_hz,
            tuple(each for each in heard if isinstance(each, Interferer)),
            "static" if self.fading == "none" else self.fading,
            tuple(each for each in heard if isinstance(each, SteadyInterferer)),
        )

    def estimate(self, system: System, links: Links | None = None) -> Links:
        """The link, or `links`, as `system` believes. Nothing moves, so only its error counts."""
        links = links or Links.of([self.link()])
        draws = np.random.default_rng(self.seed).normal(size=(1, 2 + links.peak_w.shape[1]))
        return links.misjudged(draws * system.estimate_error_db)
