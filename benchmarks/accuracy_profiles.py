"""How the comparison hangs on the fading: `ten-routes` under each set of profiles."""

from measure import in_parallel

# isort: split
import pandas as pd

from skygap import sim
from skygap.scenarios import load

CASES = {
    "Jakes spectra (default)": {},
    "narrow": {"fading": "narrow"},
    "matolak-sun": {"fading": "matolak-sun"},
    "No fading": {"fading": False},
}


def means_kbps(settings: dict[str, object]) -> pd.Series:
    systems = [{"base": base} | settings for base in ("ldacs", "ss-ofdm", "ss-fbmc")]
    changes = {"systems": systems, "directions": ["forward", "reverse"]}
    totals = sim.run(load("ten-routes", changes)).totals.set_index(["direction", "system"])
    return totals["mean_throughput_bps"].sort_index() / 1e3


if __name__ == "__main__":
    table = pd.DataFrame(in_parallel(means_kbps, CASES.values()), index=list(CASES))
    for direction in ("forward", "reverse"):
        means = table[direction]
        leads = 100 * (means.div(means["ldacs"], axis=0) - 1).drop(columns="ldacs")
        both = means.join(leads.add_suffix(" lead %"))
        print(direction, both.round(1).to_string(), sep="\n")
