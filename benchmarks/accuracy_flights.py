"""The rows that default runs log, against the modems, on flights that no calibration saw."""

import sys
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from skygap import analysis, sim
from skygap.analysis.style import MUTED, log_axis, look, system_colours
from skygap.phy import preset
from skygap.scenarios import load

SYSTEMS = ["ss-fbmc", "ss-ofdm", "ldacs"]
FLIGHTS = [
    (["LPPT", "LEBL"], "ldacs-2009", "worst"),
    (["EKCH", "EDDM"], "ldacs-2019", "worst"),
    (["KDFW", "KMSY"], "ldacs-2009", "worst"),
    (["KSEA", "KSFO"], "ldacs-2019", "median"),
    (["EIDW", "EBBR"], "ldacs-2009", "median"),
    (["LIMC", "LHBP"], "ldacs-2009", "quietest"),
    (["CYYZ", "KBOS"], "ldacs-2019", "worst"),
    (["LGAV", "LTFM"], "ldacs-2009", "worst"),
]
ROWS = 54  # of each flight: three for each system, direction and phase
WIDE_FLIGHTS = [
    (["LEAL", "LFML"], "ldacs-2009", "worst"),
    (["ESSA", "EDDB"], "ldacs-2019", "worst"),
    (["KSAT", "KOKC"], "ldacs-2009", "worst"),
    (["KRNO", "KSLC"], "ldacs-2019", "median"),
    (["EGNT", "LFQQ"], "ldacs-2009", "median"),
    (["LIMF", "LOWG"], "ldacs-2009", "quietest"),
    (["CYQB", "KEWR"], "ldacs-2019", "worst"),
    (["LBSF", "LJLJ"], "ldacs-2009", "worst"),
]
WIDE = {
    "systems": ["ss-fbmc-wide", "ss-ofdm-wide", "ldacs-bonded"],
    "dme": {"source": ["navdata", "builtin"]},
    "radio": {"backoff_db": 8},
}
FAR = {"base": "ss-fbmc-wide", "max_bandwidth_khz": 1000, "reach_khz": 750}
RIVALS = ["ldacs-dual", FAR | {"name": "flat-wide", "allocator": "best-flat"}, FAR]


def replayed(
    flight: tuple[list[str], str, str], rows: int = ROWS, **changes: object
) -> pd.DataFrame:
    route, band, channels = flight
    settings = {
        "flights": [{"route": route}],
        "systems": SYSTEMS,
        "directions": ["forward", "reverse"],
        "ground": {"band": band, "channels": channels},
    }
    return analysis.verify(sim.run(load(settings | changes)), rows).rows


def replayed_wide(n: int) -> pd.DataFrame:
    """The wide systems among ILS DMEs; on every other flight, under their masks."""
    return replayed(WIDE_FLIGHTS[n], **WIDE, protection={"enforce": n % 2 == 0, "enabled": False})


def replayed_rivals(n: int) -> pd.DataFrame:
    """The same for the wide systems of `fair-rivals`."""
    protection = {"enforce": n % 2 == 0, "enabled": False}
    return replayed(WIDE_FLIGHTS[n], **WIDE | {"systems": RIVALS}, protection=protection)


def summarise(table: pd.DataFrame) -> None:
    judged = table[table["ber_judged"]]
    print(f"{len(table)} rows, {table['packets'].min():,} packets or more each")
    print(table.groupby(["direction", "phase"]).size().to_string())
    print(f"PER not significantly over twice the logged or 1e-3: {(~table['per_too_high']).sum()}")
    print(f"PER not significantly under half the logged: {(~table['per_too_low']).sum()}")
    print(f"Uncoded BER within 25 % or its interval: {(~judged['ber_off']).sum()} of {len(judged)}")
    fails = table["per_too_high"] | table["per_too_low"] | table["ber_off"]
    print(f"All three: {(~fails).groupby(table['system']).sum().to_dict()}")
    print(f"Trusted: {table['trusted'].sum()}; logged PER over 1e-3: {(table['per'] > 1e-3).sum()}")
    print(table.groupby(["system", "direction"])[["per", "measured_per"]].mean().to_string())
    print(table[fails].to_string())


@look()
def draw(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(8.6, 3.9), layout="constrained")
    colours = system_colours([preset(name) for name in SYSTEMS])
    panels = (
        ("per", "Packet error rate", 1e-4, 0.4, 2),
        ("ber_uncoded", "Uncoded BER", 5e-4, 0.2, 1.25),
    )
    for axes, (column, title, low, high, factor) in zip(figure.subplots(1, 2), panels, strict=True):
        ends = np.array([low, high])
        axes.fill_between(ends, ends / factor, ends * factor, color=MUTED, alpha=0.15, lw=0)
        for (system, direction), rows in table.groupby(["system", "direction"]):
            both = rows[[column, f"measured_{column}"]].clip(lower=low).to_numpy().T
            mark, name = "o" if direction == "forward" else "x", f"{system}, {direction}"
            axes.plot(*both, mark, ms=3.5, mfc="none", color=colours[system], label=name)
        log_axis(axes, "xy")
        axes.set(title=f"{title}; grey is a factor of {factor:g}", xlabel="Logged", ylabel="Modems")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    return figure


if __name__ == "__main__":
    widths = sys.argv[1:] or ["narrow", "wide", "rivals"]
    if "narrow" in widths:
        table = pd.concat(in_parallel(replayed, FLIGHTS), ignore_index=True)
        summarise(table)
        draw(table).savefig(Path(__file__).parents[1] / "docs/figures/flights.png", dpi=110)
    for name, replay in {"wide": replayed_wide, "rivals": replayed_rivals}.items():
        if name in widths:
            summarise(pd.concat(in_parallel(replay, range(len(WIDE_FLIGHTS))), ignore_index=True))
