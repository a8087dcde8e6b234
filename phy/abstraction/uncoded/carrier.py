"""A carrier among the noise. Its amplitude is constant, so it errs less than noise of its power.

On one axis it adds a·cos θ with a uniform θ, and the BER is the mean over θ of the Gaussian tails.
The carrier is then replaced by the noise that gives the same BER, which is exact without pulses.
"""

from dataclasses import replace

import numpy as np
from scipy.special import erfc

from ..subcarrier_powers import SubcarrierPowers
from .characteristic_function import boundary_weights, gaussian_ber

_COSINES = np.cos(np.pi * (np.arange(48) + 0.5) / 48)
_SINRS = np.geomspace(1e-4, 1e5, 2000)
_NOTABLE = 0.02  # of the noise


def with_carrier_as_noise(powers: SubcarrierPowers, bits: int) -> SubcarrierPowers:
    at = np.nonzero((powers.carrier_w > _NOTABLE * powers.noise_w) & (powers.signal_w > 0))
    if len(at[0]) == 0:
        return powers
    signal_w, carrier_w = powers.signal_w[at], powers.carrier_w[at]
    rest_w = np.maximum(powers.noise_w[at] - carrier_w, 1e-12 * carrier_w)
    weights = boundary_weights(bits)
    boundary = np.sqrt(1.5 * signal_w / (2**bits - 1))[:, None] * (2 * np.arange(len(weights)) + 1)
    gap = boundary[:, None] - (np.sqrt(carrier_w)[:, None] * _COSINES)[..., None]
    ber = (erfc(gap / np.sqrt(rest_w)[:, None, None]) / 2 @ weights).mean(axis=1)
    known = -np.log(gaussian_ber(_SINRS, bits) + 1e-300)
    sinr = np.exp(np.interp(-np.log(np.maximum(ber, 1e-200)), known, np.log(_SINRS)))
    noise_w = powers.noise_w.copy()
    noise_w[at] = signal_w / sinr
    return replace(powers, noise_w=noise_w)
