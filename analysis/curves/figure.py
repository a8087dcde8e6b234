"""The figure of `skygap curve`, two columns of a paper wide."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...phy import System
from ..style import INK, MARKERS, Figure, log_axis, look, system_colours

_LABELS = {"snr_db": "SNR in 500 kHz, dB", "ebn0_db": "Eb/N0, dB"}
_RATES = {"ber": ("Bit error rate", 1e-7), "per": ("Packet error rate", 1e-4)}


@look(font_size=8, lines_linewidth=1.1)
def curve_figure(table: pd.DataFrame, along: str, systems: Sequence[System]) -> Figure:
    colours, adapts = system_colours(systems), any(len(each.schemes) > 1 for each in systems)
    figure = Figure(figsize=(7.2, 3.2), layout="constrained")
    panels, both = figure.subplots(1, 2 + adapts, sharex=True), table["interference"].nunique() > 1
    markers = {name: MARKERS[n % len(MARKERS)] for n, name in enumerate(colours)}
    for (name, interference), rows in table.groupby(["system", "interference"], sort=False):
        colour, plain = colours[name], both and not interference
        for axes, column in zip(panels, (*_RATES, "throughput_bps"), strict=False):
            values = rows[column] / (1 if column in _RATES else 1e3)
            axes.plot(rows[along], values, "--" if plain else "-", color=colour)
            axes.plot(rows[along], values.mask(rows["trusted"]), "x", color=colour, ms=3)
            if f"measured_{column}" in rows:
                _measured(
                    axes,
                    rows,
                    along,
                    f"measured_{column}",
                    colour=colour,
                    marker=markers[name],
                    hollow=plain,
                )
    for axes, (label, lowest) in zip(panels, _RATES.values(), strict=False):
        log_axis(axes)
        axes.set(ylabel=label, ylim=(lowest, 1.3))
    for axes in panels:
        axes.set_xlabel(_LABELS[along])
    if adapts:
        panels[-1].set(ylabel="Throughput, kbit/s", ylim=(0, None))

    measured = "measured_per" in table
    keys = {
        name: Line2D([], [], color=colour, marker=markers[name] * measured, ms=4)
        for name, colour in colours.items()
    }
    if both:
        keys["without interferers"] = Line2D([], [], color=INK, ls="--")
    if measured:
        keys["modems, 95 % interval"] = Line2D([], [], color=INK, ls="", marker="o", ms=4)
    if not table["trusted"].all():
        keys["prediction not trusted"] = Line2D([], [], color=INK, ls="", marker="x", ms=4)
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=min(len(keys), 5))
    return figure


def _measured(
    axes: Axes,
    rows: pd.DataFrame,
    along: str,
    column: str,
    *,
    colour: str,
    marker: str,
    hollow: bool,
) -> None:
    """Points at which no error was seen are left out."""
    rows = rows[rows[column] > 0]
    reach = np.abs(rows[[f"{column}_low", f"{column}_high"]].to_numpy().T - rows[column].to_numpy())
    face = "white" if hollow else colour
    axes.errorbar(rows[along], rows[column], reach, fmt=marker, c=colour, mfc=face, ms=3.5, lw=0.7)
