"""The uncoded modems on one core, and the paper's figures as a whole process."""

import tempfile

from measure import best_s, show, skygap

# isort: split
import numpy as np

from skygap.phy import Choice, Interferer, Link, Pulse, Stop, measure, preset

BITS = 2e7
rng = np.random.default_rng(1)


def plain_numpy_ofdm(symbols: int = 500) -> int:
    """16-QAM on 62 of 128 subcarriers through noise, as a textbook would write it."""
    used, levels, errors = np.r_[1:32, 97:128], np.array([-3, -1, 3, 1]) / np.sqrt(10), 0
    for _ in range(int(BITS / (248 * symbols))):
        bits = rng.integers(0, 2, (symbols, 62, 4), np.uint8)
        bins = np.zeros((symbols, 128), complex)
        bins[:, used] = (
            levels[2 * bits[..., 0] + bits[..., 1]] + 1j * levels[2 * bits[..., 2] + bits[..., 3]]
        )
        body = np.fft.ifft(bins, norm="ortho")
        samples = np.hstack([body[:, -18:], body])
        samples += 0.13 * (
            rng.standard_normal(samples.shape) + 1j * rng.standard_normal(samples.shape)
        )
        heard = np.fft.fft(samples[:, 18:], norm="ortho")[:, used] * np.sqrt(10)
        decided = [heard.real > 0, np.abs(heard.real) < 2, heard.imag > 0, np.abs(heard.imag) < 2]
        errors += np.count_nonzero(np.stack(decided, axis=-1) != bits)
    return errors


def mbit_per_s(base: str, link: Link, sample_rate_hz: float) -> float:
    choice = Choice.flat(preset(base))
    return BITS / 1e6 / best_s(lambda: measure(choice, link, rng, Stop(BITS), sample_rate_hz))


plain = BITS / 1e6 / best_s(plain_numpy_ofdm)
ours = mbit_per_s("paper-ss-ofdm", Link(30 * 5e5, 1), 1e6)
show(
    "OFDM, 16-QAM, critical sampling",
    f"{ours:.0f} Mbit/s",
    f"plain NumPy: {plain:.0f}, {ours / plain:.1f} times",
)
dme = tuple(Interferer(Pulse(side * 5e5), 1e9, 2700) for side in (-1, 1))
ours = mbit_per_s("paper-ss-fbmc", Link(30 * 5e5, 1, dme), 4e6)
show(
    "FBMC with two DMEs, 4 times oversampled",
    f"{ours:.0f} Mbit/s",
    f"{ours / 1.9375:.0f} times real time",
)
with tempfile.TemporaryDirectory() as folder:
    for flags in (["--quick"], []):
        seconds, _ = skygap("paper", "-o", f"{folder}/paper", *flags)
        show(
            f"skygap paper {' '.join(flags)}".replace("  ", " "),
            f"{seconds:.0f} s",
        )
