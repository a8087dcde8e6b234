"""A whole ICAO flight plan message, as the keys of a route (ICAO Doc 4444, appendix 3).

(FPL-identification-rules -type/wake-equipment -origin and time -field 15 -destination -other)
"""

import re
from typing import Any

from ..errors import SettingError

_MESSAGE = re.compile(
    r"\(?FPL[^-]{0,40}-\s*(?P<id>[A-Z0-9]{1,7})[^-]{0,8}-[^-]{1,8}"
    r"-\s*\d{0,2}(?P<type>[A-Z][A-Z0-9]{1,3})/[^-]{1,8}-[^-]*"
    r"-\s*(?P<origin>[A-Z]{4}) ?(?P<hour>[01]\d|2[0-3])(?P<minute>[0-5]\d)\s*"
    r"-(?P<route>[^-]+)-\s*(?P<destination>[A-Z]{4})(?P<other>.*)",
    re.DOTALL,
)
_PLAN_FILE = re.compile(r"(?i)\.(fms|pln|fpl|lnmpln|rte|flp|gpx|kml|kmz|csv|txt|json|xml)$")


def with_message_read(given: Any) -> Any:
    """A route's settings, with a message under `route` spelt out. Their own keys win."""
    written = given.get("route") if isinstance(given, dict) else None
    if isinstance(written, list) and len(written) == 1:
        written = written[0]
    if not isinstance(written, str):
        return given
    if _PLAN_FILE.search(written.strip()):
        raise SettingError(
            ("route",),
            f"is {written[:80]!r}, which is a file, and plan files are not read. Write its points "
            "here, as in EDDN DCT EDDM. A recorded flight goes under `track`.",
        )
    start = re.search(r"\(\s*FPL|^\s*FPL-", written.upper())
    if not start:
        return given
    found = _MESSAGE.match("(FPL" + written.upper()[start.start() :].partition("FPL")[2])
    if not found or "ZZZZ" in (found["origin"], found["destination"]):
        raise SettingError(
            ("route",),
            "is a flight plan message, but lacks one of the fields 7 to 16, or has ZZZZ for an "
            "airport. Complete it, or write its field 15 with a place at each end.",
        )
    read: dict[str, Any] = {"id": found["id"]}
    if found["type"] != "ZZZZ":
        read["aircraft"] = found["type"]
    if "departure_s" not in given:
        day = re.search(r"DOF/(\d\d)(\d\d)(\d\d)", found["other"])
        date = "20{}-{}-{}T".format(*day.groups()) if day else ""
        read["departure_utc"] = f"{date}{found['hour']}:{found['minute']}"
    return read | given | {"route": f"{found['origin']} {found['route']} {found['destination']}"}
