"""Links that no pulse disturbs differ only in their SNR, so one can stand in for many."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import BoolArray, IntArray
from ..links import Links
from ..receiver.steady_response import steady_response
from ..system import System
from ..units import from_db, to_db
from .calibration import SNR_STEP_DB
from .subcarrier_powers import Interference, faintest_hit_w


def merge_noise_limited(
    system: System, views: list[Links], splits: list[Interference], flat: BoolArray
) -> tuple[list[Links], list[Interference], IntArray]:
    """Round the SNR of the quiet links, and give each link's stand-in: the first that is alike.

    `views` are the truth and any estimate of it, and `splits` theirs. Only links whose
    allocation starts `flat` count. A quiet link's result depends on its mask and its rounded SNRs
    alone, whichever link stands in for it.
    """
    thermal_w = [each.noise_w_per_hz * system.grid.spacing_hz for each in views]
    quiet = flat.copy()
    response = partial(
        steady_response, system.grid, passband=system.ahead_of_demodulator(system.passband())
    )
    faints_w = [each.faint_w + each.strong.steady_power_w(response) for each in splits]
    for links, interference, faint_w in zip(views, splits, faints_w, strict=True):
        quiet &= (interference.counts == 0) & (
            faint_w.max(axis=1) < faintest_hit_w(system, links) / 2
        )

    key = views[0].masks.index if views[0].masks else np.zeros(len(quiet), np.int64)
    rounded_views, rounded_splits = [], []
    for links, interference, noise_w, faint_w in zip(
        views, splits, thermal_w, faints_w, strict=True
    ):
        snr_db = to_db(links.signal_w / (noise_w + faint_w.mean(axis=1)))
        steps = np.rint(np.clip(snr_db, -500, 500) / SNR_STEP_DB).astype(np.int64)
        key = key * 2**20 + steps
        signal_w = np.where(
            quiet, from_db(steps * SNR_STEP_DB) * system.grid.spacing_hz, links.signal_w
        )
        density = np.where(quiet, 1.0, links.noise_w_per_hz)
        levels = {
            "signal_w": signal_w,
            "noise_w_per_hz": density,
            "steady_w": links.steady_w * ~quiet[:, None],
        }
        rounded_views.append(replace(links, peak_w=links.peak_w * ~quiet[:, None], **levels))  # type: ignore[arg-type]
        strong = replace(interference.strong, **levels)  # type: ignore[arg-type]
        rounded_splits.append(Interference(strong, interference.faint_w * ~quiet[:, None]))

    stand_in, rows = np.arange(len(quiet)), np.flatnonzero(quiet)
    _, first, alike = np.unique(key[rows], return_index=True, return_inverse=True)
    stand_in[rows] = rows[first[alike]]
    return rounded_views, rounded_splits, stand_in
