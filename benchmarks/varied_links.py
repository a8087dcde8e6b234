"""Seeded links with every setting drawn, on which the coded model is calibrated."""

from dataclasses import replace

import numpy as np
from coded_links import NOISE_W_PER_HZ

from skygap.phy import Choice, Interferer, Link, Links, Pulse, Spectrum, preset
from skygap.phy.channel.fading import MEASURED
from skygap.phy.channel.pulses import DME_WIDTH_S

BASES = ("ss-fbmc", "ss-ofdm", "ldacs")
WIDE_BASES = ("ss-fbmc-wide", "ss-ofdm-wide", "ldacs-bonded")


def pick(rng: np.random.Generator, chances: dict) -> object:
    """One of the keys, with the relative chance that is its value."""
    weights = np.array(list(chances.values()), float)
    return list(chances)[rng.choice(len(weights), p=weights / weights.sum())]


def varied_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    rng = np.random.default_rng(seed)
    phase = pick(rng, {"static": 18, "en-route": 36, "terminal": 22, "airport": 24})
    settings = {
        "scheme": preset("ldacs").schemes[rng.integers(8)].name,
        "blanking": pick(rng, {"off": 56, "on": 40, "clip": 4}),
        "weighting": rng.random() > 0.07,
        "skirts": pick(rng, {True: 65, False: 22, "measured": 13}),
        "subcarriers": pick(rng, {128: 55, 64: 22, 32: 20, 16: 3}),
        "overlap": pick(rng, {4: 92, 3: 5, 2: 3}),
        "prefix_us": pick(rng, {17.6: 90, 4.8: 5, 32.0: 5}),
        "window_us": pick(rng, {12.8: 3, 0.0: 1}),
        "channel_estimation": pick(rng, {"pilots": 94, "ideal": 6}),
        "grant_rows": pick(rng, {4: 82, 1: 9, 2: 5, 8: 4}),
    }
    settings |= pick(
        rng, {(): 92, (("receive_filter", "none"),): 4, (("receive_filter", "fixed"),): 4}
    )
    if phase != "static":
        settings[phase.replace("-", "_")] = _profile(rng)
    system = preset(BASES[rng.integers(3)], **settings).towards(direction)
    if system.radio.hears_far_pulses:  # it would need a higher sample rate
        system = system.changed(receive_filter="fixed")
    link = Link(1.0, NOISE_W_PER_HZ, _sources(rng, direction, phase == "static"), phase)
    return replace(Choice.flat(system), share=_share(rng, system, link)), link


def varied_wide_link(seed: list[int], direction: str) -> tuple[Choice, Link]:
    """Any span beyond the channel, at times with weak subcarriers on one side or on both."""
    rng = np.random.default_rng(seed)
    phase = pick(rng, {"static": 25, "en-route": 40, "terminal": 20, "airport": 15})
    settings = {
        "scheme": preset("ldacs").schemes[rng.integers(8)].name,
        "blanking": pick(rng, {"off": 75, "on": 25}),
        "skirts": pick(rng, {True: 80, False: 10, "measured": 10}),
        "subcarriers": pick(rng, {128: 80, 64: 15, 32: 5}),
        "backoff_db": pick(rng, {None: 4, 6.0: 1, 8.0: 2}),
        "fading": pick(rng, {True: 4, "matolak-sun": 1}),
    }
    system = preset(WIDE_BASES[rng.integers(3)], **settings).towards(direction)
    spans, grid = system.radio.waveform.spans()[1:], system.grid
    weight = 1.0 * spans[rng.choice(len(spans), p=(x := spans.sum(axis=1) ** 4.0) / x.sum())]
    for side in (-1, 1):
        if rng.random() < 0.3:
            weight[~grid.core & (np.sign(grid.indices) == side)] *= 10 ** -rng.uniform(0, 2.5)
    sources = tuple(
        Interferer(
            Pulse(pick(rng, {-500e3: 5, 500e3: 5, 1500e3: 1}), pick(rng, {12e-6: 7, 30e-6: 3})),
            10 ** (rng.uniform(0, 45) / 10),
            pick(rng, {30: 1, 700: 2, 2700: 4, 3600: 2}),
        )
        for _ in range(rng.integers(phase == "static", 4))
    )
    link = Link(1.0, NOISE_W_PER_HZ, sources, phase)
    return replace(Choice.flat(system), share=weight / weight.sum()), link


