"""The `radio` block: powers, antennas and losses. Every default is an assumption."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ..documents.inputs import Inputs
from ..errors import KeyPath, SettingError
from ..files.patterns import Pattern, read_pattern
from .quantities import FilePath, GainDb, LevelDbm, LossDb
from .validation import Settings

_PAPER = {
    "ground_eirp_dbm": 30.0,
    "aircraft_eirp_dbm": 30.0,
    "aircraft_loss_db": 0.0,
    "ground_gain_dbi": 0.0,
    "ground_loss_db": 0.0,
    "ground_noise_figure_db": 0.0,
    "aircraft_noise_figure_db": 0.0,
    "implementation_loss_db": 0.0,
    "dme_gain_dbi": 0.0,
    "dme_loss_db": 0.0,
    "dme_sidelobe_db": 0.0,
}


class Radio(Settings):
    """The terms of the link budget."""

    base: Literal["ldacs", "paper"] = "ldacs"
    """`paper` is 1 W, isotropic antennas, no losses and a noise figure of 0."""
    ground_eirp_dbm: LevelDbm = 47.0
    """A ground station's radiated power: in all directions, or at the peak of its pattern."""
    ground_gain_dbi: GainDb = 8.0
    """A ground station's antenna when it receives."""
    ground_loss_db: LossDb = 2.0
    """A ground station's cable when it receives."""
    ground_noise_figure_db: LossDb = 5.0
    """Over kT at 290 K."""
    aircraft_eirp_dbm: LevelDbm = 42.0
    """An aircraft's radiated power, over the whole channel."""
    aircraft_gain_dbi: GainDb = 0.0
    """The aircraft's antenna."""
    aircraft_loss_db: LossDb = 3.5
    """Cable and duplexer in the aircraft; it weakens interference too."""
    aircraft_noise_figure_db: LossDb = 6.0
    """Over kT at 290 K."""
    implementation_loss_db: LossDb = 4.0
    """Taken as added noise."""
    safety_margin_db: LossDb = 0.0
    """Taken off the wanted signal."""
    max_boost_db: Annotated[float, Field(ge=0, le=30)] = 3.2
    """The most power density of any coded system, over its EIRP spread across 500 kHz."""
    backoff_db: Annotated[float, Field(ge=0, le=30)] | None = None
    """Every [amplifier's](wide.md#the-amplifier) input back-off. By default they are linear."""
    dme_gain_dbi: GainDb = 9.0
    """A DME ground antenna at the peak of its beam."""
    dme_loss_db: LossDb = 2.0
    """A DME station's cable."""
    dme_tilt_deg: Annotated[float, Field(ge=-10, le=45)] = 4.0
    """The elevation of the beam's peak."""
    dme_beamwidth_deg: Annotated[float, Field(ge=1, le=180)] = 8.0
    """The beam's width between its -3 dB points."""
    dme_sidelobe_db: LossDb = 15.0
    """How far the gain outside the beam lies under the peak; 0 is isotropic."""
    ground_pattern: FilePath | None = None
    """A [table of gains](input-files.md#antenna-patterns) for our stations' antennas."""
    aircraft_pattern: FilePath | None = None
    """The same for the aircraft. It turns and banks with it."""
    dme_pattern: FilePath | None = None
    """The same for DME stations, in place of the beam above."""
    airframe_shadowing: bool = False
    """In a turn, a ray that passes over the wings loses about 10 dB, by a measured fit."""

    @property
    def needs_attitude(self) -> bool:
        return self.airframe_shadowing or self.aircraft_pattern is not None

    def refuse_idle(self, keys: Iterable[str], why: str) -> None:
        """Refuse any of `keys` that was changed from its base."""
        base = Radio.model_validate(self.base)
        for key in keys:
            if getattr(self, key) != getattr(base, key):
                raise SettingError((key,), f"would have no effect: {why}. Remove it.")

    @model_validator(mode="before")
    @classmethod
    def _from_base(cls, given: Any) -> Any:
        settings = {"base": given} if isinstance(given, str) else given
        is_paper = isinstance(settings, dict) and settings.get("base") == "paper"
        return _PAPER | settings if is_paper else settings


def pattern_from(inputs: Inputs, written: str, key: KeyPath) -> Pattern:
    """The pattern in the file that the setting `key` names."""
    file, notes = inputs.read(written, key), list[str]()
    pattern = read_pattern(file, notes)
    inputs.note(file, notes)
    inputs.describe(file.name, f"a pattern with {pattern.summary()}")
    return pattern


def read_patterns(radio: Radio, inputs: Inputs) -> dict[str, Pattern]:
    """The patterns that `radio` names, under ground, aircraft and dme."""
    patterns = {}
    for end in ("ground", "aircraft", "dme"):
        if written := getattr(radio, f"{end}_pattern"):
            patterns[end] = pattern_from(inputs, written, ("radio", f"{end}_pattern"))
            idle = [f"{end}_gain_dbi"] * patterns[end].is_absolute
            idle += ["dme_tilt_deg", "dme_beamwidth_deg", "dme_sidelobe_db"] * (end == "dme")
            with inputs.blaming("radio"):
                radio.refuse_idle(idle, f"{end}_pattern takes its place")
    return patterns
