"""What `sync: estimated` costs, and where it fails. The arguments pick among `PARTS`."""

import sys
from dataclasses import replace
from functools import cache
from itertools import product

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from accuracy_flights import FLIGHTS, SYSTEMS, WIDE, WIDE_FLIGHTS, replayed
from coded_links import NOISE_W_PER_HZ
from thresholds import at_level, predicted_db

from skygap import sim
from skygap.phy import Choice, Interferer, Link, Pulse, Stop, measure, preset
from skygap.phy.measurement import predict_choice, transmission
from skygap.phy.modem.transceiver import Transceiver
from skygap.phy.receiver.blanker import CONVERTER_HZ
from skygap.scenarios import load
from skygap.sim.replay import Replay

DIRECTIONS = ("forward", "reverse")
PER = 0.1
PACKETS = {"forward": 1500, "reverse": 7500}


def flat(base: str, direction: str, scheme: str = "qpsk-1/2", **settings: object) -> Choice:
    settings = {"sync": "estimated", "blanking": "off"} | settings
    return Choice.flat(preset(base, scheme=scheme, **settings).towards(direction))


def quiet(phase: str, *sources: Interferer) -> Link:
    return Link(1.0, NOISE_W_PER_HZ, sources, phase)


@cache
def demos_worst(direction: str) -> Link:
    """The link of the demo with the most DME power in its channel, relative to the noise."""
    changes = {"systems": ["ldacs"], "directions": [direction]}
    replay = Replay(sim.run(load("dublin-brussels", changes)))
    (outcome,) = replay.at(replay.instants_s()).evaluate(replay.systems)
    links = outcome.reception.links
    noise_w = links.noise_w_per_hz * 500e3
    row = int(np.argmax(outcome.up * links.interference_w(np.zeros(1), 500e3)[:, 0] / noise_w))
    link = links[row]
    sources = [replace(each, peak_w=each.peak_w / noise_w[row]) for each in link.interferers]
    return quiet(link.phase, *sources)


def loss_db(case: tuple[str, str, str, Link]) -> tuple[float, float]:
    """The further signal that estimating needs for the same PER, and its standard error.

    Both are measured at one level. The abstraction gives only the slope between them.
    """
    base, direction, scheme, link = case
    known = flat(base, direction, scheme, sync="known")
    level_db = predicted_db(known, link, PER)
    low, high = (
        predict_choice(known, at_level(link, level_db + side)).per[0] for side in (-0.1, 0.1)
    )
    stop = Stop(PACKETS[direction] * known.scheme.packet_symbols * known.scheme.bits)
    told, found = (
        measure(each, at_level(link, level_db), np.random.default_rng(1), stop).packets
        for each in (known, flat(base, direction, scheme))
    )
    error = np.hypot(*(np.ptp(np.log(each.interval(0.68))) / 2 for each in (told, found)))
    db_per_neper = 0.2 / np.log(low / high)
    return np.log(found.rate / told.rate) * db_per_neper, error * db_per_neper


def losses() -> None:
    rows, cases = [], []
    for direction in DIRECTIONS:
        worst = demos_worst(direction)
        peak_db = 10 * np.log10(max(each.peak_w for each in worst.interferers))
        print(f"The demo's worst {direction}: {worst.phase}, peaks {peak_db:.0f} dB over the noise")
        links = {name: quiet(name) for name in ("static", "en-route", "airport")} | {"DME": worst}
        for (name, link), base, scheme in product(
            links.items(), SYSTEMS, ("qpsk-1/2", "64qam-1/2")
        ):
            if np.isfinite(predicted_db(flat(base, direction, scheme), link, PER)):
                rows.append({"direction": direction, "link": name, "base": base, "scheme": scheme})
                cases.append((base, direction, scheme, link))
    table = pd.DataFrame(rows)
    table[["loss_db", "error_db"]] = in_parallel(loss_db, cases)
    by_case = table.pivot(index=["direction", "link", "scheme"], columns="base")
    print(by_case.round(2).to_string())


