"""What arrives at a receiver: the wanted signal, noise, pulses and steady interference."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .air_interface.masks import Masks
from .arrays import BoolArray, FloatArray, IntArray
from .channel.fading import PHASES, Phase
from .channel.pulses import Pulse, Skirts, band_energy_s
from .channel.steady import Steady
from .columns import Columns
from .units import from_db

_HARMLESS_HZ = 50e3  # a change in a peak by the noise in this width is never noticed
_WATTS = "Give watts, not dBm: 10 ** ((dbm - 30) / 10)."


def _require_level(name: str, value: float, cure: str) -> None:
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} is {value}, but must be finite and not negative. {cure}")


@dataclass(frozen=True)
class Interferer:
    """A source that sends `pulse` at Poisson times, as it arrives at the receiver."""

    pulse: Pulse
    peak_w: float
    rate_per_s: float

    def __post_init__(self) -> None:
        _require_level("peak_w", self.peak_w, _WATTS)
        _require_level("rate_per_s", self.rate_per_s, "Give the pulses in a second.")


@dataclass(frozen=True)
class SteadyInterferer:
    """A source that is on all the time, with its whole power as it arrives at the receiver."""

    spectrum: Steady
    power_w: float

    def __post_init__(self) -> None:
        _require_level("power_w", self.power_w, _WATTS)


@dataclass(frozen=True)
class Link:
    """One static link. `signal_w` is the sum of the subcarriers' received powers."""

    signal_w: float
    noise_w_per_hz: float
    interferers: tuple[Interferer, ...] = ()
    phase: Phase = "static"  # decides the fading
    steady: tuple[SteadyInterferer, ...] = ()

    def __post_init__(self) -> None:
        _require_level("signal_w", self.signal_w, _WATTS)
        _require_level("noise_w_per_hz", self.noise_w_per_hz, _WATTS)
        if self.noise_w_per_hz == 0:
            raise ValueError("noise_w_per_hz is 0. Every receiver has some; kT at 290 K is 4e-21.")
        if self.phase not in PHASES:
            raise ValueError(f"phase is {self.phase!r}, but must be one of {', '.join(PHASES)}.")


@dataclass(frozen=True)
class Occasions(Columns):
    """Whose links these are and when, for an allocator plug-in. Arrays are [link]."""

    time_s: FloatArray
    flight: NDArray[np.object_]  # its id
    previous_share: FloatArray | None = None  # [link, subcarrier], for a plug-in that remembers


