"""Your own scheduler. Try: skygap run examples/scheduler.yaml --plugin examples/scheduler.py"""

import numpy as np

from skygap import sim


@sim.register_scheduler("equal-throughput")
def equal_throughput(load: sim.CellLoad) -> np.ndarray:
    """A slower link gets more time, so that all in a cell get the same."""
    return np.asarray(1 / np.maximum(load.rate_bps, 1.0))
