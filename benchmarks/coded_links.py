"""Seeded random coded links. Each set has its own seeds, so calibration never meets a test."""

import numpy as np

from skygap.phy import Interferer, Link, Links, Pulse, allocate, preset
from skygap.phy.choice import Choice

SETS = ("static", "fading", "reverse", "reverse-fading", "unusual")
SETS += ("forward-calibration-fading", "reverse-calibration-fading")
NOISE_W_PER_HZ = 1 / 500e3  # so that powers are relative to the noise in the channel


def random_link(name: str, seed: int) -> tuple[Choice, Link]:
    """One to four adjacent DME stations, from 20 to 75 dB over the noise, and any receiver.

    `unusual` adds what the presets and the band plan avoid: no weighting, clipping, no filter,
    and pulses on our own channel.
    """
    rng = np.random.default_rng([20, SETS.index(name), seed])
    settings: dict[str, object] = {
        "blanking": str(rng.choice(["on", "off"])),
        "skirts": bool(rng.random() < 0.7),
        "subcarriers": int(rng.choice([128, 128, 64, 32])),
    }
    offsets_hz, strongest_db = [-500e3, 500e3] * 5 + [1500e3], rng.uniform(25, 75)
    if name == "unusual":
        odd = [{"weighting": False}, {"blanking": "clip"}, {"receive_filter": "none"}, {}][
            seed // 3 % 4
        ]
        settings |= odd
        if not odd:
            offsets_hz, strongest_db = [0.0], strongest_db - 25
    system = preset(("ss-fbmc", "ss-ofdm", "ldacs")[seed % 3], **settings)
    rates_per_s = [700, 2700, 2700, 3600]
    if name.startswith("reverse"):  # a ground station hears interrogators more than beacons
        system, rates_per_s = system.towards("reverse"), [30, 150, 700, 2700]
    sources = tuple(
        Interferer(
            Pulse(rng.choice(offsets_hz), rng.choice([12e-6, 30e-6], p=[0.7, 0.3])),
            10 ** ((strongest_db - (n > 0) * rng.uniform(0, 25)) / 10),
            rng.choice(rates_per_s),
        )
        for n in range(rng.integers(1, 5))
    )
    phase = (
        rng.choice(["en-route", "en-route", "terminal", "airport"])
        if name.endswith("fading")
        else "static"
    )
    link, grid = Link(1.0, NOISE_W_PER_HZ, sources, str(phase)), system.grid

    share = Choice.flat(system).share
    if system.shapes:
        interference_w = Links.of([link]).interference_w(grid.frequencies_hz, grid.spacing_hz)[0]
        shaped = allocate(
            interference_w,
            NOISE_W_PER_HZ * grid.spacing_hz,
            1,
            10 ** rng.uniform(0, 4),
            "equal-power",
        )
        share = shaped if np.count_nonzero(shaped) >= grid.size // 2 else share
    return Choice(system, system.schemes[rng.integers(8)], share), link
