"""Measurements by the modems, for `calibrate.py`. Each link's are kept in build/calibration."""

import pickle
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from accuracy_hard import hard_link
from coded_links import random_link
from scipy.special import ndtr
from varied_links import BASES, WIDE_BASES, varied_link, varied_wide_link

from skygap import sim
from skygap.phy import (
    Choice,
    Interferer,
    Link,
    Links,
    Measurement,
    Pulse,
    Stop,
    measure,
    predict,
    preset,
)
from skygap.phy.allocators.allocator import Spectrum, as_shares
from skygap.scenarios import load
from skygap.sim.replay import Replay

FOLDER = Path(__file__).parents[1] / "build/calibration"
# No bundled scenario, test or accuracy figure flies between two of these.
AIRPORTS = (
    ["EGCC", "EHAM", "EDDH", "LFPG", "LKPR", "EPWA", "LFBO"],
    ["KATL", "KCLT", "KMCO", "KBNA", "KIAD", "KCLE"],
    ["RJTT", "RJOO", "RJFF", "RKSI", "RJSS"],
)
# For each direction: the z = Φ⁻¹(PER) between which points are aimed, and their most packets.
AIMS = {
    "forward": [(-0.6, 0.8, 70), (-1.6, -0.6, 140), (-3.0, -1.7, 500)],
    "reverse": [(-1.0, 1.0, 300), (-1.8, -1.0, 900), (-2.5, -1.8, 4000), (-3.3, -2.3, 4000)],
}
MOST_ERRORS = {"forward": 40, "reverse": 80}  # packets, at each point
_LEVELS_DB = np.concatenate([np.arange(-14, 26, 0.4), np.arange(26, 70, 2)])  # over the noise


@dataclass(frozen=True)
class Point:
    choice: Choice
    link: Link
    counted: Measurement


def points_of(task: tuple[int, str, str, int]) -> list[Point]:
    """The measurements on one link: its stage, its kind, its direction and its number."""
    stage, kind, direction, n = task
    kept = FOLDER / f"{stage}-{kind}-{direction}-{n}.pickle"
    if not kept.exists():
        kinds = KINDS | WIDE_KINDS
        seed = [12, stage, list(kinds).index(kind), direction == "reverse", n]
        choice, link = kinds[kind](seed, direction)
        points = _measure(
            choice,
            link,
            np.random.default_rng(seed),
            kind not in ("varied", "usual", "varied-wide"),
        )
        FOLDER.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(pickle.dumps(points))
    return pickle.loads(kept.read_bytes())


