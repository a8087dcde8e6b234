"""Throughput over a region at one altitude, as a table, a figure and GeoJSON."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from ..scenarios import LoadedScenario
from ..scenarios.polygons import area_km2, wrapped
from ..sim.coverage import Survey, survey
from ..sim.output import provenance, staged_folder
from .basemap import MapView
from .style import INK, RC


@dataclass(frozen=True, eq=False)
class Coverage(Survey):
    """What a lone aircraft gets over a region: by tile, and as areas with shapely polygons."""

    def means(self) -> pd.DataFrame:
        """For each system and direction, the mean throughput and the share covered, by area."""
        sizes_km2 = area_km2(self.territory.tiles.shapes)
        weighted = self.tiles["throughput_bps"] * sizes_km2[self.tiles["tile"]] / sizes_km2.sum()
        means = weighted.groupby([self.tiles["system"], self.tiles["direction"]], sort=False).sum()
        covered = self.areas.loc[self.areas["kind"] == "covered", "share"].to_numpy()
        return means.rename("mean_throughput_bps").reset_index().assign(availability=covered)

    def figure(self) -> Figure:
        """A map for each system and direction."""
        lat_deg, lon_deg = np.meshgrid(*self.territory.edges_deg, indexing="ij")
        view = MapView(lat_deg.ravel(), lon_deg.ravel(), margin_km=0)
        x_km, y_km = (
            each.reshape(lat_deg.shape) for each in view.project(lat_deg.ravel(), lon_deg.ravel()).T
        )
        aspect = float(np.clip(np.ptp(x_km) / np.ptp(y_km), 0.6, 2))
        cells = self.areas.loc[self.areas["kind"] == "cell", "geometry"].tolist()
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
                rate_kbps = np.full(x_km[1:, 1:].shape, np.nan)
                rate_kbps.ravel()[self.territory.tiles.cell] = (
                    tiles["throughput_bps"] / 1e3
                ).where(tiles["state"] != "no-coverage")
                mesh = axes.pcolormesh(
                    x_km, y_km, rate_kbps, vmin=0, vmax=top_kbps, rasterized=True, zorder=0
                )
                view.outline(axes, cells, color="white", lw=0.4)
                view.outline(axes, [self.territory.outline], color=INK, lw=0.8)
                stations_km = view.project(
                    self.ground_stations["lat_deg"], self.ground_stations["lon_deg"]
                )
                axes.plot(*stations_km.T, "^", color=INK, mec="white", mew=0.6, ms=6)
                view.draw(axes, aspect)
                axes.set_title(f"{system}, {direction}")
            figure.colorbar(mesh, ax=panels, shrink=0.7, label="kbit/s; blank is out of reach")
            figure.suptitle(
                f"Throughput of a lone aircraft at {self.territory.altitude_ft:,.0f} ft",
                x=0.01,
                ha="left",
            )
        return figure

    def geojson(self) -> dict[str, Any]:
        """A feature for each tile, with a property `SYSTEM_DIRECTION_bps` for each throughput."""
        tiles = self.tiles.assign(
            name=self.tiles["system"] + "_" + self.tiles["direction"] + "_bps"
        )
        table = tiles.pivot(index="tile", columns="name", values="throughput_bps").round()
        table.insert(0, "ground_station", tiles.drop_duplicates("tile")["ground_station"].array)
        return _features(table.assign(geometry=list(map(wrapped, self.territory.tiles.shapes))))

    def areas_geojson(self) -> dict[str, Any]:
        """A feature for each row of `areas` that is not empty."""
        return _features(self.areas[self.areas["area_km2"] > 0])


def _features(table: pd.DataFrame) -> dict[str, Any]:
    shapes = shapely.orient_polygons(table["geometry"].to_numpy())  # as RFC 7946 asks
    values = table.drop(columns="geometry").astype(object)
    features = [
        {"type": "Feature", "geometry": json.loads(text), "properties": properties}
        for text, properties in zip(
            shapely.to_geojson(shapes),
            values.where(values.notna(), None).to_dict("records"),
            strict=True,
        )
    ]
    return {"type": "FeatureCollection", "features": features}


def coverage(
    scenario: LoadedScenario,
    output: str | os.PathLike[str] | None = None,
    *,
    altitude_ft: float | None = None,
) -> Coverage:
    """Map the scenario's `region`, or else the surroundings of its flights.

    The ground stations are those that a run would use. With `output`, that folder gets
    coverage.png, coverage.pdf, coverage.geojson and areas.geojson.
    """
    found = Coverage(**vars(survey(scenario, altitude_ft)))
    if output is not None:
        with (
            staged_folder(Path(output), "coverage.json", provenance(scenario)) as staging,
            matplotlib.rc_context(RC),
        ):
            (staging / "coverage.geojson").write_text(json.dumps(found.geojson()), encoding="utf-8")
            (staging / "areas.geojson").write_text(json.dumps(found.areas_geojson()), "utf-8")
            figure = found.figure()
            for suffix in ("png", "pdf"):
                figure.savefig(staging / f"coverage.{suffix}", dpi=150)
    return found
