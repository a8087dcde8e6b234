"""Links that no pulse disturbs differ only in their SNR, so one can stand in for many."""

from dataclasses import replace

import numpy as np

from ..arrays import BoolArray, IntArray
from ..links import Links
from ..system import System
from ..units import from_db, to_db
from .calibration import SNR_STEP_DB
from .subcarrier_powers import Interference, faintest_hit_w


def merge_noise_limited(
    system: System, views: list[Links], splits: list[Interference], flat: BoolArray
) -> tuple[list[Links], list[Interference], IntArray]:
    """Round the SNR of the quiet links, and give each link's stand-in: the first that is alike.

    `views` are the truth and any estimate of it, and `splits` theirs. Only links whose
    allocation starts `flat` count. A quiet link's result depends on its rounded SNRs alone,
    whichever link stands in for it.
    """
    thermal_w = [each.noise_w_per_hz * system.grid.spacing_hz for each in views]
    quiet = flat.copy()
    for links, interference in zip(views, splits, strict=True):
        limit_w = faintest_hit_w(system, links) / 2
        quiet &= (interference.counts == 0) & (interference.faint_w.max(axis=1) < limit_w)

    key = np.zeros(len(quiet), np.int64)
    rounded_views, rounded_splits = [], []
    for links, interference, noise_w in zip(views, splits, thermal_w, strict=True):
        snr_db = to_db(links.signal_w / (noise_w + interference.faint_w.mean(axis=1)))
        steps = np.rint(np.clip(snr_db, -500, 500) / SNR_STEP_DB).astype(np.int64)
        key = key * 2**20 + steps
        signal_w = np.where(
            quiet, from_db(steps * SNR_STEP_DB) * system.grid.spacing_hz, links.signal_w
        )
        density = np.where(quiet, 1.0, links.noise_w_per_hz)
        peak_w = links.peak_w * ~quiet[:, None]
        rounded_views.append(
            replace(links, signal_w=signal_w, noise_w_per_hz=density, peak_w=peak_w)
        )
        strong = replace(interference.strong, signal_w=signal_w, noise_w_per_hz=density)
        rounded_splits.append(Interference(strong, interference.faint_w * ~quiet[:, None]))

    stand_in, rows = np.arange(len(quiet)), np.flatnonzero(quiet)
    _, first, alike = np.unique(key[rows], return_index=True, return_inverse=True)
    stand_in[rows] = rows[first[alike]]
    return rounded_views, rounded_splits, stand_in
