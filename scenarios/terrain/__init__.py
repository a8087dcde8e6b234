"""The user's elevation tiles: finding them, reading them when needed, and heights from them."""

from .mosaic import Mosaic, mosaic_of
from .tiles import TileSet, find_tiles

__all__ = ["Mosaic", "TileSet", "find_tiles", "mosaic_of"]
