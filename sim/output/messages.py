"""Messages between the ground and every aircraft, over the links that the timeline describes.

Links never wait for messages, so the messages run on a SimPy clock of their own, which follows
the flights' clock from batch to batch. Every system carries the same messages.
"""

import math
import zlib
from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import simpy
from simpy.events import ProcessGenerator

from ...phy.air_interface.framing import MULTI_FRAME_S, MULTI_FRAME_TILES
from ...phy.air_interface.schemes import DIRECTIONS
from ...phy.rates import request_slots
from ...scenarios.settings.network import TrafficClass
from ..clock import TICKS_PER_S, ticks
from ..network.queues import Channel, Message, Terminal, submit
from ..world import World
from .log_format import MESSAGES
from .sink import Batch, Sink, Tables

_PIECE_BYTES, _HEADER_BYTES = 2048, 9  # as in one open implementation of LDACS


class Messages(Sink):
    """Makes messages, and gathers what becomes of them."""

    @staticmethod
    def wanted(world: World) -> bool:
        return bool(world.settings.traffic)

    def __init__(self, world: World) -> None:
        systems = self._systems = world.systems
        self._fleet = world.fleet
        self._traffic = world.settings.traffic
        self.env = simpy.Environment()
        directions = {kind.direction for kind in world.settings.traffic}
        self._links = [n for n, system in enumerate(systems) if system.direction in directions]
        self._terminals: dict[int, dict[int, Terminal]] = {}  # by flight, then link
        self.channels: dict[tuple[int, int], Channel] = {}  # by link and cell
        self._rows: list[tuple[Any, ...]] = []
        # By link, class and outcome: the messages with each latency. A dropped one's is
        # infinite, and one that is queued at landing counts with the time that it has waited.
        self._counts: defaultdict[tuple[int, str, str], Counter[float]] = defaultdict(Counter)
        self._departed: set[int] = set()

    def add(self, batch: Batch, measured: None) -> Tables:
        """Run through the timeline of `batch`, and give the messages that came to an end."""
        changes = []
        for link in self._links:
            spans, schemes = batch.timeline[link], self._systems[link].schemes
            sent_bps = spans.rate_bps * spans.left / np.maximum(1 - spans.per, 1e-9)
            sizes = np.array([each.packet_bits for each in schemes])[spans.scheme_index]
            columns = (
                spans.from_s,
                spans.flight,
                spans.cell,
                sent_bps * MULTI_FRAME_S,
                sizes,
                spans.per,
            )
            changes += [(*each, link) for each in zip(*(n.tolist() for n in columns), strict=True)]
        for time_s, flight, cell, frame_bits, packet_bits, per, link in sorted(changes):
            if ticks(time_s) > self.env.now:
                self.env.run(until=ticks(time_s))
            if flight not in self._departed:
                self._depart(flight)
            if terminal := self._terminals.get(flight, {}).get(link):
                terminal.frame_bits = frame_bits
                terminal.packet_bits = packet_bits
                terminal.per = per
                terminal.attach(
                    self._channel(link, cell) if frame_bits >= 2 * packet_bits else None
                )
        return {"messages": self._drain()}

    def finish(self, tables: Tables) -> Tables:
        """Run until every flight has landed."""
        self.env.run()
        return {"messages": self._drain(), "traffic": self._by_class()}

    def _channel(self, link: int, cell: int) -> Channel:
        if (link, cell) not in self.channels:
            radio = self._systems[link].radio
            slots = request_slots(radio)
            # Each aircraft's burst has its own tails.
            tails = radio.waveform.tails_s / MULTI_FRAME_S * radio.layout.bursts
            cost = tails * MULTI_FRAME_TILES / self._systems[link].data_tiles

            def finish(terminal: Terminal, message: Message, outcome: str, at: float) -> None:
                self._record(link, terminal, message, outcome, at)

            self.channels[link, cell] = Channel(self.env, finish, slots, cost)
        return self.channels[link, cell]

    def _depart(self, flight: int) -> None:
        self._departed.add(flight)
        end = ticks(self._fleet.flights[flight].time_s[-1])
        key = int(self._fleet.keys[flight])
        terminals = self._terminals[flight] = {
            link: Terminal(
                flight,
                np.random.default_rng([key, DIRECTIONS.index(self._systems[link].direction)]),
            )
            for link in self._links
        }
        for kind in self._traffic:
            self.env.process(self._originate(flight, kind, terminals, end))
        self.env.process(self._land(flight, end))

    def _land(self, flight: int, end: int) -> ProcessGenerator:
        yield self.env.timeout(max(end - self.env.now, 0))
        for link, terminal in self._terminals.pop(flight).items():
            terminal.attach(None)
            for message in list(terminal.pending):
                self._record(
                    link,
                    terminal,
                    message,
                    "dropped" if message.deadline < self.env.now else "queued",
                    math.nan,
                )

    def _originate(
        self, flight: int, kind: TrafficClass, terminals: dict[int, Terminal], end: float
    ) -> ProcessGenerator:
        rng = np.random.default_rng(
            [int(self._fleet.keys[flight]), 2, zlib.crc32(kind.name.encode())]
        )
        interval = kind.interval_s * TICKS_PER_S
        bits = 8 * (kind.size_bytes + _HEADER_BYTES * math.ceil(kind.size_bytes / _PIECE_BYTES))
        mine = {
            link: each
            for link, each in terminals.items()
            if self._systems[link].direction == kind.direction
        }
        wait = rng.exponential(interval) if kind.arrivals == "poisson" else rng.uniform(0, interval)
        while self.env.now + wait < end - 1:
            yield self.env.timeout(wait)
            for link, terminal in mine.items():
                self._expire(link, terminal, kind)
                message = Message(kind, self.env.now, self.env.now + ticks(kind.deadline_s), bits)
                terminal.pending[message] = None
                self.env.process(submit(self.env, terminal, message))
            wait = rng.exponential(interval) if kind.arrivals == "poisson" else interval

    def _expire(self, link: int, terminal: Terminal, kind: TrafficClass) -> None:
        """Drop overdue messages that no scheduler gets to, so that queues stay bounded."""
        queue = terminal.queues[kind.priority]
        while len(queue) > 1 and queue[0].deadline < self.env.now:
            self._record(link, terminal, queue.popleft(), "dropped", math.nan)

    def _record(
        self, link: int, terminal: Terminal, message: Message, outcome: str, at: float
    ) -> None:
        del terminal.pending[message]
        kind, system = message.kind, self._systems[link]
        delivered = outcome == "delivered"
        latency_s = round((at - message.created) / TICKS_PER_S, 3) if delivered else None
        waited_s = round((self.env.now - message.created) / TICKS_PER_S, 3)
        least_s = {"delivered": latency_s or 0.0, "queued": waited_s, "dropped": math.inf}[outcome]
        self._counts[link, kind.name, outcome][least_s] += 1
        flight = self._fleet.names[terminal.flight]
        created_s = round(message.created / TICKS_PER_S, 6)
        self._rows.append(
            (
                system.name,
                flight,
                kind.name,
                kind.direction,
                kind.size_bytes,
                created_s,
                outcome,
                latency_s,
                message.retransmissions,
            )
        )

    def _drain(self) -> pa.Table:
        columns = list(zip(*self._rows, strict=True)) or [()] * len(MESSAGES)
        self._rows = []
        return pa.table(dict(zip(MESSAGES.names, columns, strict=True)), schema=MESSAGES)

    def _by_class(self) -> pd.DataFrame:
        """A row for each system and class. Loads are means for one aircraft."""
        flown_s = sum(each.duration_s for each in self._fleet.flights)
        rows = []
        for link in self._links:
            system = self._systems[link]
            for kind in (each for each in self._traffic if each.direction == system.direction):
                counts = {
                    each: self._counts[link, kind.name, each]
                    for each in ("delivered", "dropped", "queued")
                }
                totals = {outcome: count.total() for outcome, count in counts.items()}
                offered = sum(totals.values())
                ended = totals["delivered"] + totals["dropped"]
                latencies = sum(counts.values(), Counter[float]())
                rows.append(
                    {
                        "system": system.name,
                        "direction": kind.direction,
                        "class": kind.name,
                        "messages": offered,
                    }
                    | totals
                    | {
                        "offered_bps": 8 * kind.size_bytes * offered / flown_s,
                        "delivered_bps": 8 * kind.size_bytes * totals["delivered"] / flown_s,
                        "loss": totals["dropped"] / ended if ended else math.nan,
                        "p95_latency_s": latency_quantile_s(latencies, 0.95, 20),
                        "p999_latency_s": latency_quantile_s(latencies, 0.999, 10_000),
                    }
                )
        return pd.DataFrame(rows)


def latency_quantile_s(counts: Counter[float], share: float, least: int = 1) -> float:
    """The latency that this share of messages kept to; NaN with fewer than `least` of them.

    >>> latency_quantile_s(Counter({0.1: 9, math.inf: 1}), 0.95)
    inf
    """
    if counts.total() < least:
        return math.nan
    latency_s, numbers = np.array(sorted(counts.items())).T
    return float(latency_s[np.searchsorted(np.cumsum(numbers), share * numbers.sum() - 1e-9)])
