"""What a column's heading says: its subject, its unit, and all else that changes its meaning."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

from .text import tidy

_SPELLINGS = {
    "ft": "ft feet foot",
    "m": "m meter meters metre metres mt mtr",
    "km": "km kilometer kilometers kilometre kilometres",
    "cm": "cm",
    "mm": "mm",
    "fl": "fl hft",
    "kft": "kft",
    "hpa": "hpa mb mbar pa",
    "rad": "rad rads radian radians",
    "semicircles": "semicircle semicircles",
    "s": "s sec secs second seconds arcsec",
    "ms": "ms millis milliseconds",
    "us": "us μs microseconds",
    "min": "min minutes arcmin",
    "h": "h hours",
    "days": "days",
    "years": "years yrs",
    "w": "w watt watts",
    "kw": "kw",
    "dbm": "dbm",
    "dbw": "dbw",
    "dbuv": "dbuv dbμv",
    "dbi": "dbi",
    "dbd": "dbd",
    "db": "db",
    "mw": "mw",
    "hz": "hz",
    "ghz": "ghz",
    "khz": "khz",
    "mhz": "mhz",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_HEMISPHERES = {word: word[0] for word in "n north s south e east w west".split()}  # noqa: SIM905
_FILLERS = {"deg", "degs", "degree", "degrees", "decimal", "dd", "wgs84", "in"}
_SILENT = {*UNITS, *_HEMISPHERES, *_FILLERS, "msl", "amsl", "asl"}  # no part of a key
_HARMLESS = _SILENT | {"utc", "gmt", "z", "zulu", "local", "baro", "gps", "gnss", "unix", "epoch"}

_DATE_PATTERN = re.compile(r"[(\[]\s*[ymdh]{2,}[-/.:][ymdhs\W]+[)\]]", re.IGNORECASE)
_WORD = r"[^\W_]+"
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"  # of a word; an underscore parts words
_SPLIT_UNIT = re.compile(
    rf"{_START}(h pa|[km] w|k hz|d b[miwd]?|d b[uμ] ?v){_END}"
)  # hPa is no camel case
_ZONE = re.compile(
    r"(?:(?:utc|gmt) ?|(?<=[(\[]))[+-] ?\d{1,2}(?::?\d\d|\.\d+)?(?: ?h)?"
    r"|(?:africa|america|asia|atlantic|australia|europe|pacific|us)/[a-z_]+"
    rf"|{_START}(?:[ecmpa][sd]t|[cew]es?t|[bijkh]st|mes?z|msk|(?:ak|a[ecw]|nz)[sd]t|sgt|hkt){_END}"
)
_SCALE = re.compile(
    rf"{_START}(?:x ?)?(?:(?P<number>10+(?:[ ,]000)?|0\.0*1)'?s?|1?e-?(?P<power>\d)"
    rf"|(?P<word>hundred|thousand)s?)(?: of)?(?:{_END}|(?=ft|m))"
)
OVER_GROUND = rf"{_START}(?:agl|aal|(?:above|over|relative)(?: ?to)?(?: the)? ?ground){_END}"
_OVER_SEA = rf"{_START}(?:a?msl|asl|(?:above|over) (?:mean )?sea(?: level)?){_END}"


@dataclass(frozen=True)
class Heading:
    """A column's name as written, the letters that carry its subject, and what else it says.

    >>> Heading.parse("Baro Altitude [feet MSL]")
    Heading(text='Baro Altitude [feet MSL]', key='baroaltitude', unit='ft')
    >>> Heading.parse("Time (UTC+2)").zone, Heading.parse("Altitude (100 ft)").scale
    ('utc+2', 100.0)
    """

    text: str
    key: str
    unit: str | None = None
    scale: float | None = field(default=None, repr=False)
    zone: str | None = field(default=None, repr=False)
    hemisphere: str | None = field(default=None, repr=False)  # n, s, e or w; s and w are units too
    over_ground: bool = field(default=False, repr=False)
    obscure: str = field(default="", repr=False)  # the words in brackets that we do not know
    over_sea: bool = field(default=False, repr=False)
    below: str = field(default="", repr=False)  # its cell in a row of units, as written

    @staticmethod
    @lru_cache(maxsize=4096)
    def parse(text: str) -> "Heading":
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _DATE_PATTERN.sub("", tidy(text[:200])))
        spaced = _SPLIT_UNIT.sub(
            lambda unit: unit[0].replace(" ", ""), spaced.casefold().replace("−", "-")
        )
        rest, zones = _ZONE.sub(" ", spaced), _ZONE.findall(spaced)
        if not re.search(_WORD, rest):  # as in "UTC+2"
            rest = "time" if zones else rest
        rest, grounds = re.subn(OVER_GROUND, " ", rest)
        rest = re.sub(rf"(?<=.){_OVER_SEA}", " ", rest)
        scale = _SCALE.search(rest, 1)
        rest = f"{rest[: scale.start()]} {rest[scale.end() :]}" if scale else rest
        first, *others = re.findall(_WORD, rest) or [""]
        bracketed = re.findall(_WORD, " ".join(re.findall(r"[(\[][^)\]]*", rest)))
        sides = {_HEMISPHERES[word] for word in others if word in _HEMISPHERES}
        return Heading(
            tidy(text),
            first + "".join(word for word in others if word not in _SILENT),
            next((UNITS[word] for word in others if word in UNITS), None),
            _factor(scale) if scale else None,
            zones[0] if zones else None,
            sides.pop() if len(sides) == 1 else None,
            grounds > 0,
            " ".join(word for word in bracketed if word not in _HARMLESS),
            bool(re.search(_OVER_SEA, spaced)),
        )

    @property
    def is_plain(self) -> bool:
        """Whether the values need no more than a unit to be understood."""
        return not (self.scale or self.zone or self.over_ground or self.unit in ("rad", "hpa"))

    def with_unit(self, text: str) -> "Heading":
        """With what a row of units says of this column, where the heading itself is silent."""
        said = Heading.parse(f"x {text}")
        return replace(
            self,
            unit=self.unit or said.unit,
            scale=self.scale or said.scale,
            zone=self.zone or said.zone,
            hemisphere=self.hemisphere or said.hemisphere,
            over_ground=self.over_ground or said.over_ground,
            over_sea=self.over_sea or said.over_sea,
            below=text,
        )


def _factor(found: re.Match[str]) -> float:
    if found["number"]:
        return float(re.sub("[ ,]", "", found["number"]))
    if found["power"]:
        return 10.0 ** int(found["power"])
    return 100.0 if found["word"] == "hundred" else 1000.0
