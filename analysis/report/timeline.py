"""Figures along one flight, which share one time axis."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ...phy.arrays import FloatArray
from ...phy.units import FOOT_M, to_db
from ..style import INK, INTERFERENCE, MUTED, Figure, log_axis
from .spectra import offsets_hz, spectra_along
from .subject import Choice, Subject

_WIDTH_IN, _NARROW_IN = 7.6, 5.0
_LOWEST_BER, _UNDER_NOISE_DB = 1e-10, 40.0
_MOST_INSTANTS = 400
_OVER_NOISE_DB = {
    "cmap": LinearSegmentedColormap.from_list(
        "interference", ("white", "#e7d4e8", "#b07cc0", INTERFERENCE, "#26082e")
    ),
    "vmin": -30,
    "vmax": 20,
    "aspect": "auto",
    "origin": "lower",
    "interpolation": "nearest",
}


def _panels(subject: Subject, choice: Choice, heights_in: list[float]) -> tuple[Figure, list[Axes]]:
    size_in = choice.size_in(_WIDTH_IN, sum(heights_in) + 0.3 * len(heights_in) + 0.75)
    figure = Figure(figsize=size_in, layout="constrained")
    panels = list(figure.subplots(len(heights_in), sharex=True, height_ratios=heights_in))
    panels[-1].set(xlim=subject.span_min, xlabel="Time from the start of the run, min")
    return figure, panels


def along_flight(subject: Subject, choice: Choice, direction: str) -> Figure:
    """Altitude, levels, each system's throughput and BER, and the differences."""
    compares = len(choice.lines) > 1
    figure, panels = _panels(subject, choice, [0.55, 1.3, 1.5, *[1.05] * compares, 1.0])
    altitude, levels, rates, errors = *panels[:3], panels[-1]
    base = subject.rows(choice.baseline.name, direction)
    minutes = base["time_s"].to_numpy() / 60

    altitude_kft = base["alt_m"] / FOOT_M / 1e3
    altitude.fill_between(minutes, altitude_kft, color="#dfe4ea", edgecolor=MUTED, lw=0.8)
    altitude.set(title="Altitude, 1,000 ft", ylim=(0, None))
    _draw_levels(levels, base)
    lines = []
    for name, line in choice.lines.items():
        rows = subject.rows(name, direction)
        lines += rates.plot(minutes, rows["throughput_bps"] / 1e3, **line)
        errors.plot(minutes, rows["ber"].clip(lower=_LOWEST_BER), **line)
        _mark_untrusted(errors, rows)
        if name != choice.baseline.name:
            gain_bps = rows["throughput_bps"].to_numpy() - base["throughput_bps"].to_numpy()
            panels[3].plot(minutes, gain_bps / 1e3, **line)
    rates.set(title="Throughput, kbit/s", ylim=(0, max(1.08 * rates.get_ylim()[1], 100)))
    log_axis(errors)
    is_doubted = any(each.get_marker() == "x" for each in errors.lines)
    errors.set(
        title="Decoded BER" + "; × is outside the checked range" * is_doubted,
        ylim=(_LOWEST_BER / 3, 1),
        yticks=[1e-9, 1e-6, 1e-3, 1],
    )
    errors.minorticks_off()
    if compares:
        low, high = panels[3].get_ylim()
        panels[3].axhline(0, color=MUTED, lw=0.8)
        title = f"Difference from {choice.baseline.name}, kbit/s"
        panels[3].set(title=title, ylim=(min(low, -10), max(high, 10)))
    _mark_cells(base, panels, figure.get_figwidth())
    columns = min(len(lines), 2 if figure.get_figwidth() < _NARROW_IN else 4)
    figure.legend(
        lines, list(choice.lines), loc="outside upper right", ncols=columns, handlelength=3
    )
    return figure


def _draw_levels(axes: Axes, rows: pd.DataFrame) -> None:
    """Interference far under the noise would leave the panel, so it is drawn along the bottom."""
    floor_dbm = rows["noise_dbm"].min() if rows["noise_dbm"].notna().any() else -107
    lowest_dbm = floor_dbm - _UNDER_NOISE_DB
    top_dbm = np.fmax(rows[["signal_dbm", "interference_dbm"]].max().max(), floor_dbm + 30)
    looks = (("signal", INK, "-"), ("interference", INTERFERENCE, ":"), ("noise", MUTED, "--"))
    for name, colour, style in looks:
        level_dbm = rows[f"{name}_dbm"].clip(lower=lowest_dbm)
        axes.plot(rows["time_s"] / 60, level_dbm, style, color=colour, label=name)
    headroom_db = 0.3 * (top_dbm - lowest_dbm)
    axes.set(title="Mean power in 500 kHz, dBm", ylim=(lowest_dbm - 3, top_dbm + headroom_db))
    axes.legend(ncols=3, loc="upper right", borderpad=0, columnspacing=1, fontsize="small")


