"""Your own allocator. Try: skygap run examples/allocator.yaml --plugin examples/allocator.py"""

import numpy as np

from skygap import phy


@phy.register_allocator("avoid-pulses")
def avoid_pulses(spectrum: phy.Spectrum) -> np.ndarray:
    """Equal power where the pulses are under a tenth of the noise, or on the quieter half."""
    over_noise = spectrum.interference_w / spectrum.noise_w  # [link, subcarrier]
    limit = np.maximum(np.median(over_noise, axis=1, keepdims=True), 0.1)
    return np.asarray(over_noise <= limit)
