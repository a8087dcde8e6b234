"""The signal level at which a coded link reaches a packet error rate, predicted and measured."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from coded_links import random_link
from scipy.optimize import minimize

from skygap.phy import Link
from skygap.phy.abstraction.coded.awgn_curves import curve
from skygap.phy.choice import Choice
from skygap.phy.measurement import measure, predict_choice
from skygap.phy.modem.monte_carlo import Stop

PERS = (0.1, 0.01)
SPAN_DB = 30  # a link that needs this much more than it would in plain noise has an error floor
_PRECISION_DB, _MOST_ERRORS = 0.1, 400


def at_level(link: Link, level_db: float) -> Link:
    return replace(link, signal_w=10 ** (level_db / 10))


def _lowest_db(choice: Choice, link: Link, per: float) -> float:
    noise_w = link.noise_w_per_hz * choice.system.grid.spacing_hz * np.count_nonzero(choice.share)
    return float(10 * np.log10(noise_w)) + curve(choice.scheme).required_snr_db(per) - 1


def predicted_db(choice: Choice, link: Link, per: float) -> float:
    """The lowest level at which the abstraction is under `per`; infinite for an error floor."""

    def passes(level_db: float) -> bool:
        return bool(predict_choice(choice, at_level(link, level_db)).per[0] <= per)

    lowest_db = _lowest_db(choice, link, per)
    high_db = next(filter(passes, lowest_db + np.arange(0, SPAN_DB + 1, 2)), np.inf)
    return high_db if np.isinf(high_db) else _bisect(passes, high_db - 2, high_db, 0.01)


def _bisect(
    passes: Callable[[float], bool], low_db: float, high_db: float, within_db: float
) -> float:
    while high_db - low_db > within_db:
        middle_db = (low_db + high_db) / 2
        low_db, high_db = (low_db, middle_db) if passes(middle_db) else (middle_db, high_db)
    return (low_db + high_db) / 2


def measured_db(
    choice: Choice, link: Link, per: float, rng: np.random.Generator
) -> tuple[float, float]:
    """The same from the modems alone, and its standard error.

    A coarse search finds the crossing. Then runs on both sides of it feed a fit of the log PER.
    """
    runs: list[tuple[float, int, int]] = []

    def passes(level_db: float, errors: int = 4) -> bool:
        bits = errors / per * choice.scheme.packet_symbols * choice.scheme.bits
        stop = Stop(bits, 4 * errors, of="packets", least_blocks=2)
        packets = measure(choice, at_level(link, level_db), rng, stop).packets
        runs.append((level_db, packets.trials, packets.errors))
        return packets.rate <= per

    lowest_db = _lowest_db(choice, link, per)
    for high_db in lowest_db + np.arange(2, SPAN_DB + 1, 2):
        # A close pass is checked, since on a shallow slope it may be luck.
        if passes(high_db) and (runs[-1][2] == 0 or passes(high_db, 16)):
            break
    else:
        return np.inf, 0.0
    level_db, reach_db, error_db = _bisect(passes, high_db - 2, high_db, 0.5), 0.25, np.inf
    for _ in range(_MOST_ERRORS // 30):
        for side in (-1, 1):
            passes(level_db + side * reach_db, 15)
        level_db, slope_per_db, errors = _fit(np.array(runs), per, level_db, 2.5 * reach_db)
        # Packets fail together, about two to a block.
        reach_db, error_db = (
            np.clip(0.7 / slope_per_db, 0.15, 2),
            np.sqrt(2 / max(errors, 1)) / slope_per_db,
        )
        if error_db < _PRECISION_DB:
            break
    return (level_db, error_db) if level_db < lowest_db + SPAN_DB else (np.inf, 0.0)


def measured_thresholds(links: str, seed: int) -> list[tuple[float, float]]:
    """`measured_db` at each of PERS, for one link of a set.

    Results are kept in build/thresholds, so that a change to the abstraction alone is quick to
    judge. Delete that folder after a change to the modems.
    """
    kept = Path(__file__).parents[1] / f"build/thresholds/{links}-{seed}.json"
    if not kept.exists():
        rng = np.random.default_rng(seed)
        measured = [measured_db(*random_link(links, seed), per, rng) for per in PERS]
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(measured))
    return [tuple(each) for each in json.loads(kept.read_text())]


def _fit(
    runs: np.ndarray, per: float, near_db: float, within_db: float
) -> tuple[float, float, float]:
    """Poisson regression of the runs near a level: the crossing, the slope, and the errors used."""
    level_db, packets, errors = runs[np.abs(runs[:, 0] - near_db) <= within_db].T

    def unlikeliness(guess: np.ndarray) -> float:
        log_mean = np.log(per * packets) - guess[1] * (level_db - guess[0])
        return float(np.sum(np.exp(log_mean) - errors * log_mean))

    bounds = (near_db - within_db, near_db + within_db), (0.1, 10)
    crossing_db, slope = minimize(unlikeliness, [near_db, 2], bounds=bounds).x
    return crossing_db, slope, np.minimum(errors, 2 * per * packets).sum()
