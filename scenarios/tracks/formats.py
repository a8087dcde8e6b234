"""The track formats. To add one, write its two functions and list them in `FORMATS`."""

from collections.abc import Callable
from typing import NamedTuple

from ..files.archives import PARQUET_MAGIC
from ..files.source import InputFile
from . import basestation, icartt, igc, json_tracks, readsb, so6, table, xml_tracks
from .reports import Hints, Reports


class Format(NamedTuple):
    """How to know a format by its content, and how to read it.

    Both get the file unpacked, and in UTF-8 if it is text. `read` adds what it decided to a list
    of notes, raises `InputError` for what it cannot decide, and leaves all cleaning to its caller.
    """

    recognise: Callable[[InputFile], bool]
    read: Callable[[InputFile, Hints, list[str]], Reports]


FORMATS = (
    Format(xml_tracks.is_kml, xml_tracks.read_kml),
    Format(xml_tracks.is_gpx, xml_tracks.read_gpx),
    Format(readsb.is_trace, readsb.read_trace),
    Format(json_tracks.is_nested, json_tracks.read_nested),
    Format(so6.is_so6, so6.read_so6),
    Format(basestation.is_basestation, basestation.read_basestation),
    Format(igc.is_igc, igc.read_igc),
    Format(icartt.is_icartt, icartt.read_icartt),
)


def read_reports(file: InputFile, hints: Hints, notes: list[str]) -> Reports:
    """The reports in `file`, which is a table unless one of `FORMATS` recognises it."""
    of_text = () if file.data.startswith(PARQUET_MAGIC) else FORMATS
    read = next((each.read for each in of_text if each.recognise(file)), table.read_track_table)
    return read(file, hints, notes)
