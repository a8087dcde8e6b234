"""What each link of some logged instants would gain without one source of interference.

The links are evaluated again in rounds. In each, every request is deaf to another of the sources
that it hears. It also scans again, since a source may have driven it to a worse cell.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import BoolArray, FloatArray, IntArray
from .geometry.paths import Paths
from .geometry.trajectories import Points
from .interference.environment import NO_SOURCE, OWN_CELLS
from .interference.other_cells import NEIGHBOURS_HZ
from .network.scanning import Scans, scans
from .radio.evaluation import Outcome, evaluate
from .radio.scene import NO_CELL, Reception, Requests, Scene
from .world import World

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
    gain_bps: FloatArray  # [trial, one of `world.systems`]


def gains_without_sources(world: World, requests: Requests) -> Gains:
    """`requests` are whole instants, in their logged cells. Transmitters know their links."""
    requests = replace(requests, silent=np.zeros(len(requests.cell)))
    aircraft = world.trajectories.at(requests.flight, requests.time_s)
    logged_bps, outcomes = _throughputs_bps(world, requests)
    heard = scans(world, aircraft, requests.flight, requests.time_s)
    before, held = _cells_before(requests), _holding(heard, len(world.cell_names))
    trials = _trials(world, requests, aircraft, heard, outcomes)

    gain_bps = np.zeros((len(trials), len(world.systems)))
    for _, some in trials.groupby(_rounds(trials)):
        tried, source = some["request"].to_numpy(), some["source"].to_numpy()
        due = requests.flight[tried], requests.time_s[tried]
        again = scans(world, aircraft.take(tried), *due, source)
        chosen = _cells_chosen(again, held[tried], requests.cell[tried], before[tried])
        # An aircraft that moves to another cell changes what others hear. That is no effect of
        # their own sources, so among several sources they are evaluated without it.
        is_apart = (chosen != requests.cell[tried]) & (np.ptp(source) > 0)
        for part in (each for each in (~is_apart, is_apart) if each.any()):
            without_bps = _without_bps(world, requests, tried[part], source[part], chosen[part])
            gain_bps[some.index[part]] = without_bps - logged_bps[tried[part]]
    return Gains(trials["request"].to_numpy(), trials["source"].to_numpy(), gain_bps)


def _rounds(trials: pd.DataFrame) -> pd.Series:
    """A number for each trial. A source that many requests hear has a round of its own."""
    counts = trials["source"].value_counts()
    common = counts.index[counts >= _COMMON_SHARE * trials["request"].nunique()]
    is_common = trials["source"].isin(common)
    turn = trials[~is_common].groupby("request").cumcount() + len(common)
    return turn.reindex(trials.index).fillna(pd.Series(common.get_indexer(trials["source"])))


def _without_bps(
    world: World, requests: Requests, tried: IntArray, source: IntArray, chosen: IntArray
) -> FloatArray:
    """The throughputs of the `tried` requests in their `chosen` cells, each without its source."""
    cell, muted = requests.cell.copy(), np.full(len(requests.cell), NO_SOURCE)
    cell[tried], muted[tried] = chosen, source
    needed, rows = narrowed(world, replace(requests, cell=cell, muted=muted), tried)
    return np.asarray(_throughputs_bps(world, needed)[0][rows])


def narrowed(world: World, requests: Requests, wanted: IntArray) -> tuple[Requests, IntArray]:
    """The least of `requests` that gives the `wanted` ones their true links, and their new rows.

    Other aircraft stay for their interrogators, but keep their cell only if they may share a
    channel or an allocation with a wanted one.
    """
    settings, has_cell = world.settings, np.zeros(len(requests.cell), bool)
    shares = any(settings.cells.allocate_in_common(each) for each in world.systems if each.shapes)
    if ("reverse" in settings.directions or shares) and len(requests.covered):
        # On this scale, instants lie further apart than any two carriers.
        place_hz = 1e10 * requests.instant + world.carrier_hz["forward"][requests.cell]
        wanted_hz = np.sort(place_hz[wanted])
        below, above = (np.searchsorted(wanted_hz, place_hz + x * NEIGHBOURS_HZ) for x in (-1, 1))
        has_cell = above > below
    has_cell[wanted] = True
    kept = np.flatnonzero(np.isin(requests.instant, requests.instant[wanted]))
    cell = np.where(has_cell, requests.cell, NO_CELL)
    muted = None if requests.muted is None else requests.muted[kept]
    columns = requests.time_s[kept], requests.flight[kept], cell[kept], requests.silent[kept]
    return Requests(*columns, muted=muted), np.searchsorted(kept, wanted)


def _throughputs_bps(world: World, requests: Requests) -> tuple[FloatArray, list[Outcome]]:
    """[request, one of `world.systems`], and the outcomes behind them."""
    systems = [each.knowing_its_link() for each in world.systems]
    outcomes = evaluate(Scene(world, requests, requests.time_s), systems)
    throughput_bps = np.zeros((len(requests.cell), len(systems)))
    for link, outcome in enumerate(outcomes):
        throughput_bps[requests.covered, link] = outcome.throughput_bps
    return throughput_bps, outcomes


def _trials(
    world: World, requests: Requests, aircraft: Points, heard: Scans, outcomes: list[Outcome]
) -> pd.DataFrame:
    """Each `request` with each `source` that is worth trying, the strongest first."""
    width_hz = max(each.span_hz for each in world.systems) + 2 * _SKIRT_HZ
    receptions = {id(each.reception): each.reception for each in outcomes}.values()
    parts = [_suspects(world, each, requests.covered, width_hz) for each in receptions]
    if len(rivals := np.flatnonzero(_is_disturbed_rival(world, requests, aircraft, heard))):
        scan = heard.scan[rivals]
        lone = Requests.alone(requests.time_s[scan], requests.flight[scan], heard.cell[rivals])
        scene = Scene(world, lone, lone.time_s, aircraft.take(scan))
        parts.append(_suspects(world, scene.receive("forward", wide=False), scan, width_hz))
    none = pd.DataFrame({"request": [], "source": [], "power": []}).astype({"request": int})
    found = pd.concat([none, *parts]).astype({"source": int})
    found = found.groupby(["request", "source"], as_index=False)["power"].max()
    found = found.sort_values(["request", "power"], ascending=[True, False], kind="stable")
    return (
        found.groupby("request").head(_MOST_SOURCES)[["request", "source"]].reset_index(drop=True)
    )


def _is_disturbed_rival(
    world: World, requests: Requests, aircraft: Points, heard: Scans
) -> BoolArray:
    """Which candidates meet interference, and might serve without it. The serving cell may too."""
    paths = Paths.between(aircraft, heard.scan, world.cell_points, heard.cell)
    fades = any(each.fades for each in world.settings.systems)
    snr_db = world.budget.snr_db("forward", paths, world.carrier_hz["forward"][heard.cell], fades)
    serves = heard.cell == requests.cell[heard.scan]
    serving_db = np.full(len(requests.cell), -np.inf)
    serving_db[heard.scan[serves]] = heard.quality_db[serves]
    might_serve = snr_db >= serving_db[heard.scan] - world.settings.ground.hysteresis_db
    is_disturbed = (heard.quality_db < snr_db - _DISTURBED_DB) | (
        heard.systems < heard.most_systems
    )
    return np.asarray(might_serve & is_disturbed)


def _suspects(
    world: World, reception: Reception, request: IntArray, width_hz: float
) -> pd.DataFrame:
    """The sources that each link of `reception` hears, with their `power` over its noise."""
    alone, pulses, steady = reception.alone.with_skirts(True), reception.pulses, reception.steady
    pulses_w = np.zeros(pulses.power_w.shape)
    if alone.pulses:
        energy_s = alone.band_energies_s(np.zeros(1), width_hz)[alone.pulse_index, 0]
        pulses_w = pulses.power_w * np.maximum(pulses.rate_per_s * energy_s, _PEAK_WEIGHT)
        pulses_w[(pulses.rate_per_s > 0) & (pulses.power_w == 0)] = np.inf  # a gap in reception
    own_w = _floor_w(reception, with_cells=True) - _floor_w(reception, with_cells=False)
    noise_w = alone.noise_w_per_hz * CHANNEL_WIDTH_HZ
    power = np.column_stack([pulses_w, steady.power_w, own_w]) / noise_w[:, None]
    culprit = world.interference.culprit_of[reception.heard.source]
    source = np.column_stack([culprit, np.full(len(request), OWN_CELLS)])
    link, column = np.nonzero(power > _LEAST_POWER)
    columns = {"request": request[link], "source": source[link, column]}
    return pd.DataFrame(columns | {"power": power[link, column]})


def _floor_w(reception: Reception, with_cells: bool) -> FloatArray:
    links = reception.links if with_cells else reception.alone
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
    holds, rows = _holding(again, held.shape[1] - 1), np.arange(len(logged))
    best = logged.copy()
    ranked = np.lexsort([again.quality_db, again.systems])
    ranked = ranked[again.holds[ranked]]
    best[again.scan[ranked]] = again.cell[ranked]  # the last to be written wins
    was_content = held[rows, logged] | (held.sum(axis=1) == 0)
    leaves = was_content & ~holds[rows, logged]
    stays = holds[rows, before] & ~held[rows, before]
    return np.select([stays, leaves], [before, best], logged)
