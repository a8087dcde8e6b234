"""A run's tables, and the folder that holds them. Other layers use the names below."""

from .folders import OwnFolder, files_in, is_claimed, staged_files, staged_folder, write_json
from .harm import verdict as harm_verdict
from .run_folder import provenance
from .storage import blamed_if_damaged, read_csv
from .verdicts import LONE, assumed
from .verdicts import RANKED as VERDICTS
from .verdicts import worst as worst_verdict

__all__ = [
    "LONE",
    "VERDICTS",
    "OwnFolder",
    "assumed",
    "blamed_if_damaged",
    "files_in",
    "harm_verdict",
    "is_claimed",
    "provenance",
    "read_csv",
    "staged_files",
    "staged_folder",
    "worst_verdict",
    "write_json",
]
