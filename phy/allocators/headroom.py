"""What a search has learnt of the headroom that the full model will give to a candidate.

A candidate's rough deficit has `Parts`: b on its strongest subcarrier with no interference, and x,
which is what a mask's cuts, interference below the carrier and that above it add to the mean. From
the last trial of the same scheme, the *anchor* 0, its headroom is expected to be

    h = h_0 + (b_0 - b) + κ·(x_0 - x)

The factors κ stand for all that the rough deficit leaves out. Each trial corrects them, by
recursive least squares. Before its first trial, a scheme is anchored in white noise.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..columns import Columns

# All set by hand, for few trials and little loss. First κ and its standard deviation.
_FACTORS = np.array([1.2, 1.0, 1.0])
_FACTORS_SIGMA = np.array([0.25, 0.5, 0.5])
_CORRELATION = np.array([[1, 0, 0], [0, 1, 0.5], [0, 0.5, 1]])
_LEAST_FACTOR = 0.5
# The error of an anchor, as a part of the deficit that its scheme bears:
_WHITE_SIGMA, _OTHER_FAMILY_SIGMA, _TRIED_SIGMA = 0.03, 0.01, 0.005
_SIGMA_PER_HEADROOM = 0.3  # and as a part of its headroom, which is only linear near the target


class Parts(NamedTuple):
    base: FloatArray  # [...]
    added: FloatArray  # [..., (cuts, interference below, above)]


@dataclass(frozen=True)
class Headroom(Columns):
    factors: FloatArray  # [link, 3]: κ
    covariance: FloatArray  # [link, 3, 3]
    scale: FloatArray  # [link, scheme]: the deficit that is borne in white noise
    level: FloatArray  # [link, scheme]: h_0 + b_0
    added: FloatArray  # [link, scheme, 3]: x_0
    sigma: FloatArray  # [link, scheme]: of `level`

    @classmethod
    def unknown(cls, links: int, schemes: int) -> "Headroom":
        covariance = _CORRELATION * np.outer(_FACTORS_SIGMA, _FACTORS_SIGMA)
        return cls(
            factors=np.tile(_FACTORS, (links, 1)),
            covariance=np.tile(covariance, (links, 1, 1)),
            scale=np.zeros((links, schemes)),
            level=np.zeros((links, schemes)),
            added=np.zeros((links, schemes, 3)),
            sigma=np.zeros((links, schemes)),
        )

    def anchor_in_white_noise(self, borne: FloatArray) -> None:
        """There each scheme bears the deficit `borne` [scheme]."""
        self.scale[:] = borne
        self.level[:] = borne
        self.added[:] = 0
        self.sigma[:] = _WHITE_SIGMA * borne

    def merge_sides(self) -> None:
        """For candidates of the other family, whose interference counts half on either side."""
        self.added[..., 1:] = self.added[..., 1:].mean(axis=2, keepdims=True)
        np.maximum(self.sigma, _OTHER_FAMILY_SIGMA * self.scale, out=self.sigma)

    @property
    def limit(self) -> FloatArray:
        """The b + κ·x [link, scheme] at which no headroom is expected."""
        return np.asarray(self.level + (self.added * self.factors[:, None]).sum(axis=2))

    def confidence(self, parts: Parts) -> FloatArray:
        """The expected headroom of candidates [link, scheme], over its standard deviation."""
        change = self.added - parts.added
        expected = self.level - parts.base + (change * self.factors[:, None]).sum(axis=2)
        variance = ((change @ self.covariance) * change).sum(axis=2) + self.sigma**2
        return np.asarray(expected / np.sqrt(variance))

    def learn(self, link: IntArray, scheme: IntArray, parts: Parts, headroom: FloatArray) -> None:
        """From one trial on each `link`."""
        at = link, scheme
        sigma = _TRIED_SIGMA * self.scale[at] + _SIGMA_PER_HEADROOM * np.abs(headroom)
        change = self.added[at] - parts.added
        expected = self.level[at] - parts.base + (change * self.factors[link]).sum(axis=1)
        towards = np.einsum("lij,lj->li", self.covariance[link], change)
        variance = (towards * change).sum(axis=1) + self.sigma[at] ** 2 + sigma**2
        gain = towards / variance[:, None]
        factors = self.factors[link] + gain * (headroom - expected)[:, None]
        self.factors[link] = np.maximum(factors, _LEAST_FACTOR)
        self.covariance[link] -= gain[:, :, None] * towards[:, None, :]
        self.level[at] = headroom + parts.base
        self.added[at] = parts.added
        self.sigma[at] = sigma
