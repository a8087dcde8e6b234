"""Valid scenarios that mix every feature, each drawn from a seed.

Places and names that refer to each other are drawn here. Every other key, with its range, comes
from the schema, so a new key is drawn as soon as it exists.
"""

import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError
from pyproj import Geod
from tiles import write_hgt

from skygap.phy.presets import PRESETS
from skygap.scenarios import InputError
from skygap.scenarios.settings.scenario import Scenario

SCHEMA = json.loads((Path(__file__).parents[1] / "docs/scenario.schema.json").read_text())
GEOD = Geod(ellps="WGS84")
# A centre, and the airports near it.
PLACES = {
    "Frankfurt": ((49.6, 8.7), ["EDDF", "EDDS", "EDFH"]),
    "New York": ((40.5, -74.4), ["KJFK", "KPHL", "KEWR"]),
    "the Andes": ((-16.0, -69.0), ["SLLP", "SPJL"]),
    "the Dead Sea": ((31.4, 35.4), ["LLMZ", "OJAI"]),
    "the antimeridian": ((-16.8, 180.0), ["NFNM", "NFNL", "NFNS"]),
    "the north pole": ((89.9, 20.0), []),
    "the south pole": ((-90.0, 0.0), []),
    "the origin": ((0.0, 0.0), []),
}
TYPES = ["A320", "B738", "E190", "B77W", "C172"]
# Keys that tie a scenario together, or that set how long it takes.
FIXED = {"lat_deg", "lon_deg", "step_s", "fleet", "min_km", "max_km", "points", "interval_s"}
FIXED |= {"south_deg", "north_deg", "west_deg", "east_deg", "waveform", "departure_s", "within_s"}
FIXED |= {"from_s", "until_s", "centre_mhz", "elevation_unit"}
CHANCE_OF_A_KEY = 0.12


def draw(seed, folder):
    """The keys of a scenario. Its files are written to `folder`."""
    return Drawing(random.Random(seed), folder).scenario()


def is_valid(scenario):
    with suppress(ValidationError, InputError):
        return bool(Scenario.model_validate(scenario))
    return False


