"""Finding a burst's frames, timing and carrier frequency. One method serves every waveform.

1. *Acquisition* correlates the samples r with the waveform's own preamble p, and adds the power
   over the frames, which are T apart. A reverse burst has only one preamble.

       Λ(τ, ν) = Σ_k |Σ_n r_k(n + τ)·conj(p(n))·exp(-j2πνn)|² / Σ_n |r_k(n + τ)·p(n)|²

   where r_k(n) = w(n + kT)·r(n + kT). The weight w is the inverse of the local power where that is
   well over its median, so that a pulse is no peak. The divisor lets a preamble in a fade stand
   out from data that is not.
2. *Refinement* demodulates at a peak of Λ, and finds the residual delay τ and shift ν that make
   the pilots' gains y most likely. Where the channel is estimated, with the covariance R among the
   pilots and the noise N, that maximises

       Q(τ, ν) = Σ_frames zᴴ·R·(R + N)⁻¹·z,    z_i = y_i·exp(j2π(f_i·τ - t_i·ν))

   (Kay, "Fundamentals of Statistical Signal Processing: Estimation Theory", 1993, chapter 15).
   Where it is static or told, R has rank one over the whole burst, and Q is a periodogram (Rife
   and Boorstyn, IEEE Trans. Inf. Theory 20(5), 1974).

Nothing is carried from one burst to the next, so a receiver that tracks would do better.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.fft
from scipy.ndimage import uniform_filter1d

from ..air_interface.framing import Frame
from ..arrays import ComplexArray, FloatArray, IntArray
from ..channel.fading import Fading
from ..receiver.channel_estimation import estimator

# These are choices of design, and assumed.
_PULSE_S = 8e-6  # over which the local power is taken
_PULSE_OVER_MEDIAN = 2.0  # from here on the weight falls
_LEAST_ENERGY = 0.01  # of its mean, added to the divisor for where the receiver was deaf
_SHIFT_STEP = 0.15  # between the shifts that acquisition tries, in subcarrier spacings
_RIVAL_PART = 0.4  # of the highest peak; one over this is tried as well
_MOST_PEAKS = 4
_RESIDUAL_SHIFT = 0.25  # in subcarrier spacings: how far refinement looks to each side
_RESIDUAL_S = 6e-6  # likewise; on few subcarriers it looks as far as a peak is wide
_LEAST_NOISE = 0.01  # of the signal; no channel follows its profile more closely


@dataclass(frozen=True)
class Offset:
    """How late a signal arrives, and how far over the receiver's own frequency."""

    delay_s: float = 0.0
    shift_hz: float = 0.0

    def __add__(self, other: "Offset") -> "Offset":
        return Offset(self.delay_s + other.delay_s, self.shift_hz + other.shift_hz)

    def applied(self, samples: ComplexArray, sample_rate_hz: float) -> ComplexArray:
        """`samples` with this offset. What the delay pushes out at the end comes in again."""
        frequency_hz = scipy.fft.fftfreq(len(samples), 1 / sample_rate_hz)
        late = scipy.fft.ifft(scipy.fft.fft(samples) * _turned(-frequency_hz * self.delay_s))
        return np.asarray(late * _turned(self.shift_hz / sample_rate_hz * np.arange(len(late))))

    def whole_samples(self, sample_rate_hz: float) -> int:
        return round(self.delay_s * sample_rate_hz)

    def removed(self, samples: ComplexArray, sample_rate_hz: float) -> ComplexArray:
        """`samples` without this offset, but for the delay's fraction of a sample."""
        tuned = samples * _turned(-self.shift_hz / sample_rate_hz * np.arange(len(samples)))
        return np.roll(tuned, -self.whole_samples(sample_rate_hz))

    def fraction_removed(self, frequency_hz: FloatArray, sample_rate_hz: float) -> ComplexArray:
        """The gain on each subcarrier that takes that fraction out."""
        fraction_s = self.delay_s - self.whole_samples(sample_rate_hz) / sample_rate_hz
        return _turned(frequency_hz * fraction_s)


def _turned(turns: FloatArray) -> ComplexArray:
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    return np.asarray(np.cos(angle) + 1j * np.sin(angle), np.complex64)


@dataclass(frozen=True)
class Search:
    """What a receiver looks for, and where."""

    preamble: ComplexArray  # its samples
    starts: IntArray  # the sample at which each preamble would begin, with no delay
    reach: int  # the greatest delay to each side, in samples
    most_shift_hz: float
    spacing_hz: float
    sample_rate_hz: float

    def drawn_offset(self, rng: np.random.Generator) -> Offset:
        """Any of those that it looks for, all equally likely."""
        delay, shift = rng.uniform(-1, 1, 2)
        return Offset(delay * self.reach / self.sample_rate_hz, shift * self.most_shift_hz)


