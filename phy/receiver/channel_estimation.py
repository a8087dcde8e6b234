"""Wiener estimation of a fading channel from a frame's pilots."""

from functools import lru_cache

import numpy as np

from ..air_interface.framing import Frame
from ..arrays import ComplexArray, FloatArray
from ..channel.fading import Fading


@lru_cache(maxsize=8)
def covariances(frame: Frame, fading: Fading) -> tuple[ComplexArray, ComplexArray]:
    """The channel's covariance [pilot, pilot], and [slot of the frame, subcarrier, pilot]."""
    grid, (symbol, subcarrier) = frame.grid, np.nonzero(frame.is_pilot)
    slots, span = len(frame.known) * grid.slots, 2 * grid.edge
    by_lag = (1 - fading.scattered) + fading.covariance(
        np.arange(slots)[:, None] * grid.symbol_s / grid.slots,
        np.arange(-span, span + 1) * grid.spacing_hz,
    )
    slots_apart = np.abs(np.arange(slots)[:, None, None] - symbol * grid.slots)
    steps_apart = grid.indices[:, None] - grid.indices[subcarrier] + span
    to_pilots = by_lag.astype(np.complex64)[slots_apart, steps_apart]
    if frame.tiled:  # the other half may come from another aircraft
        to_pilots *= grid.indices[:, None] * grid.indices[subcarrier] > 0
    return to_pilots[symbol * grid.slots, subcarrier], to_pilots


def estimate(frame: Frame, fading: Fading, seen: ComplexArray, noise: FloatArray) -> ComplexArray:
    """The gain [slot, subcarrier], from the gains `seen` [frame, pilot] with their `noise`."""
    among, to_pilots = covariances(frame, fading)
    systems = among + noise[:, :, None] * np.eye(len(among))
    weights = np.linalg.solve(systems, seen[:, :, None])[:, :, 0].astype(np.complex64)
    return np.asarray(weights @ to_pilots.reshape(-1, len(among)).T).reshape(-1, frame.grid.size)


def estimation_error(frame: Frame, fading: Fading, pilot_sinr: FloatArray) -> FloatArray:
    """The mean square error of `estimate` on the data cells."""
    return np.asarray(np.interp(np.log(np.maximum(pilot_sinr, 1e-30)), *_errors(frame, fading)))


@lru_cache(maxsize=512)
def _errors(frame: Frame, fading: Fading) -> tuple[FloatArray, FloatArray]:
    among, to_pilots = covariances(frame, fading)
    strength, modes = np.linalg.eigh(among.astype(complex))
    data = to_pilots[:: frame.grid.slots].reshape(-1, len(among))[frame.data_order[::3]]
    reach, sinr = np.mean(np.abs(data @ modes) ** 2, axis=0), np.logspace(-3, 4, 71)
    error = 1 - (reach / (np.maximum(strength, 0) + 1 / sinr[:, None])).sum(axis=1)
    return np.log(sinr), np.maximum(error, 0)
