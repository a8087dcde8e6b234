"""One burst from bits to bits, over a link with a fixed allocation and scheme."""

from dataclasses import dataclass, replace

import numpy as np

from ..air_interface.amplifier import amplified, distortion
from ..air_interface.schemes import FORWARD_BLOCK_PDUS, Scheme
from ..arrays import ByteArray, ComplexArray, FloatArray, IntArray
from ..channel.fading import Fading, dispersion_noise
from ..coding.chain import Codec
from ..links import Link
from ..radio import Radio
from ..rates import data_power_share
from ..receiver.blanker import CONVERTER_HZ
from ..receiver.filters import filter_response
from ..receiver.mitigation import mitigate
from ..receiver.steady_response import steady_response
from . import qam
from .air import Air, Arrived
from .equaliser import Slots, equalised_by_pilots
from .known_bursts import Bursts
from .receiver import Receiver
from .synchronisation import Offset, Search, acquire, common_phase, refine

_BURST_SAMPLES = 80_000  # small enough to stay in the processor's cache
BLOCK_PACKETS = FORWARD_BLOCK_PDUS  # also for short packets, far longer than a pulse's response


@dataclass(frozen=True, eq=False)
class Transmission:
    """What is sent on one link, and by what."""

    radio: Radio
    scheme: Scheme
    share: FloatArray  # [usable subcarrier]: its part of the power
    carrier: int = 0  # the one that is decoded. Any other has its pilots, and random cells for data

    @property
    def decoded(self) -> FloatArray:
        """The `share` of that carrier alone."""
        return np.asarray(self.share * self.radio.waveform.carriers[self.carrier])


@dataclass(frozen=True)
class Errors:
    """The wrong bits of one burst. Its blocks are as good as independent of each other."""

    channel: IntArray  # [block]: before any decoding
    packets: IntArray  # [block, packet]: as delivered


@dataclass(frozen=True)
class Capture:
    """One burst, in √W at the receiver."""

    sample_rate_hz: float
    signals: dict[str, ComplexArray]  # sent, received, and the interference alone
    amplitude: FloatArray  # [usable subcarrier]: of a data cell of unit power
    cells: IntArray  # [QAM symbol, (multicarrier symbol, subcarrier from DC)]
    bits: ByteArray  # that those carry, one in each byte
    payload: ByteArray  # the user's bytes
    bursts: list[Bursts]
    offset: Offset  # of the signal in what is received


def default_sample_rate_hz(radio: Radio, link: Link) -> float:
    """The converter's rate, or a multiple of it where nothing keeps far pulses out."""
    offsets_hz = [each.pulse.offset_hz for each in link.interferers]
    offsets_hz += [edge_hz for each in link.steady for edge_hz in each.spectrum.span_hz]
    if not radio.hears_far_pulses or not offsets_hz:
        return CONVERTER_HZ
    # A window with hard edges leaks from afar, and a sampled one leaks more than a real one.
    farthest_hz = max(map(abs, offsets_hz))
    return float(CONVERTER_HZ * min(np.ceil(13 * (farthest_hz + 250e3) / CONVERTER_HZ), 32))


