"""The PHY abstraction's step of a link event, and `predict`, which is the allocator's and this."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .abstraction.judgement import performance_of
from .abstraction.noise_limited import whitened
from .abstraction.result import Choices, Performance
from .allocation import (
    MANY_LINKS,
    NOT_WHITE,
    Allocation,
    Knowledge,
    allocate_in_phase,
    run_allocator,
)
from .allocators.allocator import Spectrum
from .allocators.k_test import capacity_bps
from .arrays import BoolArray, FloatArray, distinct_rows
from .channel.fading import PHASES
from .choice import Choice, checked_share, on_own_grids
from .links import Link, Links
from .resolved import ResolvedSystem, Setup
from .system import System
from .units import from_db, to_db

_SHAPED_RATIO = 10**0.1  # powers within 1 dB of each other count as a flat spectrum
_QUIET_STEP_DB = 0.5


@dataclass(frozen=True)
class Prediction(Performance, Choices):
    """One value for each link. `share` has the subcarriers of its own grid, and then zeros."""

    scheme: NDArray[np.object_]  # its name
    shaped: BoolArray  # whether pulses made the spectrum narrower or more uneven than it would be
    capacity_bps: FloatArray

    def choice(self, system: System, links: Links | Link, row: int = 0) -> Choice:
        """What was chosen for one link, as the waveform simulation takes it."""
        phase = links.phase if isinstance(links, Link) else PHASES[links.phase[row]]
        system = system.in_phase(phase).with_blanker(bool(self.blanks[row]))
        scheme = system.schemes[self.scheme_index[row]]
        share = self.share[row, : system.grid.size]
        if not system.radio.has_carriers_apart or not share[~system.grid.core].any():
            return Choice(system, scheme, share)
        return Choice(system, scheme, share, system.schemes[self.second_scheme_index[row]])


def predict(
    system: System,
    links: Links | Link,
    estimate: Links | Link | None = None,
    share: FloatArray | None = None,
) -> Prediction:
    """Let `system` adapt to each link, and predict what its receiver delivers.

    The allocation and the scheme rest on `estimate`, by default the truth; for a coded system,
    one that is within 0.02 dB of it counts as the truth. The errors come from the pulses of
    `links`. A `share` [link, subcarrier] of the power overrules the allocator; a link's is scaled
    down to a sum of 1 where it has more. With `subcarriers: auto`, `on_own_grids` says how it
    is read.
    """
    resolved = system.resolved
    links = _batch(links)
    estimate = None if estimate is None else _batch(estimate)
    if estimate is not None and len(estimate) != len(links):
        raise ValueError(
            f"There are {len(links)} links and {len(estimate)} estimates. Give one each."
        )
    if share is not None:
        share = checked_share(share, (len(links), resolved.radio.grid.size))
        share = on_own_grids(resolved, links.phase, share)
    knowledge = Knowledge.from_estimate(resolved, links, estimate)
    return phy_abstraction(resolved, links, run_allocator(resolved, knowledge, share))


def phy_abstraction(system: ResolvedSystem, links: Links, allocation: Allocation) -> Prediction:
    """What `allocation` delivers on the true `links`. What it has assessed already stands."""
    links = system.as_sent(links)
    performance = allocation.performance.copy()
    capacity_bps = np.zeros(len(links))
    shaped = np.zeros(len(links), bool)
    for rows, setup in system.by_phase(links.phase):
        left = rows[~allocation.is_assessed[rows]]
        performance.put(left, _judged(setup, links.take(left), allocation.take(left)))
        share = allocation.share[rows, : setup.radio.grid.size]
        tabulate = len(links) >= MANY_LINKS
        capacity_bps[rows], shaped[rows] = _described(setup, links.take(rows), share, tabulate)
    names = np.array([each.name for each in system.radio.schemes], object)
    return Prediction(
        **vars(allocation.choices),
        **vars(performance),
        scheme=names[allocation.scheme_index],
        shaped=shaped,
        capacity_bps=capacity_bps,
    )


def performance_with(system: ResolvedSystem, links: Links, choices: Choices) -> Performance:
    """The error rates and the throughput alone, of `choices` that were made elsewhere."""
    links = system.as_sent(links)
    performance = Performance.blank(len(links))
    for rows, setup in system.by_phase(links.phase):
        performance.put(rows, _judged(setup, links.take(rows), Allocation.of(choices.take(rows))))
    return performance


def _judged(setup: Setup, links: Links, allocation: Allocation) -> Performance:
    """Noise-limited links with one SINR and one choice are judged once."""
    choices = replace(allocation.choices, share=allocation.share[:, : setup.radio.grid.size].copy())
    is_white = allocation.white_step != NOT_WHITE
    if not is_white.any():
        return performance_of(setup.radios, links, choices)
    steps = allocation.white_step * is_white
    alone = np.where(is_white, -1, np.arange(len(links)))
    keys = np.column_stack([alone, steps, *vars(choices).values()])
    first, place = distinct_rows(keys)
    links = whitened(setup.radio, links.take(first), is_white[first], steps[first])
    return performance_of(setup.radios, links, choices.take(first)).take(place)


def _described(
    setup: Setup, links: Links, share: FloatArray, tabulate: bool
) -> tuple[FloatArray, BoolArray]:
    """`capacity_bps` and `shaped`, which follow from the allocation and the mean spectrum."""
    spacing_hz = setup.radio.grid.spacing_hz
    spectrum = Spectrum.at(links, setup.radios[-1])
    disturbance_w = spectrum.interference_w + spectrum.noise_w
    shannon_bps = capacity_bps(share * links.signal_w[:, None], disturbance_w, spacing_hz)

    notable_w = (1 + setup.allocator.notable_interference) * links.noise_w_per_hz * spacing_hz
    rows = np.flatnonzero((disturbance_w >= notable_w[:, None]).any(axis=1))
    rows = rows[share[rows].max(axis=1) >= _SHAPED_RATIO * share[rows].min(axis=1)]
    shaped = np.zeros(len(links), bool)
    if len(rows):
        quiet = allocate_in_phase(setup, Knowledge.exact(_undisturbed(links.take(rows))), tabulate)
        is_narrower = np.count_nonzero(share[rows], axis=1) < quiet.active_subcarriers
        shaped[rows] = is_narrower | (_tilt(share[rows]) >= _SHAPED_RATIO * _tilt(quiet.share))
    return shannon_bps, shaped


def _undisturbed(links: Links) -> Links:
    """With no interference. Under masks no table serves, so rounding makes many of them alike."""
    quiet = links.without_pulses()
    if links.masks is None:
        return quiet
    snr_db = to_db(quiet.signal_w / quiet.noise_w_per_hz)
    return replace(quiet, signal_w=quiet.signal_w / from_db(snr_db % _QUIET_STEP_DB))


def _tilt(share: FloatArray) -> FloatArray:
    """The largest power over the smallest, among the active subcarriers."""
    return np.asarray(share.max(axis=1) / np.where(share > 0, share, np.inf).min(axis=1) + 1e-300)


def _batch(links: Links | Link) -> Links:
    return Links.of([links]) if isinstance(links, Link) else links
