"""What fading and an imperfect channel estimate do to one coding block.

The estimator ĥ = w·y is designed for the profile, and meets the true channel. With the true
covariances R among the pilots, r from cells to pilots and C among cells, its errors have

    Σ = C - w·rᴴ - r·wᴴ + w·(R + N)·wᴴ

Their mean power ε acts as noise that grows with the signal. But it is not white. It differs from
cell to cell with the distance to the pilots, and all the cells of a tile share a few errors. For
Gaussian errors, a block's mean error power has the relative variance mean|Σ_ij|² / ε² (Isserlis's
theorem), which we call their *likeness*. The same for the channel's own power says how far fading
averages out over a block.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ...air_interface.framing import Frame
from ...air_interface.numerology import Numerology
from ...arrays import ComplexArray, FloatArray, IntArray
from ...caching import stored
from ...channel.fading import Fading, amplitudes
from ...radio import Radio
from ...rates import block_s
from ...receiver.channel_estimation import Covariance, Estimator, places
from ...units import from_db, to_db
from ...waveforms import Waveform
from .mutual_information import gaussian_deficit

SINRS_DB = np.arange(-20.0, 51.0, 2.0)  # at the pilots
_NOISES_DB = np.arange(-45.0, 20.0)  # over the signal in one cell
COARSE_SINRS_DB = np.array([0.0, 15.0, 30.0])  # for what changes slowly
_SAMPLED_CELLS, _SAMPLED_BLOCKS = 144, 6


@dataclass(frozen=True)
class BlockFading:
    """All arrays are [link]."""

    error: FloatArray  # ε, over the signal
    error_spread: FloatArray  # the variance of ε from cell to cell, over ε²
    error_likeness: FloatArray
    likeness: FloatArray  # the mean correlation of the channel's power between two cells
    squared_likeness: FloatArray  # the mean of its square

    @classmethod
    def none(cls, links: int) -> "BlockFading":
        return cls(*np.zeros((5, links)))


def block_fading(radio: Radio, active: IntArray, sinr: FloatArray) -> BlockFading:
    """The statistics for links with so many `active` subcarriers, and this `sinr` at the pilots."""
    return BlockFading(*np.exp(interpolated(radio, _log_table, active, sinr)).T)


def interpolated(
    radio: Radio, tables: Callable[[Radio, int], FloatArray], active: IntArray, sinr: FloatArray
) -> FloatArray:
    """[link, column], from the `tables` [SINRS_DB, column] of the typical allocations."""
    widths = _widths(radio.waveform)
    across = np.interp(np.log(active), np.log(widths), np.arange(len(widths)))
    up = np.interp(to_db(sinr), SINRS_DB[:-1], np.arange(len(SINRS_DB) - 1))
    below = up.astype(np.int64)
    above = up[:, None] % 1
    needed = np.flatnonzero(np.bincount(np.append(across, np.ceil(across)).astype(int))).tolist()
    found = np.zeros((len(active), tables(radio, needed[0] if needed else -1).shape[1]))
    for n in needed:
        rows = np.flatnonzero(np.abs(across - n) < 1)
        table = tables(radio, n)
        low = table[below[rows]]
        high = table[below[rows] + 1]
        found[rows] += (1 - np.abs(across[rows, None] - n)) * (low + above[rows] * (high - low))
    return found


@cache
def _widths(waveform: Waveform[Numerology]) -> IntArray:
    return np.array([each.sum() for each in waveform.typical_allocations()])


def error_at(radio: Radio, sinr: FloatArray, allocation: int = -1) -> FloatArray:
    """ε alone, among pilots that have this `sinr`; by default on the widest allocation."""
    table = _log_table(radio, allocation % len(_widths(radio.waveform)))
    return np.asarray(np.exp(np.interp(to_db(sinr), SINRS_DB, table[:, 0])))


@lru_cache(maxsize=1024)
def _log_table(radio: Radio, allocation: int) -> FloatArray:
    """The logarithms of the fields of `BlockFading`: [SINR, field]."""
    assert radio.fading
    active = radio.waveform.typical_allocations()[allocation]
    scheme = radio.schemes[0]
    width = np.array(active.sum())
    duration_s = float(block_s(radio, scheme, width))
    across = int(width // radio.waveform.abreast(radio.layout, width))
    likeness = _likeness(radio.fading, duration_s, across, radio.grid.spacing_hz)
    table = np.tile([0, 0, likeness[1], *likeness], (len(SINRS_DB), 1))
    if radio.receiver.estimates_channel:
        frame = radio.frame(active * 1.0)
        table[:, :3] = _estimation_errors(frame, radio.fading, scheme.block_symbols)
    return np.asarray(np.log(np.maximum(table, 1e-12)))


class EstimationErrors:
    """Σ for one frame. The algebra is in the eigenvectors of the estimator's R."""

    def __init__(self, frame: Frame, fading: Fading) -> None:
        wiener = self.wiener = Estimator(frame, fading)
        self.true = Covariance(frame, fading, expected=False)
        among_pilots = self.true.between(wiener.pilots, wiener.pilots)
        self.among_modes: ComplexArray = wiener.modes.conj().T @ among_pilots @ wiener.modes

    def to_modes(self, cells: IntArray) -> list[ComplexArray]:
        """r [cell, mode], as the estimator expects it and as it is."""
        wiener = self.wiener
        covariances = wiener.expected, self.true
        return [each.between(cells, wiener.pilots) @ wiener.modes for each in covariances]

    def among(self, cells: IntArray, noises: FloatArray) -> Iterator[ComplexArray]:
        """Σ [cell, cell], with each of these `noises` on the pilots."""
        expected, real = self.to_modes(cells)
        channel = self.true.between(cells, cells)
        for noise in noises:
            weights = expected / (self.wiener.strengths + noise)
            cross = weights @ real.conj().T
            estimate = (weights @ self.among_modes + noise * weights) @ weights.conj().T
            yield channel - cross - cross.conj().T + estimate


