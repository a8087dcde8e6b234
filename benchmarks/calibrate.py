"""Fit the coded model's networks to the modems, and write correction.json.

Each stage measures new links where the model of the stage before puts their waterfalls, and with
the choices that it makes on calibration flights. It all takes about four hours of one core. With
the argument `wide`, only the networks for wide links are fitted again.
"""

import json
import sys
from importlib.resources import files
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from calibration_data import KINDS, WIDE_KINDS, points_of
from network_fit import fit
from scipy.special import log_ndtr, xlogy

from skygap.phy import Links
from skygap.phy.abstraction.calibration import BER_REACH
from skygap.phy.abstraction.coded import correction
from skygap.phy.abstraction.coded.block_deficit import block_deficit, modulations
from skygap.phy.abstraction.coded.channel_ber import mixed_ber
from skygap.phy.abstraction.coded.features import wide_features
from skygap.phy.abstraction.coded.packet_error_rate import uncorrected_rates
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.uncoded.error_rates import error_rates
from skygap.phy.measurement import transmission

# For each stage and direction: how many links of each of KINDS.
STAGES = {
    1: {"forward": (700, 120), "reverse": (900, 180)},
    2: {"forward": (250, 300, 750), "reverse": (150, 250, 650)},
    3: {"forward": (0, 240, 150, 240), "reverse": (0, 300, 150, 300)},
    4: {"forward": (0, 0, 0, 0, 200), "reverse": (0, 0, 0, 0, 120)},
}
WIDE_STAGES = {  # of WIDE_KINDS
    5: {"forward": (420, 180), "reverse": (360, 120)},
    6: {"forward": (0, 0, 300), "reverse": (0, 0, 60)},
    7: {"forward": (300, 0, 420), "reverse": (0, 0, 180)},
    8: {"forward": (0, 0, 0, 300)},
    9: {"forward": (0, 0, 0, 0, 180), "reverse": (0, 0, 0, 0, 60)},
    10: {"forward": (0, 0, 0, 0, 120)},
    11: {"forward": (0, 0, 0, 0, 0, 150), "reverse": (0, 0, 0, 0, 0, 210)},
}
WIDE_DECAY = 0.03
DECAYS = {"forward": 0.012, "reverse": 0.012, "uncoded": 0.01}  # of the weights; cross-validated
# Packets fail together, and so count as this many times fewer trials; bits likewise.
CLUSTERS = {"forward": 4.5, "reverse": 2.0, "uncoded": 20.0}
MISFIT = 0.1  # the error in z, or in the logarithm of the BER, that no network will get under


def rows_of(task: tuple[int, str, str, int]) -> list[dict[str, object]]:
    """The model's figures beside the counts, for each point on one link."""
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
    columns = [(radio.direction, "packets", z, weight, inputs, correction.levers(*pairs))]
    if fading:
        ber, _ = error_rates(deficit.powers, choice.scheme.bits, fading, 0, radio.grid.slots)
        ber, inputs = mixed_ber(radio, deficit, link, choice.scheme.bits, ber, inputs[:, 1:])
        ones = np.ones(len(link))
        columns.append(
            ("uncoded", "channel_bits", np.log(ber), ones, inputs, BER_REACH * ones[:, None])
        )
    if radio.is_wide:  # its networks are fitted to what the others leave
        wide = wide_features(radio, deficit)
        columns = [
            (
                f"wide-{name}",
                counted,
                base + weight * (correction.network(name)(inputs) * levers).sum(axis=1),
                weight * correction.wide_weight(wide),
                np.hstack([inputs, wide]),
                levers,
            )
            for name, counted, base, weight, inputs, levers in columns
        ]
    return [
        {"task": task, "point": n, "network": name, "base": base[n], "weight": weight[n]}
        | {"inputs": inputs[n], "levers": levers[n], "trials": tally.trials, "errors": tally.errors}
        for name, counted, base, weight, inputs, levers in columns
        for n, tally in enumerate(getattr(each.counted, counted) for each in points)
    ]


def misfit(name: str, table: pd.DataFrame):
    """A function from shifts and rows to the deviance in units of its noise, and its slope."""
    base, weight, trials, errors = table[["base", "weight", "trials", "errors"]].to_numpy(float).T
    trials, errors = trials / CLUSTERS[name], errors / CLUSTERS[name]
    rate = np.clip(errors, 0.3, trials - 0.3) / trials
    if name == "uncoded":
        information = errors
    else:
        z = correction.probit(rate)
        information = trials * np.exp(-(z**2)) / (2 * np.pi * rate * (1 - rate))
    scale = 1 + information * (MISFIT / (1 + (name == "uncoded"))) ** 2
    best = xlogy(errors, errors / trials) + xlogy(trials - errors, 1 - errors / trials)

    def of(shift: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, wrong, right = base[rows] + weight[rows] * shift, errors[rows], (trials - errors)[rows]
        if name == "uncoded":
            x = np.minimum(x, -0.1)
            log_wrong, log_right, log_density = x, np.log1p(-np.exp(x)), x
        else:
            log_wrong, log_right, log_density = log_ndtr(x), log_ndtr(-x), -(x**2) / 2 - 0.9189
        slope = right * np.exp(log_density - log_right) - wrong * np.exp(log_density - log_wrong)
        deviance = 2 * (best[rows] - wrong * log_wrong - right * log_right) / scale[rows]
        return np.maximum(deviance, 0), slope * weight[rows] / scale[rows]

    return of


def fitted(job: tuple[str, pd.DataFrame]) -> dict[str, object]:
    name, table = job
    table = table[table["weight"] > 0]
    inputs, of = np.stack(table["inputs"]), misfit(name.removeprefix("wide-"), table)

    def slope(shift: np.ndarray, rows: np.ndarray) -> np.ndarray:
        deviance, plain = of(shift, rows)
        return plain / np.sqrt(1 + deviance / 4)  # a wild point pulls no harder than a bad one

    layers = [
        np.float64(each).round(4).tolist()
        for each in fit(inputs, np.stack(table["levers"]), slope, DECAYS.get(name, WIDE_DECAY))
    ]
    lowest, highest = inputs.min(axis=0).round(3).tolist(), inputs.max(axis=0).round(3).tolist()
    return {"points": len(table), "lowest": lowest, "highest": highest, "layers": layers}


def tasks_of(stage: int) -> list[tuple[int, str, str, int]]:
    return [
        (stage, kind, direction, n)
        for direction, counts in (STAGES | WIDE_STAGES)[stage].items()
        for kind, count in zip(KINDS if stage in STAGES else WIDE_KINDS, counts, strict=False)
        for n in range(count)
    ]


def write(table: pd.DataFrame) -> None:
    jobs = list(table.groupby("network"))
    networks = dict(zip((name for name, _ in jobs), in_parallel(fitted, jobs), strict=True))
    path = Path(str(files(correction.__package__) / "correction.json"))
    text = json.dumps(json.loads(path.read_text()) | networks, separators=(",", ":"))
    path.write_text(text.replace("],", "],\n") + "\n")


if __name__ == "__main__":
    for stages in (STAGES, WIDE_STAGES)[sys.argv[1:] == ["wide"] :]:
        rows = []
        for stage in stages:
            rows += [row for link in in_parallel(rows_of, tasks_of(stage), 60) for row in link]
            write(pd.DataFrame(rows))
