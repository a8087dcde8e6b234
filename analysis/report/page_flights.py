"""What the page can show along the flights: their logs, and for some their spectra too."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...phy.arrays import FloatArray, IntArray
from ...phy.units import FOOT_M
from ...sim.replay import Instants, Outcome
from ..routes import flight_routes
from .page_map import PageMap, listed
from .spectra import offsets_hz, spectra_along
from .subject import Subject

_ALL_FLIGHTS = 60  # a larger run shows one flight of each route
_POINTS, _POINTS_OF_ONE = 60_000, 3000  # from the log
_WITH_SPECTRA = 12  # flights
_SPECTRA = 1500  # instants
_SPECTRA_OF_ONE = 400
_STRONGEST = 3
_FAINTEST_DBM = -150  # of an interferer that is listed
_LOWEST_DB, _STEP_DB = -36.0, 0.5  # of a PSD over the noise, in a byte
_COLUMNS = [
    *("time_s", "flight", "lat_deg", "lon_deg", "alt_m", "ground_station", "carrier_mhz"),
    *("signal_dbm", "noise_dbm", "interference_dbm"),
    *("throughput_bps", "state", "scheme", "active_subcarriers", "ber"),
]


class Followed:
    """The flights on the page, the subject's first, and an even sample of their logged instants."""

    def __init__(self, subject: Subject) -> None:
        self._subject, flights = subject, subject.result.scenario.flights
        worst = [subject.worst_flights[route] for route in subject.route_names]
        others = [each.id for each in flights] if len(flights) <= _ALL_FLIGHTS else []
        self.names = list(dict.fromkeys([subject.flight, *worst, *others]))
        log = subject.result.read_log(_COLUMNS, flight=self.names)
        # The log has a row for each system and direction of an instant, one after another.
        self._links = len(subject.colours) * len(subject.settings.directions)
        flight = pd.Index(self.names).get_indexer(log["flight"][:: self._links])
        order = np.argsort(flight, kind="stable")
        most = max(min(_POINTS // len(self.names), _POINTS_OF_ONE), 2)
        parts = np.split(order, np.cumsum(np.bincount(flight))[:-1])
        counts = [max(most, _SPECTRA_OF_ONE * (n < _WITH_SPECTRA)) for n in range(len(parts))]
        kept = [each[_evenly(len(each), count)] for each, count in zip(parts, counts, strict=True)]
        self._starts = np.cumsum([0, *map(len, kept)])
        self._logged = [len(each) for each in parts]
        rows = np.concatenate(kept)[:, None] * self._links + np.arange(self._links)
        self._log = log.iloc[rows.ravel()]
        self.instants = self._link(0)

    def _link(self, link: int) -> pd.DataFrame:
        return self._log.iloc[link :: self._links]

    def data(self, view: PageMap) -> dict[str, Any]:
        """`points` has a column for all flights together, and each flight has its range in it."""
        subject, first = self._subject, self.instants
        x, y = view.project(first["lat_deg"], first["lon_deg"])
        points = {
            "t": listed(first["time_s"], 2),
            "x": listed(x, 2),
            "y": listed(y, 2),
            "feet": listed(first["alt_m"] / FOOT_M),
            "station": first["ground_station"].fillna("").tolist(),
        }
        flown = {each.id: each for each in subject.result.scenario.flights}
        routes = flight_routes(subject.result)
        place = subject.route_numbers
        spectra = self._spectra() if subject.replay.possible else {}
        flights = [
            {
                "id": name,
                "route": place[routes[name]],
                "flownAs": flown[name].flown_as,
                "start": int(self._starts[n]),
                "stop": int(self._starts[n + 1]),
                "logged": self._logged[n],
                "spectra": spectra.get(name),
            }
            for n, name in enumerate(self.names)
        ]
        ways = range(len(subject.settings.directions))
        return {
            "flights": flights,
            "points": points,
            "links": [self._direction(way) for way in ways],
            "psdScale": {"lowestDb": _LOWEST_DB, "stepDb": _STEP_DB},
            "offsetsKhz": listed(offsets_hz(subject.replay.systems) / 1e3),
        }

    def _direction(self, way: int) -> dict[str, Any]:
        names, ways = list(self._subject.colours), len(self._subject.settings.directions)
        logs = [self._link(n * ways + way) for n in range(len(names))]
        base = logs[names.index(self._subject.baseline.name)]
        levels = {key: listed(base[f"{key}_dbm"], 1) for key in ("signal", "noise", "interference")}
        systems = [
            {
                "kbps": listed(log["throughput_bps"] / 1e3, 1),
                "scheme": log["scheme"].fillna(log["state"]).tolist(),
                "subcarriers": listed(log["active_subcarriers"]),
                "logBer": listed(np.log10(log["ber"].clip(lower=1e-12)), 2),
            }
            for log in logs
        ]
        return levels | {"carrier": listed(base["carrier_mhz"], 3), "systems": systems}

    def _spectra(self) -> dict[str, dict[str, Any]]:
        """For the first flights: the points that are evaluated again, and what each link meets."""
        replay, names = self._subject.replay, self.names[:_WITH_SPECTRA]
        most, time_s = min(_SPECTRA // len(names), _SPECTRA_OF_ONE), self.instants["time_s"]
        stops = {
            name: self._starts[n] + _evenly(self._starts[n + 1] - self._starts[n], most)
            for n, name in enumerate(names)
        }
        times_s = {name: time_s.to_numpy()[each] for name, each in stops.items()}
        instants = replay.following(times_s)
        outcomes, ways = instants.evaluate(replay.systems), len(self._subject.settings.directions)
        return {
            name: {
                "stops": stops[name].tolist(),
                "links": [
                    self._met(instants, outcomes[way::ways], name, times_s[name])
                    for way in range(ways)
                ],
            }
            for name in names
            if outcomes
        }

    def _met(
        self, instants: Instants, outcomes: Sequence[Outcome], flight: str, times_s: FloatArray
    ) -> dict[str, Any]:
        """In one direction. The interference is what the featured system meets."""
        offset_hz = offsets_hz(self._subject.replay.systems)
        spectra = [spectra_along(instants, each, flight, times_s, offset_hz) for each in outcomes]
        featured = list(self._subject.colours).index(self._subject.featured.name)
        strongest = instants.strongest(
            outcomes[featured], instants.links_of(flight, times_s), _STRONGEST
        )
        strongest = strongest[strongest["mean_dbm"] > _FAINTEST_DBM]
        sources: list[list[Any]] = [[] for _ in times_s]
        stop = np.searchsorted(times_s, instants.link_time_s[strongest["link"]])
        rounded = strongest.drop(columns="link").round({"offset_khz": 0, "distance_km": 0}).round(1)
        for n, row in zip(stop, rounded.to_numpy().tolist(), strict=True):
            sources[n].append(row)
        return {
            "interference": _as_bytes(spectra[featured].interference_db),
            "signals": [_as_bytes(each.signal_db) for each in spectra],
            "sources": sources,
        }


def _as_bytes(psd_db: FloatArray) -> str:
    """In base 64, which a browser reads far faster than so many numbers. NaN becomes 0."""
    steps = np.rint((psd_db - _LOWEST_DB) / _STEP_DB).clip(1, 255)
    return base64.b64encode(np.nan_to_num(steps).astype(np.uint8).tobytes()).decode()


def _evenly(count: int, most: int) -> IntArray:
    """At `most` so many of `count` places, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))
