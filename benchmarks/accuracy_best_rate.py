"""best-rate against every fixed K on the bundled flights, and its choices through the modems."""

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd

from skygap import analysis, sim
from skygap.phy import Stop, measure
from skygap.scenarios import bundled, load

KS = (0.1, 0.3, 1, 3, 10, 30, 100, 1e4)
BASES = ("ss-fbmc", "ss-ofdm")
THINNED = {
    "europe-hour": {"step_s": 60},
    "ten-routes": {"sweep": {}},
    "alpine-fleet": {"traffic": [], "protection": {}},
}
CASES = [(name, {}) for name in bundled()] + [
    ("frankfurt-rome", {"ground.channels": "worst", "ground.band": "ldacs-2019"})
]


def against_k(case: tuple[str, dict[str, object]]) -> list[dict[str, object]]:
    name, changes = case
    rows = []
    for base in BASES:
        fixed = [
            {"name": f"K={k:g}", "base": base, "allocator": "water-filling", "k": k} for k in KS
        ]
        summary = sim.run(
            load(name, THINNED.get(name, {}) | changes | {"systems": [base, *fixed]})
        ).summary
        rates = summary.pivot(
            index=["flight", "direction"], columns="system", values="mean_throughput_bps"
        )
        gain = rates[base] / rates.drop(columns=base).max(axis=1) - 1
        row = {"scenario": name + " (worst)" * bool(changes), "system": base, "flights": len(gain)}
        rows.append(
            row
            | {
                "behind": (gain < 0).sum(),
                "by_over_0.01_%": (gain < -1e-4).sum(),
                "least_gain_%": 100 * gain.min(),
                "mean_gain_%": 100 * gain.mean(),
            }
        )
    return rows


def through_the_modems(case: tuple[str, dict[str, object]]) -> list[dict[str, object]]:
    """Instants at which best-rate dropped subcarriers, where it has the least margin."""
    result = sim.run(load(case[0], case[1] | {"systems": list(BASES), "step_s": 5}))
    log, rng, rows = result.log, np.random.default_rng(1), []
    narrowed = log[(log["active_subcarriers"] < 62) & (log["per"] <= 0.01)]
    for row in narrowed.sample(16, random_state=1).itertuples():
        link = analysis.explain(result, row.time_s).links[BASES.index(row.system)]
        choice = link.prediction.choice(link.system, link.links)
        packets = measure(choice, link.links[0], rng, Stop(3000 * 814 * choice.scheme.bits)).packets
        rows.append(
            {
                "predicted": row.per,
                "measured": packets.rate,
                "over_target": packets.interval()[0] > 0.01,
            }
        )
    return rows


if __name__ == "__main__":
    print(
        pd.DataFrame([row for rows in in_parallel(against_k, CASES) for row in rows])
        .round(3)
        .to_string()
    )
    single = [case for case in CASES if case[0] in ("frankfurt-rome", "new-york-chicago")]
    checked = pd.DataFrame(
        [row for rows in in_parallel(through_the_modems, single) for row in rows]
    )
    print(f"{len(checked)} instants; clearly over the 1 % target: {checked['over_target'].sum()}")
    print(checked[["predicted", "measured"]].agg(["mean", "max"]).round(4).to_string())
