"""The formats that a run can be exported in."""

import os
from collections.abc import Callable
from pathlib import Path

from ...scenarios import InputError
from ...sim import Result
from ..report.subject import Subject
from .geojson import write_geojson
from .kml import write_kml
from .workbook import write_workbook

WRITERS: dict[str, Callable[[Subject, Path], None]] = {
    ".xlsx": write_workbook,
    ".geojson": write_geojson,
    ".kml": write_kml,
}


def export(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a run's tables as .xlsx, or its flights as .geojson or .kml, by the end of `path`."""
    if (write := WRITERS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"The name must end in {', '.join(WRITERS)}. Change it.", str(path))
    write(Subject(result), Path(path))
