"""Formats that Skygap knows by sight and does not read, so that a message can name them."""

import re

from .markup import root_tag
from .source import InputFile, UnknownFormatError

_TABLE = "Export it as CSV."
_PLAN = "It has no times: write its points as a flight's `route`."
_TRACK = "Convert it to GPX or CSV, for example with GPSBabel."
_DECODE = "Decode it to positions first, and save them as CSV."
_STATIONS = "Export its DME stations as a table, or use dme.source: navdata."

_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old or protected Excel workbook", "Save it as .xlsx or CSV."),
    (rb"7z\xbc\xaf", "a 7z archive", "Unpack it first."),
    (rb"Rar!", "a RAR archive", "Unpack it first."),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", "Unpack it first."),
    (rb".{257}ustar", "a tar archive", "Unpack it first."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    (rb"%PDF-", "a PDF document", "Give the data themselves."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "Give the data themselves."),
    (rb"II\*\0|MM\0\*", "a TIFF image", "Give the data themselves."),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "a NetCDF or HDF5 file", _TABLE),
    (rb"MATLAB \d", "a MATLAB file", _TABLE),
    (rb"SQLite format 3\0", "an SQLite or GeoPackage database", _TABLE),
    (rb"\0\0\x27\x0a\0", "a shapefile", "Export it as CSV or GeoJSON."),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", "Save it as Parquet or CSV."),
    (rb"\x80[\x02-\x05][\x95c}\]]", "a Python pickle", "Save it as Parquet or CSV."),
    (rb"[\x0c\x0e].{7}\.FIT", "a Garmin FIT file", _TRACK),
    (rb"ULog\x01", "a PX4 ULog", _TABLE),
    (rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n", "a packet capture", _DECODE),
    (rb"\x1a[123].{9,40}\x1a[123]", "a stream of Mode S in the Beast format", _DECODE),
)
_TEXT = (
    (r"^\W{0,3}\$G[A-Z](GGA|RMC|GLL|GS[AV]|VTG)[,;\t]", "an NMEA 0183 log", _TRACK),
    (r"^[*@][0-9A-Fa-f]{14,40};", "a log of raw Mode S messages", _DECODE),
    (r"^(HDR01|[ST][A-Z ]{3}[ADEHPRTU].{118}\d{9}$)", "an ARINC 424 database", _STATIONS),
    (r"\(FPL-", "an ICAO flight plan", "Write it as a flight's `route`."),
    (r"\A[IA]\n(3|1100) version\n(?!\n*\d+ +-?\d+\.)", "an X-Plane flight plan", _PLAN),
    (r"metadata (Fix|Awy)XP", "X-Plane's fixes or airways", "Name their folder in `navdata`."),
    (r"metadata AptXP|by WorldEditor", "X-Plane's list of airports", "Give earth_nav.dat."),
    (r"^FileType=text/acmi", "a Tacview recording", _TABLE),
    (r"^DATA,\s*[\d.]+,", "an X-Plane flight data recording", _TABLE),
    (r"^NAV1[A-Z0-9 ]{4}[A-Z]", "the FAA's NAV.txt", "Give NAV_BASE.csv of the same cycle."),
    (r"^AC [A-Z]+\n+AN ", "an OpenAir file of airspaces", "Convert it to GeoJSON."),
)
_XML = (
    (r"aixm|ofmx", "AIXM", _STATIONS),
    (r"flight-?plan|simbase|littlenavmap|^ofp$|^route$", "a flight plan", _PLAN),
    (r"trainingcenter", "a Garmin TCX file", _TRACK),
    (r"html", "a web page", "Download the file itself, not the page that shows it."),
)


def refuse_known_binary(file: InputFile) -> None:
    """Refuse `file` by its format's name, if its first bytes give it away."""
    for pattern, name, cure in _BINARY:
        if re.match(pattern, file.data, re.DOTALL):
            raise _refusal(file, name, cure)


def refuse_known_text(file: InputFile) -> None:
    """The same for UTF-8 text in which no reader has found what it needs."""
    head = file.data[: 2**14].decode(errors="ignore")
    if tag := root_tag(file):
        tag = "aixm" if "aixm.aero" in head else tag
        for pattern, name, cure in _XML:
            if re.search(pattern, tag):
                raise _refusal(file, name, cure)
        raise _refusal(file, f"XML of the kind <{tag}>", _TABLE)
    for pattern, name, cure in _TEXT:
        if re.search(pattern, head, re.MULTILINE | re.IGNORECASE):
            raise _refusal(file, name, cure)


def _refusal(file: InputFile, name: str, cure: str) -> UnknownFormatError:
    return UnknownFormatError(f"This is {name}, which Skygap does not read here. {cure}", file.name)
