"""Frames: which cells carry sync, pilots and data, and the net rates that follow.

LDACS's forward frame and reverse tiles are as open implementations have them. SS gets frames of
the same length, with the same shares of sync and pilots.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..arrays import BoolArray, ComplexArray, FloatArray, IntArray
from ..system import System
from .numerology import LDACS, Numerology
from .schemes import Scheme


@dataclass(frozen=True)
class Layout:
    """A frame's length in symbols, and the shares of its cells."""

    symbols: int
    sync_symbols: int
    pilot_share: float
    data_share: float
    spare_share: float = 0.0  # kept free to lower the peak power


LAYOUTS = {
    "forward": Layout(54, 2, 158 / 2700, 2442 / 2700),
    "reverse": Layout(6, 0, 12 / 150, 134 / 150, 4 / 150),
}
SUPER_FRAME_S = 0.24
MULTI_FRAME_S = SUPER_FRAME_S / 4  # with its quarter of the broadcast frames
_OUTSIDE_BROADCAST = 1944 / 2000  # symbols of a super-frame
_MULTI_FRAME_PDUS = 27
MULTI_FRAME_TILES = 160

_FIRST_PILOTS: dict[int, complex] = {-25: 1, -1: -1, 1: -1, 25: -1}
_PILOT_CYCLE: tuple[dict[int, complex], ...] = (
    {-17: 1, 17: -1},
    {-21: 1, -13: 1, 13: 1j, 21: -1j},
    {-25: 1, -9: -1, 9: -1j, 25: -1j},
    {-5: 1, 5: -1j},
    {-1: 1, 1: -1},
)
_LAST_PILOTS: dict[int, complex] = dict(
    zip(
        (*range(-25, 0, 4), *range(1, 26, 4)),
        (1, -1j, 1j, 1, 1j, 1j, -1, -1, 1j, 1j, 1, 1j, -1j, 1),
        strict=True,
    )
)


