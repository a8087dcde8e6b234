"""Fit the coded model's networks to the modems, and write correction.json.

It starts from no networks. Each stage measures new links where the model of the stage before puts
their waterfalls, and with the choices that it makes on calibration flights. Each direction takes
about two hours of one core; name one as the argument to fit it alone. The shipped file is replaced
only at the end, and a run that was stopped goes on from its measurements.
"""

import json
import subprocess
import sys
from datetime import date
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from calibration_data import FOLDER, KINDS, WIDE_KINDS, points_of
from network_fit import fit
from scipy.special import log_ndtr, xlogy

from skygap.phy import Links
from skygap.phy.abstraction.calibration import BER_REACH, LEVER_REACH
from skygap.phy.abstraction.coded import correction, networks
from skygap.phy.abstraction.coded.block_deficit import block_deficit, modulations
from skygap.phy.abstraction.coded.channel_ber import BER_INPUTS, mixed_ber
from skygap.phy.abstraction.coded.features import WIDE_FEATURES, features, wide_features
from skygap.phy.abstraction.coded.packet_error_rate import uncorrected_rates
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.uncoded.error_rates import error_rates
from skygap.phy.measurement import transmission

# For each stage and direction: how many links of each of KINDS.
STAGES = {
    1: {"forward": (700, 120), "reverse": (420, 120, 240)},
    2: {"forward": (250, 300, 750), "reverse": (420, 240, 780)},
    3: {"forward": (0, 240, 150, 240), "reverse": (240, 300, 780, 240)},
    4: {"forward": (0, 0, 0, 0, 200), "reverse": (0, 0, 0, 0, 120)},
}
WIDE_STAGES = {  # of WIDE_KINDS
    5: {"forward": (420, 180), "reverse": (240, 180)},
    6: {"forward": (0, 0, 300), "reverse": (0, 0, 60)},
    7: {"forward": (300, 0, 420), "reverse": (0, 0, 180)},
    8: {"forward": (0, 0, 0, 300)},
    9: {"forward": (0, 0, 0, 0, 180), "reverse": (0, 0, 0, 0, 60)},
    10: {"forward": (0, 0, 0, 0, 120)},
    11: {"forward": (0, 0, 0, 0, 0, 150), "reverse": (0, 0, 0, 0, 0, 210)},
}
WIDE_DECAY = 0.03
DECAYS = {"forward": 0.012, "reverse": 0.012, "ber": 0.01}  # of the weights; cross-validated
UNITS = {"forward": 32, "reverse": 32, "ber": 16}  # in each hidden layer
# Packets fail together, and so count as this many times fewer trials; bits likewise.
CLUSTERS = {"forward": 4.5, "reverse": 2.0, "ber": 20.0}
# The error in z, or in the logarithm of the BER, that no network will get under.
MISFITS = {"forward": 0.1, "reverse": 0.1, "ber": 0.05}

Task = tuple[int, str, str, int]  # a link's stage, kind, direction and number


def so_far(stage: int, direction: str) -> Path:
    """The file with the networks that a stage starts from."""
    return FOLDER / f"before-{stage}-{direction}.json"


def rows_of(task: Task) -> list[dict[str, object]]:
    """The model's figures beside the counts, for each point on one link."""
    networks.source = so_far(task[0], task[2])
    points = points_of(task)
    choice = points[0].choice
    radio = transmission(choice, points[0].link).radio
    fading = radio.fading
    links = Links.of([each.link for each in points]).with_skirts(radio.skirts)
    link = np.arange(len(points))
    share, scheme = np.tile(choice.share, (len(link), 1)), radio.schemes.index(choice.scheme)
    deficit = block_deficit(radio, split_interference([radio], links), share)
    z = correction.probit(uncorrected_rates(radio, deficit)[0][:, scheme])
    weight = correction.weight(z, fading, deficit.pulsed[:, modulations(radio)[1][scheme]])
    pairs = radio, deficit, link, np.full(len(link), scheme), z
    inputs = correction.inputs(*pairs)
    described = tuple(features(*pairs[:-1]))
    names = {radio.direction: ("z", *described), f"{radio.direction}-ber": BER_INPUTS + described}
    names |= {f"wide-{name}": each + WIDE_FEATURES for name, each in names.items()}
    columns = [(radio.direction, "packets", z, weight, inputs, correction.levers(*pairs))]
    if fading:
        ber, _ = error_rates(deficit.powers, choice.scheme.bits, fading, 0, radio.grid.slots)
        ber, inputs = mixed_ber(radio, deficit, link, choice.scheme.bits, ber, inputs[:, 1:])
        ones = np.ones(len(link))
        levers = BER_REACH * ones[:, None]
        columns.append(
            (f"{radio.direction}-ber", "channel_bits", np.log(ber), ones, inputs, levers)
        )
    if radio.is_wide:  # its networks are fitted to what the others leave
        wide = wide_features(radio, deficit)
        columns = [
            (
                f"wide-{name}",
                counted,
                base + weight * (networks.network(name)(inputs) * levers).sum(axis=1),
                weight * correction.wide_weight(wide),
                np.hstack([inputs, wide]),
                levers,
            )
            for name, counted, base, weight, inputs, levers in columns
        ]
    return [
        {"task": task, "point": n, "network": name, "base": base[n], "weight": weight[n]}
        | {"names": names[name]}
        | {"inputs": inputs[n], "levers": levers[n], "trials": tally.trials, "errors": tally.errors}
        for name, counted, base, weight, inputs, levers in columns
        for n, tally in enumerate(getattr(each.counted, counted) for each in points)
    ]


