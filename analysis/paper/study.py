"""Reproducing the paper into a folder."""

import os
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...phy.modem.monte_carlo import Stop
from ...sim.output import staged_folder
from ..style import MUTED, look
from . import error_curves, spectra
from .numbers import numbers
from .setting import FITTED, Bench


def reproduce_paper(
    folder: str | os.PathLike[str],
    quick: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Draw the figures of Jamal and Matolak from our modems, and return their numbers and ours."""
    rng = np.random.default_rng(1)
    curves = Bench(rng, Stop(2e5, relative_width=0.2) if quick else Stop(6e6, relative_width=0.05))
    points = Bench(rng, Stop(1e6, relative_width=0.08) if quick else Stop(2e7, relative_width=0.02))
    figures: dict[str, Callable[[], Figure]] = {
        "figure-01": spectra.subcarrier_interference,
        "figure-02": lambda: spectra.pulse_spectra(rng),
        "figure-05": lambda: spectra.received_spectra(5, "DME", rng),
        "figure-06": lambda: spectra.received_spectra(6, "rectangular", rng),
        "figure-07": lambda: error_curves.against_ldacs(curves),
        "figure-08": lambda: error_curves.by_k(8, "DME", curves),
        "figure-09": lambda: error_curves.by_k(9, "rectangular", curves),
        "figure-10": error_curves.capacity,
        "like-for-like": lambda: error_curves.like_for_like(curves),
    }
    facts = {"skygap": version("skygap"), "quick": quick}
    with staged_folder(Path(folder), "paper.json", facts) as staging, look():
        for done, (name, draw) in enumerate(figures.items(), 1):
            figure = draw()
            figure.supxlabel(FITTED, size=7, color=MUTED)
            figure.savefig(staging / f"{name}.png", dpi=130)
            if progress:
                progress(done, len(figures) + 1)
        table = numbers(points)
        table.to_csv(staging / "numbers.csv", index=False, float_format="%.5g")
    return table
