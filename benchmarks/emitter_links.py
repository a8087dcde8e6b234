"""Seeded coded links among each kind of emitter other than DME, and their thresholds in dB."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from coded_links import NOISE_W_PER_HZ
from thresholds import at_level, measured_db, predicted_db
from varied_links import BASES, pick

from skygap.phy import Choice, Interferer, Link, Links, Pulse, Spectrum, Steady, preset
from skygap.phy import SteadyInterferer as Jammer
from skygap.phy.channel import link16
from skygap.phy.measurement import predict_choice

KINDS = ("steady", "link16", "bursts")
SETS = ("calibration", "judging")  # with seeds of their own
PER = 0.1


def emitter_link(name: str, kind: str, seed: int) -> tuple[Choice, Link]:
    """Any waveform, direction, scheme and phase. A quarter also hear a DME station."""
    rng = np.random.default_rng([40, SETS.index(name), KINDS.index(kind), seed])
    system = preset(
        BASES[seed % 3],
        scheme=preset("ldacs").schemes[rng.integers(8)].name,
        blanking=pick(rng, {"off": 1, "on": 1}),
    ).towards(pick(rng, {"forward": 1, "reverse": 1}))
    phase = pick(rng, {"static": 3, "en-route": 4, "terminal": 2, "airport": 1})
    link = Link(1.0, NOISE_W_PER_HZ, (), phase)
    if kind == "steady":
        link = replace(link, steady=tuple(_jammer(rng) for _ in range(pick(rng, {1: 3, 2: 1}))))
    else:
        link = replace(link, interferers=_terminal(rng) if kind == "link16" else (_bursts(rng),))
    if rng.random() < 0.25:
        dme = Interferer(Pulse(rng.choice([-500e3, 500e3])), 10 ** rng.uniform(2.5, 5), 2700)
        link = replace(link, interferers=(*link.interferers, dme))
    weight = np.ones(system.grid.size)
    if system.shapes and rng.random() < 0.6:
        spectrum = Spectrum.of(Links.of([link]), system)
        kept = (spectrum.interference_w / spectrum.noise_w)[0] < 10 ** rng.uniform(0, 2)
        weight = kept * 1.0 if kept.sum() > len(kept) / 4 else weight
    return replace(Choice.flat(system), share=weight / weight.sum()), link


def _jammer(rng: np.random.Generator) -> Jammer:
    """A band, a carrier or a rugged spectrum, from 0 to 30 dB over the noise in the channel."""
    form, offset_hz = pick(rng, {"band": 2, "carrier": 1, "rugged": 1}), rng.uniform(-330e3, 330e3)
    spectrum = Steady.band(offset_hz, 10 ** rng.uniform(4, 5.8) * (form == "band"))
    if form == "rugged":
        level_db = np.cumsum(rng.normal(0, 3, 41))
        spectrum = Steady.sampled(np.linspace(-400e3, 400e3, 41), 10 ** (level_db / 10))
    return Jammer(spectrum, 10 ** rng.uniform(0, 3))


def _terminal(rng: np.random.Generator) -> tuple[Interferer, ...]:
    hops = link16.hops_near(985.5e6 + 1e6 * rng.integers(24))
    peak_w, duty = 10 ** rng.uniform(1.5, 6), rng.choice([0.05, 0.1, 0.2, 0.4, 1.0])
    return tuple(Interferer(each, peak_w, link16.rate_on_each_hop(duty)) for each in hops)


def _bursts(rng: np.random.Generator) -> Interferer:
    """From 20 µs to 4 ms, on for 0.3 to 30 % of the time."""
    width_s = pick(rng, {20e-6: 1, 64e-6: 1, 120e-6: 2, 400e-6: 3, 1e-3: 1, 4.27e-3: 2})
    bandwidth_hz = pick(rng, {0: 2, 200e3: 1, 1.04e6: 3, 4e6: 1})
    pulse = Pulse.burst(round(rng.uniform(-600e3, 600e3)), width_s, bandwidth_hz)
    return Interferer(pulse, 10 ** rng.uniform(0.5, 4), 10 ** rng.uniform(-2.5, -0.5) / width_s)


def measured(name: str, kind: str, seed: int) -> float:
    """The level at which the modems lose PER. It is kept in build/emitters."""
    kept = Path(__file__).parents[1] / f"build/emitters/{name}-{kind}-{seed}.json"
    if not kept.exists():
        level_db = measured_db(*emitter_link(name, kind, seed), PER, np.random.default_rng(seed))[0]
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(level_db))
    return float(json.loads(kept.read_text()))


def compare(name: str, kind: str, seed: int) -> dict[str, object]:
    choice, link = emitter_link(name, kind, seed)
    true_db, model_db = measured(name, kind, seed), predicted_db(choice, link, PER)
    level_db = min(model_db, true_db, 40)
    return {
        "kind": kind,
        "seed": seed,
        "system": choice.system.name,
        "direction": choice.system.direction,
        "scheme": choice.scheme.name,
        "phase": link.phase,
        "measured_db": true_db,
        "error_db": 0.0 if model_db == true_db else model_db - true_db,
        "trusted": bool(predict_choice(choice, at_level(link, level_db)).trusted[0]),
    }
