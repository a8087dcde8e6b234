"""Messages on their way: queues, requests, grants and retransmissions, frame by frame.

A message waits for the next multi-frame of 60 ms to begin, and is delivered
at the end of the one that carries its last bit. An idle channel has no events.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from ...phy.air_interface.framing import MULTI_FRAME_S
from ...scenarios.settings.network import TrafficClass
from ..clock import ticks

FRAME = ticks(MULTI_FRAME_S)
ACKNOWLEDGEMENT_FRAMES = 1  # from a frame's end until its sender knows of a loss; assumed


@dataclass(eq=False, slots=True)
class Message:
    kind: TrafficClass
    created: float  # on the clock, as is `deadline`
    deadline: float
    unsent_bits: float
    lost_bits: float = 0.0
    retransmissions: int = 0


@dataclass(eq=False, slots=True)
class Terminal:
    """One aircraft's end of one direction. Its queues move with it from cell to cell."""

    flight: int
    rng: np.random.Generator
    channel: "Channel | None" = None  # None while it has no link
    frame_bits: float = 0.0  # what a whole frame would carry
    packet_bits: int = 1
    per: float = 0.0
    queues: defaultdict[int, deque[Message]] = field(default_factory=lambda: defaultdict(deque))
    pending: dict[Message, None] = field(default_factory=dict)  # queued or not, oldest first

    def enqueue(self, message: Message, first: bool = False) -> None:
        if message in self.pending:  # the flight may have ended since
            queue = self.queues[message.kind.priority]
            (queue.appendleft if first else queue.append)(message)
            if self.channel:
                self.channel.call(self, message.kind.priority)

    def attach(self, channel: "Channel | None") -> None:
        if channel is not self.channel:
            if self.channel:
                self.channel.leave(self)
            self.channel = channel
            if channel:
                channel.join(self)


Finish = Callable[[Terminal, Message, str, float], None]


class Channel:
    """One direction of one cell: strict priority, and turns among the aircraft within one.

    With `request_slots`, it is a reverse link: an aircraft asks in its own slot, of which it has
    one in so many frames as the cell's members need, and sends in the frame after. A grant is
    then of whole packets, and costs `grant_cost` of a frame on top.
    """

    def __init__(
        self,
        env: simpy.Environment,
        finish: Finish,
        request_slots: int = 0,
        grant_cost: float = 0.0,
    ) -> None:
        self._env, self._finish = env, finish
        self._request_slots, self._grant_cost = request_slots, grant_cost
        self._members: list[Terminal] = []
        self._turns: defaultdict[int, dict[Terminal, None]] = defaultdict(dict)
        self._awake = False
        self.busiest = 0.0  # the largest part of a frame that was ever handed out

    def join(self, terminal: Terminal) -> None:
        self._members.append(terminal)
        for priority, queue in terminal.queues.items():
            if queue:
                self.call(terminal, priority)

    def leave(self, terminal: Terminal) -> None:
        self._members.remove(terminal)
        for turns in self._turns.values():
            turns.pop(terminal, None)

    def wait_for_grant(self, terminal: Terminal) -> float:
        """How long from now until the scheduler knows of a new message."""
        if not self._request_slots:
            return 0.0
        cycle = math.ceil(len(self._members) / self._request_slots)
        earliest = math.ceil(self._env.now / FRAME)
        own = earliest + (self._members.index(terminal) // self._request_slots - earliest) % cycle
        return float((own + 0.5) * FRAME - self._env.now)

    def call(self, terminal: Terminal, priority: int) -> None:
        """Note that `terminal` has something to send."""
        self._turns[priority].setdefault(terminal)
        if not self._awake:
            self._awake = True
            self._env.process(self._serve())

    def _serve(self) -> ProcessGenerator:
        yield self._env.timeout(-self._env.now % FRAME)
        while any(self._turns.values()):
            self._hand_out_frame()
            yield self._env.timeout(FRAME)
        self._awake = False

    def _hand_out_frame(self) -> None:
        left = 1.0
        granted = set[Terminal]()
        for priority in sorted(self._turns, reverse=True):
            turns = self._turns[priority]
            while turns and left > 0:
                terminal = next(iter(turns))
                queue = terminal.queues[priority]
                cost = 0.0 if terminal in granted else self._grant_cost
                used = self._send(terminal, queue, left - cost) if left > cost else None
                if used is None:
                    return
                if used:
                    left -= used + cost
                    granted.add(terminal)
                    self.busiest = max(self.busiest, 1 - left)
                del turns[terminal]
                if queue:
                    turns[terminal] = None

    def _send(self, terminal: Terminal, queue: deque[Message], left: float) -> float | None:
        """Send what fits of the first message. Gives the time used, or None if nothing fits."""
        message = queue[0]
        end = (round(self._env.now / FRAME) + 1) * FRAME
        # What cannot arrive in time even with the cell to itself is not worth sending.
        if (
            end + FRAME * math.ceil(message.unsent_bits / terminal.frame_bits - left)
            > message.deadline
        ):
            self._finish(terminal, queue.popleft(), "dropped", math.nan)
            return 0.0
        unit = terminal.packet_bits if self._request_slots else 8
        wanted = math.ceil(message.unsent_bits / unit)
        bits = unit * min(wanted, int(left * terminal.frame_bits / unit))
        if bits == 0:
            return None
        useful = min(bits, message.unsent_bits)
        message.unsent_bits -= useful
        if terminal.per > 1e-9:
            packets = math.ceil(bits / terminal.packet_bits)
            message.lost_bits += useful * terminal.rng.binomial(packets, terminal.per) / packets
        if message.unsent_bits <= 0:
            queue.popleft()
            if message.lost_bits:
                message.unsent_bits, message.lost_bits = message.lost_bits, 0.0
                message.retransmissions += 1
                self._env.process(
                    submit(self._env, terminal, message, (0.5 + ACKNOWLEDGEMENT_FRAMES) * FRAME)
                )
            else:
                self._finish(terminal, message, "delivered", end)
        return bits / terminal.frame_bits


def submit(
    env: simpy.Environment, terminal: Terminal, message: Message, after: float = 0.0
) -> ProcessGenerator:
    """Bring a message, or its lost part, into its queue once the scheduler can know of it."""
    if after:
        yield env.timeout(after)
    if terminal.channel and (wait := terminal.channel.wait_for_grant(terminal)):
        yield env.timeout(wait)
    terminal.enqueue(message, first=message.retransmissions > 0)
