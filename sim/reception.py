"""What each of our receivers gets: the link budget's signal, and the interference PSD around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..phy import Links, Steady
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.air_interface.schemes import Direction
from ..phy.arrays import FloatArray, IntArray
from ..phy.radio import Radio
from ..phy.resolved import ResolvedSystem
from .cells import GroundNetwork
from .fleet import Fleet
from .geometry.paths import Paths
from .geometry.trajectories import Points
from .interference.emitter import NEARBY_HZ, Heard, Receivers
from .interference.environment import Environment
from .interference.other_cells import CoChannel, OtherCells
from .link_budget import LinkBudget
from .positions import Positions, Requests
from .propagation.terrain import TerrainLoss

NEGLIGIBLE = 0.005  # of the noise, or 0.02 dB: a change by other cells that is left out
_ANY_OFFSET_HZ = 1e9

_Answer = TypeVar("_Answer")


@dataclass(frozen=True, eq=False)
class Signal:
    """The link budget's answer in one direction. Arrays are [link]: each request with a cell."""

    direction: Direction
    paths: Paths  # from the receiver to the transmitter
    carrier_hz: FloatArray
    links: Links  # with the wanted signal and thermal noise alone
    _budget: LinkBudget

    @cached_property
    def terrain(self) -> TerrainLoss:
        """Terrain's part in the loss."""
        return self._budget.terrain_loss(self.paths, self.carrier_hz)


@dataclass(frozen=True, eq=False)
class Reception:
    """A signal with all the interference that it meets. Arrays are [link]."""

    signal: Signal
    pulses: Heard  # [link, source], as in `links`
    steady: Heard  # the continuous sources
    steady_w: FloatArray  # [link, source]: the part of each of those within our channel
    alone: Links  # with no other cell of ours
    co_channel: CoChannel  # what those add
    receivers: Receivers
    receiver: IntArray  # into those

    @cached_property
    def links(self) -> Links:
        """Where other cells' aircraft take turns, in the worst turns."""
        return _with_psd(self.alone, self.co_channel.bands, self.co_channel.worst_w_per_hz)

    @cached_property
    def calm(self) -> Links:
        """In the rest of the time."""
        return _with_psd(self.alone, self.co_channel.bands, self.co_channel.calm_w_per_hz)

    @cached_property
    def heard(self) -> Heard:
        """The sources of pulses, and then the continuous ones."""
        pairs = zip(vars(self.pulses).values(), vars(self.steady).values(), strict=True)
        return Heard(*map(np.hstack, pairs))


def _with_psd(links: Links, bands: tuple[Steady, ...], added_w_per_hz: FloatArray) -> Links:
    """Add a PSD [link, band]: its minimum as white noise, and the rest as continuous sources."""
    white_w_per_hz = added_w_per_hz.min(axis=1)
    links = replace(links, noise_w_per_hz=links.noise_w_per_hz + white_w_per_hz)
    if not bands:
        return links
    coloured_w_per_hz = added_w_per_hz - white_w_per_hz[:, None]
    negligible = coloured_w_per_hz.max(axis=1) <= NEGLIGIBLE * links.noise_w_per_hz
    coloured_w_per_hz[negligible] = 0
    coloured_w = coloured_w_per_hz * np.ptp(bands[0].span_hz)
    steady_w = np.hstack([links.steady_w, coloured_w])
    return replace(links, steady=links.steady + bands, steady_w=steady_w)


@dataclass(frozen=True)
class Medium:
    """What lies between our transmitters and our receivers, for a whole run."""

    fleet: Fleet
    cells: GroundNetwork
    budget: LinkBudget
    environment: Environment
    other_cells: OtherCells
    scans_fade: bool  # whether any system meets Rician fading, and so the scanning of cells does

    def at(self, requests: Requests, aircraft: Points | None = None) -> "Air":
        """The `aircraft` are where their flights are, unless they are given."""
        aircraft = aircraft or self.fleet.trajectories.at(requests.flight, requests.time_s)
        return Air(self, Positions(requests, requests.time_s, aircraft))

    def snr_db(self, direction: Direction, paths: Paths) -> FloatArray:
        """The link budget alone, from aircraft at the points of `paths` to cells at their sites."""
        carrier_hz = self.cells.carrier_hz[direction][paths.site]
        return self.budget.snr_db(direction, paths, carrier_hz, self.scans_fade)


