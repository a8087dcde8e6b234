"""Figures along one flight. They share one time axis, at one place on the page."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ...phy.abstraction.prediction import as_sent
from ...phy.arrays import FloatArray
from ...phy.channel.fading import PHASES
from ...phy.units import FOOT_M, to_db
from ..causes import winning_stretches
from ..style import INK, INTERFERENCE, MUTED, Figure, log_axis
from .subject import Subject

LEFT, RIGHT = 0.085, 0.985  # of the figure's width; the page's pointer relies on them
_WIDTH_IN, _GAP_IN, _FOOT_IN = 7.6, 0.36, 0.48
_LOWEST_BER, _UNDER_NOISE_DB = 1e-10, 40.0
_OVER_NOISE_DB = {
    "cmap": LinearSegmentedColormap.from_list(
        "pulses", ["white", "#e7d4e8", "#b07cc0", INTERFERENCE, "#26082e"]
    ),
    "vmin": -30,
    "vmax": 20,
    "aspect": "auto",
    "origin": "lower",
    "interpolation": "nearest",
}


def _panels(subject: Subject, heights_in: list[float], head_in: float) -> tuple[Figure, list[Axes]]:
    total_in = head_in + sum(heights_in) + _GAP_IN * len(heights_in) + _FOOT_IN
    figure, panels, top_in = Figure(figsize=(_WIDTH_IN, total_in)), [], total_in - head_in
    for height_in in heights_in:
        top_in -= _GAP_IN + height_in
        panels.append(
            figure.add_axes((LEFT, top_in / total_in, RIGHT - LEFT, height_in / total_in))
        )
        panels[-1].set_xlim(subject.span_min)
        panels[-1].tick_params(labelbottom=False)
    panels[-1].tick_params(labelbottom=True)
    panels[-1].set_xlabel("Time from the start of the run, min")
    return figure, panels


def along_flight(subject: Subject, direction: str) -> Figure:
    """Altitude, levels, each system's throughput and BER, and the differences."""
    compares = len(subject.colours) > 1
    figure, panels = _panels(subject, [0.55, 1.3, 1.5, *[1.05] * compares, 1.0], head_in=0.25)
    altitude, levels, rates, errors = *panels[:3], panels[-1]
    base = subject.rows(subject.baseline.name, direction)
    minutes = base["time_s"].to_numpy() / 60

    altitude.fill_between(
        minutes, base["alt_m"] / FOOT_M / 1e3, color="#dfe4ea", edgecolor=MUTED, lw=0.8
    )
    altitude.set(title="Altitude, 1,000 ft", ylim=(0, None))
    looks = (
        ("signal_dbm", INK, "-"),
        ("interference_dbm", INTERFERENCE, "-"),
        ("noise_dbm", MUTED, "--"),
    )
    floor_dbm = base["noise_dbm"].min() if base["noise_dbm"].notna().any() else -107
    # Interference far under the noise would leave the panel, so it is drawn along the bottom.
    lowest_dbm, top_dbm = (
        floor_dbm - _UNDER_NOISE_DB,
        base[["signal_dbm", "interference_dbm"]].max().max(),
    )
    for column, colour, style in looks:
        level_dbm, label = base[column].clip(lower=lowest_dbm), column.removesuffix("_dbm")
        levels.plot(minutes, level_dbm, style, color=colour, lw=1.1, label=label)
    levels.set(
        title=f"Mean power in 500 kHz, dBm (drawn down to {lowest_dbm:.0f})",
        ylim=(lowest_dbm - 3, np.fmax(top_dbm, floor_dbm + 30) + 4),
    )
    levels.legend(
        ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0, handlelength=1.4
    )

    lines = []
    for name, colour in subject.colours.items():
        rows = subject.rows(name, direction)
        lines += rates.plot(minutes, rows["throughput_bps"] / 1e3, color=colour)
        errors.plot(minutes, rows["ber"].clip(lower=_LOWEST_BER), color=colour, lw=0.9)
        if "trusted" in rows and len(doubted := rows[~rows["trusted"]]):
            top = errors.get_xaxis_transform()
            errors.plot(
                doubted["time_s"] / 60,
                np.full(len(doubted), 0.95),
                "x",
                ms=3,
                c=colour,
                transform=top,
            )
            errors.set_title("× is outside the checked range", loc="right", color=MUTED, size=8)
        if name != subject.baseline.name:
            gain_bps = rows["throughput_bps"].to_numpy() - base["throughput_bps"].to_numpy()
            panels[3].plot(minutes, gain_bps / 1e3, color=colour, lw=1.0)
    rates.set(title="Throughput, kbit/s", ylim=(0, max(1.08 * rates.get_ylim()[1], 100)))
    log_axis(errors)
    errors.set(
        title="BER as delivered (drawn down to 1e-10)",
        ylim=(_LOWEST_BER / 3, 1),
        yticks=[1e-9, 1e-6, 1e-3, 1],
    )
    errors.minorticks_off()
    if compares:
        panels[3].set_ylim(min(panels[3].get_ylim()[0], -10), max(panels[3].get_ylim()[1], 10))
        panels[3].axhline(0, color=subject.colours[subject.baseline.name], lw=1)
        panels[3].set_title(f"Difference from {subject.baseline.name}, kbit/s")
        _mark_winners(subject, direction, rates)
    _mark_cells(base, panels)
    figure.legend(
        lines, list(subject.colours), loc="upper right", ncols=min(len(lines), 5), borderaxespad=0.2
    )
    return figure