def _measure(choice: Choice, link: Link, rng: np.random.Generator, as_it_is: bool) -> list[Point]:
    """Points down the link's waterfall, aimed by the model as it stands, and one on any floor."""
    aims, points = AIMS[choice.system.direction], []
    noise_w = link.noise_w_per_hz * 500e3

    def at(level_db: float) -> Link:
        return replace(link, signal_w=noise_w * 10 ** (level_db / 10))

    def count(case: Link, packets: int) -> float:
        bits = packets * choice.scheme.packet_symbols * choice.scheme.bits
        stop = Stop(bits, MOST_ERRORS[choice.system.direction], of="packets", least_blocks=8)
        counted = measure(choice, case, rng, stop)
        points.append(Point(choice, case, counted))
        return counted.packets.rate

    fixed, links = (
        choice.system.changed(scheme=choice.scheme.name),
        Links.of([*map(at, _LEVELS_DB)]),
    )
    per = predict(fixed, links, share=np.tile(choice.share, (len(links), 1))).per
    log_per, level_db, off_db = np.log(np.minimum.accumulate(per)), 0.0, 0.0
    for low, high, packets in aims:
        aim = ndtr(rng.uniform(low, high))
        if aim < per.min():
            break
        level_db = np.interp(-np.log(aim), -log_per, _LEVELS_DB)
        measured = count(at(level_db + off_db), packets)
        off_db += 0.6 * (measured > 0.95) - 0.4 * (measured == 0 and aim > 0.1)
    if as_it_is:
        count(link, aims[-1][2])
    elif len(points) < len(aims) or rng.random() < 0.25:
        count(at(min(level_db, 30) + 25 * rng.random() ** 2), aims[-1][2] // 2)
    return points


def flown_link(
    seed: list[int], direction: str, wide: bool = False, masked: bool = False, crowded: bool = False
) -> tuple[Choice, Link]:
    """A link of a calibration flight with what its system chose, at times a scheme faster."""
    rng = np.random.default_rng(seed)
    flights = 2 * (seed[-1] // 30) + 1 if masked else seed[-1] // 60
    if crowded:  # in Europe, which is the first of AIRPORTS
        flights = 3 * (seed[-1] // 30)
    outcomes = _flown(seed[1], flights, direction, wide)
    outcome = outcomes[rng.integers(len(outcomes))]
    links, predicted = outcome.reception.links, outcome.prediction
    # Rare phases, and links that are close to their target, are drawn more often.
    chance = outcome.up / np.bincount(links.phase)[links.phase] ** 0.7
    chance *= 0.15 + (predicted.per > 1e-4) * (1 + 2 * predicted.shaped)
    if wide:
        chance *= 0.01 + predicted.share[:, ~outcome.system.grid.core].any(axis=1)
    if masked:
        weakest = predicted.share.min(axis=1, where=predicted.share > 0, initial=1)
        chance *= 0.002 + (4 * weakest < predicted.share.max(axis=1))
    if crowded:
        audible = links.peak_w > 0.1 * links.signal_w[:, None]
        near = np.abs(links.of_each_source(lambda pulse: pulse.offset_hz)) < 1e6
        chance *= (1 + (links.rate_per_s * audible * near).sum(axis=1) / 2700) ** 6
    row = rng.choice(len(links), p=chance / chance.sum())
    choice = predicted.choice(outcome.system, links, row)
    schemes = choice.system.schemes
    faster = min(schemes.index(choice.scheme) + (rng.random() < 0.2), len(schemes) - 1)
    return replace(choice, scheme=schemes[faster]), links[row]


def typical_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """A wide link as it is logged, from any phase alike and however far from its target."""
    rng = np.random.default_rng(seed)
    outcome = _flown(seed[1], seed[-1] // 15, direction, True)[rng.choice(3, p=[0.4, 0.5, 0.1])]
    links, predicted = outcome.reception.links, outcome.prediction
    chance = outcome.up / np.bincount(links.phase)[links.phase]
    chance *= 0.01 + predicted.share[:, ~outcome.system.grid.core].any(axis=1)
    row = rng.choice(len(links), p=chance / chance.sum())
    return predicted.choice(outcome.system, links, row), links[row]


def tilted_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """A disturbed wide link with its power tilted towards the interference, or away from it.

    It is mostly the tilt that the model likes best, since a search would find the model's errors.
    """
    rng = np.random.default_rng(seed)
    outcomes = _flown(seed[1], seed[-1] // 20, direction, True)
    outcome = outcomes[rng.integers(2)]  # the two that shape
    system, links = outcome.system, outcome.reception.links
    spectrum = Spectrum.at(system.resolved.as_sent(links), system.radio)
    inr = spectrum.interference_w / spectrum.noise_w
    chance = outcome.up / np.bincount(links.phase)[links.phase] ** 0.7
    chance *= 1e-3 + np.clip(inr.max(axis=1) - 1, 0, 3)
    row = rng.choice(len(links), p=chance / chance.sum())

    sets = np.array([outcome.prediction.share[row] > 0, inr[row] <= np.quantile(inr[row], 0.95)])
    tilts = rng.uniform(-0.25, 0.7, (6, 1, 1))
    shares = as_shares((sets * (1 + inr[row]) ** tilts).reshape(-1, sets.shape[1]))
    copies = links.take(np.full(len(shares), row))
    found = predict(system, copies, share=shares)
    n = found.throughput_bps.argmax() if rng.random() < 0.7 else rng.integers(len(shares))
    return found.choice(system, copies, n), links[row]


@lru_cache(maxsize=1)
def _flown(stage: int, n: int, direction: str, wide: bool) -> list:
    rng = np.random.default_rng([stage, n, direction == "reverse"])
    settings = {
        "seed": int(rng.integers(1000)),
        "step_s": 90,
        "flights": [{"fleet": 8, "airports": AIRPORTS[n % 3], "within_s": 600, "max_km": 1200}],
        "systems": list(BASES),
        "directions": [direction],
        "ground": {
            "band": str(rng.choice(["ldacs-2009", "ldacs-2019"])),
            "channels": str(rng.choice(["median", "worst", "worst"])),
            "cell_radius_nm": float(rng.choice([120, 120, 180])),
        },
    }
    if wide:
        settings["ground"]["channels"] = ("quietest", "median", "worst", "median")[n % 4]
        settings |= {
            "systems": list(WIDE_BASES),
            "dme": {"source": ["navdata", "builtin"]},
            "radio": {"backoff_db": (8, None, 7, 10, 6)[n % 5]},
            "protection": {"enforce": n % 2 == 1, "enabled": False},
        }
    replay = Replay(sim.run(load(settings)))
    return replay.at(replay.instants_s()).evaluate(replay.systems)


def usual_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """Adjacent DME stations under the default fading, as the accuracy sets have them."""
    return random_link(f"{direction}-calibration-fading", 10**6 * seed[1] + seed[-1])


def adapted_hard_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """What a system chooses under on-channel DME, without weighting, or with a blanker."""
    system, link = hard_link("hard-training", 5 * seed[-1] + (0, 0, 2, 3)[seed[-1] % 4], direction)
    return predict(system, link).choice(system, link), link


def marginal_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """DME within our channel and within 15 dB of the signal, where the detector misses some."""
    rng = np.random.default_rng(seed)
    system = preset(BASES[rng.integers(3)]).towards(direction)
    snr_db, phase = (
        rng.uniform(8, 32),
        str(rng.choice(["static", "static", "en-route", "terminal"])),
    )
    sources = tuple(
        Interferer(
            Pulse(rng.choice([0, 0, 0, 1e5, -2e5]), rng.choice([12e-6, 12e-6, 30e-6])),
            10 ** ((snr_db + rng.uniform(-3, 15)) / 10),
            rng.choice([700, 2700, 2700, 3600]),
        )
        for _ in range(rng.choice([1, 1, 1, 2]))
    )
    link = Link(10 ** (snr_db / 10), 1 / 500e3, sources, phase)
    return predict(system, link).choice(system, link), link


KINDS = {
    "varied": varied_link,
    "flown": flown_link,
    "usual": usual_link,
    "hard": adapted_hard_link,
    "marginal": marginal_link,
}
WIDE_KINDS = {
    "flown-wide": partial(flown_link, wide=True),
    "varied-wide": varied_wide_link,
    "masked": partial(flown_link, wide=True, masked=True),
    "crowded": partial(flown_link, wide=True, crowded=True),
    "tilted": tilted_link,
    "typical": typical_link,
}
