"""Frames: which cells carry sync, pilots and data in each direction.

LDACS's forward frame and reverse tiles are as open implementations have them. SS gets frames of
the same length, with the same shares of sync and pilots.
"""

from dataclasses import dataclass, field, replace

from ..arrays import BoolArray, ComplexArray, IntArray
from .numerology import Numerology
from .schemes import FORWARD, REVERSE, Direction, Scheme

SUPER_FRAME_S = 0.24
MULTI_FRAME_S = SUPER_FRAME_S / 4  # with its quarter of the broadcast frames
MULTI_FRAME_TILES = 160
PREAMBLE_S = 240e-6  # LDACS's two sync symbols
TILE_LENGTH, TILE_CELLS = 6, 150  # symbols, and cells


@dataclass(frozen=True)
class Layout:
    """All in which the two directions differ on the air."""

    schemes: tuple[Scheme, ...] = field(compare=False)
    symbols: int  # in a frame, or in a row of tiles
    sync_symbols: int
    pilot_share: float  # of a frame's cells, as are the next two
    data_share: float
    spare_share: float  # kept free to lower the peak power
    data_key: str  # the setting that says how many of a multi-frame's `units` carry data
    units: int
    # Whether aircraft take turns in short bursts that they must ask for, each packet coded alone.
    # Otherwise one transmitter sends all the time, and codes several packets together.
    bursts: bool

    @property
    def rows(self) -> int:
        """Of tiles, in a burst."""
        return self.symbols // TILE_LENGTH

    def with_rows(self, rows: int) -> "Layout":
        """The layout whose bursts are so many rows long."""
        return replace(self, symbols=self.symbols * rows) if self.bursts else self


LAYOUTS: dict[Direction, Layout] = {
    "forward": Layout(FORWARD, 54, 2, 158 / 2700, 2442 / 2700, 0, "data_pdus", 27, bursts=False),
    # A row of two tiles is sync.
    "reverse": Layout(
        REVERSE,
        TILE_LENGTH,
        0,
        12 / 150,
        134 / 150,
        4 / 150,
        "data_tiles",
        MULTI_FRAME_TILES + 2,
        bursts=True,
    ),
}


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells of one frame: on the reverse link, the rows of tiles of one grant."""

    grid: Numerology
    known: ComplexArray  # [symbol, subcarrier]: the sync symbols and pilots, and 0 elsewhere
    is_pilot: BoolArray  # [symbol, subcarrier]
    data_order: IntArray  # [data cell]: flat indices, in the order in which they are filled