class Air:
    """The medium at the instants of one batch. What several systems share is worked out once."""

    def __init__(self, medium: Medium, positions: Positions) -> None:
        self.medium = medium
        self.positions = positions
        self.requests = positions.requests
        self._known: dict[object, Any] = {}

    def link_budget(self, system: ResolvedSystem) -> Signal:
        """The wanted signal and the thermal noise on each link of `system`."""
        return self._once(self._signal, system.radio.direction, self._fades(system.fades))

    def interference_psd(self, system: ResolvedSystem, signal: Signal) -> Reception:
        """`signal` with every pulsed and continuous source that the receivers of `system` hear."""
        within_hz = _ANY_OFFSET_HZ if system.hears_far_pulses else NEARBY_HZ
        scans = False
        reception = self._once(self._reception, signal, within_hz, scans)
        if system.radio.max_bandwidth_hz == CHANNEL_WIDTH_HZ:
            return reception
        return self._once(self._among_wide_cells, reception, system.radio)

    def received(self, system: ResolvedSystem) -> Reception:
        """Those two steps together."""
        return self.interference_psd(system, self.link_budget(system))

    def forward_channel(self, *, scans: bool = False) -> Reception:
        """The 500 kHz that an aircraft judges a cell by. A scan leaves out far-off DME."""
        signal = self._once(self._signal, "forward", self._fades(self.medium.scans_fade))
        return self._once(self._reception, signal, NEARBY_HZ, scans)

    def channel_power_w(self, channels_mhz: Sequence[float]) -> FloatArray:
        """The mean power of other systems in each forward channel: [request, channel]."""
        antenna = self.medium.budget.aircraft.antenna
        environment = self.medium.environment
        return environment.channel_power_w(self.positions, antenna, channels_mhz, timed=True)

    def earlier(self, time_s: FloatArray) -> "Air":
        """The same aircraft in the same cells, at other times."""
        if np.array_equal(time_s, self.positions.time_s):
            return self
        return self._once(self._earlier, time_s.tobytes())

    def _once(self, work: Callable[..., _Answer], *arguments: object) -> _Answer:
        key = (work.__name__, *arguments)
        if key not in self._known:
            self._known[key] = work(*arguments)
        answer: _Answer = self._known[key]
        return answer

    def _fades(self, fades: bool) -> bool:
        """A system that fades has none of P.528's multipath. The median has none anyway."""
        return fades or self.medium.budget.is_median

    def _signal(self, direction: Direction, fades: bool) -> Signal:
        budget = self.medium.budget
        cells = self.medium.cells
        covered = self.requests.covered
        cell = self.requests.cell[covered]
        carrier_hz = cells.carrier_hz[direction][cell]
        paths = Paths.between(self.positions.aircraft, covered, cells.points, cell)
        if not budget.receiver[direction].airborne:
            paths = paths.reversed()
        links = Links.noise_only(
            signal_w=budget.signal_w(direction, paths, carrier_hz, fades),
            noise_w_per_hz=np.full(len(covered), budget.noise_w_per_hz(direction)),
            phase=self.positions.aircraft.phase[covered],
        )
        links = replace(links, masks=cells.masks_of(direction, cell))
        return Signal(direction, paths, carrier_hz, links, budget)

    def _reception(self, signal: Signal, within_hz: float, scans: bool) -> Reception:
        environment = self.medium.environment
        end = self.medium.budget.receiver[signal.direction]
        receiver: IntArray = np.arange(len(signal.links))
        if not end.airborne and self.requests.muted is None:
            receiver = self.requests.group  # a station hears the same whichever aircraft sends
        _, first_link = np.unique(receiver, return_index=True)
        request = self.requests.covered[first_link]
        receivers = Receivers(
            direction=signal.direction,
            airborne=end.airborne,
            points=signal.paths.points.take(signal.paths.point[first_link]),
            antenna=end.antenna,
            carrier_hz=signal.carrier_hz[first_link],
            within_hz=within_hz,
            time_s=self.positions.time_s[request],
            positions=self.positions,
            request=request,
            scans=scans,
        )
        pulses, steady = environment.at(receivers)
        if not end.airborne:
            pulses = pulses.take(receiver)
            steady = steady.take(receiver)
        return Reception(
            signal=signal,
            pulses=pulses,
            steady=steady,
            steady_w=environment.steady_in_channel_w(steady, signal.carrier_hz),
            alone=environment.added_to(signal.links, signal.carrier_hz, pulses, steady),
            co_channel=self.medium.other_cells.on_channel(receivers).take(receiver),
            receivers=receivers,
            receiver=receiver,
        )

    def _among_wide_cells(self, reception: Reception, radio: Radio) -> Reception:
        co_channel = self.medium.other_cells.sending(radio, reception.receivers)
        return replace(reception, co_channel=co_channel.take(reception.receiver))

    def _earlier(self, times: bytes) -> "Air":
        time_s = np.frombuffer(times)
        aircraft = self.medium.fleet.trajectories.at(self.requests.flight, time_s)
        return Air(self.medium, Positions(self.requests, time_s, aircraft))
