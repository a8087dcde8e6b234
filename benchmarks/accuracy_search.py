"""The allocators against the exhaustive search, on links of flights that they were not tuned on.

Half of the links have a mask that binds. Arguments, if any, are the systems to judge.
"""

import sys

from measure import in_parallel

# isort: split
import exhaustive
import numpy as np
import pandas as pd

from skygap import phy, sim
from skygap.phy.under_mask import limited
from skygap.scenarios import load
from skygap.sim.replay import Replay

FLIGHTS = [
    (["LEVC", "LFPO"], "median"),
    (["ESGG", "EDDS"], "worst"),
    (["KIAH", "KMEM"], "quietest"),
    (["KPDX", "KSJC"], "median"),
    (["CYUL", "KPHL"], "worst"),
]
FAR = {"base": "ss-fbmc-wide", "max_bandwidth_khz": 1000, "reach_khz": 750}
SYSTEMS = {
    **{name: name for name in ("ss-fbmc-wide", "ss-fbmc", "ss-ofdm", "ss-ofdm-wide", "ldacs-dual")},
    "far": FAR,
    "far-flat": FAR | {"allocator": "best-flat"},
    "wide-flat": {"base": "ss-fbmc-wide", "allocator": "best-flat"},
}
LINKS = 20  # of each flight, with masks and without


def flown(name: str, route: list[str], channels: str, masked: bool) -> tuple[phy.System, phy.Links]:
    """The links of one flight that are up; if `masked`, those on which the mask binds."""
    settings = {
        "step_s": 20,
        "flights": [{"route": route}],
        "systems": [SYSTEMS[name]],
        "ground": {"channels": channels},
        "dme": {"source": ["navdata", "builtin"]},
        "radio": {"backoff_db": 8},
        "protection": {"enforce": masked, "enabled": False},
    }
    replay = Replay(sim.run(load(settings)))
    (outcome,) = replay.at(replay.instants_s()).evaluate(replay.systems)
    system, links = outcome.system, outcome.reception.links
    flat = np.tile(phy.Choice.flat(system).share, (len(links), 1))
    is_cut = (limited(system.radio, links.masks, flat) < 0.9 * flat).any(axis=1)
    return system, links.take(outcome.up & (is_cut | (not (masked and system.is_wide))))


def ratios(system: phy.System, links: phy.Links) -> pd.DataFrame:
    """What `system` delivers over each rival, on the links where anything meets the target."""
    ours = phy.predict(system, links)
    ours_bps = np.where(ours.per <= system.target_per, ours.throughput_bps, 0)
    twin_bps = phy.predict(system.changed(max_bandwidth_khz=500), links).throughput_bps
    found = [exhaustive.search(system, links.take(np.array([n]))) for n in range(len(links))]
    fills = system.allocator == "best-rate"
    rivals = {
        "exhaustive": [x.best_bps if fills else x.window_bps for x in found],
        "best window": [each.window_bps for each in found],
        "narrow twin": twin_bps,
    }
    table = pd.DataFrame(rivals)
    return table.rdiv(ours_bps, axis=0)[table["exhaustive"] > 0]


def judged(case: tuple[str, int, bool]) -> pd.DataFrame:
    base, n, masked = case
    system, links = flown(base, *FLIGHTS[n], masked)
    rows = np.random.default_rng(n).choice(len(links), LINKS, replace=False)
    return ratios(system, links.take(rows))


if __name__ == "__main__":
    for name in sys.argv[1:] or SYSTEMS:
        cases = [(name, n, masked) for n in range(len(FLIGHTS)) for masked in (False, True)]
        gain = 100 * (pd.concat(in_parallel(judged, cases)) - 1)
        summary = {
            "mean, %": gain.mean(),
            "worst, %": gain.min(),
            "links over 1 % under": (gain < -1).sum(),
            "over 3 % under": (gain < -3).sum(),
        }
        print(f"{name}, {len(gain)} links\n{pd.DataFrame(summary).round(2)}\n", flush=True)
