"""Messages between the ground and every aircraft, over the links that the log describes.

Links never wait for messages, so the messages run on a SimPy clock of their own, which follows
the flights' clock from batch to batch. Every system carries the same messages.
"""

import math
import zlib
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import simpy
from simpy.events import ProcessGenerator

from ...phy.air_interface.framing import MULTI_FRAME_S, MULTI_FRAME_TILES
from ...phy.air_interface.rates import request_slots
from ...phy.air_interface.schemes import DIRECTIONS
from ...scenarios.settings.network import TrafficClass
from ..network.queues import Channel, Message, Terminal, submit
from ..output.log_format import MESSAGES
from ..output.rows import SCHEME_NAMES
from ..output.sink import Batch, Sink, Tables
from ..world import World

_PIECE_BYTES, _HEADER_BYTES = 2048, 9  # as in one open implementation of LDACS
_LEAST_SAMPLES = {0.95: 20, 0.999: 10_000}


class Messages(Sink):
    """Makes messages, and gathers what becomes of them."""

    @staticmethod
    def wanted(world: World) -> bool:
        return bool(world.settings.traffic)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        systems = self._systems = world.systems
        self.env = simpy.Environment()
        directions = {kind.direction for kind in world.settings.traffic}
        self._links = [n for n, system in enumerate(systems) if system.direction in directions]
        self._packet_bits = [
            {SCHEME_NAMES.index(each.name): each.packet_bits for each in system.schemes}
            for system in systems
        ]
        self._terminals: dict[int, dict[int, Terminal]] = {}  # by flight, then link
        self.channels: dict[tuple[int, int], Channel] = {}  # by link and cell
        self._rows: list[tuple[Any, ...]] = []
        # By link, class and outcome: the messages with each latency in milliseconds.
        self._counts: dict[tuple[int, str, str], Counter[int]] = {}
        for flight in range(len(world.flights)):
            self.env.process(self._fly(flight))

    def add(self, batch: Batch) -> Tables:
        """Run through the instants of `batch`, and give the messages that came to an end."""
        rows, alone_bps = batch.rows, np.zeros(batch.rows["per"].shape)
        for link, schedule in enumerate(batch.schedules):
            alone_bps[batch.scene.requests.covered, link] = schedule.alone_bps
        # A message sees a handover as a break, and the link at its full rate after it.
        useful = (1 - np.nan_to_num(rows["per"])) * (1 - rows["handover_share"])
        frame_bits = alone_bps / np.maximum(useful, 1e-9) * MULTI_FRAME_S
        keys = ("time_s", "flight", "ground_station", "handover_share")
        columns = [*(rows[key][:, 0] for key in keys), frame_bits, rows["per"], rows["scheme"]]
        for time_s, flight, cell, silent, bits, per, scheme in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            if (now := max(round(time_s / MULTI_FRAME_S, 6), 1e-6)) > self.env.now:
                self.env.run(until=now)
            for link, terminal in self._terminals.get(flight, {}).items():
                packet_bits = self._packet_bits[link].get(scheme[link], 0)
                channel = self._channel(link, cell) if 0 < 2 * packet_bits <= bits[link] else None
                terminal.frame_bits, terminal.per, terminal.packet_bits = (
                    bits[link],
                    per[link],
                    packet_bits,
                )
                terminal.attach(None if silent else channel)
                if silent and channel:
                    self.env.process(self._rejoin(terminal, channel, silent))
        return {"messages": self._drain()}

    def _rejoin(self, terminal: Terminal, channel: Channel, silent: float) -> ProcessGenerator:
        yield self.env.timeout(silent * self.world.settings.step_s / MULTI_FRAME_S)
        if terminal.flight in self._terminals:
            terminal.attach(channel)

    def finish(self) -> Tables:
        """Run until every flight has landed."""
        self.env.run()
        return {"messages": self._drain(), "traffic": self._by_class()}

    def _span_s(self, flight: int) -> tuple[float, float]:
        """When a flight has messages: from its first logged link until it lands."""
        first_s = round(self.world.ticks[flight].start * self.world.settings.step_s, 6)
        return first_s, max(float(self.world.flights[flight].time_s[-1]), first_s)

    def _channel(self, link: int, cell: int) -> Channel:
        if (link, cell) not in self.channels:
            system = self._systems[link]
            slots = request_slots(system)
            # Each aircraft's burst has its own tails.
            tails = system.air_interface.tails_s / MULTI_FRAME_S * system.layout.bursts
            cost = tails * MULTI_FRAME_TILES / system.data_tiles

            def finish(terminal: Terminal, message: Message, outcome: str, at: float) -> None:
                self._record(link, terminal, message, outcome, at)

            self.channels[link, cell] = Channel(self.env, finish, slots, cost)
        return self.channels[link, cell]

    def _fly(self, flight: int) -> ProcessGenerator:
        start, end = (round(each / MULTI_FRAME_S, 6) for each in self._span_s(flight))
        # The terminals are there a moment early, for `add` to give them their first link.
        yield self.env.timeout(max(start - 1e-3, 0))
        key = int(self.world.flight_keys[flight])
        terminals = self._terminals[flight] = {
            link: Terminal(
                flight,
                np.random.default_rng([key, DIRECTIONS.index(self._systems[link].direction)]),
            )
            for link in self._links
        }
        for kind in self.world.settings.traffic:
            self.env.process(self._originate(flight, kind, terminals, end))
        yield self.env.timeout(end - self.env.now)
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
            [int(self.world.flight_keys[flight]), 2, zlib.crc32(kind.name.encode())]
        )
        interval = kind.interval_s / MULTI_FRAME_S
        bits = 8 * (kind.size_bytes + _HEADER_BYTES * math.ceil(kind.size_bytes / _PIECE_BYTES))
        mine = {
            link: each
            for link, each in terminals.items()
            if self._systems[link].direction == kind.direction
        }
        wait = rng.exponential(interval) if kind.arrivals == "poisson" else rng.uniform(0, interval)
        while self.env.now + wait < end - 1e-6:
            yield self.env.timeout(wait)
            for link, terminal in mine.items():
                self._expire(link, terminal, kind)
                message = Message(
                    kind, self.env.now, self.env.now + kind.deadline_s / MULTI_FRAME_S, bits
                )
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
        latency_ms = (
            round((at - message.created) * MULTI_FRAME_S * 1e3) if outcome == "delivered" else 0
        )
        self._counts.setdefault((link, kind.name, outcome), Counter())[latency_ms] += 1
        flight, created_s = (
            self.world.flight_names[terminal.flight],
            round(message.created * MULTI_FRAME_S, 6),
        )
        latency_s = latency_ms / 1e3 if outcome == "delivered" else None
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
        spans_s = map(self._span_s, range(len(self.world.flights)))
        flown_s, rows = max(sum(last - first for first, last in spans_s), MULTI_FRAME_S), []
        for link in self._links:
            system = self._systems[link]
            for kind in (
                each for each in self.world.settings.traffic if each.direction == system.direction
            ):
                counts = {
                    each: self._counts.get((link, kind.name, each), Counter())
                    for each in ("delivered", "dropped", "queued")
                }
                totals = {outcome: count.total() for outcome, count in counts.items()}
                offered, ended = sum(totals.values()), totals["delivered"] + totals["dropped"]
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
                        "p95_latency_s": _quantile_s(counts["delivered"], 0.95),
                        "p999_latency_s": _quantile_s(counts["delivered"], 0.999),
                    }
                )
        return pd.DataFrame(rows)


def _quantile_s(by_ms: Counter[int], share: float) -> float:
    """The latency that this share of delivered messages kept to; NaN with too few of them."""
    if by_ms.total() < _LEAST_SAMPLES[share]:
        return math.nan
    latency_ms, counts = np.array(sorted(by_ms.items())).T
    return float(latency_ms[np.searchsorted(np.cumsum(counts), share * counts.sum())] / 1e3)
