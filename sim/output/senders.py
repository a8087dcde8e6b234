"""Our transmitters as DME receivers meet them: where they are, and their mean spectra."""

from dataclasses import dataclass

import numpy as np

from ...phy.air_interface.masks import Masks
from ...phy.air_interface.numerology import Numerology
from ...phy.arrays import FloatArray, IntArray
from ...phy.resolved import ResolvedSystem
from ...phy.under_mask import limited
from ...scenarios.settings.scenario import Scenario
from ..geometry.trajectories import Points
from ..masks import dme_bands
from ..network.scheduling import Schedule
from .allocations import Sent


@dataclass(frozen=True)
class Senders:
    """Our transmitters in one direction, each at one instant. Arrays are [sender]."""

    points: Points
    carrier_hz: FloatArray
    time_s: FloatArray
    instant_key: FloatArray
    request: IntArray  # the sender's own, or -1 for a ground station
    number: IntArray  # its flight, or for a ground station its cell
    cell: IntArray  # the senders of one cell take turns
    of_link: IntArray  # [covered request]: who sends on it


class Spectra:
    """How each sender spreads its power while it sends, for one system: the mean of its links'."""

    def __init__(
        self,
        system: ResolvedSystem,
        settings: Scenario,
        senders: Senders,
        used: tuple[Sent, Schedule] | None,
        masks: Masks | None,
    ) -> None:
        """`masks` are those of the senders' cells."""
        self._settings = settings
        self._count = len(senders.carrier_hz)
        radio = system.radio
        is_continuous = not radio.layout.bursts
        # A grid, and for each of some allocations on it: its sender, and its part of the time.
        self._parts: list[tuple[Numerology, FloatArray, IntArray, FloatArray]] = []
        busy: FloatArray = np.zeros(self._count)
        if used:
            sent, schedule = used
            weight = schedule.time_share if is_continuous else sent.up * 1.0
            busy = np.bincount(senders.of_link, weight, self._count).astype(float)
            for rows, setup in system.by_phase(sent.phase):
                grid = setup.radio.grid
                share = sent.share[rows, : grid.size]
                self._parts.append((grid, share, senders.of_link[rows], weight[rows]))
        self._idle = None
        if is_continuous:  # a ground station with nobody to serve still sends, across its channel
            cells, first, which = np.unique(senders.cell, return_index=True, return_inverse=True)
            flat = np.tile(radio.grid.core / radio.grid.core.sum(), (len(cells), 1))
            flat = limited(radio, masks and masks.take(first), flat)
            self._idle = radio.grid, flat, which, np.maximum(1 - busy, 0)

    def share(self, sender: IntArray, offset_hz: FloatArray) -> FloatArray:
        """The part of each `sender`'s full power that falls into a DME channel `offset_hz` away."""
        offsets_hz, which = np.unique(offset_hz.round(), return_inverse=True)
        bands = dme_bands(self._settings, tuple(offsets_hz.tolist()))
        backoff_db = self._settings.radio.backoff_db
        total = np.zeros((self._count, len(offsets_hz)))
        for grid, share, of_link, weight in self._parts:
            np.add.at(total, of_link, bands.power(grid, backoff_db, share) * weight[:, None])
        if self._idle:
            grid, flat, cell, weight = self._idle
            total += bands.power(grid, backoff_db, flat)[cell] * weight[:, None]
        return np.asarray(total[sender, which])