def _mark_winners(subject: Subject, direction: str, axes: Axes) -> None:
    """A strip along the top, in the colour of the system that leads."""
    log = subject.log[subject.log["direction"] == direction]
    stretches = winning_stretches(log, subject.settings.step_s).dropna()
    spans = np.column_stack([stretches["from_s"], stretches["until_s"] - stretches["from_s"]]) / 60
    colours = [subject.colours[name] for name in stretches["winner"]]
    axes.broken_barh(
        spans.tolist(), (0.96, 0.04), facecolors=colours, transform=axes.get_xaxis_transform()
    )
    axes.set_title("the strip shows who leads", loc="right", color=MUTED, size=8)


def _mark_cells(rows: pd.DataFrame, panels: list[Axes]) -> None:
    """Dotted lines where the serving station changes, and grey where there is none."""
    station, minutes = rows["ground_station"].fillna(""), rows["time_s"].to_numpy() / 60
    starts = np.flatnonzero(station != station.shift())
    for axes in panels:
        across = axes.get_xaxis_transform()
        axes.vlines(minutes[starts[1:]], 0, 1, transform=across, color=MUTED, lw=0.7, ls=":")
        axes.fill_between(
            minutes,
            0,
            1,
            where=(station == "").tolist(),
            transform=across,
            color="#eceff3",
            lw=0,
            zorder=0,
        )
    for start, end in zip(starts, [*starts[1:], len(minutes) - 1], strict=True):
        if end - start > len(minutes) / 14:
            middle, name = (
                (minutes[start] + minutes[end]) / 2,
                station.iloc[start][:12] or "no coverage",
            )
            panels[0].text(
                middle, 0.12, name, transform=panels[0].get_xaxis_transform(), ha="center", size=8
            )


def waterfalls(subject: Subject) -> Figure:
    """The interference around our carrier with the allocation on it, and across the band."""
    figure, (near, band) = _panels(subject, [2.0, 1.7], head_in=0.42)
    replay, system = subject.replay, subject.featured.towards(subject.direction)
    times_s = replay.instants_s(subject.flight, most=500, requests=8000)
    instants = replay.at(times_s)
    half_khz = max(5 * round(system.span_hz / 10e3), 250) + 150.0
    offset_hz = np.arange(2.5 - half_khz, half_khz, 5) * 1e3
    over_db, active = np.full((2, len(times_s), len(offset_hz)), np.nan)
    if len(mine := instants.links_of(subject.flight)):
        (outcome,) = instants.evaluate([system])
        links = as_sent(system, outcome.reception.links.take(mine))
        when = np.searchsorted(times_s, instants.link_time_s[mine])
        over_db[when] = to_db(
            links.interference_w(offset_hz, 5e3) / 5e3 / links.noise_w_per_hz[:, None] + 1e-9
        )
        for n, row, phase in zip(when, mine, links.phase, strict=True):
            grid = system.in_phase(PHASES[phase]).grid
            on = grid.indices[outcome.prediction.share[row, : grid.size] > 0] * outcome.up[row]
            # The empty subcarrier in the middle of a carrier is left out of the picture.
            active[n] = (
                np.isin(
                    np.rint(offset_hz / grid.spacing_hz),
                    [*on, *(n for n in grid.empty if n + 1 in on or n == 0)],
                )
                * outcome.up[row]
            )

    extent = (*subject.span_min, -half_khz, half_khz)
    image = near.imshow(over_db.T, extent=extent, **_OVER_NOISE_DB)  # type: ignore[arg-type]
    _draw_allocation(near, np.nan_to_num(active), extent, subject.colours[system.name])
    near.set(
        title=f"Around our carrier, kHz; {system.name} sends within the outline",
        yticks=np.arange(-(half_khz // 250), half_khz // 250 + 1) * 250,
    )

    channels_mhz = subject.settings.ground.channels_mhz
    extent = (*subject.span_min, channels_mhz[0] - 0.5, channels_mhz[-1] + 0.5)
    across_db = to_db(instants.channels_over_noise(subject.flight).T + 1e-9)
    band.imshow(across_db, extent=extent, **_OVER_NOISE_DB)  # type: ignore[arg-type]
    rows = subject.rows(system.name)
    stations = subject.result.ground_stations.set_index("id")["forward_mhz"]
    band.plot(rows["time_s"] / 60, rows["ground_station"].map(stations), "s", color=INK, ms=1.2)
    band.set(
        title="Interference on every forward channel, MHz; ours is the black line", ylim=extent[2:]
    )
    for axes in (near, band):
        axes.grid(False)
    bar = figure.colorbar(
        image, figure.add_axes((0.7, 0.955, RIGHT - 0.7, 0.018)), orientation="horizontal"
    )
    bar.ax.tick_params(labelsize=8, length=2, pad=1)
    figure.text(0.69, 0.955, "Interference over noise, dB", ha="right", size=8, color=MUTED)
    return figure


def _draw_allocation(
    axes: Axes, active: FloatArray, extent: tuple[float, ...], colour: str
) -> None:
    if active.any():
        x = np.linspace(extent[0], extent[1], 2 * len(active) + 1)[1::2]
        y = np.linspace(extent[2], extent[3], 2 * active.shape[1] + 1)[1::2]
        # Repeating the first and last instant takes the outline to the figure's edges.
        x, padded = np.array([extent[0], *x, extent[1]]), np.pad(active, ((1, 1), (0, 0)), "edge")
        axes.contourf(x, y, padded.T, [0.5, 2], colors=[colour], alpha=0.08)
        axes.contour(x, y, padded.T, [0.5], colors=[colour], linewidths=0.9)