@stored
def _estimation_errors(frame: Frame, fading: Fading, block_cells: int) -> FloatArray:
    """ε, its spread and its likeness: [SINR, 3]."""
    errors = EstimationErrors(frame, fading)
    data = places(frame, frame.data_order)
    rng = np.random.default_rng(0)
    expected, real = errors.to_modes(rng.permutation(data)[: 5 * _SAMPLED_CELLS])
    alike = (expected.T @ expected.conj()) / len(expected)
    noise = from_db(-SINRS_DB)
    gain = 1 / (errors.wiener.strengths + noise[:, None])
    error = 1 - 2 * gain @ np.mean(expected * real.conj(), axis=0).real
    error += np.sum(gain @ (alike * errors.among_modes).real * gain, axis=1)
    error += noise * (gain**2 @ alike.diagonal().real)

    # A sample of the cells of each of a few blocks. A block longer than a frame has several
    # frames' independent errors.
    whole = max(len(data) // block_cells, 1)
    blocks = data[: whole * block_cells].reshape(whole, -1)[:: -(-whole // _SAMPLED_BLOCKS)]
    sample = rng.permuted(blocks, axis=1)[:, : _SAMPLED_CELLS // len(blocks)]
    in_one_block = np.kron(np.eye(len(sample)), 1 - np.eye(sample.shape[1])) > 0
    shapes = []
    for sigma in errors.among(sample.ravel(), from_db(-COARSE_SINRS_DB)):
        power = np.abs(sigma.diagonal())
        likeness = np.mean(np.abs(sigma[in_one_block]) ** 2) / power.mean() ** 2
        shapes.append((power.var() / power.mean() ** 2, likeness * blocks.shape[1] / block_cells))
    slow = [np.interp(SINRS_DB, COARSE_SINRS_DB, each) for each in np.transpose(shapes)]
    return np.column_stack([error, *slow])


def _likeness(
    fading: Fading, duration_s: float, subcarriers: int, spacing_hz: float
) -> tuple[float, float]:
    """The mean correlation of a Rician channel's power between two cells, and of its square."""
    count = int(np.clip(8 * duration_s * fading.doppler_hz, 16, 2000))
    along = (np.arange(count) + 0.5) / count
    steps = np.arange(1 - subcarriers, subcarriers)
    field = fading.covariance(along * duration_s, steps * spacing_hz)
    direct = 2 * (1 - fading.scattered)
    power = direct * field.real + np.abs(field) ** 2
    power /= fading.scattered * (direct + fading.scattered)
    pairs = np.outer(2 * (1 - along) / count, (subcarriers - np.abs(steps)) / subcarriers**2)
    return float(np.sum(pairs * power)), float(np.sum(pairs * power**2))


def deficit_statistics(
    fading: Fading, block: BlockFading, bits: list[int], deficit: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For blocks with this mean `deficit` [link, modulation]: its variance, and dL/d ln(noise).

    With g the channel's power, a cell's deficit has the variance A = cov(ℓ, g)²/var(g) that is
    linear in g, and B = var(ℓ) - A. A block's is A·likeness + B·squared_likeness.
    """
    variance, slope = np.zeros((2, *deficit.shape))
    for m, each in enumerate(bits):
        mean, *columns = _cell_statistics(each, fading)
        linear, other, slope[:, m] = (np.interp(deficit[:, m], mean, column) for column in columns)
        variance[:, m] = linear * block.likeness + other * block.squared_likeness
    return variance, slope


def when_uneven(
    fading: Fading, bits: list[int], each: FloatArray, sinr: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Factors on the σ and on the slope of `deficit_statistics`, where some subcarriers are jammed.

    `each` is the SINR [link, subcarrier], and `sinr` that of the clear ones. A subcarrier that is
    lost anyway adds to the mean deficit, but neither fading nor self-noise changes it.
    """
    part = (each > 0) / np.maximum(np.count_nonzero(each, axis=1, keepdims=True), 1)
    noise_db = -to_db(each + 1e-30)
    spread, steep = np.ones((2, len(sinr), len(bits)))
    for m, count in enumerate(bits):
        mean, linear, other, slope = _cell_statistics(count, fading)
        sigma = np.sqrt(linear + other)
        deficit, sigmas, slopes = (
            part * np.interp(noise_db, _NOISES_DB, x) for x in (mean, sigma, slope)
        )
        even_sigma, even_slope = (
            np.interp(deficit.sum(axis=1), mean, x) + 1e-9 for x in (sigma, slope)
        )
        spread[:, m] = sigmas.sum(axis=1) / even_sigma
        steep[:, m] = (slopes * each).sum(axis=1) / (even_slope * sinr)
    return spread, steep


@cache
def _cell_statistics(bits: int, fading: Fading) -> tuple[FloatArray, ...]:
    """By SINR: a cell's mean deficit, the two parts of its variance, and its slope."""
    amplitude, chance = amplitudes(fading)
    noise = from_db(_NOISES_DB)
    deficit = gaussian_deficit(amplitude**2 / noise[:, None], bits)
    mean = deficit @ chance
    swing = amplitude**2 - 1
    linear = (deficit @ (chance * swing)) ** 2 / (chance @ swing**2)
    other = np.maximum(deficit**2 @ chance - mean**2 - linear, 0)
    return mean, linear, other, np.gradient(mean, np.log(noise))
