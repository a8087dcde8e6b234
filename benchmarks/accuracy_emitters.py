"""The coded model against the modems among steady spectra, Link 16 and bursts."""

import sys

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from accuracy_hard import as_chosen
from emitter_links import KINDS, compare, emitter_link
from thresholds import at_level

SEEDS = range(1000, 1150)  # the range that is trusted was set on lower ones


def judged(task: tuple[str, str, int]) -> dict[str, object]:
    """The error in dB with a fixed scheme, and then what the adaptive system does on that link."""
    row, (choice, link) = compare(*task), emitter_link(*task)
    level_db = min(row["measured_db"], 35) + np.random.default_rng(task[2]).uniform(0, 4)
    adapted = as_chosen(choice.system.changed(scheme="adaptive"), at_level(link, level_db), task[2])
    return row | {f"adapted_{key}": value for key, value in adapted.items()}


def summary(rows: pd.DataFrame) -> pd.Series:
    error_db, sure = rows["error_db"].abs(), rows["adapted_trusted"]
    figures = {
        "links": len(rows),
        "% within 0.5 dB": 100 * (error_db <= 0.5).mean(),
        "1 dB": 100 * (error_db <= 1).mean(),
        "trusted": rows["trusted"].sum(),
        "% of those within 0.5 dB": 100 * (error_db[rows["trusted"]] <= 0.5).mean(),
        "adapted and trusted": sure.sum(),
        "of those wrong": rows["adapted_wrong"][sure].sum(),
        "of the others": rows["adapted_wrong"][~sure].sum(),
    }
    return pd.Series(figures).round()


if __name__ == "__main__":
    name = sys.argv[1] if sys.argv[1:] else "judging"
    tasks = [(name, kind, seed) for kind in KINDS for seed in SEEDS]
    table = pd.DataFrame(in_parallel(judged, tasks))
    for keys in (["kind"], ["kind", "direction"]):
        print(table.groupby(keys).apply(summary).to_string())
    print(table[table["adapted_wrong"]].filter(regex="kind|seed|adapted").to_string())
