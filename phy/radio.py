"""A transmitter and its receiver with nothing left open: all that the models and modems take."""

from dataclasses import dataclass
from functools import cached_property

from .air_interface.framing import Frame, Layout
from .air_interface.numerology import CHANNEL_WIDTH_HZ, Numerology
from .air_interface.schemes import Direction, Scheme
from .arrays import BoolArray, FloatArray
from .channel.fading import Fading
from .channel.pulses import Skirts
from .receiver.design import ReceiverDesign
from .receiver.filters import Passband
from .units import from_db
from .waveforms.waveform import Waveform


@dataclass(frozen=True)
class Overheads:
    """What a coded system spends on other things than its users' data."""

    data_units: int  # how many of `Layout.units` carry data
    burst_s: float  # a filter bank pays for its tails once in this time
    feedback_bits: int  # that signal an allocation, in each super-frame


@dataclass(frozen=True)
class Radio:
    """One direction of a system, in one flight phase, with one receiver."""

    direction: Direction
    waveform: Waveform[Numerology]
    layout: Layout
    schemes: tuple[Scheme, ...]  # the modulation and coding schemes that it may use, slowest first
    overheads: Overheads
    max_bandwidth_hz: float
    max_boost_db: float | None  # the cap on its PSD, over that of its power across 500 kHz
    backoff_db: float | None  # None for a linear amplifier
    keeps_flat: bool  # whether SS meets a mask by lowering all its subcarriers alike
    receiver: ReceiverDesign
    fading: Fading | None
    skirts: Skirts  # the spectrum that DME transmitters are taken to have

    @property
    def grid(self) -> Numerology:
        return self.waveform.grid

    @property
    def coded(self) -> bool:
        return self.schemes[0].code is not None

    @property
    def shapes(self) -> bool:
        """Whether it chooses its subcarriers and their powers."""
        return self.waveform.shapes

    @property
    def cuts_to_mask(self) -> bool:
        """Whether it meets a mask by turning single subcarriers down."""
        return self.shapes and not self.keeps_flat

    @property
    def has_carriers_apart(self) -> bool:
        """Whether a second carrier has a code and a scheme of its own."""
        return len(self.waveform.carriers) > 1

    @property
    def is_wide(self) -> bool:
        """Whether it may leave the 500 kHz channel."""
        return self.max_bandwidth_hz > CHANNEL_WIDTH_HZ

    @property
    def span_hz(self) -> float:
        """The width around the carrier within which it sends."""
        return max(self.max_bandwidth_hz, 2 * self.grid.reach_hz)

    @cached_property
    def most_share(self) -> float:
        """The largest part of the transmitter's power that one subcarrier may have."""
        if self.max_boost_db is None:
            return 1.0
        boosted = float(from_db(self.max_boost_db)) * self.grid.spacing_hz / CHANNEL_WIDTH_HZ
        return max(boosted, 1 / int(self.grid.core.sum()))

    @property
    def has_halves(self) -> bool:
        """Whether a fixed spectrum may put all its power into one half of its carrier."""
        return bool(self.coded and self.layout.bursts and self.max_boost_db)

    @property
    def hears_far_pulses(self) -> bool:
        """Whether pulses at any offset get in: through a hard-edged window with no filter."""
        is_open = self.receiver.filter == "none" and not self.receiver.watches_samples
        return is_open and self.grid.hard_edged

    @property
    def filter_follows_allocation(self) -> bool:
        """Whether it matters that the receive filter narrows with the allocation."""
        return self.receiver.filter == "allocation" and not self.grid.is_selective

    def frame(self, share: FloatArray | None = None) -> Frame:
        """The frame on the subcarriers that have a `share` of the power; by default on all."""
        return self.waveform.frame(self.layout, share)

    def passband(self, active: BoolArray | None = None) -> Passband | None:
        """The receive filter when the subcarriers in `active` are on; by default, all."""
        receiver = self.receiver
        if receiver.filter == "none":
            return None
        if receiver.filter == "fixed":
            return Passband(-self.span_hz / 2, self.span_hz / 2, receiver.transition_hz)
        on = self.grid.indices
        if active is not None and active.any():
            on = on[active]
        low_hz = float(on[0] - 0.5) * self.grid.spacing_hz
        high_hz = float(on[-1] + 0.5) * self.grid.spacing_hz
        return Passband(low_hz, high_hz, receiver.transition_hz)

    @cached_property
    def widest_passband(self) -> Passband | None:
        """What stands ahead of the demodulator while all subcarriers are on."""
        return self.receiver.ahead_of_demodulator(self.passband())