@dataclass(frozen=True)
class Links(Columns):
    """A batch of links. A link with fewer sources than the batch is padded with idle ones."""

    signal_w: FloatArray  # [link]
    noise_w_per_hz: FloatArray  # [link]
    pulses: tuple[Pulse, ...]
    pulse_index: IntArray  # [link, source], into `pulses`
    peak_w: FloatArray  # [link, source]
    rate_per_s: FloatArray  # [link, source]
    phase: IntArray  # [link], into PHASES
    steady: tuple[Steady, ...] = ()
    steady_w: FloatArray = field(default_factory=lambda: np.zeros(0))  # [link, one of `steady`]
    masks: Masks | None = None  # that their transmitters are held to
    occasions: Occasions | None = None

    def __post_init__(self) -> None:
        if not self.steady:
            object.__setattr__(self, "steady_w", np.zeros((len(self), 0)))

    @classmethod
    def noise_only(cls, signal_w: FloatArray, noise_w_per_hz: FloatArray, phase: IntArray) -> Self:
        """Links with no interference."""
        none = np.zeros((len(signal_w), 0))
        return cls(signal_w, noise_w_per_hz, (), none.astype(np.int64), none, none, phase)

    @classmethod
    def of(cls, links: Sequence[Link]) -> "Links":
        """Gather single links into a batch."""
        pulses = sorted({source.pulse for link in links for source in link.interferers})
        shape = len(links), max((len(link.interferers) for link in links), default=0)
        index = np.zeros(shape, np.int64)
        peak_w = np.zeros(shape)
        rate_per_s = np.zeros(shape)
        for row, link in enumerate(links):
            for column, source in enumerate(link.interferers):
                index[row, column] = pulses.index(source.pulse)
                peak_w[row, column] = source.peak_w
                rate_per_s[row, column] = source.rate_per_s
        signal_w = np.array([link.signal_w for link in links], float)
        noise_w_per_hz = np.array([link.noise_w_per_hz for link in links], float)
        phase = np.array([PHASES.index(link.phase) for link in links], np.int64)
        steady = tuple(dict.fromkeys(each.spectrum for link in links for each in link.steady))
        steady_w = np.zeros((len(links), len(steady)))
        for row, link in enumerate(links):
            for each in link.steady:
                steady_w[row, steady.index(each.spectrum)] += each.power_w
        return cls(
            signal_w,
            noise_w_per_hz,
            tuple(pulses),
            index,
            peak_w,
            rate_per_s,
            phase,
            steady,
            steady_w,
        )

    def __getitem__(self, row: int) -> Link:
        columns = zip(self.pulse_index[row], self.peak_w[row], self.rate_per_s[row], strict=True)
        sources = tuple(
            Interferer(self.pulses[n], float(peak_w), float(rate))
            for n, peak_w, rate in columns
            if rate > 0
        )
        levels = float(self.signal_w[row]), float(self.noise_w_per_hz[row])
        powers_w = zip(self.steady, self.steady_w[row].tolist(), strict=True)
        steady = tuple(SteadyInterferer(*each) for each in powers_w if each[1])
        return Link(*levels, sources, PHASES[self.phase[row]], steady)

    def __len__(self) -> int:
        return len(self.signal_w)

    def with_steady(self, steady: tuple[Steady, ...]) -> "Links":
        """The same links with a column for each of `steady`, which must include their own."""
        steady_w = np.zeros((len(self), len(steady)))
        for spectrum, power_w in zip(self.steady, self.steady_w.T, strict=True):
            steady_w[:, steady.index(spectrum)] += power_w
        return replace(self, steady=steady, steady_w=steady_w)

    def or_where(self, rows: BoolArray, other: "Links") -> "Links":
        """These links, with the levels of `other` in `rows`. Both have the same `steady`."""
        if not rows.any():
            return self
        pulses = tuple(dict.fromkeys(self.pulses + other.pulses))
        shape = len(self), max(self.peak_w.shape[1], other.peak_w.shape[1])
        index = np.zeros(shape, np.int64)
        peak_w = np.zeros(shape)
        rate_per_s = np.zeros(shape)
        for links, some in ((self, ~rows), (other, rows)):
            places = np.array([pulses.index(each) for each in links.pulses], np.int64)
            at = some, slice(links.peak_w.shape[1])
            index[at] = places[links.pulse_index[some]]
            peak_w[at], rate_per_s[at] = links.peak_w[some], links.rate_per_s[some]
        return replace(
            self,
            signal_w=np.where(rows, other.signal_w, self.signal_w),
            noise_w_per_hz=np.where(rows, other.noise_w_per_hz, self.noise_w_per_hz),
            steady_w=np.where(rows[:, None], other.steady_w, self.steady_w),
            pulses=pulses,
            pulse_index=index,
            peak_w=peak_w,
            rate_per_s=rate_per_s,
        )

    def without_pulses(self) -> "Links":
        """The same links with every interferer switched off, steady ones too."""
        quiet = Links.noise_only(self.signal_w, self.noise_w_per_hz, self.phase)
        return replace(quiet, masks=self.masks, occasions=self.occasions)

    def misjudged(self, error_db: FloatArray) -> "Links":
        """The same links with `error_db` [link, 1 + source] on the signal and on each source.

        A further column, if there is one, is the error on all steady interference.
        """
        signal, pulses, steady = np.split(from_db(error_db), [1, 1 + self.peak_w.shape[1]], axis=1)
        return replace(
            self,
            signal_w=self.signal_w * signal[:, 0],
            peak_w=self.peak_w * pulses,
            steady_w=self.steady_w * steady.prod(axis=1, keepdims=True),
        )

    def agrees_with(self, other: "Links", within_db: float, pulses_within_db: float) -> BoolArray:
        """Whether each link is the same in `other`, but for levels that differ by no more.

        Both have the same `steady`.
        """
        width = min(self.peak_w.shape[1], other.peak_w.shape[1])

        def near(
            ours: FloatArray, theirs: FloatArray, db: float, least: FloatArray | float
        ) -> BoolArray:
            return np.asarray(np.abs(ours - theirs) <= (from_db(db) - 1) * ours + least)

        harmless_w = _HARMLESS_HZ * self.noise_w_per_hz[:, None]
        places = {pulse: n for n, pulse in enumerate(self.pulses)}
        index = np.array([places.get(each, -1) for each in other.pulses], np.int64)
        both = np.s_[:, :width]
        same = (self.pulse_index[both] == index[other.pulse_index[both]]) | (
            self.rate_per_s[both] == 0
        )
        same &= self.rate_per_s[both] == other.rate_per_s[both]
        same &= near(self.peak_w[both], other.peak_w[both], pulses_within_db, harmless_w)
        return np.asarray(
            same.all(axis=1)
            & ~(self.rate_per_s[:, width:].any(axis=1) | other.rate_per_s[:, width:].any(axis=1))
            & (self.phase == other.phase)
            & near(self.signal_w, other.signal_w, within_db, 0)
            & near(self.noise_w_per_hz, other.noise_w_per_hz, within_db, 0)
            & near(self.steady_w, other.steady_w, within_db, harmless_w / 100).all(axis=1)
        )

    def with_skirts(self, skirts: Skirts) -> "Links":
        """The same links with the DME pulses of real transmitters."""
        return replace(self, pulses=tuple(pulse.with_skirts(skirts) for pulse in self.pulses))

    def of_each_source(self, value: Callable[[Pulse], float]) -> FloatArray:
        """The `value` of each source's pulse: [link, source]."""
        return np.array([value(pulse) for pulse in self.pulses], float)[self.pulse_index]

    @property
    def slow(self) -> BoolArray:
        """Which sources are on for whole symbols, and then off: [link, source]."""
        return (self.of_each_source(lambda pulse: pulse.is_slow) > 0) & (self.rate_per_s > 0)

    def load_w_per_s(self) -> FloatArray:
        """Peak power times rate, summed over the sources of each pulse: [link, pulse]."""
        count = len(self.pulses)
        cell = self.pulse_index + count * np.arange(len(self))[:, None]
        load = np.bincount(cell.ravel(), (self.peak_w * self.rate_per_s).ravel(), len(self) * count)
        return load.reshape(len(self), count).astype(float)

    def band_energies_s(self, centres_hz: FloatArray, width_hz: float) -> FloatArray:
        """`band_energy_s` of every pulse: [pulse, band]."""
        centres = tuple(centres_hz.tolist())
        energies_s = [band_energy_s(pulse, centres, width_hz) for pulse in self.pulses]
        return np.reshape(energies_s, (len(self.pulses), len(centres)))

    def pulse_power_w(self, centres_hz: FloatArray, width_hz: float) -> FloatArray:
        """The mean power of the pulses in bands around `centres_hz`: [link, band]."""
        return self.load_w_per_s() @ self.band_energies_s(centres_hz, width_hz)

    def steady_power_w(self, part: Callable[[Steady], FloatArray | float]) -> FloatArray:
        """The sum over the steady sources of their powers, each times its `part`: [link, ...]."""
        heard = np.flatnonzero(self.steady_w.any(axis=0))
        if len(heard) == 0:
            return np.zeros((len(self), 1))
        parts = np.array([part(self.steady[n]) for n in heard]).reshape(len(heard), -1)
        return np.asarray(self.steady_w[:, heard] @ parts)

    def interference_w(self, centres_hz: FloatArray, width_hz: float) -> FloatArray:
        """The mean power of all interference in bands around `centres_hz`: [link, band]."""
        edges_hz = centres_hz - width_hz / 2, centres_hz + width_hz / 2
        steady_w = self.steady_power_w(lambda each: each.part_between(*edges_hz))
        return self.pulse_power_w(centres_hz, width_hz) + steady_w
