"""Fixes, navaids and airways in X-Plane's formats: a user's own, or the optional package's.

A fix's row starts with latitude, longitude and ident. Versions from 1100 add its terminal area and
its region, and name the ends of an airway's segment by ident, region and kind. Earlier versions
give the ends' coordinates. A segment's last field lists its airways, joined by hyphens.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property, lru_cache
from importlib.metadata import PackageNotFoundError
from pathlib import Path

from .documents.inputs import Inputs
from .errors import InputError
from .files.archives import read_each
from .files.source import InputFile, read_file
from .places.place import Place, data_file

PACKAGE = "bluesky-navdata"
CURE = (
    'Install Skygap\'s extra with `pip install ".[navdata]"` in its folder (skygap[navdata]), '
    "or name X-Plane's data in the scenario, as in navdata: X-Plane 12/Custom Data."
)

_KINDS = ("fix", "nav", "awy")
_SUBFOLDERS = ("", "Custom Data", "Resources/default data")  # in X-Plane's own order
_AIRWAY_KINDS = {"2": "2", "3": "3", "12": "3", "13": "3"}  # of a navaid's row code
_FIX = "11"

Airway = Mapping[Place, set[Place]]  # each point with its neighbours


class Navdata:
    """The files `fix`, `nav` and `awy`, of which any may be missing. Each is parsed when needed."""

    def __init__(self, files: Mapping[str, InputFile], is_own: bool) -> None:
        self.files, self.is_own = files, is_own

    @cached_property
    def title(self) -> str:
        """What messages call these data."""
        head = b"".join(each.data[:300] for each in self.files.values())
        cycle = re.search(rb"cycle ([\d.]*\d)", head)
        return f"the navdata of cycle {cycle[1].decode()}" if cycle else "the navdata"

    def points(self, ident: str) -> list[Place]:
        """Every fix and navaid with this ident."""
        return list(dict.fromkeys(place for place, _ in self._points.get(ident, ())))

    def airway(self, name: str) -> Airway:
        """The segments of every airway of this name, to be flown either way; empty if none."""
        graph: defaultdict[Place, set[Place]] = defaultdict(set)
        for fields in self._segments.get(name, ()):
            with suppress(ValueError, StopIteration):
                one, other = self._end(*fields[:3]), self._end(*fields[3:6])
                graph[one].add(other)
                graph[other].add(one)
        return dict(graph)

    def _end(self, ident: str, second: str, third: str) -> Place:
        if "." in third:
            return Place(ident, float(second), float(third))
        return next(place for place, key in self._points[ident] if key == ("ENRT", second, third))

    @cached_property
    def _points(self) -> Mapping[str, list[tuple[Place, tuple[str, ...]]]]:
        """By ident, each place with its terminal area, region and kind."""
        points = defaultdict(list)
        for kind in ("fix", "nav"):
            for fields in self._rows(kind):
                if kind == "fix":
                    named, key = fields[:3], (*fields[3:5], _FIX)
                elif fields[0] in _AIRWAY_KINDS and "ILS" not in fields[-1]:
                    named = [*fields[1:3], *fields[7:8]]
                    key = (*fields[8:10], _AIRWAY_KINDS[fields[0]])
                else:
                    continue
                with suppress(ValueError):  # a heading, or an odd row
                    lat, lon, ident = named
                    if abs(float(lat)) <= 90 and abs(float(lon)) <= 180:
                        points[ident].append((Place(ident, float(lat), float(lon)), key))
        return points

    @cached_property
    def _segments(self) -> Mapping[str, list[list[str]]]:
        segments = defaultdict(list)
        for fields in self._rows("awy"):
            for name in fields[-1].split("-") if len(fields) in (10, 11) else ():
                segments[name].append(fields)
        return segments

    def _rows(self, kind: str) -> Iterator[list[str]]:
        if kind in self.files:
            for text in read_each(self.files[kind], lambda each, _: each.data.upper(), []):
                yield from filter(None, map(str.split, text.decode(errors="replace").split("\n")))


def open_navdata(written: list[str] | None, inputs: Inputs) -> Navdata | None:
    """What a scenario's `navdata` names, or else the package's, or None if that is missing."""
    if not written:
        return _packaged()
    files = {}
    for each in written:
        for name in _data_files(each, inputs.find(each)):
            files[_kind_of(name)] = inputs.read(name, ("navdata",))
    if not files:
        raise inputs.document.error(
            ("navdata",),
            "has no earth_fix.dat, earth_awy.dat or earth_nav.dat. Name their folder.",
        )
    return _own(tuple((kind, file.name, file.data) for kind, file in sorted(files.items())))


@lru_cache(maxsize=1)  # a sweep loads its scenario once for each point
def _own(files: tuple[tuple[str, str, bytes], ...]) -> Navdata:
    navdata = Navdata({kind: InputFile(name, data) for kind, name, data in files}, is_own=True)
    for kind, file in navdata.files.items():
        if not any(len(fields) > 2 and "VERSION" not in fields for fields in navdata._rows(kind)):
            raise InputError("This has no rows in X-Plane's format. Copy it again.", file.name)
    return navdata


@lru_cache(maxsize=1)
def _packaged() -> Navdata | None:
    try:
        folder = data_file(PACKAGE, "bluesky/resources/navdata")
    except PackageNotFoundError:
        return None
    return Navdata({kind: read_file(folder / f"{kind}.dat") for kind in _KINDS}, is_own=False)


def _kind_of(name: str) -> str:
    found = re.search(r"(?:^|[/\\]|earth_)(fix|nav|awy)\.dat(?:\.\w+)?$", name.lower())
    return found[1] if found else ""


def _data_files(written: str, path: Path) -> list[str]:
    """The files that one entry of `navdata` stands for, with their paths as a user would write."""
    if not path.is_dir():
        return [written] if _kind_of(written) else []
    for within in _SUBFOLDERS:
        names = sorted(each.name for each in (path / within).glob("*") if _kind_of(each.name))
        if names:
            return ["/".join(filter(None, (written.rstrip("/\\"), within, x))) for x in names]
    return []
