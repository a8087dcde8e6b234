"""The paper's numbers beside ours."""

import numpy as np
import pandas as pd

from ...phy import Pulse
from ...phy.channel.pulses import band_energy_s
from .error_curves import awgn_ber, largest_k_near_awgn
from .setting import (
    SHAPES,
    Bench,
    choose,
    efficiency,
    ldacs_efficiency_as_in_paper,
    paper_link,
    shannon_bps,
)

_UNSAID = np.nan


def numbers(bench: Bench) -> pd.DataFrame:
    """`quantity`, `paper` and `ours`. The paper's value is NaN where it gives none."""
    pair_s = band_energy_s(Pulse(0.0), (0.0,), 2e6)[0]
    rows = [("Mean over peak power of a DME pair, equation (5)", 0.22018, pair_s / 24e-6)]
    for loss_db, note in ((2.0, "with the fitted 2 dB"), (0.0, "without the fitted 2 dB")):
        for shape, count in zip(SHAPES, (62, 14), strict=True):
            ours: float = int(
                np.count_nonzero(choose("ss-fbmc", paper_link(shape, 200, 10, loss_db)).share)
            )
            rows.append((f"Subcarriers, {shape} pulses at 200 km, {note}", count, ours))
        link = paper_link("DME", 60, loss_db=loss_db)
        rows.append((f"SS bit/s/Hz, {note}", 6.42, efficiency(choose("ss-fbmc", link), link)))
    rows.append(("LDACS bit/s/Hz, noise over 625 kHz", 6.04, ldacs_efficiency_as_in_paper(link)))
    for shape, k in zip(SHAPES, (1, 3), strict=True):
        for within_db, ours in zip(
            (0.5, 1), largest_k_near_awgn(shape, bench, (0.5, 1)), strict=True
        ):
            rows.append(
                (f"Largest K within {within_db} dB of AWGN at 10 dB, {shape} pulses", k, ours)
            )
    return pd.DataFrame(rows + _like_for_like(bench), columns=["quantity", "paper", "ours"])


def _like_for_like(bench: Bench) -> list[tuple[str, float, float]]:
    """What the paper leaves out. These rows use no fitted loss."""
    link, rows = paper_link("DME", 60, loss_db=0), []
    for base in ("ss-fbmc", "ss-ofdm", "ldacs"):
        choice = choose(base, link)
        mbps, grid = shannon_bps(choice, link) / 1e6, choice.system.grid
        rows.append((f"Equation (3) in Mbit/s, DME at 60 km, {base}", mbps))
        if grid.symbol_s > grid.useful_s:
            rows.append(
                (f"The same less the cyclic prefix, {base}", mbps * grid.useful_s / grid.symbol_s)
            )
    for eb_n0_db in (10, 14):
        tally = bench.ber("ss-fbmc", link, eb_n0_db, allocator="equal-power")
        rows.append((f"BER at {eb_n0_db} dB, AWGN", awgn_ber(eb_n0_db)))
        rows.append((f"BER at {eb_n0_db} dB, DME at 60 km, ss-fbmc", tally.rate or np.nan))
    link = paper_link("DME", 10, loss_db=0)
    for base, kind in (
        ("ss-fbmc", "none"),
        ("ss-ofdm", "none"),
        ("ss-ofdm", "fixed"),
        ("ss-ofdm", "allocation"),
    ):
        tally = bench.ber(base, link, 10, allocator="equal-power", receive_filter=kind)
        rows.append((f"BER at 10 dB, DME at 10 km, {base}, filter: {kind}", tally.rate or np.nan))
    return [(quantity, _UNSAID, float(ours)) for quantity, ours in rows]
