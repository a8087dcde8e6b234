"""The names that `propagation` may have. The models themselves are in `sim.propagation`."""

from typing import Any

from ...phy.plugins.registry import Registry

PROPAGATION: Registry[Any] = Registry("propagation", ["smooth-earth", "free-space", "two-ray"])

VARYING_MODEL = "smooth-earth"  # the one with P.528's variability over time
