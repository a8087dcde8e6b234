"""The link budget: from paths and the radio's settings to levels at a receiver's input."""

import numpy as np
from scipy.constants import Boltzmann, speed_of_light

from ...phy.air_interface.schemes import Direction
from ...phy.arrays import FloatArray
from ...phy.units import dbm_to_w, from_db
from ...scenarios.settings.radio import Radio
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import Paths
from ..propagation import smooth_earth_excess_db, two_ray_excess_db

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


def noise_figure_db(radio: Radio, direction: Direction) -> float:
    """The receiver's: the aircraft's on the forward link."""
    return (
        radio.aircraft_noise_figure_db if direction == "forward" else radio.ground_noise_figure_db
    )


def noise_w_per_hz(radio: Radio, direction: Direction) -> float:
    """A receiver's thermal noise, raised by its noise figure and the implementation loss."""
    added_db = noise_figure_db(radio, direction) + radio.implementation_loss_db
    return float(Boltzmann * REFERENCE_TEMPERATURE_K * from_db(added_db))


def receiver_gain_db(radio: Radio, direction: Direction) -> float:
    """The receiving antenna less its cable: the aircraft's on the forward link."""
    if direction == "forward":
        return radio.aircraft_gain_dbi - radio.aircraft_loss_db
    return radio.ground_gain_dbi - radio.ground_loss_db


def eirp_dbm(radio: Radio, direction: Direction) -> float:
    """What our transmitter radiates: the ground station's on the forward link."""
    return radio.ground_eirp_dbm if direction == "forward" else radio.aircraft_eirp_dbm


def reach_beyond_horizon_m(settings: Scenario) -> float:
    """How far behind the horizon a path still counts. By then it has over 35 dB of excess loss."""
    return 0.0 if settings.propagation == "free-space" else 100e3


def excess_loss_db(settings: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    """The loss over that of free space, on paths that are within reach."""
    ends = paths.ground_distance_m, paths.point_height_m, paths.site_height_m, frequency_hz
    if settings.propagation == "smooth-earth":
        return smooth_earth_excess_db(*ends)
    if settings.propagation == "two-ray":
        return two_ray_excess_db(*ends, settings.surface, settings.roughness_m)
    return np.zeros_like(frequency_hz)


def path_gain(settings: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    """Received over sent power between isotropic antennas, by the scenario's propagation model."""
    excess_db = excess_loss_db(settings, paths, frequency_hz)
    return free_space_gain(paths.slant_m, frequency_hz) * from_db(-excess_db)


def received_w(
    settings: Scenario, direction: Direction, paths: Paths, carrier_hz: FloatArray
) -> FloatArray:
    """One of our transmitters in one of our receivers, before any safety margin."""
    level_dbm = eirp_dbm(settings.radio, direction) + receiver_gain_db(settings.radio, direction)
    return dbm_to_w(level_dbm) * path_gain(settings, paths, carrier_hz)


def dme_gain(settings: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    """Between the sets of DME stations, which are the paths' sites, and isotropic antennas."""
    gain_db = dme_antenna_dbi(settings.radio, paths.elevation_deg) - settings.radio.dme_loss_db
    return from_db(gain_db) * path_gain(settings, paths, frequency_hz)
