"""Spectral shaping: which subcarriers get how much of the power. A file for each allocator."""

from .allocator import ALLOCATORS, FLAT, Allocator, Spectrum
from .best_rate import BestFlat, BestRate, BestWindow
from .carriers import BONDING, HALVES
from .k_test import POLICIES, KTest
from .plugged_in import PluggedIn, register_allocator

__all__ = [
    "ALLOCATORS",
    "BONDING",
    "FLAT",
    "HALVES",
    "Allocator",
    "PluggedIn",
    "Spectrum",
    "register_allocator",
]

ALLOCATORS.provide("best-rate", BestRate())
ALLOCATORS.provide("best-window", BestWindow())
ALLOCATORS.provide("best-flat", BestFlat())
ALLOCATORS.provide("widest-flat", FLAT)
for _policy in POLICIES:
    ALLOCATORS.provide(_policy, KTest(_policy))
