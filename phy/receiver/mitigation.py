"""Users' own interference mitigation, which works on the samples ahead of the blanker."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import ComplexArray
from ..plugins.registry import Plugin, Registry

_Mitigation = TypeVar("_Mitigation", bound=Callable[[ComplexArray, float], ArrayLike])

MITIGATIONS: Registry[Plugin] = Registry("mitigation")


def register_mitigation(name: str) -> Callable[[_Mitigation], _Mitigation]:
    """A decorator that lets a system say `mitigation: NAME`.

    The function takes one burst's complex baseband samples, in √W, and their rate in Hz, and
    returns as many cleaned samples. It acts in the waveform simulation only.
    """
    return MITIGATIONS.decorator(name)


def mitigate(
    name: str, samples: ComplexArray, unit_w: float, sample_rate_hz: float
) -> ComplexArray:
    """`samples`, whose powers are in units of `unit_w`, after the mitigation `name`."""
    plugin = MITIGATIONS.plugin(name)
    assert plugin
    scale = np.sqrt(unit_w)
    cleaned = plugin.call(
        samples.astype(complex) * scale,
        sample_rate_hz,
        shape=samples.shape,
        axes="one for each sample",
        dtype=complex,
    )
    if np.isinf(cleaned).any():
        raise plugin.fault("returned an infinite sample. Look for a division by zero.")
    return np.asarray(cleaned / scale, np.complex64)
