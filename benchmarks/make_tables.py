"""Regenerate awgn_curves.csv: every coded scheme through the real modem in Gaussian noise."""

import csv
import itertools
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np

from skygap.phy import Link, preset
from skygap.phy.air_interface.schemes import FORWARD, REVERSE, Scheme
from skygap.phy.choice import Choice
from skygap.phy.measurement import measure
from skygap.phy.modem.monte_carlo import Stop

STEP_DB, ERRORS, MOST_PACKETS = 0.25, 1500, 300_000
SYSTEM = preset("ldacs", receive_filter="none", blanking="off", weighting=False)


def sweep(scheme: Scheme) -> list[tuple[object, ...]]:
    """From where every packet is lost to where hardly any is."""
    grid, rows = SYSTEM.grid, []
    system = SYSTEM.towards("forward" if scheme in FORWARD else "reverse")
    choice = Choice(system, scheme, Choice.flat(system).share)
    stop = Stop(MOST_PACKETS * scheme.packet_symbols * scheme.bits, ERRORS, of="packets")
    shannon_db = 10 * np.log10(2 ** (scheme.packet_bits / scheme.packet_symbols) - 1)
    for step in itertools.count(int(shannon_db / STEP_DB)):
        link = Link(10 ** (step * STEP_DB / 10) * grid.size * grid.spacing_hz, 1.0)
        rng = np.random.default_rng([scheme.packet_bits, step + 1000])
        counted = measure(choice, link, rng, stop, grid.fft_size * grid.spacing_hz)
        counts = counted.packets.trials, counted.packets.errors, counted.bits.errors
        rows.append((scheme.name, scheme.packet_bits, step * STEP_DB, *counts))
        if counted.packets.errors < 80:
            break
    print(*rows[-1], flush=True)
    return rows


if __name__ == "__main__":
    curves = in_parallel(sweep, FORWARD + REVERSE)
    with (Path(__file__).parents[1] / "phy/abstraction/coded/awgn_curves.csv").open("w") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(
            ["scheme", "packet_bits", "snr_db", "packets", "packet_errors", "bit_errors"]
        )
        writer.writerows(itertools.chain(*curves))
