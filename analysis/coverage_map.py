"""Throughput over a region at one altitude, as a table, a figure and GeoJSON."""

import json
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..scenarios import LoadedScenario
from ..scenarios.settings.region import Region
from ..sim.coverage import survey_region
from ..sim.geometry.trajectories import Trajectories
from ..sim.output.run_folder import provenance
from ..sim.output.staging import staged_folder
from ..sim.world import World
from .basemap import MapView
from .style import INK, RC

_MARGIN_DEG = 2.0


@dataclass(frozen=True, eq=False)
class Coverage:
    """`tiles` has a row for each tile of `region`, system and direction."""

    region: Region
    tiles: pd.DataFrame
    ground_stations: pd.DataFrame

    def means(self, available_bps: float) -> pd.DataFrame:
        """For each system and direction, the mean throughput and the share available, by area."""
        tiles = self.tiles
        area = np.cos(np.radians(tiles["lat_deg"]))
        weighted = tiles[["system", "direction"]].assign(
            area=area,
            mean_throughput_bps=area * tiles["throughput_bps"],
            availability=area * (tiles["throughput_bps"] >= available_bps),
        )
        sums = weighted.groupby(["system", "direction"], sort=False).sum()
        return sums.div(sums.pop("area"), axis=0).reset_index()

    def figure(self) -> Figure:
        """A map for each system and direction."""
        lat_deg, lon_deg = np.meshgrid(*self.region.edges_deg(), indexing="ij")
        view = MapView(lat_deg.ravel(), lon_deg.ravel(), margin_km=0)
        x_km, y_km = (
            each.reshape(lat_deg.shape) for each in view.project(lat_deg.ravel(), lon_deg.ravel()).T
        )
        aspect = float(np.clip(np.ptp(x_km) / np.ptp(y_km), 0.6, 2))
        maps = list(self.tiles.groupby(["direction", "system"], sort=False))
        rows = self.tiles["direction"].nunique()
        with matplotlib.rc_context(RC):
            figure = Figure(
                figsize=(
                    len(maps) / rows * 3.6 * aspect**0.5 + 1,
                    rows * (3.6 / aspect**0.5 + 0.3) + 0.4,
                ),
                layout="constrained",
            )
            panels = figure.subplots(rows, len(maps) // rows, squeeze=False)
            top_kbps = max(self.tiles["throughput_bps"].max() / 1e3, 100)
            for axes, ((direction, system), tiles) in zip(panels.T.ravel(), maps, strict=True):
                rate_kbps = (tiles["throughput_bps"] / 1e3).where(tiles["state"] != "no-coverage")
                rate_kbps = rate_kbps.to_numpy().reshape(len(lat_deg) - 1, -1)
                mesh = axes.pcolormesh(
                    x_km, y_km, rate_kbps, vmin=0, vmax=top_kbps, rasterized=True, zorder=0
                )
                stations_km = view.project(
                    self.ground_stations["lat_deg"], self.ground_stations["lon_deg"]
                )
                axes.plot(*stations_km.T, "^", color=INK, mec="white", mew=0.6, ms=6)
                view.draw(axes, aspect)
                axes.set_title(f"{system}, {direction}")
            figure.colorbar(mesh, ax=panels, shrink=0.7, label="kbit/s; white is out of reach")
            figure.suptitle(
                f"Throughput of a lone aircraft at {self.region.altitude_ft:,.0f} ft",
                x=0.01,
                ha="left",
            )
        return figure

    def geojson(self) -> dict[str, Any]:
        """A feature for each tile, with a property `SYSTEM_DIRECTION_bps` for each throughput."""
        lat_deg, lon_deg = (edges.round(6).tolist() for edges in self.region.edges_deg())
        names = self.tiles["system"] + "_" + self.tiles["direction"] + "_bps"
        rates = (
            self.tiles.assign(name=names)
            .pivot(index="tile", columns="name", values="throughput_bps")
            .round()
        )
        stations = self.tiles.drop_duplicates("tile")["ground_station"]
        features = []
        for tile, (values, station) in enumerate(
            zip(rates.to_dict("records"), stations, strict=True)
        ):
            row, column = divmod(tile, len(lon_deg) - 1)
            geometry = _box(lat_deg[row], lat_deg[row + 1], lon_deg[column], lon_deg[column + 1])
            properties = {"ground_station": None if pd.isna(station) else station} | values
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
        return {"type": "FeatureCollection", "features": features}


def _box(south: float, north: float, west: float, east: float) -> dict[str, Any]:
    """A tile, cut in two where it crosses the antimeridian, as RFC 7946 asks."""
    spans = [(west, min(east, 180))] * (west < 180) + [(max(west, 180) - 360, east - 360)] * (
        east > 180
    )
    rings = [[[[w, south], [e, south], [e, north], [w, north], [w, south]]] for w, e in spans]
    return (
        {"type": "MultiPolygon", "coordinates": rings}
        if rings[1:]
        else {"type": "Polygon", "coordinates": rings[0]}
    )


def coverage(
    scenario: LoadedScenario,
    output: str | os.PathLike[str] | None = None,
    *,
    altitude_ft: float | None = None,
) -> Coverage:
    """Map the scenario's `region`, or else the surroundings of its flights.

    The ground stations are those that a run would use. With `output`, that folder gets
    coverage.png, coverage.pdf and coverage.geojson.
    """
    region = scenario.settings.region or _around(scenario)
    region = Region.model_validate(
        region.model_dump() | ({"altitude_ft": altitude_ft} if altitude_ft else {})
    )
    stations = World(scenario).ground_stations
    mapped = replace(scenario, settings=scenario.settings.model_copy(update={"region": region}))
    found = Coverage(region, survey_region(World(mapped, stations), region), stations)
    if output is not None:
        with (
            staged_folder(Path(output), "coverage.json", provenance(scenario)) as staging,
            matplotlib.rc_context(RC),
        ):
            (staging / "coverage.geojson").write_text(json.dumps(found.geojson()), encoding="utf-8")
            figure = found.figure()
            for suffix in ("png", "pdf"):
                figure.savefig(staging / f"coverage.{suffix}", dpi=150)
    return found


def _around(scenario: LoadedScenario) -> Region:
    points = Trajectories(scenario.flights).sampled(50e3)
    # The box is the whole circle of longitudes less its widest gap.
    lon_deg = np.sort(points.lon_deg)
    gaps_deg = np.diff(lon_deg, append=lon_deg[0] + 360)
    west_deg, east_deg = lon_deg[(gaps_deg.argmax() + 1) % len(lon_deg)], lon_deg[gaps_deg.argmax()]
    margin_deg = min(2 * _MARGIN_DEG, gaps_deg.max() / 3)
    return Region(
        south_deg=max(float(points.lat_deg.min()) - _MARGIN_DEG, -90),
        north_deg=min(float(points.lat_deg.max()) + _MARGIN_DEG, 90),
        west_deg=float((west_deg - margin_deg + 180) % 360 - 180),
        east_deg=float((east_deg + margin_deg + 180) % 360 - 180),
    )
