"""Drawn links between two DME stations, and drawn masks."""

import numpy as np

from skygap import phy
from skygap.phy.air_interface.emissions import Bands
from skygap.phy.air_interface.masks import Masks, MaskTable

BANDS = Bands((-1.5e6, -5e5, 5e5, 1.5e6), 5e5, 1e-8)


def among_dme(count, seed):
    rng = np.random.default_rng(seed)

    def link():
        sources = tuple(
            phy.Interferer(phy.Pulse(offset_hz), 10 ** rng.uniform(1, 5), 2700)
            for offset_hz in (-5e5, 5e5)
        )
        return phy.Link(10 ** rng.uniform(1, 3), 2e-6, sources, "en-route")

    return phy.Links.of([link() for _ in range(count)])


def masks(count, seed):
    allowed_db = np.random.default_rng(seed).uniform(
        [-66, -40, -40, -66], [-45, 0, 0, 0], (count, 4)
    )
    table = MaskTable((BANDS,), np.zeros(count, int), 10 ** (allowed_db / 10))
    return Masks(table, np.arange(count))