class Drawing:
    def __init__(self, rng, folder):
        self.rng = rng
        self.folder = folder
        self.centre, self.airports = rng.choice(list(PLACES.values()))
        self.span_s = 1500
        self.blocks = []  # each with its schema

    def scenario(self):
        rng = self.rng
        data = self.block(None, step_s=rng.choice([45, 60, 97.3, 150]))
        data["flights"] = [self.flight(n) for n in range(rng.randint(1, 3))]
        data["directions"] = rng.choice([["forward"], ["reverse"], ["forward", "reverse"]])
        bases = rng.sample(sorted(PRESETS), rng.randint(1, 2))
        data["systems"] = [self.block("System", base=base) for base in bases]
        data["ground"] = self.block("Ground", stations=self.ground_stations())
        data["dme"] = self.block("Dme", stations=self.some(self.dme_station, 4))
        data["emitters"] = self.some(lambda n: self.emitter(n, data["flights"]), 3)
        data["failures"] = self.failures(data)
        data["traffic"] = self.some(lambda n: self.traffic(n, data["directions"]), 2)
        data["radio"] = self.block("Radio", **self.patterns())
        data["cells"] = self.block("Cells")
        data["interrogators"] = self.block("Interrogators")
        data["suppression"] = self.block("Suppression", enabled=self.happens(0.25))
        data["protection"] = self.block("Protection", enforce=self.happens(0.25))
        data["requirements"] = self.block("Requirements", terminal=self.block("Limits"))
        data["outputs"] = self.block("Outputs")
        data["propagation"] = rng.choice(["smooth-earth"] * 2 + ["free-space", "two-ray"])
        if self.happens(0.2):
            data["terrain"] = self.terrain()
        if self.happens(0.1):
            data["region"] = self.region()
        Scenario.model_validate(data)
        for block, schema in self.blocks:
            self.vary(data, block, schema)
        return data

    def block(self, model, **keys):
        self.blocks.append((keys, SCHEMA["$defs"][model] if model else SCHEMA))
        return keys

    def vary(self, data, block, schema):
        """Set some more of the block's keys, but none that the rest of the scenario rules out."""
        for key, described in schema["properties"].items():
            if key in block or key in FIXED or not self.happens(CHANCE_OF_A_KEY):
                continue
            if (value := self.value(described)) is not None:
                block[key] = value
                if not is_valid(data):
                    del block[key]

    def value(self, described):
        """Mostly near the default, and sometimes at an end of the range."""
        rng, default = self.rng, described.get("default")
        while "anyOf" in described:
            described = described["anyOf"][0]
        if choices := described.get("enum") or described.get("examples"):
            return rng.choice(choices)
        if described.get("type") == "boolean":
            return self.happens(0.5)
        if described.get("type") not in ("number", "integer"):
            return None
        low = described.get("minimum", described.get("exclusiveMinimum", -1e3) + 1e-3)
        high = described.get("maximum", described.get("exclusiveMaximum", 1e6) - 1e-3)
        if self.happens(0.15):
            value = rng.choice([low, high])
        elif default is None:
            value = low + (high - low) * rng.random() ** 3
        else:
            value = min(max((default or 1) * rng.lognormvariate(0, 0.5), low), high)
        return round(value) if described["type"] == "integer" else value

    def happens(self, chance):
        return self.rng.random() < chance

    def some(self, make, most):
        return [make(n) for n in range(max(0, self.rng.randint(-1, most)))]

    def point(self, within_km=120):
        rng, (lat_deg, lon_deg) = self.rng, self.centre
        distance_m = 0 if self.happens(0.1) else rng.uniform(0, within_km * 1e3)
        lon_deg, lat_deg, _ = GEOD.fwd(lon_deg, lat_deg, rng.uniform(0, 360), distance_m)
        return [round(lat_deg, 4), round(lon_deg, 4)]

    def site(self):
        return dict(zip(("lat_deg", "lon_deg"), self.point(), strict=True))

    def period(self):
        """Some are shorter than a step, and some begin on one."""
        rng = self.rng
        from_s = rng.choice([0, 300, rng.uniform(0, self.span_s)])
        until_s = from_s + rng.choice([3, 300, rng.uniform(1, self.span_s)])
        return rng.choice([{}, {"from_s": from_s}] + [{"from_s": from_s, "until_s": until_s}] * 2)

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def flight(self, n):
        rng = self.rng
        keys = {"id": f"F{n}", "departure_s": rng.choice([0, rng.uniform(0, 600)])}
        kind = rng.choice(
            ["points", "track"] + ["route", "fleet", "schedule"] * bool(self.airports)
        )
        if kind == "track":
            return keys | {"track": self.track(n)}
        if self.happens(0.5):
            keys["aircraft"] = rng.choice(TYPES)
        if kind == "points":
            route = [self.point() for _ in range(rng.randint(2, 4))]
            return self.block("RoutePlan", route=route, **keys)
        ends = rng.sample(self.airports, 2)
        if kind == "route":
            return self.block("RoutePlan", route=ends, **keys)
        if kind == "fleet":
            return self.block("FleetPlan", fleet=3, airports=ends, min_km=1, within_s=600, **keys)
        rows = "origin,destination,departure\n{0},{1},06:00\n{1},{0},06:07\n".format(*ends)
        return self.block("SchedulePlan", schedule=self.file(f"day{n}.csv", rows), **keys)

    def track(self, n):
        lat_deg, lon_deg = self.point()
        time_s = np.arange(0, 900, 20)
        start = np.ones(len(time_s))
        course_deg = self.rng.uniform(0, 360)
        lon, lat, _ = GEOD.fwd(lon_deg * start, lat_deg * start, course_deg * start, 180.0 * time_s)
        table = {"time_s": time_s, "lat": lat, "lon": lon, "alt_m": 5000 + 5 * time_s}
        return self.file(f"track{n}.csv", pd.DataFrame(table).to_csv(index=False))

    def ground_stations(self):
        if self.happens(0.3):
            return "auto"
        count = self.rng.randint(1, 4)
        stations = [self.block("GroundStation", id=f"G{n}", **self.site()) for n in range(count)]
        if self.happens(0.2):
            sector = "az,el,gain_dbi\n0,0,9\n0,45,3\n180,0,-9\n180,45,-9\n"
            stations[0]["pattern"] = self.file("sector.csv", sector)
        return stations

    def dme_station(self, n):
        channel = f"{self.rng.choice([*range(23, 50), self.rng.randint(1, 126)])}X"
        channel = channel.replace("X", self.rng.choice("XXY"))
        return self.block("DmeStation", ident=f"ZZ{n}", channel=channel, **self.site())

    def emitter(self, n, flights):
        rng = self.rng
        keys = {"id": f"J{n}"} | self.period() | self.site() | {"alt_m": rng.choice([20, 9000])}
        routes = [each["id"] for each in flights if "route" in each]
        if routes and self.happens(0.25):
            keys = {"id": f"J{n}", "flight": rng.choice(routes)} | self.period()
        sent = {"eirp_dbm": rng.uniform(10, 65)}
        sent["centre_mhz"] = rng.choice([985.5, 986.2, 997, 1048.5, 1110, 964.3])
        spectrum = "frequency_mhz,psd_dbm_per_hz\n980,-40\n990,-25\n1060,-50\n"
        kinds = [
            {"kind": "noise", "bandwidth_khz": rng.choice([0, 80, 30_000])} | sent,
            {"kind": "noise", "spectrum": self.file("spectrum.csv", spectrum)},
            {"kind": "link16", "duty_percent": rng.uniform(1, 100)},
            {"kind": "pulses", "width_us": rng.choice([1, 20, 400]), "rate_per_s": 300} | sent,
        ]
        return self.block("Transmitter", **keys, **rng.choice(kinds))

    def failures(self, data):
        ours = data["ground"]["stations"]
        names = [{"ground": each["id"]} for each in ours if ours != "auto"]
        names += [{"dme": each["ident"]} for each in data["dme"]["stations"]]
        return [name | self.period() for name in names if self.happens(0.3)]

    def traffic(self, n, directions):
        keys = {"name": f"class{n}", "direction": self.rng.choice(directions)}
        size_bytes = self.rng.choice([1, 120, 50_000])
        return self.block("TrafficClass", size_bytes=size_bytes, interval_s=40, **keys)

    def patterns(self):
        table = "elevation_deg,gain_dbi\n-90,-20\n-5,2\n3,6\n30,-3\n90,-25\n"
        keys = ("ground_pattern", "aircraft_pattern", "dme_pattern")
        return {key: self.file("pattern.csv", table) for key in keys if self.happens(0.15)}

    def terrain(self):
        """Hills in the four square degrees round the centre."""
        (folder := self.folder / "tiles").mkdir(exist_ok=True)
        south, west = (round(each) for each in self.centre)
        for lat in {max(south - 1, -90), min(south, 89)}:
            for lon in (west - 1, west):
                write_hgt(folder, _hills_m, lat, (lon + 180) % 360 - 180)
        return str(folder)

    def region(self):
        lat_deg, lon_deg = self.centre
        west_deg, east_deg = ((lon_deg + side + 180) % 360 - 180 for side in (-1, 1))
        box = {"south_deg": max(lat_deg - 1, -90), "north_deg": min(lat_deg + 1, 90)}
        return self.block("Region", west_deg=west_deg, east_deg=east_deg, points=50, **box)


def _hills_m(lat_deg, lon_deg):
    return 600 + 500 * np.sin(9 * lat_deg) * np.cos(np.radians(400 * lon_deg))
