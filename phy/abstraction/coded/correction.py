"""The last step of the coded model: a small neural network that is fitted to the modems.

Mutual information leaves out how errors cluster inside a block, what a pulse does to the pilots
that it hits, and how a Reed-Solomon word dies. The network corrects for these. With Φ the normal
distribution function, z = Φ⁻¹(the model's PER) is about a block's mean deficit less the deficit
that the scheme bears, over the spread σ between blocks. So an error in a part of the deficit moves
z by that part over σ, and an error in σ moves it in proportion to z. Those are the `levers` b_i,
and

    PER = Φ(z + w · Σ_i f_i(x)·b_i)

Four levers are a deficit over σ: the borne deficit itself under fading, the pulses' part, what
wrong weights add, and the self-noise's part. One is a constant, and two are z times the pulses'
share of σ² and times the rest. σ² includes LEAST_SPREAD, and LEVER_REACH scales each lever.

The network f is one of `networks`, and x is z with the `features`. The `weight` w takes the
correction away for a link with neither pulses nor fading, whose measured curve is exact, and where
z is far outside what can be measured. Each direction has a network, and another for the uncoded
BER of `channel_ber`.

A link that leaves the 500 kHz channel has a second network's outputs added to f. That was fitted
to what the first leaves on such links, and also sees the `wide_features`.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from ...arrays import FloatArray, IntArray
from ...channel.fading import Fading
from ...radio import Radio
from ..calibration import FULLY_WIDE, HIGHEST_Z, LEAST_SPREAD, LEVER_REACH, LOWEST_Z, SLIGHT_DEFICIT
from .awgn_curves import threshold_deficits
from .block_deficit import BlockDeficit, modulations
from .features import features, wide_features
from .networks import network


def outputs(name: str, x: FloatArray, wide: FloatArray) -> FloatArray:
    """f [row, output], for the inputs `x` and the `wide_features` of each row."""
    first = network(name)
    if first is None:
        return np.zeros((len(x), 1))
    f = first(x)
    second = network(f"wide-{name}")
    if second and len(rows := np.flatnonzero(wide[:, 0])):
        f[rows] += wide_weight(wide[rows])[:, None] * second(np.hstack([x[rows], wide[rows]]))
    return f


def wide_weight(wide: FloatArray) -> FloatArray:
    """The second network's, which rises from 0 with the first subcarriers outside the channel."""
    return np.asarray(np.minimum(wide[:, 0] / FULLY_WIDE, 1))


def inputs(
    radio: Radio,
    deficit: BlockDeficit,
    link: IntArray,
    scheme: IntArray,
    z: FloatArray,
) -> FloatArray:
    """z and the `features`: [pair, input]."""
    return np.array([z / 3, *features(radio, deficit, link, scheme).values()]).T


def spread(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """σ: [link, scheme]."""
    variance = deficit.variance[:, modulations(radio)[1]]
    least = LEAST_SPREAD[radio.direction] * threshold_deficits(radio.schemes)
    return np.asarray(np.sqrt(variance + least**2))


def levers(
    radio: Radio,
    deficit: BlockDeficit,
    link: IntArray,
    scheme: IntArray,
    z: FloatArray,
) -> FloatArray:
    """How far each of the network's outputs can move z: [pair, output]."""
    at = (link, modulations(radio)[1][scheme])
    threshold = threshold_deficits(radio.schemes)[scheme]
    sigma = spread(radio, deficit)[link, scheme]
    pulsed = deficit.pulse_variance[at] / sigma**2
    parts = {
        "steady deficit": threshold * (radio.fading is not None) / sigma,
        "pulses' deficit": np.maximum(deficit.weighted, 0).sum(axis=1)[at] / sigma,
        "deficit to wrong weights": np.maximum(deficit.collided + deficit.missed, 0).sum(axis=1)[at]
        / sigma,
        "deficit to self-noise": deficit.self_deficit[at] / sigma,
        "z itself": np.ones(len(z)),
        "pulses' spread": z * pulsed,
        "other spread": z * (1 - pulsed),
    }
    return np.column_stack([LEVER_REACH[name] * part for name, part in parts.items()])


def probit(per: FloatArray) -> FloatArray:
    """z = Φ⁻¹(PER), within a range in which the model's tails still mean something."""
    return np.asarray(ndtri(np.clip(per, 1e-20, 1 - 1e-9)))


def weight(z: FloatArray, fading: Fading | None, pulsed: FloatArray) -> FloatArray:
    """w, which falls to 0 over the outermost unit of z."""
    within = np.clip(np.minimum(z - LOWEST_Z, HIGHEST_Z - z), 0, 1)
    return np.asarray(within if fading else within * pulsed / (pulsed + SLIGHT_DEFICIT))


def corrected_per(radio: Radio, deficit: BlockDeficit, per: FloatArray) -> FloatArray:
    """The model's `per` [link, scheme] with the correction."""
    link, scheme = np.nonzero((per > ndtr(LOWEST_Z)) & (per < ndtr(HIGHEST_Z)))
    z = probit(per[link, scheme])
    weights = weight(z, radio.fading, deficit.pulsed[link, modulations(radio)[1][scheme]])
    some = weights > 0
    link = link[some]
    scheme = scheme[some]
    z = z[some]
    weights = weights[some]
    corrected = per.copy()
    if len(link):
        pairs = radio, deficit, link, scheme, z
        f = outputs(radio.direction, inputs(*pairs), wide_features(radio, deficit)[link])
        shift = (f * levers(*pairs)).sum(axis=1)
        corrected[link, scheme] = ndtr(z + weights * shift)
    return corrected


def shift_at_threshold(radio: Radio, deficit: BlockDeficit) -> FloatArray:
    """The deficit that the correction would add [link, scheme], were the link at a PER of 10 %."""
    shape = len(deficit.mean), len(radio.schemes)
    z = np.full(shape, ndtri(0.1))
    weights = weight(z, radio.fading, deficit.pulsed[:, modulations(radio)[1]])
    link, scheme = at = np.nonzero(weights)
    shift = np.zeros(shape)
    if len(link):
        pairs = radio, deficit, link, scheme, z[at]
        x = inputs(*pairs)
        x[:, 1] = 1  # the mean deficit over that which the scheme bears
        shift[at] = (
            outputs(radio.direction, x, wide_features(radio, deficit)[link]) * levers(*pairs)
        ).sum(axis=1)
    return np.asarray(shift * weights * spread(radio, deficit))
