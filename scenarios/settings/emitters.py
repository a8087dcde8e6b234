"""The `emitters` block: transmitters other than DME and our own."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, model_validator

from ...phy import Pulse, Steady
from ...phy.channel import link16
from ...phy.units import dbm_to_w, w_to_dbm
from ..documents.inputs import Inputs
from ..errors import KeyPath, SettingError
from ..files.spectra import read_spectrum
from ..geodesy import ELEVATION_RANGE_M
from .quantities import FilePath, LatitudeDeg, LevelDbm, LongitudeDeg, LossDb, Name, RatePerS
from .validation import Settings

LINK16_EIRP_DBM = 53.0  # 200 W. Assumed.
MAX_EMITTERS = 1000

BandwidthKhz = Annotated[float, Field(ge=0, le=300e3)]
BurstUs = Annotated[float, Field(ge=0.1, le=10_000)]
DutyPercent = Annotated[float, Field(gt=0, le=100)]
RbwKhz = Annotated[float, Field(gt=0, le=100e3)]

_PLACE = {"lat_deg", "lon_deg", "alt_m"}
# For each kind, the keys that it needs and those that it may have.
_KEYS = {
    "noise": ({"eirp_dbm", "centre_mhz", "bandwidth_khz"}, set()),
    "spectrum": ({"spectrum"}, {"eirp_dbm", "centre_mhz", "rbw_khz"}),
    "link16": ({"duty_percent"}, {"eirp_dbm"}),
    "pulses": ({"eirp_dbm", "centre_mhz", "width_us", "rate_per_s"}, {"bandwidth_khz"}),
}


class Transmitter(Settings):
    """A transmitter that is fixed, or aboard a flight. It radiates alike in all directions."""

    id: Name
    """Its name in the results."""
    kind: Literal["noise", "link16", "pulses"]
    """Continuous interference, a Link 16 terminal, or pulses at Poisson times."""
    lat_deg: LatitudeDeg | None = None
    """North is positive."""
    lon_deg: LongitudeDeg | None = None
    """East is positive."""
    alt_m: Annotated[float, Field(ge=ELEVATION_RANGE_M[0], le=20_000)] | None = None
    """Of its antenna, above sea level."""
    flight: Name | None = None
    """In place of those three: the id of the flight that carries it."""
    isolation_db: LossDb | None = None
    """From its EIRP to our radio in the same aircraft. By default `interrogators.isolation_db`."""
    from_s: Annotated[float, Field(ge=0, le=1e10)] = 0.0
    """When it is switched on, from the start of the run."""
    until_s: Annotated[float, Field(gt=0, le=1e10)] | None = None
    """When it is switched off. By default never."""
    eirp_dbm: LevelDbm | None = None
    """All of its power, or a pulse's peak. By default a `spectrum`'s own, or 53 for Link 16."""
    centre_mhz: Annotated[float, Field(ge=500, le=2000)] | None = None
    """The middle of its spectrum."""
    bandwidth_khz: BandwidthKhz | None = None
    """Noise is flat over it, and at 0 a carrier. With it, pulses are MSK at this chip rate."""
    spectrum: FilePath | None = None
    """For noise: a [measured spectrum](input-files.md#spectra), in place of the flat band."""
    rbw_khz: RbwKhz | None = None
    """The resolution bandwidth of that file's levels, where it does not say."""
    duty_percent: DutyPercent | None = None
    """For Link 16: the share of the time slots in which it sends."""
    width_us: BurstUs | None = None
    """For pulses: how long each lasts."""
    rate_per_s: RatePerS | None = None
    """For pulses: how many there are."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> "Transmitter":
        given = set(self.model_dump(exclude_none=True)) - {"id", "kind", "from_s", "until_s"}
        needed, allowed = _KEYS["spectrum" if self.spectrum and self.kind == "noise" else self.kind]
        needed, allowed = (
            (needed | {"flight"}, allowed | {"isolation_db"})
            if self.flight
            else (needed | _PLACE, allowed)
        )
        require_keys(given, needed, allowed, f"this {self.kind} emitter")
        if self.until_s is not None and self.until_s <= self.from_s:
            raise SettingError(("until_s",), "is not after from_s. Swap or change them.")
        require_duty(self.width_us, self.rate_per_s)
        return self


def require_keys(given: set[str], needed: set[str], allowed: set[str], what: str) -> None:
    for key in sorted(given - needed - allowed):
        raise SettingError((key,), f"does not apply to {what}. Remove it.")
    for key in sorted(needed - given):
        raise SettingError((key,), "is missing. Add it.")


def require_duty(width_us: float | None, rate_per_s: float | None) -> None:
    if width_us and rate_per_s and width_us * rate_per_s > 1e6:
        raise SettingError(
            ("rate_per_s",), "keeps the pulses on for more than all the time. Use kind: noise."
        )


@dataclass(frozen=True)
class Emission:
    """What a transmitter sends on one frequency. Its shape has no offset."""

    shape: Pulse | Steady
    frequency_hz: float
    power_w: float  # a pulse's peak, or all of what is steady
    rate_per_s: float = 0.0


def emissions(emitter: Transmitter, number: int, inputs: Inputs) -> tuple[Emission, ...]:
    """What the entry `number` of `emitters` sends."""
    centre_hz, bandwidth_hz = (emitter.centre_mhz or 0) * 1e6, (emitter.bandwidth_khz or 0) * 1e3
    power_w = float(dbm_to_w(LINK16_EIRP_DBM if emitter.eirp_dbm is None else emitter.eirp_dbm))
    if emitter.duty_percent:
        pulse, rate_per_s = (
            link16.hop(0.0, number + 1),
            link16.rate_on_each_hop(emitter.duty_percent / 100),
        )
        return tuple(Emission(pulse, each, power_w, rate_per_s) for each in link16.HOPS_HZ.tolist())
    if emitter.width_us and emitter.rate_per_s:
        pulse = Pulse.burst(0.0, emitter.width_us / 1e6, bandwidth_hz)
        return (Emission(pulse, centre_hz, power_w, emitter.rate_per_s),)
    if not emitter.spectrum:
        return (Emission(Steady.band(0.0, bandwidth_hz), centre_hz, power_w),)
    with inputs.blaming("emitters", number):
        key = ("emitters", number, "spectrum")
        level = "eirp_dbm", emitter.eirp_dbm
        shape, own_hz, power_w = measured(emitter.spectrum, key, level, emitter.rbw_khz, inputs)
        if own_hz is None and not centre_hz:
            raise SettingError(("centre_mhz",), "is missing, and the file has offsets. Add it.")
        if own_hz and centre_hz and abs(own_hz - centre_hz) > 1e3:
            message = "would have no effect: the file has its own frequencies. Remove it."
            raise SettingError(("centre_mhz",), message)
    return (Emission(shape, own_hz or centre_hz, power_w),)


def measured(
    written: str,
    key: KeyPath,
    level: tuple[str, float | None],
    rbw_khz: float | None,
    inputs: Inputs,
) -> tuple[Steady, float | None, float]:
    """A spectrum file's shape, its centre if it has one, and its power.

    `level` is the key and the value in dBm that scale it. Without a value, its own levels hold.
    """
    file, notes = inputs.read(written, key), list[str]()
    found, (name, level_dbm) = read_spectrum(file, notes), level
    inputs.note(file, notes)
    rbw_hz = found.rbw_hz or (rbw_khz or 0) * 1e3
    if rbw_khz and (level_dbm is not None or abs(rbw_khz * 1e3 - rbw_hz) > 0.01 * rbw_hz):
        why = f"the file says {rbw_hz:g} Hz" if level_dbm is None else f"{name} sets the level"
        raise SettingError(("rbw_khz",), f"would have no effect: {why}. Remove it.")
    if level_dbm is not None:
        power_w, whence = float(dbm_to_w(level_dbm)), f"as {name} sets it"
    elif found.area_w_hz and rbw_hz:
        power_w, whence = found.area_w_hz / rbw_hz, f"from levels in {rbw_hz:,.7g} Hz"
    else:
        cure = f"Add rbw_khz, or {name}" if found.area_w_hz else f"Add {name}"
        raise SettingError(("spectrum",), f"does not say what power its levels stand for. {cure}.")
    power = f"{w_to_dbm(power_w):.1f} dBm in all, {whence}"
    inputs.describe(file.name, f"a spectrum {found.summary()}; {power}")
    return found.shape, found.centre_hz, power_w
