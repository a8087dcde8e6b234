"""Pulse sources as receivers hear them, and how they become the links that the PHY takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...phy import Links, Pulse
from ...phy.arrays import FloatArray, IntArray

# Behind a filter or a filter bank, pulses farther off than this are over 100 dB down.
NEARBY_HZ = 5.6e6


@dataclass(frozen=True)
class Heard:
    """Sources at receivers. All arrays are [pair], or [receiver, source] once they are `packed`."""

    receiver: IntArray
    source: IntArray  # a DME station's row; past those, the flight whose interrogator it is
    frequency_hz: FloatArray
    spacing_s: FloatArray
    rate_per_s: FloatArray
    peak_w: FloatArray
    distance_m: FloatArray

    @classmethod
    def packed(cls, parts: Sequence["Heard"], receivers: int) -> "Heard":
        """All the pairs of `parts`, a row for each receiver, padded with sources of 0 W."""
        columns = [
            np.concatenate(each)
            for each in zip(*(vars(part).values() for part in parts), strict=True)
        ]
        order = np.argsort(columns[0], kind="stable")
        counts = np.bincount(columns[0], minlength=receivers)
        filled = np.arange(counts.max(initial=0)) < counts[:, None]
        # Padding reads a zero that is appended for it.
        index = np.full(filled.shape, len(order))
        index[filled] = order
        return cls(*(np.append(column, column.dtype.type(0))[index] for column in columns))

    def take(self, rows: IntArray) -> "Heard":
        return Heard(*(column[rows] for column in vars(self).values()))

    def links(
        self,
        carrier_hz: FloatArray,
        signal_w: FloatArray,
        floor_w_per_hz: FloatArray,
        phase: IntArray,
    ) -> Links:
        """The links of receivers tuned to `carrier_hz`, with each source at its true offset."""
        present = self.rate_per_s > 0
        offset_hz = np.rint((self.frequency_hz - carrier_hz[:, None])[present]).astype(np.int64)
        spacing_us = np.rint(self.spacing_s[present] * 1e6).astype(np.int64)
        kinds, kind = np.unique(offset_hz * 100 + spacing_us, return_inverse=True)
        pulses = tuple(Pulse(float(each // 100), each % 100 / 1e6) for each in kinds.tolist())
        index = np.zeros(present.shape, np.int64)
        index[present] = kind
        links = Links(signal_w, floor_w_per_hz, pulses, index, self.peak_w, self.rate_per_s, phase)
        return links if pulses else links.without_pulses()
