"""Your own interference mitigation. Try:

skygap link examples/mitigation.yaml --plugin examples/mitigation.py --waveform
"""

import numpy as np
from scipy.ndimage import maximum_filter1d

from skygap import phy


@phy.register_mitigation("wide-blanker")
def wide_blanker(samples: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """Zero what is 13 dB over the median power, and 1 µs to each side, where a pulse's feet are."""
    power_w = np.abs(samples) ** 2
    width = 2 * round(1e-6 * sample_rate_hz) + 1
    return np.where(maximum_filter1d(power_w, width) < 20 * np.median(power_w), samples, 0)
