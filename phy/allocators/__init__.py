"""Spectral shaping: which subcarriers get how much of the power."""
