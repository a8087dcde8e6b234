"""The spectrum of a modem's own samples, by plain periodograms."""

import numpy as np

from skygap.phy import Link
from skygap.phy.measurement import transmission
from skygap.phy.modem.transceiver import Transceiver

RATE_HZ = 10e6


def band_powers(choice, offsets_hz, width_hz=500e3, bursts=8):
    """The parts of the transmitter's full power that fall into each band."""
    link, rng, size = Link(1.0, 1 / choice.system.grid.spacing_hz), np.random.default_rng(1), 60_000
    transceiver, window = (
        Transceiver(transmission(choice, link), link, RATE_HZ),
        np.kaiser(size, 14),
    )
    spectra = [
        np.fft.fft(transceiver.transmit(rng)[5000 : 5000 + size] * window)
        for _ in range(8 * bursts)
    ]
    power = np.mean(np.abs(spectra) ** 2, axis=0) / (size * np.sum(window**2))
    frequency_hz = np.fft.fftfreq(size, 1 / RATE_HZ)
    return np.array(
        [power[np.abs(frequency_hz - each) < width_hz / 2].sum() for each in offsets_hz]
    )
