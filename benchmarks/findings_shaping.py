"""Where shaping pays: `best-rate` over `best-flat`, by the kind and strength of the interference.

The links are forward and en route, with no mask. The jammer is 25 kHz wide and 100 kHz off the
carrier. Levels are over the noise in 500 kHz.
"""

import itertools
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from skygap import phy, sim
from skygap.analysis.margins import CLEAR_LEAD
from skygap.analysis.style import INK, look
from skygap.phy.units import from_db, to_db
from skygap.scenarios import load
from skygap.sim.replay import Replay

NOISE_W_PER_HZ = 1 / 500e3
SNRS_DB = np.arange(4.0, 40.1, 0.5)
WIDTHS = {"500 kHz": {}, "1,000 kHz": {"max_bandwidth_khz": 1000, "reach_khz": 750}}
# A neighbour on the channel above, whose PSD falls by 40 dB across the upper half of ours.
_SKIRT_HZ = np.arange(-750e3, 751e3, 10e3)
SKIRT = phy.Steady.sampled(_SKIRT_HZ, from_db(-40 * ((250e3 - _SKIRT_HZ) / 250e3).clip(0)))
KINDS = {
    "DME on both sides": ("Peak of each over the noise, dB", np.arange(0.0, 91, 3)),
    "A narrow jammer": ("Power over the noise, dB", np.arange(-10.0, 51, 2)),
    "A neighbour's skirt": ("Its power over the noise, dB", np.arange(0.0, 61, 2)),
}


def link(kind: str, snr_db: float, level_db: float) -> phy.Link:
    level_w = from_db(level_db)
    pulses = steady = ()
    if "DME" in kind:
        pulses = tuple(phy.Interferer(phy.Pulse(each), level_w, 2700) for each in (-5e5, 5e5))
    else:
        spectrum = phy.Steady.band(100e3, 25e3) if "jammer" in kind else SKIRT
        steady = (phy.SteadyInterferer(spectrum, level_w),)
    return phy.Link(from_db(snr_db), NOISE_W_PER_HZ, pulses, "en-route", steady)


def gains(case: tuple[str, str]) -> tuple[np.ndarray, np.ndarray]:
    """Shaping's gain [level, SNR], NaN where neither has a link; and where both are trusted."""
    width, kind = case
    levels_db = KINDS[kind][1]
    links = phy.Links.of([link(kind, snr, level) for level in levels_db for snr in SNRS_DB])
    shaping = phy.preset("ss-fbmc", backoff_db=8, max_boost_db=3.2, **WIDTHS[width])
    both = [phy.predict(each, links) for each in (shaping, shaping.changed(allocator="best-flat"))]
    shaped_bps, flat_bps = (x.throughput_bps * (x.per <= shaping.link_lost_per) for x in both)
    with np.errstate(invalid="ignore", divide="ignore"):
        gain = shaped_bps / flat_bps - 1
    trusted = both[0].trusted & both[1].trusted
    return gain.reshape(len(levels_db), -1), trusted.reshape(len(levels_db), -1)


def flown() -> tuple[np.ndarray, np.ndarray]:
    """The SNR and the strongest neighbouring DME in dB, on the forward links of `fair-rivals`."""
    replay = Replay(sim.run(load("fair-rivals", {"systems": ["ldacs"], "directions": "forward"})))
    (outcome,) = replay.at(replay.instants_s()).evaluate(replay.systems)
    links = outcome.reception.links
    noise_w = links.noise_w_per_hz * 500e3
    is_beside = links.of_each_source(lambda pulse: abs(pulse.offset_hz) < 750e3)
    peak_w = (links.peak_w * is_beside).max(axis=1)
    return to_db(links.signal_w / noise_w), to_db(np.maximum(peak_w / noise_w, 1))


def flying_time(channels: str | None) -> str:
    """The share of the study's time in which shaping gains over 5 %, and by which of its steps."""
    lines = []
    for width, keys in WIDTHS.items():
        names = "best-flat", "best-window", "best-rate"
        changes = {
            "systems": [{"name": x, "base": "ss-fbmc", "allocator": x} | keys for x in names]
        }
        changes |= {"ground": {"channels": channels}} if channels else {}
        log = sim.run(load("fair-rivals", changes)).log
        for direction, rows in log.groupby("direction"):
            rate = rows.pivot(index=["flight", "time_s"], columns="system", values="throughput_bps")
            over_flat, over_window = (
                np.mean(rate["best-rate"] > (1 + CLEAR_LEAD) * rate[each]) for each in names[:2]
            )
            lines.append(
                f"{channels or 'world'}, {width}, {direction}: {100 * over_flat:.1f} % of the "
                f"time; {100 * over_window:.1f} % by avoiding interference"
            )
    return "\n".join(lines)


@look()
def draw(found: dict[tuple[str, str], tuple[np.ndarray, np.ndarray]]) -> Figure:
    figure = Figure(figsize=(10.5, 6), layout="constrained")
    panels = figure.subplots(len(WIDTHS), len(KINDS), sharex=True).ravel()
    snr_db, peak_db = flown()
    for axes, ((width, kind), (gain, trusted)) in zip(panels, found.items(), strict=True):
        label, levels_db = KINDS[kind]
        percent = np.minimum(100 * gain, 1e3)
        mesh = axes.pcolormesh(SNRS_DB, levels_db, percent, cmap="Blues", vmin=0, vmax=30)
        axes.contour(SNRS_DB, levels_db, percent, [100 * CLEAR_LEAD], colors=INK, linewidths=0.8)
        axes.contourf(SNRS_DB, levels_db, ~trusted, [0.5, 2], colors="none", hatches=["///"])
        if "DME" in kind:
            axes.plot(snr_db, peak_db, ".", color="#d55e00", ms=1.5)
        axes.set(title=f"{kind}; {width}", ylabel=label)
        axes.set_xlim(SNRS_DB[[0, -1]])
        axes.grid(False)
    figure.supxlabel("SNR in 500 kHz, dB", size="medium")
    figure.colorbar(mesh, ax=panels, shrink=0.6, extend="max", label="Shaping over best-flat, %")
    keys = {
        "A gain of 5 %": Line2D([], [], color=INK, lw=0.8),
        "Flown links, by their strongest DME": Line2D([], [], color="#d55e00", marker=".", ls=""),
        "Not trusted": Patch(fill=False, hatch="///"),
    }
    figure.legend(keys.values(), keys, loc="outside upper left", ncols=3)
    return figure


if __name__ == "__main__":
    cases = list(itertools.product(WIDTHS, KINDS))
    found = dict(zip(cases, in_parallel(gains, cases), strict=True))
    for case, (gain, _) in found.items():
        print(case, f"{100 * np.mean(gain[~np.isnan(gain)] > CLEAR_LEAD):.0f} % of the links")
    draw(found).savefig(Path(__file__).parents[1] / "docs/figures/shaping.png", dpi=100)
    print(*in_parallel(flying_time, [None, "median", "worst"]), sep="\n")
