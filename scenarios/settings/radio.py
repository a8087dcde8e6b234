"""The `radio` block: powers, antennas and losses. Every default is an assumption."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from .quantities import GainDb, LevelDbm, LossDb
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
    """A ground station's radiated power, alike in all directions."""
    ground_gain_dbi: GainDb = 8.0
    """A ground station's antenna when it receives, alike in all directions."""
    ground_loss_db: LossDb = 2.0
    """A ground station's cable when it receives."""
    ground_noise_figure_db: LossDb = 5.0
    """Over kT at 290 K."""
    aircraft_eirp_dbm: LevelDbm = 42.0
    """An aircraft's radiated power, over the whole channel."""
    aircraft_gain_dbi: GainDb = 0.0
    """The aircraft's antenna, alike in all directions."""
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

    @model_validator(mode="before")
    @classmethod
    def _from_base(cls, given: Any) -> Any:
        settings = {"base": given} if isinstance(given, str) else given
        is_paper = isinstance(settings, dict) and settings.get("base") == "paper"
        return _PAPER | settings if is_paper else settings
