"""Figures of a run, as matplotlib objects."""

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ..sim import Result
from .basemap import MapView
from .style import INK, MUTED, RC, system_colours

_LOWEST_BER = 1e-12


@matplotlib.rc_context(RC)
def route_map(result: Result) -> Figure:
    """The routes among the coastlines, our ground stations and the DME stations."""
    first = result.log[result.log["system"] == result.scenario.settings.systems[0].name]
    view = MapView(first["lat_deg"], first["lon_deg"])
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots()
    view.draw(axes, aspect=1.6)

    dme = result.scenario.dme_stations
    dme_km = view.project(dme["lat_deg"], dme["lon_deg"])
    shown = (np.abs(dme_km) < 2 * np.abs([axes.get_xlim(), axes.get_ylim()]).max()).all(axis=1)
    axes.plot(*dme_km[shown].T, ".", color="#b08a3e", markersize=3.5, label="DME station")
    for n, (_, flight) in enumerate(first.groupby("flight")):
        route_km = view.project(flight["lat_deg"], flight["lon_deg"])
        axes.plot(*route_km.T, color=INK, label=None if n else "Route")
    ground = result.ground_stations
    ground_km = view.project(ground["lat_deg"], ground["lon_deg"])
    axes.plot(*ground_km.T, "^", color="#0072b2", mec="white", markersize=9, label="Ground station")
    for place_km, name, mhz in zip(ground_km, ground["id"], ground["forward_mhz"], strict=True):
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
        axes.annotate(
            f"{name} {mhz:g} MHz", place_km, (9, -3), textcoords="offset points", bbox=box
        )
    figure.legend(loc="outside lower center", ncols=3)
    return figure


@matplotlib.rc_context(RC)
def along_flight(result: Result, flight: str) -> Figure:
    """Throughput and BER of each system along one flight."""
    log = result.log[result.log["flight"] == flight]
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    rates, errors = figure.subplots(2, sharex=True)
    colours, lines = system_colours(result.scenario.settings.systems), []
    for name, colour in colours.items():
        rows = log[log["system"] == name]
        lines += rates.plot(rows["time_s"] / 60, rows["throughput_bps"] / 1e3, color=colour)
        errors.plot(rows["time_s"] / 60, rows["ber"].clip(lower=_LOWEST_BER), color=colour)
    events = result.events
    for time_s in events.loc[
        (events["flight"] == flight) & (events["event"] == "handover"), "time_s"
    ]:
        for axes in (rates, errors):
            axes.axvline(time_s / 60, color=MUTED, linewidth=0.7, linestyle=":")
    rates.set(title="Throughput, kbit/s", ylim=(0, None))
    errors.set(title="Bit error rate (drawn down to 1e-12)", ylim=(_LOWEST_BER / 3, 1))
    errors.set(yscale="log", xlabel="Time, min (dotted lines are handovers)")
    errors.yaxis.set_major_formatter(LogFormatter())
    figure.legend(lines, list(colours), loc="outside upper right", ncols=min(len(lines), 4))
    return figure
