"""Figures that sum a run up: the causes of the difference, distributions and cell load."""

import numpy as np

from ...phy.arrays import FloatArray
from ..causes import IN_ALL, steps_in, waterfall
from ..comparison import signed_kbps
from ..style import INK, MUTED, Figure
from .subject import Choice, Subject

QUANTILES = np.linspace(0, 1, 201)

_GAIN, _LOSS = "#5aae8b", "#b2182b"  # they differ in lightness too


def causes(subject: Subject, choice: Choice) -> Figure:
    """Each SS system's gain over LDACS, built up one switch at a time."""
    steps = subject.causes.steps[subject.causes.steps["system"].isin(choice.lines)].head(9)
    shown = [*steps_in(steps), IN_ALL]
    most_columns = max(int(choice.size_in(11, 1)[0] / 3.6), 1)
    columns = min(len(steps), 2 if len(steps) == 4 else 3, most_columns)
    rows = -(-len(steps) // columns)
    figure = Figure(
        figsize=choice.size_in(min(5.2 * columns, 11), 0.5 + 2.1 * rows), layout="constrained"
    )
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (_, row) in zip(panels, steps.iterrows(), strict=False):
        bars = waterfall(row).reindex(shown)
        gains_bps, starts_bps = bars[["gain_bps", "start_bps"]].fillna(0).to_numpy().T
        colours = [_GAIN if each >= 0 else _LOSS for each in gains_bps[:-1]] + [INK]
        axes.barh(shown, gains_bps / 1e3, 0.62, starts_bps / 1e3, color=colours)
        labels = [_gain_label(each, row["baseline_bps"]) for each in bars["gain_bps"]]
        beside = axes.secondary_yaxis("right")
        beside.set_ticks(range(len(labels)), labels)
        beside.tick_params(length=0, labelcolor=INK)
        beside.spines["right"].set_visible(False)
        axes.axvline(0, color=MUTED, lw=0.8)
        axes.set_title(f"{row['system']}, {row['direction']}", loc="right")
        axes.use_sticky_edges = False
        axes.margins(x=0.05)
        axes.grid(False, axis="y")
    panels[0].invert_yaxis()
    for axes in panels[len(steps) :]:
        axes.remove()
    figure.supxlabel(f"Mean gain over {subject.baseline.name}, kbit/s", size="medium")
    return figure


def _gain_label(gain_bps: float, baseline_bps: float) -> str:
    if np.isnan(gain_bps):
        return ""
    if not baseline_bps:
        return signed_kbps(gain_bps)
    return f"{signed_kbps(gain_bps)} ({round(100 * gain_bps / baseline_bps, 1) + 0:+.1f} %)"


def distributions(subject: Subject, choice: Choice) -> Figure:
    """How much of the time each throughput is reached, alone in a cell and sharing it."""
    directions = subject.settings.directions
    figure = Figure(figsize=choice.size_in(9, 0.9 + 2.4 * len(directions)), layout="constrained")
    grid = figure.subplots(len(directions), 2, sharex=True, sharey=True, squeeze=False)
    for direction, panels in zip(directions, grid, strict=True):
        for name, line in choice.lines.items():
            for axes, rate_kbps in zip(
                panels, quantiles_kbps(subject, name, direction), strict=True
            ):
                axes.plot(rate_kbps, 100 * (1 - QUANTILES), label=name, **line)
        panels[0].set(title=f"Alone, {direction}", ylabel="Time with as much, %", ylim=(0, 102))
        panels[1].set_title(f"Shared, {direction}")
    for axes in grid[-1]:
        axes.set(xlabel="kbit/s", xlim=(0, None))
    columns = 2 if figure.get_figwidth() < 5 else 4
    lines = grid[0, 0].lines
    figure.legend(
        lines, list(choice.lines), loc="outside upper right", ncols=columns, handlelength=3
    )
    return figure


def quantiles_kbps(subject: Subject, system: str, direction: str) -> FloatArray:
    """QUANTILES of the throughput: [(alone in the cell, sharing it), quantile]."""
    log = subject.result.read_log(
        ["throughput_bps", "share_bps"], system=system, direction=direction
    )
    return np.asarray(np.quantile(log.to_numpy(), QUANTILES, axis=0).T / 1e3)


def cell_load(subject: Subject, choice: Choice) -> Figure:
    """The aircraft in each of the busiest cells, over the instants at which any flies."""
    size_in = choice.size_in(11, 2.8)
    log = subject.result.read_log(
        ["time_s", "ground_station"], system=subject.baseline.name, direction=subject.direction
    )
    members = log.groupby(["ground_station", "time_s"]).size().groupby("ground_station")
    mean = (members.sum() / log["time_s"].nunique()).nlargest(int(3.7 * size_in[0]))
    figure = Figure(figsize=size_in, layout="constrained")
    axes = figure.subplots()
    axes.bar(range(len(mean)), members.max()[mean.index], color="#cfd6df", label="Most at once")
    axes.bar(range(len(mean)), mean, color=INK, label="Mean")
    axes.set_xticks(
        range(len(mean)),
        [name[:12] for name in mean.index],
        rotation=90 * (len(mean) > 1.5 * size_in[0]),
    )
    axes.set_title("Aircraft in the busiest cells")
    axes.grid(False, axis="x")
    figure.legend(loc="outside upper right", ncols=2)
    return figure
