"""The PSD of interference and of a system's signal along a flight, for figures and the page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...phy import System
from ...phy.arrays import FloatArray
from ...phy.units import to_db
from ...sim.replay import Instants, Outcome

STEP_HZ = 10e3
_BEYOND_HZ = 300e3  # the widest system's edge, so that the DME channels beside it show


@dataclass(frozen=True)
class Spectra:
    """PSDs over that of the noise floor: [instant, offset]. NaN where nothing is sent or heard."""

    interference_db: FloatArray
    signal_db: FloatArray


def offsets_hz(systems: Sequence[System]) -> FloatArray:
    """From the carrier."""
    steps = round((max(each.grid.reach_hz for each in systems) + _BEYOND_HZ) / STEP_HZ)
    return np.arange(-steps, steps + 1) * STEP_HZ


def spectra_along(
    instants: Instants,
    outcome: Outcome | None,
    flight: str,
    times_s: FloatArray,
    offset_hz: FloatArray,
) -> Spectra:
    interference_db, signal_db = np.full((2, len(times_s), len(offset_hz)), np.nan)
    rows = instants.links_of(flight, times_s)
    if outcome is None or len(rows) == 0:
        return Spectra(interference_db, signal_db)
    system, when = outcome.system, np.searchsorted(times_s, instants.link_time_s[rows])
    links = system.resolved.as_sent(outcome.reception.links.take(rows))
    noise_w_per_hz = links.noise_w_per_hz[:, None]
    interference_w_per_hz = links.interference_w(offset_hz, STEP_HZ) / STEP_HZ
    interference_db[when] = to_db(interference_w_per_hz / noise_w_per_hz + 1e-9)
    for some, setup in system.resolved.by_phase(links.phase):
        grid = setup.radio.grid
        apart_hz = np.abs(offset_hz[:, None] - grid.frequencies_hz)
        # An empty subcarrier in the middle of a carrier is left out of the picture.
        is_inner = (offset_hz > grid.frequencies_hz.min()) & (offset_hz < grid.frequencies_hz.max())
        is_on = apart_hz.min(axis=1) <= grid.spacing_hz * np.where(is_inner, 1.01, 0.5)
        share = outcome.prediction.share[rows[some]][:, apart_hz.argmin(axis=1)] * is_on
        signal_w_per_hz = share * (links.signal_w * outcome.up[rows])[some, None] / grid.spacing_hz
        snr = signal_w_per_hz / noise_w_per_hz[some]
        signal_db[when[some]] = to_db(np.where(snr > 0, snr, np.nan))
    return Spectra(interference_db, signal_db)
