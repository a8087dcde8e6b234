"""Fit the figures in phy/abstraction/calibration.py on the calibration links, and print them."""

import sys
from functools import partial

from measure import in_parallel

# isort: split
import numpy as np
from coded_links import random_link
from scipy.optimize import least_squares
from thresholds import PERS, at_level, measured_thresholds

from skygap.phy.abstraction import calibration
from skygap.phy.abstraction.prediction import predict_choice

_ALL = [name for name in vars(calibration) if name.isupper()]
_NAMES = _ALL[: _ALL.index("PULSE_HARM_SPREAD")]  # the rest are set by hand
FITS = (  # sets of links with their sizes, and the figures that they fit
    (
        {"calibration": 300, "more-calibration": 200},
        [name for name in _NAMES if "TILE" not in name],
    ),
    ({"reverse-calibration": 120}, [name for name in _NAMES if name.startswith("TILE")]),
    ({"reverse-calibration-fading": 70}, [name for name in _NAMES if name.startswith("FADED")]),
)
Measured = dict[tuple[str, int], list[tuple[float, float]]]


def use(names: list[str], values: np.ndarray) -> None:
    vars(calibration).update(zip(names, values.tolist(), strict=True))
    for name in [each for each in sys.modules if each.startswith("skygap.phy.abstraction.coded.")]:
        module = sys.modules[name]
        for each in vars(module).values():
            if hasattr(each, "cache_clear") and each.__module__ == module.__name__:
                each.cache_clear()


def errors_db(measured: Measured) -> np.ndarray:
    """Predicted less measured levels, from the abstraction's slope around each measured one."""
    errors = []
    for (links, seed), thresholds in measured.items():
        choice, link = random_link(links, seed)
        for per, (level_db, _) in zip(PERS, thresholds, strict=True):
            if np.isfinite(level_db):
                below, above = (
                    np.log(predict_choice(choice, at_level(link, level_db + side)).per[0] + 1e-9)
                    for side in (-0.15, 0.15)
                )
                errors.append(((below + above) / 2 - np.log(per)) / max((below - above) / 0.3, 0.1))
    return np.array(errors)


def fit(names: list[str], measured: Measured) -> None:
    start = np.array([getattr(calibration, name) for name in names])
    scale = np.maximum(np.abs(start), 1)

    def residuals(steps: np.ndarray) -> np.ndarray:
        use(names, start + (steps - 1) * scale)
        return errors_db(measured)

    best = least_squares(
        residuals, np.ones(len(names)), loss="cauchy", f_scale=0.4, diff_step=0.1, max_nfev=6
    )
    use(names, start + (best.x - 1) * scale)
    for name in names:
        print(f"{name} = {getattr(calibration, name):.2f}")


if __name__ == "__main__":
    for sets, names in FITS:
        measured: Measured = {}
        for links, count in sets.items():
            found = in_parallel(partial(measured_thresholds, links), range(count))
            measured |= {(links, seed): each for seed, each in enumerate(found)}
        fit(names, measured)
