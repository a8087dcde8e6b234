"""Figures of a sweep."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...phy import System
from ..style import INK, MARKERS, look, save, system_colours
from .text import in_words

MAX_PANELS = 24


@look()
def write_figures(
    overview: pd.DataFrame, keys: Sequence[str], systems: Sequence[System], folder: Path
) -> None:
    """Throughput, availability, and the gain over any baseline, as PNG and PDF."""
    colours = system_colours(systems)
    title = "Mean throughput of a lone aircraft, kbit/s"
    figures = {"throughput": _panels(_in_kbps(overview, "throughput"), keys, colours, title)}
    if (overview["availability"] < 1).any():
        lost = overview.assign(value=100 * (1 - overview["availability"]), half=np.nan)
        figures["availability"] = _panels(lost, keys, colours, "Time without a link, %")
    others = overview[overview["system"] != overview["baseline"]]
    if len(others):
        title = f"Mean throughput over that of {' or '.join(others['baseline'].unique())}, kbit/s"
        figures["differences"] = _panels(_in_kbps(others, "gain"), keys, colours, title)
    for name, figure in figures.items():
        save(figure, folder / name)


def _in_kbps(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """With the `value` to draw, and `half` its interval."""
    return table.assign(
        value=table[f"{quantity}_bps"] / 1e3, half=table[f"{quantity}_half_bps"] / 1e3
    )


def _panels(
    table: pd.DataFrame, keys: Sequence[str], colours: Mapping[str, str], title: str
) -> Figure:
    """The key with the most values runs along x. The others and the direction make the panels."""
    along = max(keys, key=lambda key: table[key].nunique(), default="direction")
    across = [key for key in (*keys, "direction") if key != along and table[key].nunique() > 1]
    panels = [rows for _, rows in table.groupby(across, sort=False)] if across else [table]
    if table["half"].notna().any():
        title += ", with 95 % intervals over routes or seeds"
    if len(panels) > MAX_PANELS:
        title += f" (the first {MAX_PANELS} of {len(panels)} panels)"
        panels = panels[:MAX_PANELS]

    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    lines = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(7, 3.6 * columns), 1 + 3 * lines), layout="constrained")
    styles = {
        name: (colour, MARKERS[n % len(MARKERS)])
        for n, (name, colour) in enumerate(colours.items())
        if (table["system"] == name).any()
    }
    first = None
    for n, rows in enumerate(panels):
        axes = figure.add_subplot(lines, columns, n + 1, sharey=first)
        first = first or axes
        _draw(axes, rows, table[along], styles)
        axes.set_title(
            "\n".join(_short(f"{key} = {in_words(str(rows[key].iloc[0]))}", 48) for key in across)
        )
    handles = [Line2D([], [], color=c, marker=m, linestyle="") for c, m in styles.values()]
    figure.legend(handles, list(styles), loc="outside lower center", ncols=min(len(styles), 4))
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    return figure


def _draw(
    axes: Axes,
    rows: pd.DataFrame,
    along: pd.Series,
    styles: Mapping[str, tuple[str, str]],
) -> None:
    """Curves over a key whose values are numbers, and markers side by side over any other."""
    is_number = along.dtype.kind in "if"
    values = along.unique().tolist()
    for n, (name, (colour, marker)) in enumerate(styles.items()):
        own = rows[rows["system"] == name]
        if is_number:
            own = own.sort_values(along.name)
            x = own[along.name].to_numpy(float)
        else:
            x = np.array([values.index(each) for each in own[along.name]], float)
            x += (n - (len(styles) - 1) / 2) * 0.4 / len(styles)
        axes.errorbar(
            x,
            own["value"],
            own["half"],
            color=colour,
            marker=marker,
            markersize=5,
            linestyle="-" if is_number else "",
        )
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_xlabel(_short(str(along.name), 48))
    if not is_number:
        labels = [_short(in_words(str(each)), 32) for each in values]
        slanted = sum(map(len, labels)) > 36
        axes.set_xticks(
            range(len(values)), labels, rotation=30 * slanted, ha="right" if slanted else "center"
        )
        axes.set_xlim(-0.5, len(values) - 0.5)
        axes.grid(False, axis="x")


def _short(text: str, width: int) -> str:
    return textwrap.fill(text, width, max_lines=2, placeholder="…")
