"""Many runs of one scenario, on one machine or on a cluster."""

from .study import SweepResult, sweep

__all__ = ["SweepResult", "sweep"]
