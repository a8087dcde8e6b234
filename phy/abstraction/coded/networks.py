"""The small neural networks of `correction`, as correction.json has them.

Each has two hidden layers, whose units give u/√(1 + u²) of their weighted sum u. For each network
the file has the names of its `inputs` and `outputs`, how it was `made`, the `lowest` and `highest`
of each input in its fit, and its `layers`. `make calibrate` writes it, starting from no networks.
"""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import FloatArray
from ...compiling import compiled_in_place

SHIPPED = Path(__file__).with_name("correction.json")
source = SHIPPED  # a calibration, or a study of the model without them, names another


@dataclass(frozen=True)
class Network:
    """Each layer's weights are [output, input], with the bias in a last column."""

    inputs: tuple[str, ...]
    layers: tuple[FloatArray, ...]
    lowest: FloatArray  # [input]
    highest: FloatArray

    def __call__(self, x: FloatArray) -> FloatArray:
        """f [row, output] for `x` [row, input], each held within its range."""
        units = np.clip(x.T, self.lowest[:, None], self.highest[:, None])
        for weights in self.layers:
            units = weights[:, :-1] @ units
            _activate(units, weights[:, -1])
        return np.asarray(units.T)


@compiled_in_place
def _activate(units: FloatArray, bias: FloatArray) -> None:
    for n in range(len(units)):
        for row in range(units.shape[1]):
            total = units[n, row] + bias[n]
            units[n, row] = total / math.sqrt(1 + total**2)


def network(name: str) -> Network | None:
    """A direction for the PER, with `-ber` for the uncoded BER; and `wide-` before each.

    None where the `source` has none of that name, which leaves the model uncorrected.
    """
    return _read(source).get(name)


@cache
def _read(path: Path) -> dict[str, Network]:
    return {
        name: Network(
            inputs=tuple(stored["inputs"]),
            layers=tuple(map(np.array, stored["layers"])),
            lowest=np.array(stored["lowest"]),
            highest=np.array(stored["highest"]),
        )
        for name, stored in json.loads(path.read_bytes()).items()
    }
