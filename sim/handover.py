"""Which cell serves an aircraft."""

from ..phy.arrays import FloatArray

NO_CELL = -1


def choose_cell(signals_w: FloatArray, serving: int, hysteresis: float) -> int:
    """Stay with `serving` until another cell is `hysteresis` times as strong, or it is lost.

    >>> import numpy as np
    >>> choose_cell(np.array([1.0, 1.9]), 0, 2.0), choose_cell(np.array([1.0, 2.1]), 0, 2.0)
    (0, 1)
    """
    if not signals_w.any():
        return NO_CELL
    best = int(signals_w.argmax())
    stays = serving != NO_CELL and signals_w[best] <= hysteresis * signals_w[serving]
    return serving if stays else best
