"""Figures that sum a run up: the causes of the difference, distributions and cell load."""

import numpy as np

from ..causes import STEPS
from ..comparison import signed_kbps
from ..style import INK, MUTED, Figure
from .subject import Subject

_GAIN, _LOSS = "#5aae8b", "#b2182b"  # they differ in lightness too


def causes(subject: Subject) -> Figure:
    """Each SS system's gain over LDACS, built up one switch at a time."""
    steps = subject.causes.steps.head(9)
    shown = [each for each in STEPS if each != "Width" or steps[each].any()]
    columns = min(len(steps), 2 if len(steps) == 4 else 3)
    rows = -(-len(steps) // columns)
    figure = Figure(figsize=(min(5.2 * columns, 11), 0.5 + 2.1 * rows), layout="constrained")
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, (_, row) in zip(panels, steps.iterrows(), strict=False):
        gains_bps = row[[*shown, "total"]].to_numpy(float)
        starts_bps = np.array([0, *np.cumsum(gains_bps[:-2]), 0])
        colours = [_GAIN if each >= 0 else _LOSS for each in gains_bps[:-1]] + [INK]
        axes.barh([*shown, "In all"], gains_bps / 1e3, 0.62, starts_bps / 1e3, color=colours)
        for y, (start_bps, gain_bps) in enumerate(zip(starts_bps, gains_bps, strict=True)):
            end = max(start_bps, start_bps + gain_bps) / 1e3
            axes.annotate(
                signed_kbps(gain_bps), (end, y), (4, 0), textcoords="offset points", va="center"
            )
        axes.axvline(0, color=MUTED, lw=0.8)
        axes.set_title(f"{row['system']} against {subject.baseline.name}, {row['direction']}")
        axes.use_sticky_edges = False
        axes.margins(x=0.16)
        axes.grid(False, axis="y")
    panels[0].invert_yaxis()
    for axes in panels[len(steps) :]:
        axes.remove()
    figure.supxlabel("Mean throughput gained (green) or lost (red), kbit/s", size=9)
    return figure


def distributions(subject: Subject) -> Figure:
    """How much of the time each throughput is reached, alone in a cell and sharing it."""
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    share, lines = np.linspace(0, 1, 401), {}
    for name, colour in subject.colours.items():
        for direction, style in zip(subject.settings.directions, ("-", "--"), strict=False):
            log = subject.result.read_log(
                ["throughput_bps", "share_bps"], system=name, direction=direction
            )
            for axes, column in zip(panels, log, strict=True):
                rate_kbps = np.quantile(log[column], share) / 1e3
                (lines[f"{name}, {direction}"],) = axes.plot(
                    rate_kbps, 100 * (1 - share), style, color=colour
                )
    panels[0].set(
        title="Alone in the cell", ylabel="Time with at least this much, %", ylim=(0, 102)
    )
    panels[1].set_title("Sharing the cell")
    for axes in panels:
        axes.set(xlabel="kbit/s", xlim=(0, None))
    figure.legend(lines.values(), lines, loc="outside right center")
    return figure


def cell_load(subject: Subject) -> Figure:
    """The aircraft in each of the 40 busiest cells, over the instants at which any flies."""
    log = subject.result.read_log(
        ["time_s", "ground_station"], system=subject.baseline.name, direction=subject.direction
    )
    members = log.groupby(["ground_station", "time_s"]).size().groupby("ground_station")
    mean = (members.sum() / log["time_s"].nunique()).nlargest(40)
    figure = Figure(figsize=(11, 2.8), layout="constrained")
    axes = figure.subplots()
    axes.bar(range(len(mean)), members.max()[mean.index], color="#cfd6df", label="Most at once")
    axes.bar(range(len(mean)), mean, color=INK, label="Mean")
    axes.set_xticks(
        range(len(mean)), [name[:12] for name in mean.index], rotation=90 if len(mean) > 16 else 0
    )
    axes.set_title("Aircraft in the busiest cells")
    axes.grid(False, axis="x")
    figure.legend(loc="outside right center")
    return figure
