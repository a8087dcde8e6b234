"""What each link of some logged instants would gain without one source of interference.

The links are evaluated again in rounds. In each, every request is deaf to another of the sources
that it hears. It also scans again, since a source may have driven it to a worse cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ..phy import Links, System
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import BoolArray, FloatArray, IntArray
from .adaptation.history import History
from .cells import GroundNetwork
from .geometry.paths import Paths
from .geometry.trajectories import Points
from .interference.environment import NO_SOURCE, OWN_CELLS
from .interference.other_cells import NEIGHBOURS_HZ
from .network.scanning import CellSearch, Scans
from .outcomes import Outcome, evaluate
from .positions import NO_CELL, Requests
from .reception import Medium, Reception

# A source is tried if its mean power in a system's band is over this part of the noise, which
# would cost 0.04 dB. A pulse at any offset counts with the second part of its peak, since it may
# overload a receiver or set off its blanker.
_LEAST_POWER, _PEAK_WEIGHT = 0.01, 1e-6
_MOST_SOURCES = 8  # for each request, the strongest
_COMMON_SHARE = 0.3  # of the requests
_SKIRT_HZ = 150e3  # that a receiver lets in, to each side of its band
_DISTURBED_DB = 0.05  # by which a cell's quality is under its SNR


@dataclass(frozen=True)
class Gains:
    """Arrays are [trial]: one request without one source."""

    request: IntArray
    source: IntArray  # into `Environment.culprits`, or OWN_CELLS
    gain_bps: FloatArray  # [trial, one of `systems`]


@dataclass(frozen=True)
class Counterfactual:
    """Transmitters know their links here."""

    search: CellSearch
    systems: list[System]
    history: History | None

    @property
    def _medium(self) -> Medium:
        return self.search.medium

    def gains(self, requests: Requests) -> Gains:
        """`requests` are whole instants, in their logged cells."""
        requests = replace(requests, silent=np.zeros(len(requests.cell)))
        aircraft = self._medium.fleet.trajectories.at(requests.flight, requests.time_s)
        logged_bps, outcomes = self._throughputs_bps(requests)
        heard = self.search.scans(aircraft, requests.flight, requests.time_s)
        before = _cells_before(requests)
        held = _holding(heard, len(self._medium.cells.names))
        trials = self._trials(requests, aircraft, heard, outcomes)

        gain_bps = np.zeros((len(trials), len(self.systems)))
        for _, some in trials.groupby(_rounds(trials)):
            tried = some["request"].to_numpy()
            source = some["source"].to_numpy()
            due = requests.take(tried)
            again = self.search.scans(aircraft.take(tried), due.flight, due.time_s, source)
            chosen = _cells_chosen(again, held[tried], due.cell, before[tried])
            # An aircraft that moves to another cell changes what others hear. That is no effect of
            # their own sources, so among several sources they are evaluated without it.
            is_apart = (chosen != due.cell) & (np.ptp(source) > 0)
            for part in (each for each in (~is_apart, is_apart) if each.any()):
                without_bps = self._without_bps(requests, tried[part], source[part], chosen[part])
                gain_bps[some.index[part]] = without_bps - logged_bps[tried[part]]
        return Gains(trials["request"].to_numpy(), trials["source"].to_numpy(), gain_bps)

    def _without_bps(
        self, requests: Requests, tried: IntArray, source: IntArray, chosen: IntArray
    ) -> FloatArray:
        """The `tried` requests' throughputs in their `chosen` cells, each without its source."""
        cell = requests.cell.copy()
        cell[tried] = chosen
        muted = np.full(len(cell), NO_SOURCE)
        muted[tried] = source
        changed = replace(requests, cell=cell, muted=muted)
        needed, rows = narrowed(changed, tried, self._medium.cells, self.systems)
        throughput_bps, _ = self._throughputs_bps(needed)
        return np.asarray(throughput_bps[rows])

    def _throughputs_bps(self, requests: Requests) -> tuple[FloatArray, list[Outcome]]:
        """[request, one of `systems`], and the outcomes behind them."""
        systems = [each.knowing_its_link() for each in self.systems]
        outcomes = evaluate(self._medium.at(requests), systems, history=self.history)
        throughput_bps = np.zeros((len(requests.cell), len(systems)))
        for link, outcome in enumerate(outcomes):
            throughput_bps[requests.covered, link] = outcome.throughput_bps
        return throughput_bps, outcomes

    def _trials(
        self, requests: Requests, aircraft: Points, heard: Scans, outcomes: list[Outcome]
    ) -> pd.DataFrame:
        """Each `request` with each `source` that is worth trying, the strongest first."""
        receptions = dict.fromkeys(each.reception for each in outcomes)
        parts = [self._suspects(each, requests.covered) for each in receptions]
        if len(rivals := np.flatnonzero(self._is_disturbed_rival(requests, aircraft, heard))):
            scan = heard.scan[rivals]
            lone = Requests.alone(requests.time_s[scan], requests.flight[scan], heard.cell[rivals])
            air = self._medium.at(lone, aircraft.take(scan))
            parts.append(self._suspects(air.forward_channel(), scan))
        none = pd.DataFrame({"request": [], "source": [], "power": []}).astype({"request": int})
        found = pd.concat([none, *parts]).astype({"source": int})
        found = found.groupby(["request", "source"], as_index=False)["power"].max()
        found = found.sort_values(["request", "power"], ascending=[True, False], kind="stable")
        strongest = found.groupby("request").head(_MOST_SOURCES)
        return strongest[["request", "source"]].reset_index(drop=True)

    def _is_disturbed_rival(self, requests: Requests, aircraft: Points, heard: Scans) -> BoolArray:
        """Which candidates meet interference, and might serve without it. The serving one may."""
        paths = Paths.between(aircraft, heard.scan, self._medium.cells.points, heard.cell)
        snr_db = self._medium.snr_db("forward", paths)
        serves = heard.cell == requests.cell[heard.scan]
        serving_db = np.full(len(requests.cell), -np.inf)
        serving_db[heard.scan[serves]] = heard.quality_db[serves]
        might_serve = snr_db >= serving_db[heard.scan] - self.search.hysteresis_db
        is_disturbed = heard.quality_db < snr_db - _DISTURBED_DB
        is_disturbed |= heard.systems < heard.most_systems
        return np.asarray(might_serve & is_disturbed)

    def _suspects(self, reception: Reception, request: IntArray) -> pd.DataFrame:
        """The sources that each link of `reception` hears, with their `power` over its noise."""
        width_hz = max(each.radio.span_hz for each in self.systems) + 2 * _SKIRT_HZ
        alone = reception.alone.with_skirts(True)
        pulses = reception.pulses
        pulses_w = np.zeros(pulses.power_w.shape)
        if alone.pulses:
            energy_s = alone.band_energies_s(np.zeros(1), width_hz)[alone.pulse_index, 0]
            pulses_w = pulses.power_w * np.maximum(pulses.rate_per_s * energy_s, _PEAK_WEIGHT)
            pulses_w[(pulses.rate_per_s > 0) & (pulses.power_w == 0)] = np.inf  # a gap in reception
        own_w = _continuous_w(reception.links) - _continuous_w(reception.alone)
        noise_w = alone.noise_w_per_hz * CHANNEL_WIDTH_HZ
        power = np.column_stack([pulses_w, reception.steady.power_w, own_w]) / noise_w[:, None]
        culprit = self._medium.environment.culprit_of[reception.heard.source]
        source = np.column_stack([culprit, np.full(len(request), OWN_CELLS)])
        link, column = np.nonzero(power > _LEAST_POWER)
        columns = {"request": request[link], "source": source[link, column]}
        return pd.DataFrame(columns | {"power": power[link, column]})