def misfit(name: str, table: pd.DataFrame):
    """A function from shifts and rows to the deviance in units of its noise, and its slope."""
    base, weight, trials, errors = table[["base", "weight", "trials", "errors"]].to_numpy(float).T
    trials, errors = trials / CLUSTERS[name], errors / CLUSTERS[name]
    rate = np.clip(errors, 0.3, trials - 0.3) / trials
    if name == "ber":
        information = errors
    else:
        z = correction.probit(rate)
        information = trials * np.exp(-(z**2)) / (2 * np.pi * rate * (1 - rate))
    scale = 1 + information * MISFITS[name] ** 2
    best = xlogy(errors, errors / trials) + xlogy(trials - errors, 1 - errors / trials)

    def of(shift: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, wrong, right = base[rows] + weight[rows] * shift, errors[rows], (trials - errors)[rows]
        if name == "ber":
            x = np.minimum(x, -0.1)
            log_wrong, log_right, log_density = x, np.log1p(-np.exp(x)), x
        else:
            log_wrong, log_right, log_density = log_ndtr(x), log_ndtr(-x), -(x**2) / 2 - 0.9189
        slope = right * np.exp(log_density - log_right) - wrong * np.exp(log_density - log_wrong)
        deviance = 2 * (best[rows] - wrong * log_wrong - right * log_right) / scale[rows]
        return np.maximum(deviance, 0), slope * weight[rows] / scale[rows]

    return of


def fitted(job: tuple[str, pd.DataFrame]) -> dict[str, object]:
    """One network's entry in correction.json."""
    name, table = job
    kind = name.split("-")[-1]
    table = table[table["weight"] > 0]
    inputs, of = np.stack(table["inputs"]), misfit(kind, table)

    def slope(shift: np.ndarray, rows: np.ndarray) -> np.ndarray:
        deviance, plain = of(shift, rows)
        return plain / np.sqrt(1 + deviance / 4)  # a wild point pulls no harder than a bad one

    decay = WIDE_DECAY if name.startswith("wide") else DECAYS[kind]
    layers = fit(inputs, np.stack(table["levers"]), slope, decay, width=UNITS[kind])
    return {
        "inputs": table["names"].iloc[0],
        "outputs": ["log BER"] if kind == "ber" else list(LEVER_REACH),
        "made": {
            "by": "benchmarks/calibrate.py",
            "on": date.today().isoformat(),
            "at_commit": _commit(),
            "starting_from": "no networks",
            "links": pd.Series([kind for _, kind, *_ in set(table["task"])])
            .value_counts()
            .sort_index()
            .to_dict(),
            "points": len(table),
            "weight_decay": decay,
        },
        "lowest": inputs.min(axis=0).round(3).tolist(),
        "highest": inputs.max(axis=0).round(3).tolist(),
        "layers": [np.float64(each).round(4).tolist() for each in layers],
    }


def _commit() -> str:
    command = ["git", "rev-parse", "--short", "HEAD"]
    found = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    return found.stdout.strip() or "unknown"


def tasks_of(stage: int, direction: str) -> list[Task]:
    counts = (STAGES | WIDE_STAGES)[stage].get(direction, ())
    return [
        (stage, kind, direction, n)
        for kind, count in zip(KINDS if stage in STAGES else WIDE_KINDS, counts, strict=False)
        for n in range(count)
    ]


def write(path: Path, entries: dict[str, object]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(dict(sorted(entries.items())), separators=(",", ":"))
    path.write_text(text.replace("],", "],\n") + "\n")


def calibrated(direction: str) -> dict[str, object]:
    """The entries of one direction's networks."""
    entries: dict[str, object] = {}
    for stages in (STAGES, WIDE_STAGES):
        rows = []
        for stage in (each for each in stages if direction in stages[each]):
            write(so_far(stage, direction), entries)
            links = in_parallel(rows_of, tasks_of(stage, direction), 30)
            rows += [row for link in links for row in link]
            jobs = dict(iter(pd.DataFrame(rows).groupby("network")))
            entries |= dict(zip(jobs, in_parallel(fitted, jobs.items()), strict=True))
            print(f"Stage {stage}, {direction}: {len(links):,} links", flush=True)
    return entries


if __name__ == "__main__":
    for direction in sys.argv[1:] or ["forward", "reverse"]:
        entries = calibrated(direction)
        write(networks.SHIPPED, json.loads(networks.SHIPPED.read_text()) | entries)