_TILE_PILOTS = {
    1: 4,
    6: 56,
    11: 2,
    16: 10,
    21: 40,
    25: 2,
}  # on both sides; phases in 64ths of a turn
_TILE_CELLS = 150
_TILE_SPARES = (-24, 23)


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells of one frame: on the reverse link, one row of tiles."""

    grid: Numerology
    known: ComplexArray  # [symbol, subcarrier]: the sync symbols and pilots, and 0 elsewhere
    is_pilot: BoolArray  # [symbol, subcarrier]
    data_order: IntArray  # [data cell]: flat indices, in the order in which they are filled
    tiled: bool  # whether the two halves of the channel stand alone


def is_tiled(system: System) -> bool:
    """Whether a packet keeps to one half of the channel."""
    return system.direction == "reverse" and system.coded and not system.shapes


def frame(system: System, share: FloatArray | None = None) -> Frame:
    """The frame on the subcarriers that have a `share` of the power; by default on all."""
    active = range(system.grid.size) if share is None else np.flatnonzero(share).tolist()
    return _frame(system.grid, LAYOUTS[system.direction], tuple(active))


@lru_cache(maxsize=512)
def _frame(grid: Numerology, layout: Layout, active: tuple[int, ...]) -> Frame:
    on, tiled = np.array(active), grid == LDACS and not layout.sync_symbols
    # On few subcarriers a frame lasts longer, so that it holds a tile's worth of cells and pilots.
    layout = replace(layout, symbols=max(layout.symbols, -(-_TILE_CELLS // len(on))))
    known = np.zeros((layout.symbols, grid.size), np.complex64)
    is_data = np.zeros(known.shape, bool)
    is_data[layout.sync_symbols :, on] = True
    if tiled:
        for index, phase in _TILE_PILOTS.items():
            known[::5, np.abs(grid.indices) == index] = np.exp(2j * np.pi * phase / 64)
        is_data[1:5, np.isin(grid.indices, _TILE_SPARES)] = False
    elif grid == LDACS:
        for symbol, (step, turn) in enumerate([(4, 5 / 12), (2, 1 / 24)]):
            carriers = np.flatnonzero(grid.indices % step == 0)
            known[symbol, carriers] = step**0.5 * np.exp(
                1j * np.pi * turn * np.arange(len(carriers)) ** 2
            )
        for symbol, pilots in enumerate([_FIRST_PILOTS, *_PILOT_CYCLE * 10, _LAST_PILOTS], 2):
            known[symbol, np.searchsorted(grid.indices, list(pilots))] = list(pilots.values())
    else:
        known[: layout.sync_symbols, on] = np.exp(1j * np.pi * np.arange(len(on)) ** 2 / len(on))
        # A golden-ratio lattice covers time and frequency evenly, whatever the allocation.
        n = np.arange(round(layout.pilot_share * layout.symbols * len(on))) + 0.5
        symbols = layout.sync_symbols + n / len(n) * (layout.symbols - layout.sync_symbols)
        known[symbols.astype(int), on[(n * (5**0.5 - 1) / 2 % 1 * len(on)).astype(int)]] = 1
    is_pilot = is_data & (known != 0)

    rng, cells = np.random.default_rng(0), np.flatnonzero(is_data & ~is_pilot)
    if tiled:
        cells = cells[np.argsort(cells % grid.size >= grid.edge, kind="stable")]
    elif grid != LDACS:
        # The helical interleaver suits 50 subcarriers; on some other counts it would put
        # neighbouring bits on one subcarrier. So SS shuffles each symbol in a fixed way.
        cells = rng.permutation(cells)[round(layout.spare_share * layout.symbols * len(on)) :]
        cells = cells[np.argsort(cells // grid.size, kind="stable")]
    return Frame(grid, known, is_pilot, cells, tiled)


def data_power_share(system: System) -> float:
    """The power of a data cell over the mean, for the same EIRP in every system.

    An FBMC pilot needs an auxiliary symbol beside it that cancels its neighbours' imaginary
    interference, and that symbol takes extra power.
    """
    grid = system.grid
    if not (grid.overlap and system.coded):
        return 1.0
    coupling = grid.neighbour_coupling**2
    return 1 / (1 + LAYOUTS[system.direction].pilot_share * (1 - coupling) / coupling / 2)


def block_s(system: System, scheme: Scheme, active: IntArray) -> FloatArray:
    """How long one coding block lasts on `active` subcarriers."""
    return np.asarray(
        scheme.block_symbols
        * system.grid.symbol_s
        / (LAYOUTS[system.direction].data_share * active)
    )


def net_rate_bps(system: System, scheme: Scheme, active: IntArray) -> FloatArray:
    """The user's bits a second on `active` subcarriers, before any packet is lost.

    >>> from .system import preset
    >>> [round(float(net_rate_bps(preset("ldacs"), each, np.array(50))) / 1e3, 1)
    ...  for each in preset("ldacs").schemes]
    [303.3, 400.0, 450.0, 606.7, 806.7, 906.7, 1220.0, 1373.3]
    """
    grid = system.grid
    rate_bps = active / grid.symbol_s * scheme.packet_bits / scheme.packet_symbols
    if scheme.code is None:
        return np.asarray(rate_bps)
    rate_bps = rate_bps * LAYOUTS[system.direction].data_share * (1 - control_share(system))
    if grid.overlap:
        rate_bps = rate_bps * (1 - (grid.overlap - 0.5) * grid.symbol_s / (system.burst_ms / 1e3))
    return np.asarray(np.maximum(rate_bps - feedback_bps(system), 0.0))


def control_share(system: System) -> float:
    """The part of the time that broadcast, control and random access take."""
    if system.direction == "forward":
        return 1 - _OUTSIDE_BROADCAST * system.data_pdus / _MULTI_FRAME_PDUS
    return 1 - _OUTSIDE_BROADCAST * system.data_tiles / (MULTI_FRAME_TILES + 2)  # and a row of sync


def feedback_bps(system: System) -> float:
    """What signalling one allocation takes."""
    return system.feedback_bits / SUPER_FRAME_S if system.shapes else 0.0