class Transceiver:
    """Sends random bits. Powers are in units of the thermal noise on one subcarrier."""

    def __init__(
        self, sent: Transmission, link: Link, sample_rate_hz: float, samples: int = _BURST_SAMPLES
    ) -> None:
        """A burst has about so many `samples`."""
        self.sent = sent
        radio = sent.radio
        scheme = sent.scheme
        share = sent.share
        grid = self._grid = radio.grid
        self._radio = radio
        self._scheme = scheme
        self._sample_rate_hz = sample_rate_hz
        self.modem = radio.waveform.modem(sample_rate_hz)
        unit_w = self._unit_w = link.noise_w_per_hz * grid.spacing_hz
        power = share * link.signal_w / unit_w
        self._fading = radio.fading
        self._air = Air(radio, link, sample_rate_hz)
        known = self._air.known_spectra()
        self._receiver = Receiver(radio, self.modem, power, self._air.expected_pulses(), known)
        self._active: IntArray = np.flatnonzero(sent.decoded)
        self._frame = radio.frame(sent.decoded)
        self._mean_power = float(power.sum())
        distorted = np.zeros(grid.size)
        if radio.backoff_db is not None:
            distorted = distortion(grid, radio.backoff_db, power[None])[0, grid.indices]

        # The receiver knows its own filter and the steady noise, as it would by long averaging.
        power = power * data_power_share(radio)
        own = filter_response(grid, radio.passband(share > 0))
        self._amplitude = np.sqrt(power).astype(np.float32)
        self._heard = np.where(share > 0, power * own.signal_gain, 1).astype(np.float32)
        steady = own.noise_gain + power @ own.leakage + power * dispersion_noise(grid, self._fading)
        steady += distorted
        ahead = radio.receiver.ahead_of_demodulator(radio.passband(share > 0))
        for spectrum, level in known:
            steady += level * steady_response(grid, spectrum, ahead)
        self._steady = steady.astype(np.float32)

        passband = radio.passband()
        self._guard = (
            int((grid.window_s / 2 + (passband.ringing_s if passband else 0)) / grid.symbol_s) + 1
        )
        self._codec = Codec(scheme) if scheme.code else None
        self._lay_out(samples)
        self._search = self._prepare_search() if radio.receiver.synchronises else None

    def _lay_out(self, samples: int) -> None:
        """Find how many blocks make a burst, and the cells that they fill."""
        grid = self._grid
        count = len(self._active)
        cells = BLOCK_PACKETS * self._scheme.packet_symbols
        symbols = samples / (grid.symbol_s * self._sample_rate_hz)
        self._blocks = max(1, round(symbols * count / cells))
        period, order = 1, self._active
        if self._codec:
            period = len(self._frame.known)
            order = self._frame.data_order
        repeats = -(-self._blocks * cells // len(order))
        self._symbols = repeats * period
        self._data = (order + period * grid.size * np.arange(repeats)[:, None]).ravel()[
            : self._blocks * cells
        ]

    def _prepare_search(self) -> Search:
        """Lengthen the burst at both ends, so that its frames may lie anywhere within a frame."""
        radio = self._radio
        grid = self._grid
        period = len(self._frame.known)
        if radio.layout.bursts:  # its preamble comes once, ahead of the grants
            preamble = radio.waveform.reverse_preamble(self.sent.share)
            first_symbols = np.array([-len(preamble)])
        else:
            preamble = radio.frame(self.sent.share).known[: radio.layout.sync_symbols]
            first_symbols = np.arange(0, self._symbols, period)
        self._guard += period // 2 + len(preamble) + 1
        symbol_samples = round(grid.symbol_s * self._sample_rate_hz)
        # Weighting each subcarrier by its steady noise whitens a jammer.
        expected = preamble * self._amplitude / self._steady
        return Search(
            preamble=self.modem.modulate(expected / np.abs(expected).max()),
            starts=(self._guard + first_symbols) * symbol_samples,
            reach=period * symbol_samples // 2,
            most_shift_hz=radio.receiver.max_frequency_error_hz or 0.0,
            spacing_hz=grid.spacing_hz,
            sample_rate_hz=self._sample_rate_hz,
        )

    def send(self, rng: np.random.Generator) -> Errors:
        """Send one burst and count its errors."""
        bits = self._scheme.bits
        payload, labels = self._draw(rng)
        arrived = self.propagate(rng, self.transmit(rng, labels))
        if mitigation := self._radio.receiver.mitigation:
            samples = mitigate(mitigation, arrived.samples, self._unit_w, self._sample_rate_hz)
            arrived = replace(arrived, samples=samples)
        slots = self._equalised(arrived)
        axes = self._data_axes(slots.values)

        wrong = np.bitwise_count(qam.decide(axes, bits) ^ labels)
        by_packet = wrong.reshape(self._blocks, BLOCK_PACKETS, -1).sum(axis=2, dtype=np.int32)
        if self._codec is None or payload is None:
            return Errors(by_packet.sum(axis=1), by_packet)
        sinr = self._data_axes(np.complex64(1 + 1j) / slots.noise)
        delivered = self._codec.decode(qam.soft_bits(axes, sinr, bits).reshape(len(payload), -1))
        wrong = np.bitwise_count(delivered ^ payload).reshape(self._blocks, BLOCK_PACKETS, -1)
        return Errors(by_packet.sum(axis=1), wrong.sum(axis=2, dtype=np.int32))

    def capture(self, rng: np.random.Generator) -> Capture:
        """Send one burst, and keep what went in and what arrived."""
        payload, labels = self._draw(rng)
        scale = np.sqrt(self._unit_w)
        sent = self.transmit(rng, labels)
        arrived = self.propagate(rng, sent, apart=True)
        assert arrived.interference is not None
        symbol, subcarrier = np.divmod(self._data, self._grid.size)
        cells = np.column_stack([symbol + self._guard, self._grid.indices[subcarrier]])
        bits = np.unpackbits(labels[:, None], axis=1)[:, -self._scheme.bits // 2 :].ravel()
        signals = {"sent": sent, "received": arrived.samples, "interference": arrived.interference}
        return Capture(
            self._sample_rate_hz,
            {name: each * scale for name, each in signals.items()},
            self._amplitude * scale,
            cells,
            bits,
            np.packbits(bits) if payload is None else payload.ravel(),
            arrived.bursts,
            arrived.offset,
        )

    def _draw(self, rng: np.random.Generator) -> tuple[ByteArray | None, ByteArray]:
        """A burst's random payload, if it is coded, and the labels of its data."""
        if self._codec is None:
            return None, self._random_labels(rng, len(self._data))
        pdus, length = self._codec.payload_shape
        shape = self._blocks * BLOCK_PACKETS // pdus, pdus, length
        payload = rng.integers(0, 256, shape, np.uint8)
        return payload, qam.to_labels(self._codec.encode(payload), self._scheme.bits)

    def _random_labels(self, rng: np.random.Generator, cells: int) -> ByteArray:
        words = rng.integers(2**64, size=cells // 4 + 1, dtype=np.uint64)
        draws = words.view(np.uint8)[: 2 * cells]
        return np.asarray(draws & np.uint8(2 ** (self._scheme.bits // 2) - 1))

    def _cells(self, labels: ByteArray) -> ComplexArray:
        return qam.levels(self._scheme.bits).take(labels).view(np.complex64)

    def transmit(self, rng: np.random.Generator, labels: ByteArray | None = None) -> ComplexArray:
        """A burst's samples. Random cells come before and after, so that it has no quiet ends."""
        samples = self._modulate(rng, labels)
        backoff_db = self._radio.backoff_db
        return samples if backoff_db is None else amplified(samples, self._mean_power, backoff_db)

    def _modulate(self, rng: np.random.Generator, labels: ByteArray | None) -> ComplexArray:
        size, guard = self._grid.size, self._guard
        cells = self._cells(self._random_labels(rng, (self._symbols + 2 * guard) * size))
        cells = cells.reshape(-1, size)
        inner = cells[guard:-guard]
        if labels is not None:
            inner.ravel()[self._data] = self._cells(labels)
        if self._codec is None:
            return self.modem.modulate(cells * self._amplitude)
        layout = self._radio.frame(self.sent.share)
        is_known = np.ones(layout.known.size, bool)
        is_known[layout.data_order] = False
        inner.reshape(-1, is_known.size)[:, is_known] = layout.known.ravel()[is_known]
        if self._search and self._radio.layout.bursts:
            preamble = self._radio.waveform.reverse_preamble(self.sent.share)
            cells[guard - len(preamble) : guard] = preamble
        cells *= self._amplitude
        is_pilot = np.zeros(cells.shape, bool)
        is_pilot[guard:-guard] = np.tile(layout.is_pilot, (self._symbols // len(layout.known), 1))
        return self.modem.modulate(self._radio.waveform.protect_pilots(cells, is_pilot))

    def propagate(
        self, rng: np.random.Generator, sent: ComplexArray, apart: bool = False
    ) -> Arrived:
        """`sent` with its fading, noise and interference; the last also `apart`, on request."""
        offset = self._search.drawn_offset(rng) if self._search else None
        return self._air.carry(rng, sent, offset, apart)

    def synchronise(self, arrived: Arrived) -> Offset:
        """The offset that the receiver finds in `arrived`."""
        assert self._search
        tried = {}
        for peak in acquire(self._receiver.cleaned(arrived.samples, arrived.bursts), self._search):
            pilots = self._slots(arrived, peak).at_pilots(self._frame)
            residual = refine(*pilots, self._frame, self._unknown_fading)
            tried[peak + residual.offset] = residual.likelihood
        return max(tried, key=tried.__getitem__)

    @property
    def _unknown_fading(self) -> Fading | None:
        """The fading, if the receiver has to estimate it."""
        return self._fading if self._radio.receiver.estimates_channel else None

    def _equalised(self, arrived: Arrived) -> Slots:
        slots = self._slots(arrived, self.synchronise(arrived) if self._search else None)
        if self._unknown_fading:
            return equalised_by_pilots(slots, self._frame, self._unknown_fading)
        if self._search:
            return slots.over(np.array(common_phase(*slots.at_pilots(self._frame)), np.complex64))
        return slots

    def _slots(self, arrived: Arrived, offset: Offset | None) -> Slots:
        """The burst's frames, demodulated at any `offset`, over any fading that is told."""
        grid = self._grid
        gain: FloatArray | ComplexArray = 1 / np.sqrt(self._heard)
        if offset is not None:
            arrived = arrived.retimed(offset, self._sample_rate_hz)
            gain = gain * offset.fraction_removed(grid.frequencies_hz, self._sample_rate_hz)
        demodulated = self._receiver.receive(arrived.samples, arrived.awake, arrived.bursts)
        inner = slice(self._guard * grid.slots, -self._guard * grid.slots)
        values = demodulated.slots[inner] * gain
        pulse_noise = 0 if demodulated.pulse_noise is None else demodulated.pulse_noise[inner]
        noise = np.broadcast_to((self._steady + pulse_noise) / self._heard, values.shape)
        slots = Slots(values, noise)
        if arrived.multipath is None or self._unknown_fading:
            return slots
        centres = self.modem.centres(len(demodulated.slots))[inner]
        return slots.over(arrived.multipath.response(centres, grid.frequencies_hz))

    def _data_axes(self, slots: ComplexArray) -> FloatArray:
        return self.modem.axes(slots).view(np.complex64).ravel().take(self._data).view(np.float32)
