"""Figures 1, 2, 5 and 6: spectra, from the formulas and from simulated samples."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import welch

from ...phy import Link
from ...phy.arrays import ComplexArray, FloatArray
from ...phy.measurement import transmission
from ...phy.modem.interference import add_train, arrivals
from ...phy.modem.transceiver import Transceiver
from ...phy.units import to_db, w_to_dbm
from ..style import INK, MUTED, WAVEFORM_COLOURS
from .setting import SHAPES, choose, paper_link

_SAMPLE_RATE_HZ = 5e6
_SHAPE_COLOURS = {"DME": INK, "rectangular": "#cc79a7"}


def measured_psd(samples: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """Frequencies in kHz within ±500, and the PSD there."""
    frequency_hz, psd = welch(
        samples, _SAMPLE_RATE_HZ, "blackmanharris", 4096, detrend=False, return_onesided=False
    )
    order = np.argsort(frequency_hz)
    order = order[np.abs(frequency_hz[order]) <= 500e3]
    return frequency_hz[order] / 1e3, psd[order]


def _pulse_psd_dbm(link: Link, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    samples = np.zeros(1 << 20, np.complex64)
    for each in link.interferers:
        (train,) = arrivals(rng, [(each.pulse, each.rate_per_s)], len(samples), _SAMPLE_RATE_HZ)
        add_train(samples, rng, each.pulse, _SAMPLE_RATE_HZ, train, each.peak_w)
    frequency_khz, psd = measured_psd(samples.astype(complex))
    return frequency_khz, w_to_dbm(psd)


def _formula(link: Link, frequency_hz: FloatArray) -> FloatArray:
    psds = [
        each.peak_w * each.rate_per_s * each.pulse.spectrum(frequency_hz) ** 2
        for each in link.interferers
    ]
    return np.asarray(sum(psds))


def subcarrier_interference() -> Figure:
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    n = np.linspace(1, 33, 1281)
    psd = _formula(paper_link("rectangular", 100), (n - 17) / 32 * 1e6)
    psd_db = to_db(psd / psd.max() + 1e-9)
    axes.plot(n, psd_db, color=INK)
    shaded = (np.abs(n - 11) <= 0.5).tolist()
    axes.fill_between(
        n, -40, psd_db, where=shaded, color="#d55e00", label="Interference on subcarrier 11"
    )
    axes.set(
        xlabel="Subcarrier n of 32", ylabel="PSD, dB from the peak", ylim=(-40, 2), xlim=(1, 33)
    )
    axes.set_title("Figure 1. Two trains of rectangular pulses, 1 MHz apart")
    axes.legend(loc="upper center")
    return figure


def pulse_spectra(rng: np.random.Generator) -> Figure:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for shape in SHAPES:
        link, colour = paper_link(shape, 100), _SHAPE_COLOURS[shape]
        frequency_khz, psd_dbm = _pulse_psd_dbm(link, rng)
        axes.plot(
            frequency_khz[::5], psd_dbm[::5], ".", color=colour, ms=4, label=f"{shape}, simulated"
        )
        formula_dbm = w_to_dbm(_formula(link, frequency_khz * 1e3))
        axes.plot(frequency_khz, formula_dbm, color=colour, lw=0.9, label=f"{shape}, formula")
    axes.set(xlabel="Offset, kHz", ylabel="PSD, dBm/Hz", ylim=(-245, -135), xlim=(-500, 500))
    axes.set_title("Figure 2. Pulses of nearly equal mean power, from 100 km")
    figure.legend(loc="outside right center")
    return figure


def received_spectra(number: int, shape: str, rng: np.random.Generator) -> Figure:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    link = paper_link(shape, 200, signal_km=10)
    for base in ("ss-ofdm", "ss-fbmc"):
        choice = choose(base, link)
        sender = Transceiver(
            transmission(choice, link), replace(link, interferers=()), _SAMPLE_RATE_HZ
        )
        frequency_khz = measured_psd(sender.transmit(rng))[0]
        psd = np.mean([measured_psd(sender.transmit(rng)[4096:-4096])[1] for _ in range(8)], axis=0)
        psd_dbm = w_to_dbm(psd * link.noise_w_per_hz * choice.system.grid.spacing_hz)
        axes.plot(
            frequency_khz,
            psd_dbm,
            color=WAVEFORM_COLOURS[choice.system.waveform],
            label=base.upper(),
        )
    axes.plot(*_pulse_psd_dbm(link, rng), color=_SHAPE_COLOURS[shape], lw=0.9, label="Pulses")
    axes.axhline(float(w_to_dbm(link.noise_w_per_hz)), color=MUTED, ls="--", lw=0.9, label="Noise")
    axes.set(xlabel="Offset, kHz", ylabel="PSD, dBm/Hz", ylim=(-210, -125), xlim=(-500, 500))
    count = np.count_nonzero(choice.share)
    axes.set_title(
        f"Figure {number}. K = 1 leaves {count} subcarriers beside {shape} pulses from 200 km"
    )
    figure.legend(loc="outside right center")
    return figure
