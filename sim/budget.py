"""The link budget: from paths and the radio's settings to levels at a receiver's input."""

import numpy as np
from scipy.constants import Boltzmann, speed_of_light

from ..phy.arrays import FloatArray
from ..phy.units import dbm_to_w, from_db
from ..scenarios.radio import Radio
from .geometry import Paths

REFERENCE_TEMPERATURE_K = 290.0


def free_space_gain(distance_m: FloatArray, frequency_hz: FloatArray) -> FloatArray:
    """Received over sent power between isotropic antennas.

    >>> round(float(-10 * np.log10(free_space_gain(np.array(370.4e3), np.array(993e6)))), 1)
    143.8
    """
    return np.asarray((speed_of_light / (4 * np.pi * distance_m * frequency_hz)) ** 2)


def dme_antenna_dbi(radio: Radio, elevation_deg: FloatArray) -> FloatArray:
    """A Gaussian beam over a flat floor of sidelobes, alike in all azimuths. Assumed."""
    off_beam_db = 12 * ((elevation_deg - radio.dme_tilt_deg) / radio.dme_beamwidth_deg) ** 2
    return np.asarray(radio.dme_gain_dbi - np.minimum(off_beam_db, radio.dme_sidelobe_db))


def aircraft_noise_w_per_hz(radio: Radio) -> float:
    """Thermal noise, raised by the noise figure and the implementation loss."""
    added_db = radio.aircraft_noise_figure_db + radio.implementation_loss_db
    return float(Boltzmann * REFERENCE_TEMPERATURE_K * from_db(added_db))


def forward_signal_w(radio: Radio, paths: Paths, carrier_hz: FloatArray) -> FloatArray:
    """Our ground station's power in the aircraft's receiver."""
    gain_db = radio.aircraft_gain_dbi - radio.aircraft_loss_db - radio.safety_margin_db
    return dbm_to_w(radio.ground_eirp_dbm + gain_db) * free_space_gain(paths.slant_m, carrier_hz)


def dme_peak_w(radio: Radio, paths: Paths, sent_w: FloatArray, reply_hz: FloatArray) -> FloatArray:
    """A DME station's peak power in the aircraft's receiver."""
    gain_db = dme_antenna_dbi(radio, paths.elevation_deg) - radio.dme_loss_db
    gain_db += radio.aircraft_gain_dbi - radio.aircraft_loss_db
    return sent_w * from_db(gain_db) * free_space_gain(paths.slant_m, reply_hz)
