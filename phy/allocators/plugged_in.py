"""A user's function as an allocator."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray
from ..errors import InputError
from ..links import Links
from ..plugins.parameters import NO_PARAMETERS, Parameters
from ..radio import Radio
from .allocator import ALLOCATORS, Allocator, Spectrum, as_shares

_Weights = TypeVar("_Weights", bound=Callable[..., ArrayLike])


def register_allocator(name: str, *, remembers: bool = False) -> Callable[[_Weights], _Weights]:
    """A decorator that lets a system say `allocator: NAME`.

    The function takes a `Spectrum`, and the system's `allocator_parameters` as keywords. It returns
    weights [link, subcarrier], none negative. Each link's are scaled to its transmitter's power;
    where all are zero, the link is down. One that `remembers` may read `Spectrum.previous_share`.
    """
    return ALLOCATORS.decorator(name, remembers)


@dataclass(frozen=True)
class PluggedIn(Allocator):
    name: str  # looked up at each call, since registering it again replaces the function
    allocator_parameters: Parameters = NO_PARAMETERS

    settings = ("allocator_parameters",)

    def shares(self, radio: Radio, links: Links) -> FloatArray:
        plugin = ALLOCATORS.plugin(self.name)
        assert plugin
        weights = plugin.weights(
            Spectrum.at(links, radio),
            self.allocator_parameters,
            shape=(len(links), radio.grid.size),
            axes="[link, subcarrier]",
        )
        is_on = weights[weights.any(axis=1)] > 0
        run = radio.grid.size - is_on.argmax(axis=1) - is_on[:, ::-1].argmax(axis=1)
        if np.any(run > radio.waveform.most_active):
            raise InputError(
                f"The allocator {self.name!r} spreads over {run.max()} subcarriers, but "
                f"max_bandwidth_khz allows {radio.waveform.most_active}. Keep to Spectrum.usable."
            )
        return as_shares(weights)
