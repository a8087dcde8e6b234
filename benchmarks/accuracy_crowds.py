"""Wide forward links that have seven to eleven DME stations on one channel, against the modems."""

from dataclasses import replace

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd

from skygap import phy
from skygap.analysis.static_link import as_values, disagreements
from skygap.phy.air_interface.emissions import Bands
from skygap.phy.air_interface.masks import Masks, MaskTable

LINKS = 100
BANDS = Bands((-1.5e6, -5e5, 5e5, 1.5e6), 5e5, 1e-8)


def crowded(rng: np.random.Generator) -> phy.Links:
    """A batch of one. Half of them have a mask that cuts the crowded side."""
    snr_db = rng.uniform(12, 38)
    side = rng.choice([-1, 1])
    offsets_hz = [side * 5e5] * rng.integers(7, 12) + [-side * 5e5] * rng.integers(3)
    sources = tuple(
        phy.Interferer(phy.Pulse(each), 10 ** ((snr_db + rng.uniform(-8, 15)) / 10), 2700)
        for each in offsets_hz
    )
    phase = str(rng.choice(["en-route", "terminal"]))
    links = phy.Links.of([phy.Link(10 ** (snr_db / 10), 2e-6, sources, phase)])
    allowed = np.ones((1, 4))
    allowed[0, 1 + (side > 0)] = 10 ** rng.uniform(-3, -1) if rng.random() < 0.5 else 1
    return replace(
        links, masks=Masks(MaskTable((BANDS,), np.zeros(1, int), allowed), np.zeros(1, int))
    )


def judged(n: int) -> dict[str, object]:
    rng = np.random.default_rng([26, n])
    system = phy.preset(("ss-fbmc-wide", "ss-ofdm-wide")[n % 2], backoff_db=8, max_boost_db=3.2)
    links = crowded(rng)
    found = phy.predict(system, links)
    choice = found.choice(system, links)
    counted = phy.measure(choice, links[0], rng, phy.Stop(1.2e6 * choice.scheme.bits))
    predicted = {"per": found.per[0], "ber_uncoded": found.ber_uncoded[0]}
    return predicted | {
        "trusted": found.trusted[0],
        "measured_per": counted.packets.rate,
        "agrees": not disagreements(predicted, as_values(counted)),
    }


if __name__ == "__main__":
    table = pd.DataFrame(in_parallel(judged, range(LINKS)))
    summary = table.groupby("trusted").agg(
        links=("agrees", "size"),
        agree=("agrees", "sum"),
        mean_per=("per", "mean"),
        mean_measured=("measured_per", "mean"),
        worst_measured=("measured_per", "max"),
    )
    print(summary)
