"""The link budget. The wanted signal, interference and our harm to DME all go through `gain`.

received = sent + one antenna - free space - excess loss - terrain + the other antenna, in dB
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.constants import Boltzmann

from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.air_interface.schemes import Direction
from ..phy.arrays import FloatArray
from ..phy.units import REFERENCE_TEMPERATURE_K, dbm_to_w, from_db, to_db, w_to_dbm
from ..scenarios import LoadedScenario
from ..scenarios.settings.propagation import VARYING_MODEL
from ..scenarios.terrain import mosaic_of
from .antennas import Antenna, DmeAntenna, Mounted, SiteAntennas
from .geometry.paths import Paths, Sites
from .geometry.trajectories import Points
from .propagation import free_space_gain
from .propagation.models import model_named
from .propagation.p528 import p528_fade_db
from .propagation.terrain import Terrain, TerrainLoss

_THERMAL_W_PER_HZ = Boltzmann * REFERENCE_TEMPERATURE_K


@dataclass(frozen=True)
class RadioEnd:
    """One of our radios: an aircraft's, or a ground station's."""

    airborne: bool
    eirp_dbm: float
    antenna: Mounted  # when it receives
    noise_figure_db: float

    @property
    def pattern(self) -> Mounted:
        """When it sends, against its EIRP."""
        return self.antenna.sending


def _ground_antennas(scenario: LoadedScenario) -> tuple[Mounted, dict[str, int]]:
    """Our stations' antennas, and by id the kind at each station that has its own."""
    radio = scenario.settings.radio
    usual = Mounted.receiving(
        radio.ground_gain_dbi, radio.ground_loss_db, scenario.patterns.get("ground")
    )
    kinds = {usual: 0}
    equipment = {}
    for station in scenario.settings.ground.stations or ():
        own = usual
        if pattern := scenario.site_patterns.get(station.pattern or ""):
            own = Mounted.receiving(radio.ground_gain_dbi, radio.ground_loss_db, pattern)
        if station.eirp_dbm is not None:
            own = replace(own, power_db=station.eirp_dbm - radio.ground_eirp_dbm)
        if station.azimuth_deg and own.pattern:
            own = replace(own, azimuth_deg=station.azimuth_deg)
        equipment[station.id] = kinds.setdefault(own, len(kinds))
    return usual if len(kinds) == 1 else SiteAntennas(kinds=tuple(kinds)), equipment


