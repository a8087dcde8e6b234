"""Throughput over a region at one altitude, as a table, a figure and GeoJSON."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from ..phy import System
from ..scenarios import LoadedScenario
from ..scenarios.display import Shown
from ..scenarios.errors import InputError, did_you_mean
from ..scenarios.files.formulas import escape_formulas
from ..scenarios.loading.scenario import Source, loaded
from ..scenarios.polygons import area_km2, wrapped
from ..sim.coverage import Survey, survey
from ..sim.output import provenance, staged_folder
from .comparison import baseline, featured, rival
from .coverage_figures import difference_maps, redundancy_maps, throughput_maps
from .style import save


@dataclass(frozen=True, eq=False, repr=False)
class Coverage(Shown, Survey):
    """What a lone aircraft gets over a region: by tile, and as areas with shapely polygons."""

    def means(self) -> pd.DataFrame:
        """For each system and direction, the mean throughput and the share covered, by area."""
        sizes_km2 = area_km2(self.territory.tiles.shapes)
        weighted = self.tiles["throughput_bps"] * sizes_km2[self.tiles["tile"]] / sizes_km2.sum()
        means = weighted.groupby([self.tiles["system"], self.tiles["direction"]], sort=False).sum()
        covered = self.areas.loc[self.areas["kind"] == "covered", "share"].to_numpy()
        return means.rename("mean_throughput_bps").reset_index().assign(availability=covered)

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        headline = (
            f"Coverage at {self.territory.altitude_ft:,.0f} ft, from "
            f"{len(self.ground_stations):,} station(s)"
        )
        more = "See .figure(), .difference_figure(), .tiles and .areas."
        return headline, self.means(), [*self.notes, more]

    def difference(self, system: str | None = None, baseline: str | None = None) -> pd.DataFrame:
        """For each tile and direction, `difference_bps`: what `system` delivers over `baseline`.

        By default they are the widest system that shapes, and the LDACS that matches it.
        """
        system, baseline = compared(self.systems, system, baseline)
        ours, theirs = (self.tiles[self.tiles["system"] == each] for each in (system, baseline))
        difference_bps = ours["throughput_bps"].to_numpy() - theirs["throughput_bps"].to_numpy()
        table = ours[["tile", "direction", "lat_deg", "lon_deg", "ground_station", "system"]]
        table = table.assign(baseline=baseline, difference_bps=difference_bps)
        return table.reset_index(drop=True)

    def figure(self) -> Figure:
        """A map for each system and direction."""
        return throughput_maps(self)

    def difference_figure(self, system: str | None = None, baseline: str | None = None) -> Figure:
        """For each direction a map of `difference`, and under masks one of the usable widths."""
        return difference_maps(self, self.difference(system, baseline))

    def redundancy_figure(self) -> Figure:
        """Maps of where two stations serve, and of the lowest height that is covered."""
        return redundancy_maps(self)

    def two_site_share(self) -> float:
        """The part of the area in which two stations or more would each serve."""
        assert self.redundancy is not None
        sizes_km2 = area_km2(self.territory.tiles.shapes)
        return float(np.average(self.redundancy["sites"] >= 2, weights=sizes_km2))

    def geojson(self) -> dict[str, Any]:
        """A feature for each tile, with a property `SYSTEM_DIRECTION_bps` for each throughput."""
        tiles = self.tiles.assign(
            name=self.tiles["system"] + "_" + self.tiles["direction"] + "_bps"
        )
        table = tiles.pivot(index="tile", columns="name", values="throughput_bps").round()
        table.insert(0, "ground_station", tiles.drop_duplicates("tile")["ground_station"].array)
        if self.redundancy is not None:
            table = table.join(self.redundancy[["sites", "lowest_ft"]])
        return _features(table.assign(geometry=list(map(wrapped, self.territory.tiles.shapes))))

    def areas_geojson(self) -> dict[str, Any]:
        """A feature for each row of `areas` that is not empty."""
        return _features(self.areas[self.areas["area_km2"] > 0])


def compared(
    systems: Sequence[System], system: str | None, baseline: str | None
) -> tuple[str, str]:
    """The two systems of a difference, with those that are not named filled in."""
    by_name = {each.name: each for each in systems}
    for name in (system, baseline):
        if name is not None and name not in by_name:
            cure = did_you_mean(name, by_name, f"It has {', '.join(by_name)}.")
            raise InputError(f"The scenario has no system {name!r}. {cure}")
    others = [each for each in systems if each.name != baseline]
    one = by_name[system] if system else featured(others or systems)
    others = [each for each in systems if each.name != one.name]
    if not others or one.name == baseline:
        raise InputError("A difference takes two systems. Name another, or add one to systems.")
    return one.name, baseline or rival(one, others).name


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
    scenario: LoadedScenario | Source,
    output: str | os.PathLike[str] | None = None,
    *,
    altitude_ft: float | None = None,
    difference: tuple[str, str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    redundancy: bool = True,
) -> Coverage:
    """Map the scenario's `region`, or else the surroundings of its flights.

    The ground stations are those that a run would use. With `output`, that folder gets the
    figures, GeoJSON and tables. `difference` names the two systems whose difference it maps.
    `redundancy` is worked out for LDACS, or else for the first system.
    """
    scenario = loaded(scenario)
    systems, pair = scenario.settings.systems, None
    if difference or len(systems) > 1:
        pair = compared(systems, *difference or (None, None))
    found = Coverage(
        **vars(survey(scenario, altitude_ft, progress, baseline(systems) if redundancy else None))
    )
    if output is None:
        return found
    with staged_folder(Path(output), "coverage.json", provenance(scenario)) as staging:
        shapes = {"coverage": found.geojson(), "areas": found.areas_geojson()}
        if found.service_volumes is not None:
            shapes["service_volumes"] = _features(found.service_volumes)
        for name, each in shapes.items():
            (staging / f"{name}.geojson").write_text(json.dumps(each), encoding="utf-8")
        tables = {"masks": found.masks, "widths": found.widths, "redundancy": found.redundancy}
        if redundancy:
            save(found.redundancy_figure(), staging / "redundancy")
        save(found.figure(), staging / "coverage")
        if pair:
            tables["difference"] = found.difference(*pair)
            save(found.difference_figure(*pair), staging / "difference")
        for name, table in tables.items():
            if table is not None:
                escape_formulas(table).to_csv(staging / f"{name}.csv", index=False)
    return found
