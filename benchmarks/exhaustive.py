"""The allocators' yardstick: a slow search on the full model that knows nothing of their methods.

It tries every *window*, which is a run of neighbouring subcarriers with equal power as far as the
mask allows. The whole band and the best windows are then tried without any number of their worst
subcarriers, and each of those with powers that are tilted towards the interference or away from it.
For `best-flat` and `best-window` only the windows count. Two LDACS carriers are tried at every
split of the power.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skygap import phy
from skygap.phy.abstraction.calibration import LEAST_SUBCARRIERS
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.trust import on_islands
from skygap.phy.allocation import may_gain_by_blanking
from skygap.phy.allocators.allocator import Spectrum, as_shares
from skygap.phy.allocators.carriers import own_carrier_alone
from skygap.phy.link_adaptation import LinkAdaptation

TILTS = (-0.2, 0.0, 0.1, 0.2, 0.35, 0.6)  # the power is (1 + INR) to one of these
BEST_WINDOWS = 4
SPLITS_DB = np.arange(-36, 26, 0.25)


class Found(NamedTuple):
    """The most that one link delivers within the target, in bit/s; 0 if nothing meets it."""

    window_bps: float
    best_bps: float
    share: np.ndarray  # that delivers `best_bps`, before the mask cuts it


def search(system: phy.System, link: phy.Links) -> Found:
    """`link` is a batch of one."""
    link = system.resolved.as_sent(link)
    ((_, setup),) = system.resolved.by_phase(link.phase)
    interference = split_interference(setup.radios, link)
    plain, *blanking = setup.radios
    radios = [plain, *(each for each in blanking if may_gain_by_blanking(each, interference)[0])]
    method = _search if system.shapes else _splits
    found = [
        method(LinkAdaptation.afresh(each, setup.targets, link, interference)) for each in radios
    ]
    best = max(found, key=lambda each: each.best_bps)
    return best._replace(window_bps=max(each.window_bps for each in found))


def _splits(adaptation: LinkAdaptation) -> Found:
    grid = adaptation.radio.grid
    sides = [~grid.core & (side * grid.indices > 0) for side in (-1, 1)]
    tried = np.array([grid.core + 10 ** (db / 10) * side for side in sides for db in SPLITS_DB])
    tried_bps = _delivered_bps(adaptation, tried)
    best_bps = max(tried_bps.max(), own_carrier_alone(adaptation).objective[0])
    return Found(best_bps, best_bps, as_shares(tried)[tried_bps.argmax()])


def _search(adaptation: LinkAdaptation) -> Found:
    size = adaptation.radio.grid.size
    place = np.arange(size)
    windows = []
    window_bps = []
    for width in range(adaptation.radio.waveform.most_active, LEAST_SUBCARRIERS - 1, -1):
        if adaptation.rates_bps[-1, width] <= max(window_bps, default=0):
            break
        first = np.arange(size - width + 1)[:, None]
        some = 1.0 * ((first <= place) & (place < first + width))
        windows.extend(some)
        window_bps.extend(_delivered_bps(adaptation, some))

    spectrum = Spectrum.at(adaptation.links, adaptation.radio)
    inr = (spectrum.interference_w / spectrum.noise_w)[0]
    best_first = np.argsort(window_bps)[::-1][:BEST_WINDOWS]
    sets = []
    for window in (windows[0], *(windows[n] for n in best_first)):
        rank = np.where(window, inr, np.inf).argsort(kind="stable").argsort()
        sets.extend(rank < count for count in range(LEAST_SUBCARRIERS, int(window.sum()) + 1))
    sets = np.unique(sets, axis=0)
    sets = sets[~on_islands(adaptation.radio, sets).any(axis=1)]
    tried = np.vstack([sets * (1 + inr) ** tilt for tilt in TILTS])
    tried_bps = _delivered_bps(adaptation, tried)
    return Found(max(window_bps), tried_bps.max(), as_shares(tried)[tried_bps.argmax()])


def _delivered_bps(adaptation: LinkAdaptation, weights: np.ndarray) -> np.ndarray:
    copies = replace(adaptation.of(np.zeros(len(weights), int)), trials=[])
    return np.maximum(copies.best_scheme(as_shares(weights)).objective, 0)
