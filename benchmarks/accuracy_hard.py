"""Hard links, on which the abstraction must be right or say that it is not to be trusted."""

import sys
from functools import partial

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from varied_links import BASES, pick

from skygap import scenarios, sim
from skygap.phy import Interferer, Link, Links, Pulse, Stop, System, measure, predict, preset
from skygap.phy.abstraction.trust import Doubt
from skygap.phy.units import dbm_to_w

# The last only judges. The others set the margins, the trusted range and the networks.
SETS = ("hard-calibration", "hard-limits", "hard-training", "hard-limits-2", "hard")
KINDS = ("on-channel", "high duty", "no weighting", "blanking", "overload")
SIGNAL_DBM, PACKETS = -95.0, 600


def hard_link(name: str, seed: int, direction: str | None = None) -> tuple[object, Link]:
    """A system that adapts as it would in a run, and a link of one of KINDS."""
    rng, kind = np.random.default_rng([30, SETS.index(name), seed]), KINDS[seed % 5]
    settings: dict[str, object] = {}

    def dme(
        offsets_khz: list[float], low_db: float, high_db: float, rates: list[float]
    ) -> Interferer:
        pulse = Pulse(1e3 * rng.choice(offsets_khz), rng.choice([12e-6, 30e-6]))
        peak_w = float(dbm_to_w(SIGNAL_DBM + rng.uniform(low_db, high_db)))
        return Interferer(pulse, peak_w, rng.choice(rates))

    count, usual = rng.integers(1, 4), [700, 2700, 3600]
    sources = [dme([-500, 500], 15, 60, usual) for _ in range(count)]
    if kind == "on-channel":
        sources = [dme([0, 0, 100, -200], -10, 40, [*usual, 10_000]) for _ in range(count)]
    elif kind == "high duty" and rng.random() < 0.6:
        width_s, duty = rng.choice([5e-6, 20e-6, 50e-6, 100e-6]), 10 ** rng.uniform(-2, 0)
        pulse = Pulse.rectangular(rng.choice([0, 1e5, 4e5]), width_s)
        peak_w = float(dbm_to_w(SIGNAL_DBM + rng.uniform(-20, 20)))
        sources = [Interferer(pulse, peak_w, min(duty / width_s, 1e5))]
    elif kind == "high duty":
        sources = [dme([0, 500, -500], 0, 50, [7000, 15_000, 40_000, 100_000])]
    elif kind == "no weighting":
        settings = {"weighting": False, "blanking": pick(rng, {"off": 2, "auto": 1})}
        sources += [dme([0], -5, 30, usual)] * (rng.random() < 0.3)
    elif kind == "blanking":
        settings = {"blanking": pick(rng, {"on": 3, "clip": 1})}
        sources += [dme([0], 5, 50, usual)] * (rng.random() < 0.5)
    else:
        settings = {"saturation_dbm": -25.0} if rng.random() < 0.5 else {}
        sources = [dme([0, 500, 1500], 60, 125, [30, 150, 2700])]
    system = preset(BASES[rng.integers(3)], **settings).towards(
        direction or pick(rng, {"forward": 1, "reverse": 1})
    )
    noise_w_per_hz = float(dbm_to_w(SIGNAL_DBM - rng.uniform(6, 30))) / 500e3
    phase = pick(rng, {"static": 2, "en-route": 2, "terminal": 1, "airport": 1})
    return system, Link(float(dbm_to_w(SIGNAL_DBM)), noise_w_per_hz, tuple(sources), phase)


def compare(name: str, seed: int) -> dict[str, object]:
    return {"kind": KINDS[seed % 5], **as_chosen(*hard_link(name, seed), seed)}


def as_chosen(system: System, link: Link, seed: int) -> dict[str, object]:
    """What the system chooses on a link, and whether the modems lose far more with it."""
    links = Links.of([link])
    predicted = predict(system, links)
    choice = predicted.choice(system, links)
    packets = PACKETS * (1 + 3 * system.radio.layout.bursts)
    stop = Stop(packets * choice.scheme.packet_symbols * choice.scheme.bits, 150, of="packets")
    counted = measure(choice, link, np.random.default_rng(seed), stop).packets
    return {
        "system": f"{system.name} {system.direction} {choice.scheme.name} {link.phase}",
        "doubt": Doubt(predicted.doubt[0]).name,
        "trusted": predicted.trusted[0],
        "predicted": predicted.per[0],
        "measured": counted.rate,
        "wrong": counted.interval(0.99)[0] > max(3 * predicted.per[0], 0.01),
    }


def trusted_share(name: str) -> float:
    return float(sim.run(scenarios.load(name)).read_log(["trusted"])["trusted"].mean())


if __name__ == "__main__":
    links = sys.argv[1] if sys.argv[1:] else "hard"
    table = pd.DataFrame(in_parallel(partial(compare, links), range(150)))
    print(table.groupby(["trusted", "kind"])["wrong"].agg(["size", "sum"]).to_string())
    print(table[table["wrong"]].to_string())
    names = list(scenarios.bundled())
    print("Trusted rows:", dict(zip(names, in_parallel(trusted_share, names), strict=True)))
