"""The map: routes coloured by throughput, our cells, and the DME stations that mattered."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from ...phy.units import NAUTICAL_MILE_M
from ...scenarios.geodesy import WGS84
from ...scenarios.terrain import mosaic_of
from ..basemap import MapView
from ..style import INK, INTERFERENCE, MUTED, Figure
from .subject import Choice, Subject

_FRAME = (0.01, 0.145, 0.98, 0.845)  # left, bottom, width and height, of the figure
_SIZE_IN = (4.8, 5.6)
_MOST_POINTS = 12_000


def route_map(subject: Subject, choice: Choice) -> Figure:
    size_in = choice.size_in(*_SIZE_IN)
    columns = ["flight", "lat_deg", "lon_deg", "throughput_bps", "ground_station"]
    log = subject.result.read_log(
        columns, system=choice.featured.name, direction=subject.direction, flight=subject.mapped
    )
    stride = max(len(log) // _MOST_POINTS, 1 if subject.is_fleet else len(log) // 1000, 1)
    by_flight = log.groupby("flight")
    log = log[(by_flight.cumcount() % stride == 0) | (by_flight.cumcount(ascending=False) == 0)]
    log = log.sort_values("flight", kind="stable")

    tiles, figure = subject.result.scenario.tiles, Figure(figsize=size_in)
    view = MapView(log["lat_deg"], log["lon_deg"], margin_km=50 if tiles else 160)
    axes = figure.add_axes(_FRAME)
    view.draw(axes, aspect=_FRAME[2] * size_in[0] / (_FRAME[3] * size_in[1]))
    if tiles:
        view.relief(axes, mosaic_of(tiles))
    _draw_stations(subject, axes, view, log["ground_station"])

    points_km, rate_kbps = (
        view.project(log["lat_deg"], log["lon_deg"]),
        log["throughput_bps"].to_numpy() / 1e3,
    )
    joined = log["flight"].to_numpy()[1:] == log["flight"].to_numpy()[:-1]
    segments = np.stack([points_km[:-1], points_km[1:]], axis=1)[joined]
    width = 3.2 if len(subject.result.scenario.flights) < 10 else 1.2
    lines = LineCollection(
        segments.tolist(),
        array=rate_kbps[:-1][joined],
        cmap="viridis",
        lw=width,
        capstyle="round",
        zorder=3,
    )
    lines.set_clim(0, max(rate_kbps.max(), 100))
    axes.add_collection(lines, autolim=False)
    bar = figure.colorbar(
        lines, figure.add_axes((0.05, 0.095, 0.42, 0.018)), orientation="horizontal"
    )
    bar.set_label(f"{choice.featured.name[:30]}, {subject.direction}, kbit/s", size="small")
    bar.ax.tick_params(labelsize="small")
    figure.legend(loc="lower right", fontsize="small", handletextpad=0.2, labelspacing=0.3)
    return figure


def _draw_stations(subject: Subject, axes: Axes, view: MapView, serving: pd.Series) -> None:
    """Those that are `serving` get their cell and, if they are few, their name."""

    def in_frame(places: pd.DataFrame, margin: float = 0.0) -> pd.DataFrame:
        from_middle = np.abs(view.within_frame(places["lat_deg"], places["lon_deg"]) - 0.5)
        return places[(from_middle < 0.5 + margin).all(axis=1)]

    seen = in_frame(subject.result.scenario.dme_stations)
    ground = in_frame(subject.result.ground_stations, margin=0.3)
    axes.plot(
        *view.project(seen["lat_deg"], seen["lon_deg"]).T,
        ".",
        color="#c7b0d4",
        ms=2.5,
        label="DME station",
    )
    costly = in_frame(subject.costliest_dme)
    costly_km, ground_km = (
        view.project(each["lat_deg"], each["lon_deg"]) for each in (costly, ground)
    )
    axes.plot(
        *costly_km.T,
        "D",
        color=INTERFERENCE,
        mec="white",
        mew=0.6,
        ms=6,
        zorder=4,
        label="Costliest DME",
    )
    fixed = [each for each in subject.settings.emitters if not each.flight]
    fixed_km = view.project(
        np.array([each.lat_deg for each in fixed], float),
        np.array([each.lon_deg for each in fixed], float),
    )
    if fixed:
        axes.plot(
            *fixed_km.T, "X", color=INTERFERENCE, mec="white", ms=8, zorder=4, label="Emitter"
        )
    size = 8 if len(ground) < 30 else 5
    axes.plot(
        *ground_km.T,
        "^",
        color=INK,
        mec="white",
        mew=0.7,
        ms=size,
        zorder=5,
        label="Ground station",
    )

    azimuth_deg, same = np.linspace(0, 360, 73), np.ones(73)
    radius_m, rings = subject.settings.ground.cell_radius_nm * NAUTICAL_MILE_M * same, []
    serves = ground["id"].isin(serving).to_numpy()
    ground, ground_km = ground[serves], ground_km[serves]
    for lat_deg, lon_deg in zip(ground["lat_deg"], ground["lon_deg"], strict=True):
        lon, lat, _ = WGS84.fwd(lon_deg * same, lat_deg * same, azimuth_deg, radius_m)
        rings.append(view.project(lat, lon))
    axes.add_collection(
        LineCollection(rings, colors=MUTED, lw=0.5, ls=":", zorder=2), autolim=False
    )

    named = [
        (name, at_km, INTERFERENCE, -7)
        for name, at_km in zip(costly["ident"], costly_km, strict=True)
    ]
    if len(fixed) <= 14:
        named += [
            (each.id, at_km, INTERFERENCE, -7) for each, at_km in zip(fixed, fixed_km, strict=True)
        ]
    if len(ground) <= 14:
        named += [
            (name, at_km, INK, 7) for name, at_km in zip(ground["id"], ground_km, strict=True)
        ]
    for name, at_km, colour, side in named:
        label = axes.annotate(
            name[:12],
            at_km,
            (side, -3),
            textcoords="offset points",
            size="small",
            color=colour,
            zorder=6,
        )
        label.set(
            ha="left" if side > 0 else "right",
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