def missed_share(choice: Choice, link: Link, bursts: int, seed: int = 0) -> float:
    """The share of bursts found over a tenth of a symbol, or of a subcarrier, from the truth."""
    rng = np.random.default_rng(seed)
    transceiver = Transceiver(transmission(choice, link), link, CONVERTER_HZ)
    spacing_hz = choice.system.grid.spacing_hz
    missed = 0
    for _ in range(bursts):
        arrived = transceiver.propagate(rng, transceiver.transmit(rng))
        found = transceiver.synchronise(arrived)
        late = abs(found.delay_s - arrived.offset.delay_s) * spacing_hz
        missed += max(late, abs(found.shift_hz - arrived.offset.shift_hz) / spacing_hz) > 0.1
    return missed / bursts


def worsened(kind: str, steps: float) -> Link:
    """An en-route link that is so many `steps` worse. Each is a dB, of a level or of a rate."""
    if kind == "noise":
        return at_level(quiet("en-route"), 10 - steps)
    if kind == "adjacent DME":
        sources = [Interferer(Pulse(side * 500e3), 10 ** (6 + steps / 5), 3600) for side in (-1, 1)]
    else:
        sources = [Interferer(Pulse(0.0), 1e4, 1000 * 10 ** (steps / 10))]
    return at_level(quiet("en-route", *sources), 10)


def first_failures(case: tuple[str, str, str]) -> tuple[float, float]:
    """The steps at which a tenth is lost: of the packets with known sync, and of the bursts."""
    base, direction, kind = case
    known = flat(base, direction, sync="known", blanking="on" if "on" in kind.split() else "off")
    estimated = replace(known, system=known.system.changed(sync="estimated"))
    stop = Stop(2e5)

    def first(fails) -> float:
        low, high = -8, 40
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if fails(worsened(kind, middle)) else (middle, high)
        return high

    return (
        first(lambda link: measure(known, link, np.random.default_rng(0), stop).packets.rate > PER),
        first(lambda link: missed_share(estimated, link, 20) > PER),
    )


def limits() -> None:
    figures = {
        "noise": ("SNR, dB", lambda steps: 10 - steps),
        "adjacent DME": ("peaks over the signal, dB", lambda steps: 50 + 2 * steps),
        "DME on the channel": ("pairs/s", lambda steps: round(1000 * 10 ** (steps / 10), -2)),
    }
    cases = list(product(SYSTEMS, DIRECTIONS, figures))
    for case, found in zip(cases, in_parallel(first_failures, cases), strict=True):
        unit, figure = figures[case[2]]
        print(*case, f"({unit}): data fail at {figure(found[0])}, sync at {figure(found[1])}")


def narrow_share(case: tuple[str, str, int]) -> float:
    base, phase, width = case
    choice = flat(base, "reverse")
    size = len(choice.share)
    choice = replace(choice, share=np.roll(np.arange(size) < width, (size - width) // 2) / width)
    link = at_level(quiet(phase), min(predicted_db(choice, quiet(phase), 0.01), 30))
    return missed_share(choice, link, 200)


def narrow() -> None:
    cases = list(product(SYSTEMS[:2], ("en-route", "airport"), (4, 8, 12, 16, 24)))
    index = pd.MultiIndex.from_tuples(cases, names=["base", "phase", "subcarriers"])
    print("Reverse bursts missed, at the level for a PER of 1 %:")
    print(pd.Series(in_parallel(narrow_share, cases), index).unstack().to_string())


def flown(case: tuple[int, str]) -> pd.DataFrame:
    n, sync = case
    flight, changes = (FLIGHTS[n], {"systems": SYSTEMS}) if n < 3 else (WIDE_FLIGHTS[n], WIDE)
    systems = [{"base": base, "sync": sync} for base in changes["systems"]]
    return replayed(flight, 36, **changes | {"systems": systems}).assign(sync=sync)


def flights() -> None:
    table = pd.concat(in_parallel(flown, product(range(4), ("known", "estimated"))))
    means = table.pivot_table(["per", "measured_per"], ["direction", "system"], "sync")
    print((100 * means).round(2).to_string())
    print(table.groupby("sync")["per_too_high"].agg(["size", "sum"]).to_string())


PARTS = {each.__name__: each for each in (losses, limits, narrow, flights)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