def acquire(samples: ComplexArray, search: Search) -> list[Offset]:
    """The highest peak of Λ, and after it any that come close."""
    length = len(search.preamble)
    places = search.starts[:, None] + np.arange(-search.reach, search.reach + length)
    stretches = _without_pulses(samples, search.sample_rate_hz)[places]
    size = scipy.fft.next_fast_len(places.shape[1])
    spectra = scipy.fft.fft(stretches, size)

    expected_power = scipy.fft.rfft(np.abs(search.preamble).astype(float) ** 2, size)
    power = scipy.fft.rfft(np.abs(stretches).astype(float) ** 2, size)
    energy = scipy.fft.irfft(power * expected_power.conj(), size)[:, : 2 * search.reach + 1]
    energy += _LEAST_ENERGY * energy.mean() + 1e-30

    steps = int(np.ceil(search.most_shift_hz / (_SHIFT_STEP * search.spacing_hz)))
    shifts_hz = np.linspace(-search.most_shift_hz, search.most_shift_hz, 2 * steps + 1)
    metric = np.empty((len(shifts_hz), 2 * search.reach + 1), np.float32)
    for row, shift_hz in zip(metric, shifts_hz, strict=True):
        expected = search.preamble * _turned(shift_hz / search.sample_rate_hz * np.arange(length))
        correlation = scipy.fft.ifft(spectra * scipy.fft.fft(expected, size).conj())
        row[:] = (np.abs(correlation[:, : len(row)]) ** 2 / energy).sum(axis=0)

    # Noise adds alike everywhere, and the more of it the more frames there are.
    height = metric.max(axis=0) - np.median(metric)
    least = _RIVAL_PART * height.max()
    apart = round(search.sample_rate_hz / search.spacing_hz / 4)
    found = list[Offset]()
    while len(found) < _MOST_PEAKS and height.max() >= least:
        at = int(height.argmax())
        delay_s = (at - search.reach) / search.sample_rate_hz
        found.append(Offset(delay_s, float(shifts_hz[metric[:, at].argmax()])))
        height[max(at - apart, 0) : at + apart] = -np.inf
    return found


def _without_pulses(samples: ComplexArray, sample_rate_hz: float) -> ComplexArray:
    """w·r."""
    power = uniform_filter1d(np.abs(samples).astype(float) ** 2, round(_PULSE_S * sample_rate_hz))
    limit = _PULSE_OVER_MEDIAN * np.median(power[::16]) + 1e-30
    return np.asarray(samples * (limit / np.maximum(power, limit)), np.complex64)


@dataclass(frozen=True)
class Residual:
    """What the pilots say is left of an offset."""

    offset: Offset
    likelihood: float  # Q there; it compares peaks of one burst


def refine(seen: ComplexArray, noise: FloatArray, frame: Frame, fading: Fading | None) -> Residual:
    """The peak of Q for the pilots' gains `seen` [frame, pilot]; with no `fading`, a tone's."""
    grid = frame.grid
    symbol, place = np.nonzero(frame.is_pilot)
    subcarrier = grid.indices[place] - grid.indices[place].min()
    if fading is None:
        symbols = symbol + len(frame.known) * np.arange(len(seen))[:, None]
        table = np.zeros((symbols.max() + 1, subcarrier.max() + 1), complex)
        table[symbols, subcarrier] = seen / noise
        return _peak(table, frame, np.abs)

    # A pilot that a pulse hit is scaled down, and what it then lacks counts as noise.
    usual = np.quantile(noise, 0.25)
    kept = np.minimum((usual + _LEAST_NOISE) / noise, 1)
    assumed = max(float(np.mean(kept**2 * noise + (1 - kept) ** 2)), _LEAST_NOISE)
    wiener = estimator(frame, fading)
    passed = wiener.strengths / (wiener.strengths + assumed)
    smoother = (wiener.modes * passed) @ wiener.modes.conj().T
    terms = smoother.conj() * ((seen * kept).T @ (seen * kept).conj())

    # Q depends on the lags between pilots alone, and is symmetric in them.
    later = symbol[:, None] - symbol
    higher = subcarrier[:, None] - subcarrier + subcarrier.max()
    table = np.zeros((later.max() + 1, 2 * subcarrier.max() + 1), complex)
    half = later >= 0
    np.add.at(table, (later[half], higher[half]), (terms * (1 + (later > 0)))[half])
    return _peak(table, frame, np.real)


def _peak(
    table: ComplexArray, frame: Frame, part: Callable[[ComplexArray], FloatArray]
) -> Residual:
    """Where that `part` of the Fourier transform of `table` [symbol, subcarrier] is greatest."""
    grid = frame.grid
    time_s = np.arange(len(table)) * grid.symbol_s
    frequency_hz = (np.arange(table.shape[1]) - (table.shape[1] - 1) / 2) * grid.spacing_hz
    step_hz = 1 / (4 * len(table) * grid.symbol_s)
    step_s = 1 / (4 * table.shape[1] * grid.spacing_hz)
    steps_in_shift = int(np.ceil(_RESIDUAL_SHIFT * grid.spacing_hz / step_hz))
    steps_in_delay = max(int(np.ceil(_RESIDUAL_S / step_s)), 4)
    best = Offset()
    for _ in range(3):  # each grid covers one step of the last
        shifts_hz = best.shift_hz + step_hz * np.arange(-steps_in_shift, steps_in_shift + 1)
        delays_s = best.delay_s + step_s * np.arange(-steps_in_delay, steps_in_delay + 1)
        by_delay = table @ _turned(np.outer(frequency_hz, delays_s))
        metric = part(_turned(-np.outer(shifts_hz, time_s)) @ by_delay)
        row, column = np.unravel_index(metric.argmax(), metric.shape)
        best = Offset(float(delays_s[column]), float(shifts_hz[row]))
        steps_in_shift = steps_in_delay = 8
        step_hz /= 8
        step_s /= 8
    return Residual(best, float(metric.max()))


def common_phase(seen: ComplexArray, noise: FloatArray) -> complex:
    """The gain of magnitude 1 that fits all the pilots best."""
    return complex(np.exp(1j * np.angle(np.sum(seen / noise))))
