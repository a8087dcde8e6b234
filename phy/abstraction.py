"""The PHY abstraction: from the levels at a receiver to an allocation and its error rates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .allocation import allocate, capacity_bps
from .arrays import BoolArray, FloatArray, IntArray
from .exposure import expose, survey
from .links import Links
from .schemes import SCHEMES
from .system import System
from .uncoded import error_rates, gaussian_ber

_SHAPED_RATIO = 10**0.1  # powers within 1 dB of each other count as a flat spectrum


@dataclass(frozen=True)
class Prediction:
    """One value for each link. Without an active subcarrier the error rates are NaN."""

    share: FloatArray  # [link, subcarrier]: each usable subcarrier's part of the power
    scheme: NDArray[np.str_]
    capacity_bps: FloatArray
    ber_uncoded: FloatArray
    ber: FloatArray
    per: FloatArray
    throughput_bps: FloatArray

    @property
    def active_subcarriers(self) -> IntArray:
        return np.asarray(np.count_nonzero(self.share, axis=1))

    @property
    def shaped(self) -> BoolArray:
        """Whether shaping did something: it nulled a subcarrier or moved power by over 1 dB."""
        return np.asarray(~(self.share.max(axis=1) < _SHAPED_RATIO * self.share.min(axis=1)))


def predict(system: System, links: Links) -> Prediction:
    """Run the allocator on each link, and predict what the receiver delivers.

    The allocator decides from the mean spectrum. The error rates come from the pulses themselves.
    """
    grid, scheme = system.grid, SCHEMES[system.scheme]
    noise_w = links.noise_w_per_hz * grid.spacing_hz
    interference_w = links.interference_w(grid.frequencies_hz, grid.spacing_hz)
    if system.shapes:
        power_w = allocate(interference_w, noise_w, links.signal_w, system.k, system.allocator)
        share = power_w / links.signal_w[:, None]
    else:
        share = np.full((len(links), grid.size), 1 / grid.size)

    exposure = expose(system, survey(system, links), share)
    ber, per = error_rates(exposure, scheme.bits, scheme.packet_symbols, grid.slots)
    rate_bps = np.count_nonzero(share, axis=1) * scheme.bits / grid.symbol_s
    power_w = share * links.signal_w[:, None]
    return Prediction(
        share=share,
        scheme=np.full(len(links), scheme.name),
        capacity_bps=capacity_bps(power_w, interference_w + noise_w[:, None], grid.spacing_hz),
        ber_uncoded=ber,
        ber=ber,
        per=per,
        throughput_bps=np.nan_to_num(rate_bps * (1 - per)),
    )


def mean_sinr_ber(system: System, links: Links, prediction: Prediction) -> FloatArray:
    """The uncoded BER if pulses were Gaussian noise: the shortcut that `predict` avoids."""
    grid = system.grid
    noise_w = links.noise_w_per_hz[:, None] * grid.spacing_hz
    disturbance_w = links.interference_w(grid.frequencies_hz, grid.spacing_hz) + noise_w
    sinr = prediction.share * links.signal_w[:, None] / disturbance_w
    return np.array(
        [
            gaussian_ber(row[row > 0], SCHEMES[name].bits).mean() if row.any() else np.nan
            for row, name in zip(sinr, prediction.scheme, strict=True)
        ]
    )
