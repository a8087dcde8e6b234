"""The fast error model against a slow, obvious twin that works in the time domain."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import j0

from skygap.phy import Interferer, Link, Links, Pulse, predict, preset
from skygap.phy.abstraction.uncoded.characteristic_function import boundary_weights, gaussian_ber

N0 = 4e-21
STEP_S = 0.125e-6
GRAY = {"qpsk": ([1], 2), "16qam": ([3 / 4, 2 / 4, -1 / 4], 10)}
GRAY["64qam"] = (np.array([7, 6, -1, 0, 1, 0, -1]) / 12, 42)


def hit_amplitudes(grid, pulse):
    """|a(τ)| for each subcarrier, by sliding the sampled pulse through the sampled window."""
    t = np.arange(-40e-6, 40e-6, STEP_S) + STEP_S / 2
    if pulse.envelope == "rect":
        envelope = 1.0 * (np.abs(t) < pulse.width_s / 2)
    else:
        envelope = sum(
            np.exp(-4.5e11 * (t + side * pulse.spacing_s) ** 2 / 2) for side in (-0.5, 0.5)
        )
    u = (np.arange(round(grid.window_s / STEP_S)) + 0.5) * STEP_S / grid.window_s
    window = np.ones_like(u)
    for n, gain in enumerate([0.97195983, 0.5**0.5, 0.23514695] if grid.slots == 2 else [], 1):
        window += 2 * (-1) ** n * gain * np.cos(2 * np.pi * n * u)
    window /= np.sqrt(np.sum(window**2) * STEP_S / grid.spacing_hz)
    mixed = envelope * np.exp(2j * np.pi * (pulse.offset_hz - grid.frequencies_hz[:, None]) * t)
    size = len(t) + len(u)
    hits = np.fft.ifft(np.fft.fft(mixed, size) * np.fft.fft(window, size)) * STEP_S
    return np.abs(hits[:, :: 16 if grid.slots == 2 else 4]), STEP_S * (16 if grid.slots == 2 else 4)


def slow_ber(system, link, share):
    grid, (weights, energy) = system.grid, GRAY[system.scheme]
    hits = [(each, *hit_amplitudes(grid, each.pulse)) for each in link.interferers]
    variance, total = link.noise_w_per_hz * grid.spacing_hz, 0.0
    for k in np.flatnonzero(share):
        d = np.sqrt(share[k] * link.signal_w / energy)
        largest = max(np.sqrt(each.peak_w) * a[k].max() for each, a, _ in hits)
        step = np.pi / (14 * d + 5 * largest + 8 * np.sqrt(variance))
        omega = np.arange(step / 2, np.sqrt(100 / variance), step)
        log_phi = -variance * omega**2 / 4
        for each, a, dt in hits:
            a = np.sqrt(each.peak_w) * a[k]
            log_phi += each.rate_per_s * dt * (j0(np.outer(omega, a[a > 1e-3 * d])) - 1).sum(axis=1)
        for i, weight in enumerate(weights):
            integral = np.sum(np.exp(log_phi) * np.sin(omega * (2 * i + 1) * d) / omega) * step
            total += weight * (0.5 - integral / np.pi)
    return total / np.count_nonzero(share)


def random_case(seed):
    rng = np.random.default_rng(seed)
    sources = []
    for _ in range(rng.integers(1, 4)):
        offset_hz = rng.choice([-5e5, 5e5])
        is_rect = rng.random() < 0.2
        pulse = (
            Pulse.rectangular(offset_hz)
            if is_rect
            else Pulse(offset_hz, rng.choice([12e-6, 30e-6, 36e-6]))
        )
        peak_dbm = rng.uniform(-95, -62) - 15 * is_rect
        sources.append(Interferer(pulse, 10 ** (peak_dbm / 10 - 3), rng.choice([150, 2700, 3600])))
    base = ["paper-ss-fbmc", "paper-ss-ofdm", "paper-ldacs"][seed % 3]
    system = preset(
        base, scheme=str(rng.choice(list(GRAY))), subcarriers=int(rng.choice([32, 128]))
    )
    return system, tuple(sources), 10 ** rng.uniform(-7, -2)


@pytest.mark.parametrize("seed", range(18))
def test_ber_is_within_15_percent_down_to_1e_7(seed):
    system, sources, wanted = random_case(seed)

    def at(level_db):
        return predict(system, Links.of([Link(10 ** (level_db / 10), N0, sources)]))

    level_db = brentq(lambda x: at(x).ber[0] - wanted, -160, -60, xtol=0.01)
    exact = slow_ber(system, Link(10 ** (level_db / 10), N0, sources), at(level_db).share[0])
    assert at(level_db).ber[0] == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize(("scheme", "bits"), [("qpsk", 2), ("16qam", 4), ("64qam", 6)])
def test_without_pulses_errors_are_gaussian_and_independent(scheme, bits):
    assert boundary_weights(bits) == pytest.approx(GRAY[scheme][0])
    snr = 4.5 * (2**bits - 1)
    link = Link(snr * N0 * 50 * 625e3 / 64, N0)
    result = predict(preset("paper-ldacs", scheme=scheme), Links.of([link]))
    assert result.ber[0] == pytest.approx(gaussian_ber(np.array(snr), bits), rel=1e-3)
    assert result.per[0] == pytest.approx(1 - (1 - result.ber[0]) ** 728, rel=0.01)


def test_a_link_does_not_depend_on_its_batch():
    links = [Link(1e-13, N0, random_case(seed)[1]) for seed in range(5)]
    system = preset("paper-ss-ofdm", receive_filter="allocation")
    alone = [predict(system, Links.of([link])).per[0] for link in links]
    assert predict(system, Links.of(links)).per == pytest.approx(alone, rel=1e-9, nan_ok=True)
