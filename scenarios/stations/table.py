"""DME stations in tables: OurAirports' navaids.csv, the FAA's lists, and plain ones."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...phy.arrays import BoolArray
from ...phy.units import dbm_to_w, from_db
from ..channel_plans import DmeChannel
from ..files.columns import Column
from ..files.numbers import numbers
from ..files.source import InputFile, UnknownFormatError
from ..files.tables import read_table
from ..settings.quantities import MAX_PEAK_W, MAX_RATE_PER_S
from .listing import Listing
from .sites import SITE_KEYS, SiteTable, Units, site_keys

_CHANNEL = ("dmechannel", "tacanchannel", "channel", "chan", "ch")
_REPLY = ("reply", "replyfrequency", "replyfreq", "dmereply")
_PAIRED = ("vhf", "vhffrequency", "vhffreq", "paired", "pairedvhf", "pairedfrequency", "vor")
_EITHER = ("dmefrequency", "dmefreq", "vorfrequency", "frequency", "freq")
_KIND = ("navtype", "type", "kind", "facilitytype")
_MODE = ("mode", "channelmode", "dmemode")
_STATUS = ("navstatus", "tacandmestatus", "componentstatus", "operationalstatus", "status")
_ACTIVE = ("active", "isactive", "enabled", "inservice", "operational")
_CLASS = ("dmessv", "altcode", "powerclass", "class")
_USE = ("usagetype", "serviceclass", "ssv")
_POWER = ("peak", "peakpower", "power", "txpower")
_RADIATED = ("eirp", "erp", "peakeirp", "peakerp")
_RATE = ("rateper", "rate", "pulserate", "pairsper", "ppps", "prf")
_KEYS = site_keys().union(_CHANNEL, _MODE, _REPLY, _PAIRED, _EITHER, _KIND, _STATUS, _ACTIVE)
_KEYS |= {*_CLASS, *_USE, *_POWER, *_RADIATED, *_RATE}
_WATTS: Units = {
    "w": 1.0,
    "kw": 1e3,
    "mw": 1e-3,
    "dbm": lambda level: dbm_to_w(level.clip(max=300)),
    "dbw": lambda level: from_db(level.clip(max=300)),
}

_OFF = r"shut ?down|decommissioned|closed|inactive|withdrawn|unserviceable|out of service|^off$"
_NO = r"^(false|no|n|0)$"
_LOW = "^(t|terminal|low)$"
_HIGH = "^(h|hi|[dv][lh])$"  # the FAA's DL and VL reach further than L
_NO_DME = r"^(?!.*(dme|tac))(.*(vor|ndb|vot|marker|consolan|locator))"


def read_dme_table(file: InputFile, elevation_unit: str | None, notes: list[str]) -> Listing:
    """The rows of a table that are DME or TACAN stations in service."""
    table = read_table(file, _KEYS, notes)
    sites = SiteTable.of(file, table, notes)
    if not table.each(_CHANNEL + _REPLY + _PAIRED + _EITHER):
        raise UnknownFormatError(
            f"No row has a channel or a frequency. The headings are {table.listing()}. "
            "Give it a column channel, vhf_mhz or reply_mhz.",
            file.name,
        )
    is_ils = table.has("ilslocid", "siteelevation")
    is_faa = is_ils or table.has("navid", "navtype", "elev")
    is_ourairports = table.has("ident", "dmechannel", "isocountry")
    kinds = table.each(_KIND)[:1]
    sites = _without(sites, _matching(sites, kinds, _NO_DME), "that are no DME or TACAN", notes)
    is_off = _matching(sites, table.each(_STATUS), _OFF) | _matching(
        sites, table.each(_ACTIVE), _NO
    )
    sites = _without(sites, is_off, "out of service", notes)
    channel = _channels(sites, is_published=is_faa or is_ourairports)
    if is_faa or is_ourairports:
        sites = _without(sites, channel == "", "with no usable channel", notes)

    unit = "ft" if is_faa else elevation_unit
    cure = "Set dme.elevation_unit to ft or m (for `skygap stations`, --elevation-unit)."
    powers = [each for each in table.each(_POWER) if not _is_class(each)]
    for column in table.each(_RADIATED):
        notes.append(f"{column.heading.text} is not used. Give the transmitter's power as peak_w.")
    # The FAA's terminal class T is the low one; its L and H are both of full power.
    is_low = _matching(sites, table.each(_CLASS + _POWER), _LOW)
    is_low |= is_ils | _matching(sites, kinds, r"\b(ils|loc)")
    is_terminal = is_low | _matching(sites, table.each(_USE), _LOW)
    # Where two columns give a class, as the FAA's do for the VOR and the DME, the larger holds.
    classes = table.each(_CLASS + _USE)
    is_low_altitude = _matching(sites, classes, "^lo?$") & ~_matching(sites, classes, _HIGH)
    stations = pd.DataFrame(
        {
            "ident": sites.names(),
            "lat_deg": sites.position_deg("latitude"),
            "lon_deg": sites.position_deg("longitude"),
            "elevation_m": sites.elevation_m(unit, cure, notes),
            "channel": channel,
            "peak_w": sites.quantity(
                powers, _WATTS, (1e-6, MAX_PEAK_W), "Call it peak_w or peak_kw."
            ),
            "rate_per_s": sites.quantity(
                table.each(_RATE),
                {None: 1.0, "s": 1.0, "hz": 1.0},
                (1e-6, MAX_RATE_PER_S),
                "Call it rate_per_s.",
            ),
            "is_low": is_low,
            "service_class": np.select([is_terminal, is_low_altitude], ["T", "L"], "H"),
            "is_tacan": _matching(sites, kinds, "tac"),
        }
    )
    if not (is_faa or is_ourairports):  # their formats say what each column is
        sites.used.extend(table.each(_RADIATED))
        sites.account([_CHANNEL + _REPLY + _PAIRED + _EITHER, _MODE, _POWER, _RATE, _STATUS], notes)
    name = "OurAirports" if is_ourairports else "plain"
    name = "FAA ILS_DME" if is_ils else "FAA NAV_BASE" if is_faa else name
    is_bare = any(not each.heading.unit for each in table.each(SITE_KEYS["elevation"].split()))
    # Scenarios may say of the FAA's ILS list that it is in feet, though they need not.
    used_unit = is_bare and (not is_faa or (is_ils and elevation_unit == "ft"))
    return Listing(f"{name} {table.container}", stations[sites.usable(notes)], used_unit)


def _channels(sites: SiteTable, is_published: bool) -> np.ndarray:
    """Each row's channel, from the best column that it fills.

    A published list cannot be corrected by its user, so there a bad channel is only ''.
    """
    channel = np.full(len(sites.rows), "", object)
    columns = sites.table.each(_CHANNEL + _REPLY + _PAIRED + _EITHER)
    mode = np.where(_matching(sites, sites.table.each(_MODE), "^y$"), "Y", "")
    mode = np.where(_matching(sites, sites.table.each(_MODE), "^x$"), "X", mode)
    for column in columns:
        key, mhz = column.heading.key, None
        if key not in _CHANNEL:
            mhz = numbers(column, sites.mark)
        codes, names = column.names()
        asked = sites.rows & (channel == "") & column.filled
        sites.used.append(column if asked.any() else None)
        for row in np.flatnonzero(asked):
            text = names[codes[row]]
            text += mode[row] if text.isdecimal() else ""
            with suppress(ValueError):
                channel[row] = str(DmeChannel.parse(text) if mhz is None else _at(mhz[row], key))
        if not is_published:
            sites.require(~asked | (channel != ""), column, _wanted(key))
    if not is_published:
        sites.require(channel != "", columns[0], _wanted(columns[0].heading.key))
    return channel


def _at(frequency: float, key: str) -> DmeChannel:
    """The channel of a frequency in MHz, 10 kHz, kHz or Hz, whose ranges do not overlap."""
    for per_mhz in (1, 100, 1e3, 1e6):
        if 108 <= frequency / per_mhz < 136 and key not in _REPLY:
            return DmeChannel.paired_with(frequency / per_mhz)
        if 960 <= frequency / per_mhz < 1215 and per_mhz != 100 and key not in _PAIRED:
            return DmeChannel.replying_at(frequency / per_mhz)
    raise ValueError(frequency)


def _wanted(key: str) -> str:
    if key in _CHANNEL:
        return "not a DME channel. Write 1 to 126 and X or Y, as 34X."
    paired = "" if key in _REPLY else "a paired VHF frequency (108.00 to 117.95 MHz)"
    reply = "" if key in _PAIRED else "a reply frequency (962 to 1213 MHz, whole)"
    return f"but must be {' or '.join(filter(None, (paired, reply)))}. Correct it."


def _is_class(column: Column) -> bool:
    """Whether a column of power holds words such as LOW and HIGH."""
    return not column.heading.unit and not any(re.search(r"\d", each) for each in column.names()[1])


def _matching(sites: SiteTable, columns: list[Column], pattern: str) -> BoolArray:
    found = np.zeros(len(sites.rows), bool)
    sites.used.extend(columns)
    for codes, names in (column.names() for column in columns):
        found |= np.array([bool(re.search(pattern, name.lower())) for name in names])[codes]
    return found


def _without(sites: SiteTable, unwanted: BoolArray, why: str, notes: list[str]) -> SiteTable:
    if count := int((sites.rows & unwanted).sum()):
        notes.append(f"Left out {count:,} row(s) {why}.")
    return replace(sites, rows=sites.rows & ~unwanted)
