"""The true times at which a link is lost or found between two steps.

Where a link is in doubt, the time between two scans is cut into parts and scanned again, until
each change lies within `RESOLUTION_S`. The aircraft then listens at those changes too, so an
outage has the same length at any step. Each link is judged for a lone aircraft, which keeps this a
function of the flight and the time alone.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array, vstack

from ...phy import Link, Links, System, predict
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.channel.fading import PHASES
from ...phy.units import from_db
from ..geometry.paths import Paths
from ..geometry.trajectories import Points
from ..outcomes import evaluate
from ..positions import Requests
from ..world import World
from .scanning import CellSearch, Scans

RESOLUTION_S = 0.25
_LONGEST_DOUBT_S = 8.0  # a link in doubt is looked at so often, even if nothing seems to change
_PARTS = 4
_DOUBT_DB = 5.0  # to each side of the SNR that a link needs on a quiet channel
_RIVAL_DB = 1.0  # a cell may be serving up to this much more than the hysteresis under the best
_SNRS_DB = np.arange(-4.0, 45.0)


@dataclass(frozen=True)
class _Need:
    """What it takes for a system to be available on a quiet link."""

    system: System
    snr_db: FloatArray  # [phase], roughly; -inf if it never is, since then it has no edge either
    follows_control: bool  # whether it is wherever its control works, which a scan already tells


@dataclass(frozen=True)
class _Looks:
    """What some scans say of the links. The matrices are [scan, cell].

    `state` is not 0 for each cell that may be serving, and differs between two scans if that
    cell's links or its rank do. In a `whole` cell all links are up, and in a `sound` one none
    is in doubt either.
    """

    flight: IntArray
    time_s: FloatArray
    state: csr_array
    whole: csr_array
    sound: csr_array

    def followed_by(self, other: "_Looks") -> "_Looks":
        return _Looks(
            np.append(self.flight, other.flight),
            np.append(self.time_s, other.time_s),
            vstack([self.state, other.state], format="csr"),
            vstack([self.whole, other.whole], format="csr"),
            vstack([self.sound, other.sound], format="csr"),
        )

    def differ(self, first: IntArray, then: IntArray) -> BoolArray:
        return np.asarray((self.state[first] != self.state[then]).sum(axis=1) > 0)

    def in_doubt(self, first: IntArray, then: IntArray) -> BoolArray:
        """Whether no cell serves at the `first` scans, or one that may is unsound at either."""
        return self._lacks(self.sound, first, first) | self._lacks(self.sound, first, then)

    def is_broken(self, first: IntArray, then: IntArray) -> BoolArray:
        """Whether no cell serves at the `first` scans, or one that may has a link down `then`."""
        return self._lacks(self.whole, first, then)

    def _lacks(self, good: csr_array, first: IntArray, then: IntArray) -> BoolArray:
        serving = self.state[first] > 0
        count = serving.sum(axis=1)
        return np.asarray((count == 0) | (serving.multiply(good[then]).sum(axis=1) < count))


@dataclass(frozen=True)
class EdgeSearch:
    search: CellSearch
    needs: list[_Need]  # of each system in each direction
    available_bps: float
    trigger_s: float  # the time to trigger a handover

    @classmethod
    def of(cls, world: World) -> "EdgeSearch":
        available_bps = world.settings.outputs.available_bps
        needs = [_need_of(each.knowing_its_link(), available_bps) for each in world.systems]
        return cls(
            CellSearch.of(world), needs, available_bps, world.settings.ground.time_to_trigger_s
        )

    def edges_between(self, steps: Scans, aircraft: Points) -> tuple[IntArray, FloatArray]:
        """The flight and the time of each change between its `steps`, in that order.

        `steps` are sorted by flight and time, and `aircraft` is where each was made.
        """
        looks = self._looks(steps, aircraft)
        first = np.flatnonzero(np.diff(steps.flight) == 0)
        then = first + 1
        while True:
            length_s = looks.time_s[then] - looks.time_s[first]
            doubtful = np.flatnonzero(looks.in_doubt(first, then) & (length_s > RESOLUTION_S))
            first = first[doubtful]
            then = then[doubtful]
            length_s = length_s[doubtful]
            is_cut = looks.differ(first, then) | (length_s > _LONGEST_DOUBT_S)
            if not is_cut.any():
                break
            first, then = first[is_cut], then[is_cut]
            cuts_s = np.linspace(looks.time_s[first], looks.time_s[then], _PARTS + 1, axis=1)[
                :, 1:-1
            ]
            due = np.repeat(looks.flight[first], _PARTS - 1), cuts_s.ravel().round(6)
            cuts = len(looks.time_s) + np.arange(cuts_s.size).reshape(cuts_s.shape)
            places = self.search.medium.fleet.trajectories.at(*due)
            looks = looks.followed_by(self._looks(self.search.scans(places, *due), places))
            first = np.column_stack([first, cuts]).ravel()
            then = np.column_stack([cuts, then]).ravel()
        return _changes(looks, len(steps.time_s), self.trigger_s)

    def _looks(self, made: Scans, aircraft: Points) -> _Looks:
        """Arrays here are [candidate], for the cells that are heard."""
        medium = self.search.medium
        needs = self.needs
        heard = np.flatnonzero(made.systems > 0)
        scan = made.scan[heard]
        cell = made.cell[heard]
        systems = made.systems[heard]
        quality_db = made.quality_db[heard]
        best_db = np.full(len(made.time_s), -np.inf)
        np.maximum.at(best_db, scan, quality_db)
        is_rival = quality_db >= best_db[scan] - self.search.hysteresis_db - _RIVAL_DB
        may_serve = made.holds[heard] | is_rival

        margin_db = self._margins_db(aircraft, scan, cell, quality_db)
        own = [n for n, each in enumerate(needs) if not each.follows_control]
        links_up = (margin_db[own] > 0).sum(axis=0)
        unsure = np.flatnonzero(may_serve & (np.abs(margin_db[own]) < _DOUBT_DB).any(axis=0))
        if len(unsure):
            asked = Requests.alone(
                made.time_s[scan[unsure]], made.flight[scan[unsure]], cell[unsure]
            )
            air = medium.at(asked, aircraft.take(scan[unsure]))
            outcomes = evaluate(air, [needs[n].system for n in own])
            links_up[unsure] = sum(each.throughput_bps >= self.available_bps for each in outcomes)
        is_whole = (links_up == len(own)) & (systems == made.most_systems)
        is_sound = (margin_db >= _DOUBT_DB).all(axis=0) & is_whole
        state = 2 * (systems * (len(own) + 1) + links_up) + made.holds[heard]

        def matrix(values: np.ndarray) -> csr_array:
            some = values > 0
            shape = (len(made.time_s), len(medium.cells.names))
            return csr_array((values[some], (scan[some], cell[some])), shape)

        return _Looks(
            made.flight, made.time_s, matrix(state * may_serve), matrix(is_whole), matrix(is_sound)
        )

    def _margins_db(
        self,
        aircraft: Points,
        scan: IntArray,
        cell: IntArray,
        quality_db: FloatArray,
    ) -> FloatArray:
        """How far each cell is over what each link needs: [link, candidate].

        Forward that is by the scanned SINR, and in reverse by the SNR.
        """
        level_db = {"forward": quality_db}
        if "reverse" in {each.system.direction for each in self.needs}:
            medium = self.search.medium
            paths = Paths.between(aircraft, scan, medium.cells.points, cell)
            level_db["reverse"] = medium.snr_db("reverse", paths)
        phase = aircraft.phase[scan]
        return np.array([level_db[x.system.direction] - x.snr_db[phase] for x in self.needs])


def _changes(looks: _Looks, steps: int, trigger_s: float) -> tuple[IntArray, FloatArray]:
    """The scans after the first `steps` that differ from the one before.

    They are only wanted in a step during which the aircraft would otherwise lose or lack a link.
    Where several cells may serve, one follows after `trigger_s`, when a handover can be due.
    """
    order = np.lexsort([looks.time_s, looks.flight])
    is_step = order < steps
    between = np.flatnonzero(~is_step)
    step = np.cumsum(is_step)[between] - 1  # the one that each follows
    before = order[is_step][step]
    after = order[is_step][step + 1]
    is_broken = looks.is_broken(before, before) | looks.is_broken(before, after)
    is_broken |= looks.is_broken(before, order[between])
    is_wanted = np.isin(step, step[is_broken]) & looks.differ(order[between - 1], order[between])
    changed = between[is_wanted]
    flight, time_s = looks.flight[order[changed]], looks.time_s[order[changed]]

    later_s = (time_s + trigger_s).round(6)
    has_rival = (looks.state[order[changed]] > 0).sum(axis=1) > 1
    follows = has_rival & (later_s < looks.time_s[after[is_wanted]])
    # Complex numbers sort by their real part first.
    found = np.unique(np.append(flight + 1j * time_s, (flight + 1j * later_s)[follows]))
    return found.real.astype(np.int64), found.imag.copy()


@lru_cache(maxsize=256)
def _need_of(system: System, available_bps: float) -> _Need:
    noise_w_per_hz = 1e-20
    signals_w = from_db(_SNRS_DB) * noise_w_per_hz * CHANNEL_WIDTH_HZ
    links = Links.of(
        [Link(x, noise_w_per_hz, phase=each) for each in PHASES[:3] for x in signals_w]
    )
    found = predict(system, links)
    is_up = (found.throughput_bps >= available_bps) & (found.per <= system.link_lost_per)
    is_forward = system == system.towards("forward")
    follows_control = is_forward and system.coded and is_up[system.control.works(links)].all()
    is_up = is_up.reshape(-1, len(_SNRS_DB))
    snr_db = np.where(is_up.any(axis=1), _SNRS_DB[is_up.argmax(axis=1)], -np.inf)
    return _Need(system, snr_db, bool(follows_control))
