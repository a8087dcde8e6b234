"""A user's function as an allocator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray
from ..links import Links
from ..plugins.registry import Plugin
from .allocator import ALLOCATORS, Allocator, Spectrum, as_shares

if TYPE_CHECKING:
    from ..system import System

_Weights = TypeVar("_Weights", bound=Callable[[Spectrum], ArrayLike])


def register_allocator(name: str) -> Callable[[_Weights], _Weights]:
    """A decorator that lets a system say `allocator: NAME`.

    The function takes a `Spectrum` and returns weights [link, subcarrier], none negative. Each
    link's are scaled to its transmitter's power; where all are zero, the link is down.
    """
    return ALLOCATORS.decorator(name)


@dataclass(frozen=True)
class PluggedIn(Allocator):
    plugin: Plugin

    def shares(self, system: "System", links: Links) -> FloatArray:
        shape = len(links), system.grid.size
        weights = self.plugin.call(
            Spectrum.of(links, system), shape=shape, axes="[link, subcarrier]"
        )
        if (weights < 0).any():
            raise self.plugin.fault(
                f"returned a negative weight, {weights.min():.3g}. Clip it with np.maximum(w, 0)."
            )
        if np.isinf(weights).any():
            raise self.plugin.fault("returned an infinite weight. Look for a division by zero.")
        return as_shares(weights)