def _mark_untrusted(axes: Axes, rows: pd.DataFrame) -> None:
    if "trusted" in rows and len(doubted := rows[~rows["trusted"]]):
        top, across = np.full(len(doubted), 0.95), axes.get_xaxis_transform()
        axes.plot(doubted["time_s"] / 60, top, "x", ms=3, color=INK, transform=across)


def _mark_cells(rows: pd.DataFrame, panels: list[Axes], width_in: float) -> None:
    """Dotted lines where the serving station changes, and grey where there is none."""
    station, minutes = rows["ground_station"].fillna(""), rows["time_s"].to_numpy() / 60
    starts, uncovered = np.flatnonzero(station != station.shift()), (station == "").tolist()
    for axes in panels:
        across = axes.get_xaxis_transform()
        axes.vlines(minutes[starts[1:]], 0, 1, transform=across, color=MUTED, lw=0.5, ls=":")
        axes.fill_between(minutes, 0, 1, uncovered, transform=across, fc="#eceff3", zorder=0)
    across = panels[0].get_xaxis_transform()
    for start, end in zip(starts, [*starts[1:], len(minutes) - 1], strict=True):
        if (end - start) / len(minutes) * width_in > 0.55:
            middle, name = (minutes[start] + minutes[end]) / 2, station.iloc[start][:12] or "none"
            panels[0].text(middle, 0.12, name, transform=across, ha="center", size="small")


def waterfalls(subject: Subject, choice: Choice) -> Figure:
    """The interference around our carrier with the allocation on it, and across the band."""
    figure, (near, band) = _panels(subject, choice, [2.0, 1.7])
    system = choice.featured.towards(subject.direction)
    times_s = subject.replay.instants_s(subject.flight, most=_MOST_INSTANTS)
    instants, offset_hz = subject.replay.following({subject.flight: times_s}), offsets_hz([system])
    outcome = next(iter(instants.evaluate([system])), None)
    spectra = spectra_along(instants, outcome, subject.flight, times_s, offset_hz)

    half_khz = offset_hz[-1] / 1e3
    extent = (*subject.span_min, -half_khz, half_khz)
    image = near.imshow(spectra.interference_db.T, extent=extent, **_OVER_NOISE_DB)  # type: ignore[arg-type]
    _draw_allocation(
        near, np.isfinite(spectra.signal_db) * 1.0, extent, choice.colours[system.name]
    )
    near.set(title=f"{system.name} sends within the outline", ylabel="From our carrier, kHz")

    channels_mhz = subject.settings.ground.channels_mhz
    extent = (*subject.span_min, channels_mhz[0] - 0.5, channels_mhz[-1] + 0.5)
    across_db = to_db(instants.channels_over_noise(subject.flight, times_s, channels_mhz).T + 1e-9)
    band.imshow(across_db, extent=extent, **_OVER_NOISE_DB)  # type: ignore[arg-type]
    rows = subject.rows(system.name)
    stations = subject.result.ground_stations.set_index("id")["forward_mhz"]
    band.plot(rows["time_s"] / 60, rows["ground_station"].map(stations), "s", color=INK, ms=1.2)
    band.set(title="Our carrier is the black line", ylabel="Forward channel, MHz", ylim=extent[2:])
    for axes in (near, band):
        axes.grid(False)
    figure.colorbar(image, ax=[near, band], label="Interference over noise, dB", aspect=40)
    return figure


def _draw_allocation(
    axes: Axes, active: FloatArray, extent: tuple[float, ...], colour: str
) -> None:
    if active.any():
        x = np.linspace(extent[0], extent[1], 2 * len(active) + 1)[1::2]
        y = np.linspace(extent[2], extent[3], active.shape[1])
        # Repeating the first and last instant takes the outline to the figure's edges.
        x, padded = np.array([extent[0], *x, extent[1]]), np.pad(active, ((1, 1), (0, 0)), "edge")
        axes.contourf(x, y, padded.T, [0.5, 2], colors=[colour], alpha=0.08)
        axes.contour(x, y, padded.T, [0.5], colors=[colour], linewidths=0.9)