def narrowed(
    requests: Requests, wanted: IntArray, cells: GroundNetwork, systems: Sequence[System]
) -> tuple[Requests, IntArray]:
    """The least of `requests` that gives the `wanted` ones their true links, and their new rows.

    Other aircraft stay for their interrogators, but keep their cell only if they may share a
    channel or an allocation with a wanted one.
    """
    has_cell = np.zeros(len(requests.cell), bool)
    interact = any(x.radio.layout.bursts or cells.rules.allocate_in_common(x) for x in systems)
    if interact and len(requests.covered):
        # On this scale, instants lie further apart than any two carriers.
        place_hz = 1e10 * requests.instant + cells.carrier_hz["forward"][requests.cell]
        wanted_hz = np.sort(place_hz[wanted])
        below = np.searchsorted(wanted_hz, place_hz - NEIGHBOURS_HZ)
        has_cell = np.searchsorted(wanted_hz, place_hz + NEIGHBOURS_HZ) > below
    has_cell[wanted] = True
    kept = np.flatnonzero(np.isin(requests.instant, requests.instant[wanted]))
    fewer = replace(requests, cell=np.where(has_cell, requests.cell, NO_CELL))
    return fewer.take(kept), np.searchsorted(kept, wanted)


def _rounds(trials: pd.DataFrame) -> pd.Series:
    """A number for each trial. A source that many requests hear has a round of its own."""
    counts = trials["source"].value_counts()
    common = counts.index[counts >= _COMMON_SHARE * trials["request"].nunique()]
    is_common = trials["source"].isin(common)
    turn = trials[~is_common].groupby("request").cumcount() + len(common)
    return turn.reindex(trials.index).fillna(pd.Series(common.get_indexer(trials["source"])))


def _continuous_w(links: Links) -> FloatArray:
    return np.asarray(links.noise_w_per_hz * CHANNEL_WIDTH_HZ + links.steady_w.sum(axis=1))


def _cells_before(requests: Requests) -> IntArray:
    """The cell that each request's flight had before its present one, as far as they show it."""
    cell = pd.Series(requests.cell)
    last = cell.groupby(requests.flight).shift()
    left = last.where(last != cell).groupby(requests.flight).ffill()
    return np.asarray(left.fillna(NO_CELL), np.int64)


def _holding(heard: Scans, cells: int) -> csr_array:
    """[scan, cell]: whether an aircraft would stay in it. A last column is for NO_CELL."""
    at = heard.scan[heard.holds], heard.cell[heard.holds]
    return csr_array((heard.holds[heard.holds], at), (len(heard.time_s), cells + 1))


def _cells_chosen(again: Scans, held: csr_array, logged: IntArray, before: IntArray) -> IntArray:
    """The cell of each request, from its scan `again` without a source, and what `held` with it.

    It is still in the cell `before`, if only that source made it leave. It has left the `logged`
    one for the best, if only that source made it stay.
    """
    holds = _holding(again, held.shape[1] - 1)
    rows = np.arange(len(logged))
    best = logged.copy()
    ranked = np.lexsort([again.quality_db, again.systems])
    ranked = ranked[again.holds[ranked]]
    best[again.scan[ranked]] = again.cell[ranked]  # the last to be written wins
    was_content = held[rows, logged] | (held.sum(axis=1) == 0)
    leaves = was_content & ~holds[rows, logged]
    stays = holds[rows, before] & ~held[rows, before]
    return np.select([stays, leaves], [before, best], logged)
