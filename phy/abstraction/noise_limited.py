"""Links that no pulse disturbs differ only in their SNR, so one can stand in for many."""

from dataclasses import replace

import numpy as np

from ..arrays import IntArray
from ..links import Links
from ..system import System
from ..units import from_db, to_db
from .subcarrier_powers import FAINT, Surroundings, faintest_hit_w

SNR_STEP_DB = 0.02  # a tenth of the coded abstraction's own error


def merge_quiet(
    system: System, views: list[Links], surveys: list[Surroundings]
) -> tuple[list[Links], list[Surroundings], IntArray]:
    """Round the SNR of the quiet links, and give each link's stand-in: the first that is alike.

    `views` are the truth and any estimate of it, and `surveys` theirs. A quiet link's result
    depends on its rounded SNRs alone, whichever link stands in for it.
    """
    thermal_w = [each.noise_w_per_hz * system.grid.spacing_hz for each in views]
    quiet = np.ones(len(views[0]), bool)
    for links, around, noise_w in zip(views, surveys, thermal_w, strict=True):
        limit_w = faintest_hit_w(system, links) / 2
        if system.shapes and system.allocator != "best-rate":  # these follow the least ripple
            limit_w = FAINT * min(system.k, 1.0) * noise_w
        quiet &= (around.counts == 0) & (around.faint_w.max(axis=1) < limit_w)

    key = np.zeros(len(quiet), np.int64)
    rounded_views, rounded_surveys = [], []
    for links, around, noise_w in zip(views, surveys, thermal_w, strict=True):
        snr_db = to_db(links.signal_w / (noise_w + around.faint_w.mean(axis=1)))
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
        strong = replace(around.strong, signal_w=signal_w, noise_w_per_hz=density)
        rounded_surveys.append(Surroundings(strong, around.faint_w * ~quiet[:, None]))

    stand_in, rows = np.arange(len(quiet)), np.flatnonzero(quiet)
    _, first, alike = np.unique(key[rows], return_index=True, return_inverse=True)
    stand_in[rows] = rows[first[alike]]
    return rounded_views, rounded_surveys, stand_in