class LinkBudget:
    """A scenario's propagation model, antennas and radios."""

    def __init__(self, scenario: LoadedScenario) -> None:
        settings, patterns = scenario.settings, scenario.patterns
        radio = self._radio = settings.radio
        self.terrain = Terrain(mosaic_of(scenario.tiles)) if scenario.tiles else None
        self._settings = settings
        self._model = model_named(settings.propagation)
        self.reach_m = self._model.reach_m
        self.dme_antenna: Antenna = DmeAntenna(radio)
        if "dme" in patterns:
            self.dme_antenna = Mounted.receiving(
                radio.dme_gain_dbi, radio.dme_loss_db, patterns["dme"]
            )
        air = self.aircraft = RadioEnd(
            True,
            radio.aircraft_eirp_dbm,
            Mounted.receiving(
                radio.aircraft_gain_dbi,
                radio.aircraft_loss_db,
                patterns.get("aircraft"),
                radio.airframe_shadowing,
            ),
            radio.aircraft_noise_figure_db,
        )
        antenna, self._equipment = _ground_antennas(scenario)
        ground = RadioEnd(False, radio.ground_eirp_dbm, antenna, radio.ground_noise_figure_db)
        self.sender: dict[Direction, RadioEnd] = {"forward": ground, "reverse": air}
        self.receiver: dict[Direction, RadioEnd] = {"forward": air, "reverse": ground}

    def on_masts(self, stations: pd.DataFrame) -> Points:
        """The antennas of a table of our stations, each with its own equipment."""
        kind = np.array([self._equipment.get(name, 0) for name in stations["id"]], np.int64)
        return replace(Points.on_masts(stations, stations["mast_m"]), equipment=kind)

    def index(self, sites: Points, *keys: FloatArray) -> Sites:
        """`sites` in an index that finds every path in radio range. `keys` are as for `Sites`."""
        return Sites(sites, self.reach_m, keys=keys)

    def gain(
        self, paths: Paths, frequency_hz: FloatArray, at_point: Antenna, at_site: Antenna
    ) -> FloatArray:
        """Received over sent power between two antennas, whichever of them sends."""
        antennas_db = at_point.gain_db(paths.reversed()) + at_site.gain_db(paths)
        excess_db = self._model.excess_db(self._settings, paths, frequency_hz)
        if self.terrain:
            excess_db = excess_db + self.terrain_loss(paths, frequency_hz, excess_db).loss_db
        return free_space_gain(paths.slant_m, frequency_hz) * from_db(antennas_db - excess_db)

    def most_gain(
        self, paths: Paths, frequency_hz: FloatArray, one: Antenna, other: Antenna
    ) -> FloatArray:
        """A bound on `gain` over paths no shorter or higher, with no credit for nulls or hills."""
        least_db = self._model.least_db or self._model.excess_db
        gain_db = one.peak_db + other.peak_db - least_db(self._settings, paths, frequency_hz)
        in_reach = paths.beyond_horizon_m <= self.reach_m
        return np.asarray(
            free_space_gain(paths.slant_m, frequency_hz) * from_db(gain_db) * in_reach
        )

    def terrain_loss(
        self, paths: Paths, frequency_hz: FloatArray, excess_db: FloatArray | None = None
    ) -> TerrainLoss:
        """What terrain adds to the model's `excess_db`. Low ground takes back no more than that."""
        if not self.terrain:
            return TerrainLoss(np.zeros(len(frequency_hz)), np.ones(len(frequency_hz), bool))
        if excess_db is None:
            excess_db = self._model.excess_db(self._settings, paths, frequency_hz)
        found = self.terrain.loss(paths, frequency_hz)
        return TerrainLoss(
            np.maximum(found.loss_db, -excess_db.clip(0)).round(9) + 0.0, found.known
        )

    @property
    def is_median(self) -> bool:
        """Whether the wanted signal is taken at 50 % of the time, where it has no `fade_db`."""
        return self._settings.time_percent == 50

    @property
    def varies(self) -> bool:
        """Whether the model has a law for how a path's loss varies with time."""
        return self._settings.propagation == VARYING_MODEL

    def fade_db(
        self, paths: Paths, frequency_hz: FloatArray, fades: bool, percent: float | None = None
    ) -> FloatArray:
        """The loss at `percent` of the time, or at `time_percent`, over the median.

        A system that `fades` has its own multipath.
        """
        percent = percent or self._settings.time_percent
        if percent == 50:
            return np.zeros(len(frequency_hz))
        ends = paths.ground_distance_m, paths.point_height_m, paths.site_height_m
        return p528_fade_db(*ends, frequency_hz, percent, multipath=not fades)

    def received_w(self, direction: Direction, paths: Paths, carrier_hz: FloatArray) -> FloatArray:
        """Our transmitters at the sites of `paths`, in our receivers at their points."""
        sender, receiver = self.sender[direction], self.receiver[direction]
        gain = self.gain(paths, carrier_hz, receiver.antenna, sender.pattern)
        return dbm_to_w(sender.eirp_dbm) * gain

    def signal_w(
        self, direction: Direction, paths: Paths, carrier_hz: FloatArray, fades: bool
    ) -> FloatArray:
        """`received_w` for the wanted signal, which alone loses the safety margin, and varies."""
        margin_db = self._radio.safety_margin_db + self.fade_db(paths, carrier_hz, fades)
        return self.received_w(direction, paths, carrier_hz) / from_db(margin_db)

    def snr_db(
        self, direction: Direction, paths: Paths, carrier_hz: FloatArray, fades: bool
    ) -> FloatArray:
        """The wanted signal over the receiver's own noise in 500 kHz, with no interference.

        The sites of `paths` are our stations, in either direction.
        """
        to_receivers = paths.reversed() if self.sender[direction].airborne else paths
        signal_w = self.signal_w(direction, to_receivers, carrier_hz, fades)
        return to_db(signal_w / (self.noise_w_per_hz(direction) * CHANNEL_WIDTH_HZ) + 1e-30)

    def noise_w_per_hz(self, direction: Direction) -> float:
        """A receiver's thermal noise, raised by its noise figure and the implementation loss."""
        added_db = self.receiver[direction].noise_figure_db + self._radio.implementation_loss_db
        return float(_THERMAL_W_PER_HZ * from_db(added_db))

    def terms(
        self,
        direction: Direction,
        path: Paths,
        carrier_hz: FloatArray,
        floor_w_per_hz: float,
        fades: bool,
    ) -> list[tuple[str, float, str]]:
        """One path's budget line by line. It is summed anew, and so is a check on the log."""
        sender = self.sender[direction]
        receiver = self.receiver[direction]
        radio = self._radio
        spreading_db = to_db(free_space_gain(path.slant_m, carrier_hz)).item()
        excess_db = self._model.excess_db(self._settings, path, carrier_hz).item()
        eirp_dbm = sender.eirp_dbm + np.ravel(sender.pattern.gain_db(path))[0]
        gains = [
            ("Transmitter's EIRP", eirp_dbm, "dBm"),
            (f"Free space over {path.slant_m[0] / 1e3:,.1f} km", spreading_db, "dB"),
            (f"Excess of {self._settings.propagation}", -excess_db, "dB"),
        ]
        if self.terrain:
            gains.append(("Terrain", -self.terrain_loss(path, carrier_hz).loss_db.item(), "dB"))
        if not self.is_median:
            term = f"Variability at {self._settings.time_percent:g} % of the time"
            gains.append((term, -self.fade_db(path, carrier_hz, fades).item(), "dB"))
        antenna_db = np.ravel(receiver.antenna.gain_db(path.reversed()))[0]
        gains.append(("Receiver's antenna and cable", antenna_db, "dB"))
        gains.append(("Safety margin", -radio.safety_margin_db, "dB"))
        rise_db = to_db(floor_w_per_hz / self.noise_w_per_hz(direction)).item()
        thermal_dbm = w_to_dbm(_THERMAL_W_PER_HZ * CHANNEL_WIDTH_HZ).item()
        noises = [
            ("Thermal noise in 500 kHz", thermal_dbm, "dBm"),
            ("Noise figure", receiver.noise_figure_db, "dB"),
            ("Implementation loss", radio.implementation_loss_db, "dB"),
            ("Other cells on the channel", rise_db, "dB"),
        ]
        signal_dbm, floor_dbm = (sum(line[1] for line in each) for each in (gains, noises))
        return [
            *gains,
            ("Signal", signal_dbm, "dBm"),
            *noises,
            ("Noise floor", floor_dbm, "dBm"),
            ("Signal over the floor", signal_dbm - floor_dbm, "dB"),
        ]
