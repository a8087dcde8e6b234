"""A run's tables, and the folder that holds them. Other layers use the names below."""

from .harm import verdict as harm_verdict
from .run_folder import provenance
from .staging import claiming, is_claimed, staged_files, staged_folder
from .storage import read_csv

__all__ = [
    "claiming",
    "harm_verdict",
    "is_claimed",
    "provenance",
    "read_csv",
    "staged_files",
    "staged_folder",
]