def _profile(rng: np.random.Generator) -> object:
    kind = pick(rng, {"default": 70, "narrow": 7, "measured": 10, "drawn": 13})
    if kind == "drawn":
        return {
            "k_db": float(pick(rng, {-100: 1, 3: 1, 7: 1, 12: 2, 20: 1, 28: 1})),
            "doppler_hz": float(round(10 ** rng.uniform(1.7, 3.25))),
            "delay_us": round(10 ** rng.uniform(-0.3, 1.4), 1),
            "echoes": pick(rng, {"two": 1, "exponential": 1}),
            "spectrum": pick(rng, {"jakes": 2, "narrow": 1}),
        }
    named = pick(rng, dict.fromkeys(MEASURED, 1))
    return {"default": {}, "narrow": {"spectrum": "narrow"}, "measured": named}[kind]


def _sources(rng: np.random.Generator, direction: str, needed: bool) -> tuple[Interferer, ...]:
    kind = pick(rng, {"none": 18 * (not needed), "adjacent": 66, "on": 11, "near": 3, "rect": 2})
    rates_per_s = {700: 2, 2700: 4, 3600: 2} | {30: 1, 150: 1}
    rates_per_s |= {30: 3, 150: 3} if direction == "reverse" else {}
    strongest_db, off_tune = rng.uniform(25, 75) + 30 * (rng.random() < 0.06), rng.random() < 0.12
    sources = []
    for n in range(rng.integers(1, 5) * (kind != "none")):
        peak_db = strongest_db - (n > 0) * rng.uniform(0, 25)
        offset_hz = pick(rng, {-500e3: 5, 500e3: 5, 1500e3: 1})
        pulse = Pulse(offset_hz, pick(rng, {12e-6: 65, 30e-6: 25, 36e-6: 10}))
        if kind in ("on", "near") and (n == 0 or rng.random() < 0.3):
            offset_hz = 0.0 if kind == "on" else pick(rng, {150e3: 1, -300e3: 1})
            pulse, peak_db = replace(pulse, offset_hz=offset_hz), rng.uniform(0, 50)
        elif kind == "rect" and n == 0:
            pulse = Pulse.rectangular(pick(rng, {1e5: 1, 5e5: 2}), pick(rng, {5e-6: 3, 20e-6: 1}))
            peak_db -= 20
        if off_tune and pulse.is_dme:
            error_hz, wider_s = 20e3 * rng.integers(-1, 2), 0.4e-6 * rng.integers(-1, 2)
            centre_hz, width_s = pulse.offset_hz + error_hz, DME_WIDTH_S + wider_s
            pulse = replace(pulse, offset_hz=centre_hz, width_s=width_s, error_hz=error_hz)
        sources.append(Interferer(pulse, 10 ** (peak_db / 10), pick(rng, rates_per_s)))
    for _ in range(pick(rng, {0: 91, 1: 4, 2: 5})):
        gap = Pulse.gap(pick(rng, {25e-6: 2, 45e-6: 2, 70e-6: 1, 130e-6: 2}))
        sources.append(Interferer(gap, 0.0, pick(rng, {10: 1, 60: 2, 200: 2, 1000: 1})))
    return tuple(sources)


def _share(rng: np.random.Generator, system: object, link: Link) -> np.ndarray:
    size = system.grid.size
    if not system.shapes:
        side = pick(rng, {0: 5, -1: system.radio.layout.bursts, 1: system.radio.layout.bursts})
        weight = 1.0 * (np.sign(system.grid.indices) != side)
        return weight / weight.sum()
    spectrum = Spectrum.of(Links.of([link]), system)
    over_noise = (spectrum.interference_w / spectrum.noise_w)[0]
    weight = 1.0 * (over_noise < 10 ** rng.uniform(0, 4))
    if rng.random() < 0.25:
        width = max(round(size * rng.uniform(0.2, 1) ** 2), min(4, size))
        weight = np.roll(np.arange(size) < width, (size - width) // 2) * 1.0
    if weight.sum() < min(4, size):
        weight = np.ones(size)
    if rng.random() < 0.15:
        weight *= (1 + np.minimum(over_noise, 30)) ** 0.3
    return weight / weight.sum()
