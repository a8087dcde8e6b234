"""The compiled search of `candidates`: the widest run whose rough deficit is within a limit."""

import math
from typing import NamedTuple

import numpy as np

from ..abstraction.calibration import LEAST_SUBCARRIERS
from ..abstraction.coded.rough_deficit import RoughDeficits, clean_deficit, summed_deficit
from ..arrays import FloatArray, IntArray
from ..compiling import compiled, compiled_in_place
from .window_powers import STEP_DB, WindowPowers, slot_of, work_out

OFF_CENTRE = 1e-5  # a deficit for each subcarrier from the middle, which breaks ties
# Moving a window by one changes the sum of its deficits by no more, so a sweep can skip ahead.
_MOST_CHANGE = 0.8
_STRIDE = 3  # its least step, until it closes in
# Times the limit: a run with more deficit is not worth a trial, in all or by noise alone.
_FAR, _HOPELESS = 1.4, 1.15


class Goals(NamedTuple):
    """What some links of a family ask for."""

    rows: IntArray
    factors: FloatArray  # [row, 3]: the κ of `headroom`
    limit: FloatArray  # [row, scheme]
    most: IntArray  # [row, scheme]: subcarriers
    floor_bps: FloatArray  # [row]: the rate to beat


class Candidates(NamedTuple):
    """Arrays are [row, scheme]."""

    start: IntArray  # the first place
    width: IntArray  # in places; 0 for none
    parts: FloatArray  # [row, scheme, 4]: those of `headroom`


class Layout(NamedTuple):
    """Where a family's places lie, and what power they get."""

    rates_bps: FloatArray  # [scheme, number of subcarriers]
    modulation: IntArray  # [scheme]
    offset: int  # the subcarrier at the first place of windows
    mask: IntArray  # [link]
    share_db: FloatArray  # [link, count - 1] for runs that begin at the first place; else empty


class _Lane(NamedTuple):
    """One link with one scheme."""

    link: int
    modulation: int
    slot: int
    bands: int
    per_cut: float
    per_hit_below: float
    per_hit_above: float
    limit: float


@compiled
def sweep(rough: RoughDeficits, layout: Layout, powers: WindowPowers, goals: Goals) -> Candidates:
    """For each row, the run and scheme with the highest rate within its limit.

    Where there is none, each scheme has the narrowest run that would beat the floor.
    """
    shape = goals.limit.shape
    found = Candidates(np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros((*shape, 4)))
    for row in np.argsort(layout.mask[goals.rows]):
        _search(rough, layout, powers, goals, row, found)
    return found


