"""Your own propagation model. Try:

skygap run frankfurt-rome --plugin examples/propagation.py --set propagation=log-distance
"""

import numpy as np

from skygap import sim

EXPONENT = 2.1  # of the distance, from 1 km on; free space has 2
BEHIND_HORIZON_DB_PER_KM = 1.0
EARTH_RADIUS_M = 4 / 3 * 6371e3  # with standard refraction


@sim.register_propagation("log-distance")
def log_distance(paths: sim.RadioPaths) -> np.ndarray:
    """The loss over free space in dB, for each path."""
    in_sight_db = 10 * (EXPONENT - 2) * np.log10(np.maximum(paths.slant_m / 1e3, 1))
    horizon_m = np.sqrt(2 * EARTH_RADIUS_M * paths.height_m).sum(axis=1)
    behind_km = np.maximum(paths.ground_distance_m - horizon_m, 0) / 1e3
    return np.asarray(in_sight_db + BEHIND_HORIZON_DB_PER_KM * behind_km)
