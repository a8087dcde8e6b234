"""A recording's levels, and whether its samples look like the type that it states.

Bytes read as the wrong type still give numbers, but their distribution gives them away. Every
threshold is an assumption.
"""

import re
from collections.abc import Callable

import numpy as np

from ...phy.arrays import ComplexArray, FloatArray
from ..errors import InputError

_PIECE = 2**20  # samples
_LEAST_JUDGED = 2000  # axis values
_MOST_CLIPPED = 1e-4  # of them


def levels_of(
    read: Callable[[int, int], ComplexArray], count: int, datatype: str, name: str, notes: list[str]
) -> tuple[float, float]:
    """The mean power and the greatest, from one pass that also checks the samples."""
    bits = re.match(r"c[iu](\d+)", datatype)
    full_scale = 2 ** (int(bits[1]) - 1) if bits else np.inf
    total = peak = 0.0
    clipped = 0
    for start in range(0, count, _PIECE):
        samples = read(start, min(_PIECE, count - start))
        with np.errstate(over="ignore", invalid="ignore"):
            size = np.abs(samples)
        if not (size < 1e15).all():
            raise InputError(
                f"Sample {start + int(np.argmin(size < 1e15)):,} is not a number, or absurdly "
                "large. The file is damaged, or core:datatype is wrong.",
                name,
            )
        total += float(np.square(size, dtype=float).sum())
        peak = max(peak, float(size.max()))
        clipped += int(np.sum(np.abs(samples.view(np.float32)) >= full_scale - 1))
    if total == 0:
        raise InputError("Every sample is 0. Give a recording of something.", name)

    axes = read(0, min(_PIECE, count)).view(np.float32).astype(float).reshape(-1, 2)
    if axes.size >= _LEAST_JUDGED and (likely := _other_type(axes, datatype, full_scale)):
        notes.append(f"Its samples do not look like {datatype}, but {likely}. Check core:datatype.")
    elif clipped > max(_MOST_CLIPPED * 2 * count, 2):
        notes.append(
            f"{clipped / (2 * count):.2%} of its values are at the converter's limit, so its "
            "pulses are clipped: too weak, and too wide. Record it again with less gain."
        )
    return total / count, peak**2


def _other_type(axes: FloatArray, datatype: str, full_scale: float) -> str | None:
    """What `axes` [sample, (I, Q)] look like, if not like their own type."""
    size = np.abs(axes)
    if datatype.startswith("cf"):
        # The upper half of a float64 has its exponent, so levels come out raised to the 8th power.
        low, high = np.quantile(size[size > 0], [0.25, 0.75]) if size.any() else (1, 1)
        if datatype.startswith("cf64") and high > 1e3 * low:
            return "like cf32"
        if datatype.startswith("cf32") and size[:, 0].mean() > 1e6 * size[:, 1].mean() > 0:
            return "like cf64"
        return "like integers, or another byte order" if high < 1e-25 else None
    # A converter's values crowd round its zero. With the wrong sign they crowd round its ends.
    if np.mean(size > 0.75 * full_scale) > 0.9:
        return "like signed integers" if "u" in datatype else "like unsigned integers"
    # The low half of a wider number is spread evenly over the whole range.
    evenly = [_is_even(each[each != 0], full_scale) for each in axes.T]
    if all(evenly):
        return "like another byte order, or another width"
    spreads = size.std(axis=0) / np.maximum(size.mean(axis=0), 1e-9)
    if any(evenly) or (size.mean() > 0.2 * full_scale and spreads.max() > 3 * spreads.min()):
        return "like floats, or wider integers"
    return None


def _is_even(values: FloatArray, full_scale: float) -> bool:
    counts, _ = np.histogram(values, 8, (-full_scale, full_scale))
    return bool(np.abs(counts - counts.mean()).max() < 0.3 * counts.mean())