@compiled_in_place
def _search(
    rough: RoughDeficits,
    layout: Layout,
    powers: WindowPowers,
    goals: Goals,
    row: int,
    found: Candidates,
) -> None:
    places = rough.sums.shape[1] - 1
    schemes = len(layout.rates_bps)
    best_bps = goals.floor_bps[row]
    best_scheme = -1
    best_count = 0
    # The whole span and its middle half come first, since a good rate shortens the sweeps.
    for width in (places, places // 2, 0):
        for scheme in range(schemes - 1, -1, -1):
            least = _fewest(layout.rates_bps[scheme], best_bps)
            most = goals.most[row, scheme]
            if least > most or (width and not least <= width <= most):
                continue
            lane = _lane(layout, powers, goals, row, scheme)
            if _is_hopeless(rough, lane, least):
                continue
            if width:
                start = _last_start(rough, layout, width) // 2
                is_within = _deficit(rough, layout, powers, lane, start, width) <= lane.limit
                count = width * is_within
            else:
                count = _widest(rough, layout, powers, lane, least, most)
            if count:
                best_bps = layout.rates_bps[scheme, count]
                best_scheme = scheme
                best_count = count

    for scheme in range(schemes):
        count = best_count or _fewest(layout.rates_bps[scheme], best_bps)
        if best_scheme not in (scheme, -1) or count > goals.most[row, scheme]:
            continue
        lane = _lane(layout, powers, goals, row, scheme)
        if _is_hopeless(rough, lane, count):
            continue
        start = _best_start(rough, layout, powers, lane, count)
        if start >= 0:
            found.start[row, scheme] = start
            found.width[row, scheme] = count
            for n, part in enumerate(_parts(rough, layout, powers, lane, start, count)):
                found.parts[row, scheme, n] = part


@compiled_in_place
def _lane(layout: Layout, powers: WindowPowers, goals: Goals, row: int, scheme: int) -> _Lane:
    link = goals.rows[row]
    mask = layout.mask[link]
    return _Lane(
        link,
        layout.modulation[scheme],
        slot_of(powers, mask),
        powers.bands_index[mask],
        goals.factors[row, 0],
        goals.factors[row, 1],
        goals.factors[row, 2],
        goals.limit[row, scheme],
    )


@compiled_in_place
def _fewest(rates_bps: FloatArray, floor_bps: float) -> int:
    """The least number of subcarriers that beats `floor_bps`."""
    least = min(LEAST_SUBCARRIERS, len(rates_bps) - 1)
    return max(int(np.searchsorted(rates_bps, floor_bps, side="right")), least)


@compiled_in_place
def _is_hopeless(rough: RoughDeficits, lane: _Lane, count: int) -> bool:
    """Whether noise alone rules out so many subcarriers."""
    snr_db = rough.snr_db[lane.link] - 10 * math.log10(count)
    return clean_deficit(rough, lane.modulation, snr_db) > _HOPELESS * lane.limit


@compiled_in_place
def _last_start(rough: RoughDeficits, layout: Layout, count: int) -> int:
    return 0 if layout.share_db.size else int(rough.sums.shape[1] - 1 - count)


@compiled_in_place
def _widest(
    rough: RoughDeficits, layout: Layout, powers: WindowPowers, lane: _Lane, least: int, most: int
) -> int:
    """The most places of a run within the limit; 0 if that is under `least`.

    A window slides up until it is within the limit, and grows while it stays so.
    """
    widest = 0
    start = 0
    count = least
    while count <= most and start <= _last_start(rough, layout, count):
        last = _last_start(rough, layout, count)
        spare = lane.limit - _deficit(rough, layout, powers, lane, start, count)
        if spare < 0:
            steps = _safe_steps(powers, -spare * count, 1 if widest else _STRIDE)
            start = _next_start(start, steps, last)
        else:
            widest = count
            steps = max(min(_safe_steps(powers, spare * count, 1) // 2, most - count), 1)
            count += steps
            start = max(start - steps, 0)
    return widest


@compiled_in_place
def _best_start(
    rough: RoughDeficits, layout: Layout, powers: WindowPowers, lane: _Lane, count: int
) -> int:
    """That of the run of `count` places with the least deficit; -1 if even that is far out."""
    best = -1
    least = _FAR * lane.limit
    start = 0
    last = _last_start(rough, layout, count)
    while start <= last:
        deficit = _deficit(rough, layout, powers, lane, start, count)
        if deficit < least:
            best = start
            least = deficit
        steps = _safe_steps(powers, (deficit - least) * count, _STRIDE)
        start = _next_start(start, steps, last)
    if best < 0 or last == 0:
        return best
    for start in range(max(best - _STRIDE + 1, 0), min(best + _STRIDE, last + 1)):
        deficit = _deficit(rough, layout, powers, lane, start, count)
        if deficit < least:
            best = start
            least = deficit
    return best


@compiled_in_place
def _safe_steps(powers: WindowPowers, change: float, least: int) -> int:
    """How far a window can move before the sum of its deficits may `change` by so much.

    Where a mask lowers all subcarriers alike, one step can change them all.
    """
    return max(int(change / _MOST_CHANGE), least) if powers.cuts else 1


@compiled_in_place
def _next_start(start: int, steps: int, last: int) -> int:
    """So many `steps` on, but never over the middle or the `last` without a look at it.

    Between two protected channels only the windows near the middle are of use.
    """
    if start < last // 2:
        return min(start + steps, last // 2)
    return min(start + steps, last) if start < last else last + 1


@compiled_in_place
def _deficit(
    rough: RoughDeficits, layout: Layout, powers: WindowPowers, lane: _Lane, start: int, count: int
) -> float:
    base, cut, below, above = _parts(rough, layout, powers, lane, start, count)
    return base + lane.per_cut * cut + lane.per_hit_below * below + lane.per_hit_above * above


@compiled_in_place
def _parts(
    rough: RoughDeficits, layout: Layout, powers: WindowPowers, lane: _Lane, start: int, count: int
) -> tuple[float, float, float, float]:
    link = lane.link
    m = lane.modulation
    if layout.share_db.size:
        snr_db = rough.snr_db[link] + layout.share_db[link, count - 1]
        base = clean_deficit(rough, m, snr_db)
        hit = summed_deficit(rough, link, m, 0, count, snr_db) / count - base
        return base, 0.0, hit / 2, hit / 2  # these runs have no sides

    first = start + layout.offset
    last = first + count - 1
    if powers.steps[lane.slot, first, last, 0] == 0:
        work_out(powers, lane.slot, first, last + 1)
    strongest_db = STEP_DB * powers.steps[lane.slot, first, last, -1]
    clean = 0.0
    below = 0.0
    above = 0.0
    for g in range(powers.steps.shape[3] - 1):
        low = max(powers.leakage.edges[lane.bands, g], first) - layout.offset
        high = min(powers.leakage.edges[lane.bands, g + 1], last + 1) - layout.offset
        if high <= low:
            continue
        share_db = STEP_DB * powers.steps[lane.slot, first, last, g]
        snr_db = rough.snr_db[link] + share_db
        alone = (high - low) * clean_deficit(rough, m, snr_db)
        hit = summed_deficit(rough, link, m, low, high, snr_db) - alone
        if low + layout.offset < powers.steps.shape[1] // 2:
            below += hit
        else:
            above += hit
        if share_db < strongest_db:  # the amplifier spills the strong ones' power onto it
            spilt_db = share_db - strongest_db - powers.spill_db
            alone = (high - low) * clean_deficit(rough, m, _together_db(snr_db, spilt_db))
        clean += alone
    base = clean_deficit(rough, m, rough.snr_db[link] + strongest_db)
    off_centre = math.fabs(start - _last_start(rough, layout, count) / 2)
    return base + OFF_CENTRE * off_centre, clean / count - base, below / count, above / count


@compiled_in_place
def _together_db(one_db: float, other_db: float) -> float:
    """The ratio of a signal to the sum of two noises, from that to each, to within 0.2 dB."""
    return min(one_db, other_db) - 3 * max(1 - abs(one_db - other_db) / 13, 0.0) ** 2
