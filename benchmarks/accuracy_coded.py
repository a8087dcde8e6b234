"""The coded abstraction against the modems, on links that no calibration saw.

The arguments may name some of the sets of links.
"""

import sys
from functools import partial

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from coded_links import random_link
from thresholds import PERS, at_level, measured_thresholds, predicted_db

from skygap.phy.measurement import predict_choice

COUNTS = {"fading": 60, "reverse-fading": 120, "static": 40, "reverse": 60}
FIRST_SEED = {"reverse-fading": 1000, "reverse": 1000}  # the model was developed on lower ones


def compare(links: str, seed: int) -> list[dict[str, object]]:
    choice, link = random_link(links, seed)
    rows = []
    for per, (level_db, noise_db) in zip(PERS, measured_thresholds(links, seed), strict=True):
        ours_db, floor = predicted_db(choice, link, per), np.isinf(level_db)
        rows.append(
            {
                "links": links,
                "per": per,
                "seed": seed,
                "waveform": choice.system.waveform,
                "scheme": choice.scheme.name,
                "blanking": choice.system.blanking,
                "phase": link.phase,
                "pulse_db": round(10 * np.log10(max(each.peak_w for each in link.interferers))),
                "snr_db": level_db,
                "noise_db": noise_db,
                "floor": floor,
                "trusted": predict_choice(
                    choice, at_level(link, min(ours_db, level_db, 50))
                ).trusted[0],
                "error_db": 0.0 if floor and np.isinf(ours_db) else ours_db - level_db,
                "per_ratio": np.nan
                if floor
                else predict_choice(choice, at_level(link, level_db)).per[0] / per,
            }
        )
    return rows


if __name__ == "__main__":
    results = [
        in_parallel(partial(compare, links), FIRST_SEED.get(links, 0) + np.arange(COUNTS[links]))
        for links in sys.argv[1:] or COUNTS
    ]
    table = pd.DataFrame([row for links in results for link in links for row in link])
    table["size_db"] = table["error_db"].abs()
    trusted = table[table["trusted"]]
    sets = pd.concat([table, trusted.assign(links=trusted["links"] + ", trusted")])
    summary = sets.groupby(["links", "per"], sort=False).agg(
        count=("size_db", "size"),
        within_half_db=("size_db", lambda size: (size <= 0.5).mean()),
        within_1_db=("size_db", lambda size: (size <= 1).mean()),
        median_db=("error_db", "median"),
        floors=("floor", "sum"),
        noise_db=("noise_db", "median"),
    )
    print(summary.round(3).to_string())
    worst = table.sort_values("size_db", ascending=False).groupby("links").head(5)
    print(
        worst.sort_values("links", kind="stable")
        .drop(columns=["size_db", "floor"])
        .round(2)
        .to_string()
    )
