"""The BER ahead of the decoder, under fading and with an imperfect channel estimate.

`uncoded.error_rates` takes the self-noise as Gaussian with one power. In truth a cell gets u times
that, where u varies with the distance to the pilots and with the energy of the symbols that the
error multiplies. We take u as a gamma variable of mean 1, and add what that changes without pulses:

    BER = BER_uncoded + E[BER_0(SINR(u))] - BER_0(SINR(1)),   SINR(u) = SINR / (1 + s·(u - 1))

BER_0 is that of Gray QAM under Rician fading, and s the self-noise's part of the steady noise.
"""

import numpy as np

from ...arrays import FloatArray, IntArray
from ...radio import Radio
from ..calibration import BER_REACH
from ..uncoded.characteristic_function import faded_ber
from .block_deficit import BlockDeficit
from .correction import outputs

_Z, _CHANCE = np.polynomial.hermite_e.hermegauss(9)
# The variance of a QAM symbol's energy over its squared mean, by bits. In offset QAM an error also
# lets in the imaginary interference, which is nearly Gaussian.
_ENERGY_SPREAD = {2: 0.0, 4: 0.32, 6: 0.381}
# What its network sees, ahead of the `features`.
BER_INPUTS = ("log BER", "share without pulses", "share with uneven self-noise", "reverse")


def channel_ber(
    radio: Radio, mixed: FloatArray, inputs: FloatArray, wide: FloatArray
) -> FloatArray:
    """What `mixed_ber` gives, with the correction. `wide` has the links' `wide_features`."""
    factor = np.exp(BER_REACH * outputs(f"{radio.direction}-ber", inputs, wide)[:, 0])
    return np.asarray(np.minimum(mixed * factor, 0.5))


def mixed_ber(
    radio: Radio,
    deficit: BlockDeficit,
    link: IntArray,
    bits: int,
    ber: FloatArray,
    features: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """The formula above for each `link`, and the inputs of the network that corrects it.

    `ber` is the uncoded model's, and `features` [link, feature] are those of `correction`.
    """
    assert radio.fading
    sinr = deficit.sinr[link]
    energy = _ENERGY_SPREAD[bits] if radio.grid.slots == 1 else (_ENERGY_SPREAD[bits] + 1) / 2
    ninth = ((1 + deficit.block.error_spread[link, None]) * (1 + energy) - 1) / 9
    u = np.maximum(1 - ninth + _Z * np.sqrt(ninth), 0) ** 3
    sinrs = sinr[:, None] / np.maximum(1 + deficit.self_noise[link, None] * (u - 1), 1e-6)
    plain = faded_ber(sinr, bits, radio.fading)
    spread = faded_ber(sinrs, bits, radio.fading) @ _CHANCE / _CHANCE.sum()
    mixed = np.maximum(ber - plain, 0) + np.minimum(ber / plain, 1) * spread + 1e-30
    own = [np.log10(mixed) / 3, np.minimum(plain / mixed, 2), np.minimum(spread / mixed, 2)]
    return mixed, np.column_stack([*own, np.full(len(link), radio.layout.bursts), features])
