"""Recorded flights: a reader for each format makes `Reports`, and cleaning makes `Track`s."""

from .legs import Track
from .reading import Recording, read_tracks

__all__ = ["Recording", "Track", "read_tracks"]
