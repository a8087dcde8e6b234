"""The maps of a surveyed region."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.patheffects import withStroke

from ..sim.coverage import HEIGHTS_FT, Survey
from .basemap import MapView
from .style import INK, Figure, look

_MOST_COLUMNS = 4
_MOST_NAMED = 30  # stations
_HALO = withStroke(linewidth=2, foreground="white")
_GAIN = LinearSegmentedColormap.from_list(
    "gain", ["#a8430a", "#eba873", "#f4f4f2", "#7fb8dc", "#04507f"]
)
_SITES = ListedColormap(["#d55e00", "#f0d98c", "#8fc7a6"])
_WIDTH = LinearSegmentedColormap.from_list("width", ["#f1eedd", "#8fc7a6", "#0b6b57"])


class _Sheet:
    """Panels that each show one value for every tile."""

    def __init__(self, survey: Survey, rows: int, columns: int, size_in: float) -> None:
        self._survey = survey
        lat_deg, lon_deg = np.meshgrid(*survey.territory.edges_deg, indexing="ij")
        self._view = MapView(lat_deg.ravel(), lon_deg.ravel(), margin_km=0)
        corners_km = self._view.project(lat_deg.ravel(), lon_deg.ravel())
        self._x_km, self._y_km = (each.reshape(lat_deg.shape) for each in corners_km.T)
        self._aspect = float(np.clip(np.ptp(self._x_km) / np.ptp(self._y_km), 0.6, 2))
        width_in, height_in = size_in * self._aspect**0.5, size_in / self._aspect**0.5
        size = columns * width_in + 1, rows * (height_in + 0.3) + 0.4
        self.figure = Figure(figsize=size, layout="constrained")
        self.panels = self.figure.subplots(rows, columns, squeeze=False)

    def draw(self, axes: Axes, values: pd.Series, title: str, **look: Any) -> QuadMesh:
        survey = self._survey
        view = self._view
        grid = np.full(self._x_km[1:, 1:].shape, np.nan)
        grid.ravel()[survey.territory.tiles.cell] = values
        mesh = axes.pcolormesh(self._x_km, self._y_km, grid, rasterized=True, zorder=0, **look)
        cells = survey.areas.loc[survey.areas["kind"] == "cell", "geometry"].tolist()
        view.outline(axes, cells, color="white", lw=0.4)
        view.outline(axes, [survey.territory.outline], color=INK, lw=0.8)
        stations = survey.ground_stations
        size = 6 if len(stations) < _MOST_NAMED else 3.5
        stations_km = view.project(stations["lat_deg"], stations["lon_deg"])
        axes.plot(*stations_km.T, "^", color=INK, mec="white", mew=0.1 * size, ms=size)
        for name, at_km in zip(stations["id"], stations_km, strict=True):
            if len(stations) < _MOST_NAMED:
                axes.annotate(
                    name, at_km, (4, 3), textcoords="offset points", size=7, path_effects=[_HALO]
                )
        view.draw(axes, self._aspect)
        axes.set_title(title)
        return mesh

    def titled(self, what: str) -> Figure:
        altitude_ft = self._survey.territory.altitude_ft
        self.figure.suptitle(f"{what} at {altitude_ft:,.0f} ft", x=0.01, ha="left")
        return self.figure


@look()
def throughput_maps(survey: Survey) -> Figure:
    maps = list(survey.tiles.groupby(["direction", "system"], sort=False))
    maps.sort(key=lambda each: each[0][0])
    columns = min(len(survey.systems), _MOST_COLUMNS)
    sheet = _Sheet(survey, -(-len(maps) // columns), columns, 3.6)
    top_kbps = max(survey.tiles["throughput_bps"].max() / 1e3, 100)
    for axes, ((direction, system), tiles) in zip(sheet.panels.ravel(), maps, strict=False):
        rate_kbps = (tiles["throughput_bps"] / 1e3).where(tiles["state"] != "no-coverage")
        mesh = sheet.draw(axes, rate_kbps, f"{system}, {direction}", vmin=0, vmax=top_kbps)
    sheet.figure.colorbar(mesh, ax=sheet.panels, shrink=0.7, label="kbit/s; blank is out of reach")
    for axes in sheet.panels.ravel()[len(maps) :]:
        axes.set_visible(False)
    return sheet.titled("Throughput of a lone aircraft")


@look()
def difference_maps(survey: Survey, difference: pd.DataFrame) -> Figure:
    system, baseline = difference[["system", "baseline"]].iloc[0]
    wide = [each for each in survey.systems if each.name in (system, baseline) and each.is_wide]
    wide = sorted(wide, key=lambda each: each.name != system)[:1]
    widths = survey.widths if wide else None
    sheet = _Sheet(survey, difference["direction"].nunique(), 1 + (widths is not None), 5.2)
    most_kbps = max(difference["difference_bps"].abs().quantile(0.995) / 1e3, 10)
    for panels, (direction, tiles) in zip(
        sheet.panels, difference.groupby("direction"), strict=True
    ):
        station = tiles["ground_station"]
        gain_kbps = (tiles["difference_bps"] / 1e3).where(station.notna())
        title, look = (
            f"{system} less {baseline}, {direction}",
            {"vmin": -most_kbps, "vmax": most_kbps},
        )
        mesh = sheet.draw(panels[0], gain_kbps, title, cmap=_GAIN, **look)
        sheet.figure.colorbar(mesh, shrink=0.7, label=f"kbit/s; under 0, {baseline} wins")
        if widths is not None:
            own = widths[(widths["system"] == wide[0].name) & (widths["direction"] == direction)]
            usable_khz = station.map(own.set_index("ground_station")["usable_khz"])
            title, look = (
                f"Usable width of {wide[0].name}",
                {"vmin": 490, "vmax": wide[0].max_bandwidth_khz},
            )
            mesh = sheet.draw(panels[1], usable_khz, title, cmap=_WIDTH, **look)
            sheet.figure.colorbar(mesh, shrink=0.7, label="kHz at full power under the cell's mask")
    return sheet.titled("For a lone aircraft")


@look()
def redundancy_maps(survey: Survey) -> Figure:
    tiles = survey.redundancy
    assert tiles is not None
    sheet = _Sheet(survey, 1, 2, 4.6)
    left, right = sheet.panels[0]
    title = f"Stations that serve at {survey.territory.altitude_ft:,.0f} ft"
    mesh = sheet.draw(left, tiles["sites"], title, cmap=_SITES, vmin=-0.5, vmax=2.5)
    sheet.figure.colorbar(mesh, shrink=0.7).set_ticks(
        [0, 1, 2], labels=["none", "one", "two or more"]
    )
    norm = BoundaryNorm(np.arange(len(HEIGHTS_FT) + 1) - 0.5, 256)
    place = tiles["lowest_ft"].map({feet: n for n, feet in enumerate(HEIGHTS_FT)})
    mesh = sheet.draw(right, place, "Lowest height covered", cmap="viridis_r", norm=norm)
    bar = sheet.figure.colorbar(mesh, shrink=0.7, label="ft above the ground; blank is never")
    bar.set_ticks(range(len(HEIGHTS_FT)), labels=[f"{each:,.0f}" for each in HEIGHTS_FT])
    bar.minorticks_off()
    ways = "both ways" if survey.tiles["direction"].nunique() > 1 else survey.tiles["direction"][0]
    sheet.figure.suptitle(
        f"A lone aircraft with {tiles['system'][0]}, {ways}. White lines part the cells",
        x=0.01,
        ha="left",
    )
    return sheet.figure
