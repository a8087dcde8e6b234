"""A run's tables, and the folder that holds them. Other layers use the names below."""

from .run_folder import DATA, PACKAGES, provenance, versions_of
from .staging import claiming, is_claimed, staged_files, staged_folder
from .storage import read_csv

__all__ = [
    "DATA",
    "PACKAGES",
    "claiming",
    "is_claimed",
    "provenance",
    "read_csv",
    "staged_files",
    "staged_folder",
    "versions_of",
]
