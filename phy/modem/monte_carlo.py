"""Monte Carlo measurement of a link's error rates, burst by burst in bounded memory."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from threadpoolctl import ThreadpoolController

from .tally import Tally
from .transceiver import BLOCK_PACKETS, Transceiver

_LIBRARIES = ThreadpoolController()


@dataclass(frozen=True)
class Measurement:
    """What the waveform simulation counted."""

    channel_bits: Tally  # before any decoding
    bits: Tally  # as delivered
    packets: Tally

    def __add__(self, other: "Measurement") -> "Measurement":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Measurement(*(one + two for one, two in pairs))


@dataclass(frozen=True)
class Stop:
    """When to stop: at `bits` channel bits, or earlier once the tally `of` is good enough."""

    bits: float = 1e7
    errors: float = np.inf
    relative_width: float = 0.0  # half the 95 % interval, over the rate
    of: Literal["channel_bits", "bits", "packets"] = "channel_bits"
    least_blocks: int = 30  # before an early stop, so that their spread means something

    def reached(self, so_far: Measurement) -> bool:
        tally: Tally = getattr(so_far, self.of)
        if so_far.channel_bits.trials >= self.bits:
            return True
        if tally.blocks < self.least_blocks or tally.errors == 0:
            return False
        low, high = tally.interval()
        return tally.errors >= self.errors or (high - low) / 2 <= self.relative_width * tally.rate


def count_errors(
    transceivers: Sequence[Transceiver],
    rng: np.random.Generator,
    stop: Stop,
    progress: Callable[[int, int], None] | None,
) -> Measurement:
    """Send bursts of random bits until `stop` is reached.

    There is a transceiver for each carrier that is coded apart. A block has packets of each.
    """
    schemes = [each.sent.scheme for each in transceivers]
    scheme = max(schemes, key=lambda each: each.packet_bits)
    symbol_bits = scheme.bits * np.count_nonzero(transceivers[0].sent.share)
    # At worst a pulse makes guesses of one symbol's bits, or of a whole coding block's.
    lost_packets, lost_bits = (
        (scheme.code.pdus, scheme.code.pdus * scheme.packet_bits)
        if scheme.code
        else (1, symbol_bits)
    )
    channel_bits = sum(each.packet_symbols * each.bits for each in schemes)
    user_bits = sum(each.packet_bits for each in schemes)
    total = Measurement(
        Tally(BLOCK_PACKETS * channel_bits, float(symbol_bits / 2)),
        Tally(BLOCK_PACKETS * user_bits, float(lost_bits / 2)),
        Tally(BLOCK_PACKETS * len(schemes), lost_packets),
    )
    while True:
        with _LIBRARIES.limit(limits=1):  # the matrices are small, so threads would only spin
            errors = [each.send(rng) for each in transceivers]
        blocks = min(len(each.channel) for each in errors)
        by_packet = np.hstack([each.packets[:blocks] for each in errors])
        total = Measurement(
            total.channel_bits.plus(np.sum([each.channel[:blocks] for each in errors], axis=0)),
            total.bits.plus(by_packet.sum(axis=1)),
            total.packets.plus((by_packet > 0).sum(axis=1)),
        )
        if progress:
            progress(total.channel_bits.trials, int(stop.bits))
        if stop.reached(total):
            return total
