"""From a file to its flights, and choosing among them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import SettingError, did_you_mean
from ..files.archives import read_each
from ..files.source import InputFile
from ..files.text import fold
from ..files.times import utc_text
from ..flight import Flight, with_unique_ids
from ..geodesy import WGS84
from ..settings.flights import TrackPlan
from .cleaning import clean
from .formats import read_reports
from .legs import Track, split_legs
from .reports import Hints, Reports

_CACHED_POINTS = 5_000_000
# These three are assumed.
_CRUISE_GAP_S = 1200.0
_JET_M_PER_S = 120.0
_LOW_M = 7000.0


@dataclass(frozen=True, eq=False)
class Recording:
    """The flights of one file, in the order in which they start."""

    format: str
    tracks: tuple[Track, ...]
    decisions: tuple[str, ...]  # what the readers took the file to mean
    unowned: Counter[str]  # the reports dropped from aircraft that have no flight

    @cached_property
    def points(self) -> int:
        return sum(len(track.flight.time_s) for track in self.tracks)

    @property
    def notes(self) -> list[str]:
        """What was decided, dropped and bridged, in sentences."""
        notes = list(self.decisions)
        dropped = Counter(self.unowned)
        for track in self.tracks:
            dropped.update(track.dropped)
        if dropped:
            notes.append(
                f"Kept {self.points:,} reports and dropped {dropped.total():,}: "
                f"{_listing(dropped)}."
            )
        gaps_s = np.concatenate([track.flight.gaps_s for track in self.tracks])
        if len(gaps_s):
            notes.append(
                f"Bridged {len(gaps_s):,} gap(s) along the geodesic: {gaps_s.sum() / 60:,.0f} min "
                f"in all, {gaps_s.max() / 60:,.0f} min the longest."
            )
        if low := [track.flight.id for track in self.tracks if _crosses_low(track.flight)]:
            notes.append(
                f"{len(low):,} flight(s), such as {low[0]}, cross a long gap at the height of "
                "its ends, far under a cruise level, so they see too few stations. "
                "Cut the gap out with from_utc or until_utc, or fly a `route`."
            )
        return notes

    def chosen(self, plan: TrackPlan) -> "Recording":
        """The flights, and the parts of them, that `plan` asks for."""
        recording = self._named(plan.select) if plan.select else self
        return recording._between(*plan.window_s) if plan.from_utc or plan.until_utc else recording

    def _named(self, names: Sequence[str]) -> "Recording":
        """The flights that have one of `names` as their id, callsign or aircraft."""
        known = [{fold(name) for name in (t.flight.id, *t.names)} for t in self.tracks]
        wanted = {fold(name) for name in names}
        missing = wanted.difference(*known)
        for name in (each for each in names if fold(each) in missing):
            ids = [track.flight.id for track in self.tracks]
            cure = did_you_mean(name, ids, "`skygap track` lists the flights in a file.")
            raise SettingError(("select",), f"has {name!r}, which is not in the file. {cure}")
        chosen = (track for track, own in zip(self.tracks, known, strict=True) if own & wanted)
        return replace(self, tracks=tuple(chosen), unowned=Counter())

    def _between(self, from_s: float, until_s: float) -> "Recording":
        """The parts of the flights that lie between two Unix times."""
        key = "from_utc" if np.isfinite(from_s) else "until_utc"
        if not self.tracks[0].dated:
            raise SettingError((key,), "would have no effect: the file has no dates. Remove it.")
        tracks = tuple(filter(None, (track.between(from_s, until_s) for track in self.tracks)))
        if not tracks:
            end_s = max(track.start_s + track.flight.duration_s for track in self.tracks)
            raise SettingError(
                (key,),
                f"leaves no flight. Choose times between {utc_text(self.tracks[0].start_s)} "
                f"and {utc_text(end_s)}.",
            )
        return replace(self, tracks=tracks)


# A sweep loads its scenario once for each point, so recent files are remembered by their hash.
_recent: dict[tuple[str, str, Hints], Recording] = {}


def read_tracks(file: InputFile, plan: TrackPlan) -> Recording:
    """Recognise, read and clean `file`, and choose from it as `plan` says.

    A fault of the file is an `InputError`, and one of `plan` a `SettingError`.
    """
    key = (file.sha256, file.stem, Hints(plan.columns, plan.altitude_unit, plan.date_order))
    recording = _recent.pop(key) if key in _recent else _read(file, key[2])
    _recent[key] = recording
    while len(_recent) > 1 and sum(each.points for each in _recent.values()) > _CACHED_POINTS:
        del _recent[next(iter(_recent))]
    return recording.chosen(plan)


def _read(file: InputFile, hints: Hints) -> Recording:
    notes: list[str] = []
    members = read_each(file, lambda each, own: (each.stem, read_reports(each, hints, own)), notes)
    kind = ", ".join(dict.fromkeys(reports.format for _, reports in members))
    for hint in (each.name for each in fields(hints) if getattr(hints, each.name)):
        if not any(hint in reports.hinted for _, reports in members):
            raise SettingError((hint,), f"would have no effect on this {kind} file. Remove it.")
    if len({reports.dated for _, reports in members}) > 1:
        raise file.error("Some of the files in it have dates and some have none. Unpack it.")

    fixes = clean(_joined(members), file, notes)
    tracks, unowned = split_legs(fixes, file.stem, members[0][1].dated)
    if not tracks:
        raise file.error(
            f"No flight is left: none has two usable reports (dropped: {_listing(unowned)}). "
            "Check the times, positions and altitudes."
        )
    if all((track.flight.alt_m == track.flight.ground_m).all() for track in tracks):
        notes.append("No aircraft in it leaves the ground.")
    tracks.sort(key=lambda track: (track.start_s, track.flight.id, sorted(track.names)))
    flights = with_unique_ids([track.flight for track in tracks])
    named = (replace(track, flight=each) for track, each in zip(tracks, flights, strict=True))
    return Recording(kind, tuple(named), tuple(notes), unowned)


def _joined(members: list[tuple[str, Reports]]) -> pd.DataFrame:
    """The rows of all files of an archive. Those that name no aircraft take their file's name."""
    if len(members) == 1:
        return members[0][1].rows
    parts = [
        reports.rows.assign(aircraft=reports.rows["aircraft"].astype(str).replace("", stem))
        for stem, reports in members
    ]
    return pd.concat(parts).astype({"aircraft": "category", "callsign": "category"})


def _crosses_low(flight: Flight) -> bool:
    """Whether a gap in the recording hides a climb to a cruise level, and the descent."""
    before = np.flatnonzero(flight.bridged & (np.diff(flight.time_s) > _CRUISE_GAP_S))
    if len(before) == 0:
        return False
    ends = flight.lon_deg[before], flight.lat_deg[before]
    gap_m = WGS84.inv(*ends, flight.lon_deg[before + 1], flight.lat_deg[before + 1])[2]
    is_jet = gap_m / np.diff(flight.time_s)[before] > _JET_M_PER_S
    return bool(
        (is_jet & (np.maximum(flight.alt_m[before], flight.alt_m[before + 1]) < _LOW_M)).any()
    )


def _listing(dropped: Counter[str]) -> str:
    counts = sorted(dropped.items(), key=lambda each: (-each[1], each[0]))
    return ", ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in counts) or "none"
