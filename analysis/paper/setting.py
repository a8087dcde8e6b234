"""The paper's scenario. It gives no link budget, so the carrier and 2 dB of loss are fitted."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.constants import Boltzmann

from ...phy import Interferer, Link, Links, Pulse, preset
from ...phy.allocators.k_test import capacity_bps
from ...phy.arrays import FloatArray
from ...phy.choice import Choice
from ...phy.measurement import measure
from ...phy.modem.monte_carlo import Stop
from ...phy.modem.tally import Tally
from ...phy.units import REFERENCE_TEMPERATURE_K, from_db
from ...sim.propagation import free_space_gain

CARRIER_HZ = 985.5e6  # fitted
INTERFERENCE_LOSS_DB = 2.0  # fitted, and used nowhere but here
FITTED = "The paper has no link budget: its 985.5 MHz carrier and 2 dB off the pulses are fitted."
NOISE_W_PER_HZ = Boltzmann * REFERENCE_TEMPERATURE_K
SHAPES: dict[str, Callable[[float], Pulse]] = {"DME": Pulse, "rectangular": Pulse.rectangular}


def paper_link(
    shape: str, pulses_km: float, signal_km: float = 60, loss_db: float = INTERFERENCE_LOSS_DB
) -> Link:
    """A 1 W transmitter, and 1 kW stations at ±500 kHz that send 2,700 pulses a second."""
    signal_w, gain = free_space_gain(np.array([signal_km, pulses_km]) * 1e3, np.array(CARRIER_HZ))
    peak_w = float(1000 * gain / from_db(loss_db))
    sources = tuple(Interferer(SHAPES[shape](side * 500e3), peak_w, 2700) for side in (-1, 1))
    return Link(float(signal_w), NOISE_W_PER_HZ, sources)


def choose(base: str, link: Link, **settings: Any) -> Choice:
    """One of the paper's systems, with the allocation that equation (3) gives it on `link`."""
    flat = Choice.flat(preset(f"paper-{base}", **settings))
    return replace(
        flat, share=flat.system.allocation.shares(flat.system.radio, Links.of([link]))[0]
    )


def _interference_w(choice: Choice, link: Link) -> FloatArray:
    grid = choice.system.grid
    return np.asarray(Links.of([link]).interference_w(grid.frequencies_hz, grid.spacing_hz)[0])


def shannon_bps(choice: Choice, link: Link) -> float:
    """The sum in equation (3)."""
    spacing_hz = choice.system.grid.spacing_hz
    disturbance_w = _interference_w(choice, link) + link.noise_w_per_hz * spacing_hz
    return float(capacity_bps(choice.share * link.signal_w, disturbance_w, spacing_hz))


def efficiency(choice: Choice, link: Link) -> float:
    """Bits a second and hertz over the active subcarriers, which is how the paper rates SS."""
    active_hz = np.count_nonzero(choice.share) * choice.system.grid.spacing_hz
    return shannon_bps(choice, link) / active_hz if active_hz else np.nan


def ldacs_efficiency_as_in_paper(link: Link) -> float:
    """The paper's figure for LDACS: no pulses, but noise over all 625 kHz of its FFT."""
    return float(np.log2(1 + link.signal_w / (link.noise_w_per_hz * 625e3)))


@dataclass(frozen=True)
class Bench:
    """Measures bit error rates with the modems."""

    rng: np.random.Generator
    stop: Stop

    def ber(self, base: str, link: Link, eb_n0_db: float, **settings: Any) -> Tally:
        """The bit errors of a system whose signal gives a true Eb/N0 on its subcarriers."""
        choice = choose(base, link, **settings)
        for _ in range(2):  # water-filling depends on the level, and the level on the active set
            bits_per_s = (
                np.count_nonzero(choice.share) * choice.system.grid.spacing_hz * choice.scheme.bits
            )
            link = replace(
                link, signal_w=float(from_db(eb_n0_db)) * link.noise_w_per_hz * bits_per_s
            )
            choice = choose(base, link, **settings)
        return measure(choice, link, self.rng, self.stop).bits
