"""best-rate against every fixed K on the bundled flights."""

from measure import in_parallel

# isort: split
import pandas as pd

from skygap import sim
from skygap.scenarios import bundled, load

KS = (0.1, 0.3, 1, 3, 10, 30, 100, 1e4)
BASES = ("ss-fbmc", "ss-ofdm")
THINNED = {
    "europe-hour": {"step_s": 60},
    "ten-routes": {"sweep": {}},
    "alpine-fleet": {"traffic": [], "protection": {}},
}
CASES = [(name, {}) for name in bundled() if not load(name).settings.protection.enforce] + [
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


if __name__ == "__main__":
    print(
        pd.DataFrame([row for rows in in_parallel(against_k, CASES) for row in rows])
        .round(3)
        .to_string()
    )
