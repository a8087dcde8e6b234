"""The figure of a sensitivity study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...phy import System
from ..style import INK, MUTED, look, save, system_colours
from .text import by_setting, leads, subject

_MOST_SETTINGS = 8


@look()
def write_figure(
    spread: pd.DataFrame,
    effects: pd.DataFrame,
    keys: Sequence[str],
    systems: Sequence[System],
    folder: Path,
) -> None:
    """A row for each setting: the throughputs, the leads, and what the first lead hangs on."""
    settings, colours = by_setting(spread, effects, keys)[:_MOST_SETTINGS], system_colours(systems)
    lines = max(max(len(leads(rows)), len(ranking), len(systems)) for _, rows, ranking in settings)
    figure = Figure(figsize=(13, 0.4 + (1.1 + 0.24 * lines) * len(settings)), layout="constrained")
    parts = figure.subfigures(len(settings), squeeze=False)[:, 0]
    for part, (name, rows, ranking) in zip(parts, settings, strict=True):
        part.suptitle(name, x=0.005, ha="left", size=10, weight="bold")
        panels = part.subplots(1, 2 if leads(rows).empty else 3)
        _ranges(panels[0], rows[rows["baseline"] == ""], colours, 1e3)
        panels[0].set(xlabel="Mean throughput, kbit/s", xlim=(0, None))
        if len(leads(rows)):
            _ranges(panels[1], leads(rows), colours, 1)
            panels[1].axvline(0, color=MUTED, lw=0.8)
            panels[1].set_xlabel("Lead, %")
        panels[-1].barh(ranking["assumption"], 100 * ranking["share"], 0.6, color=MUTED)
        panels[-1].set(xlabel=f"Variance of {subject(ranking.iloc[0])}, %", xlim=(0, 100))
        for axes in panels:
            axes.invert_yaxis()
            axes.grid(False, axis="y")
    figure.supxlabel(
        "Bars hold the middle 90 % of the runs, and lines all. The dot is the scenario as written.",
        size=9,
        color=MUTED,
    )
    save(figure, folder / "sensitivity")


def _ranges(axes: Axes, rows: pd.DataFrame, colours: Mapping[str, str], unit: float) -> None:
    for y, (_, row) in enumerate(rows.iterrows()):
        for ends, width in ((["lowest", "highest"], 1), (["p05", "p95"], 8)):
            colour = colours[row["system"]]
            axes.plot(row[ends] / unit, [y, y], color=colour, lw=width, solid_capstyle="butt")
        axes.plot(row["nominal"] / unit, y, "o", color=INK, mec="white", ms=6)
    axes.set_yticks(range(len(rows)), [subject(row) for _, row in rows.iterrows()])
    axes.set_ylim(-0.6, len(rows) - 0.4)
