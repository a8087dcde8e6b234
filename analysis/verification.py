"""A sample of a run's rows, sent through the modems."""

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..phy import Choice, Link, Stop, measure
from ..scenarios import InputError
from ..scenarios.display import Shown
from ..sim import Result
from ..sim.replay import Replay
from .static_link import as_values, disagreements, has_enough_errors

DEFAULT_ROWS = 36
# Symbols that are sent for each row: 1,500 forward packets. At five times a target of 1 %, their
# 99 % interval lies clear of twice the target. The reverse link's short packets need half as many.
_SYMBOLS = 1_221_000
_MOST_LONGER = 10  # for a lower target
_STRATUM = ["system", "direction", "phase"]
_LOGGED = ["time_s", "flight", *_STRATUM, "scheme", "active_subcarriers"]
_LOGGED += ["ber_uncoded", "per", "throughput_bps"]

Turns = list[tuple[float, Link]]  # a link as other cells' aircraft leave it, with the time's shares


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Shown):
    """Logged against measured: for each replayed row, and by system, direction and phase."""

    rows: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def groups(self) -> pd.DataFrame:
        means = ["per", "ber_uncoded", "throughput_bps"]
        means += [f"measured_{name}" for name in means]
        counts = ["per_too_high", "per_too_low", "ber_judged", "ber_off"]
        grouped = self.rows.groupby(_STRATUM, sort=False)
        parts = [grouped.size().rename("rows"), grouped[means].mean(), grouped[counts].sum()]
        return pd.concat(parts, axis=1).reset_index()

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        columns = [
            *_STRATUM,
            "rows",
            "per",
            "measured_per",
            "per_too_high",
            "per_too_low",
            "ber_off",
        ]
        return f"{len(self.rows):,} rows through the modems", self.groups[columns], self.notes


def verify(
    result: Result,
    rows: int = DEFAULT_ROWS,
    *,
    seed: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Verification:
    """Replay `rows` of the rows that have a link, as many of each system, direction and phase.

    `seed`, by default the scenario's, draws the rows and the modems' noise.
    """
    if rows < 1:
        raise InputError(f"--rows is {rows}, but must be at least 1.")
    replay = Replay(result)
    if not replay.possible:
        raise InputError(" ".join(replay.notes))
    rng = np.random.default_rng(result.scenario.settings.seed if seed is None else seed)
    sample, replayed = _sample(result, replay, rows, rng), []
    for row, choice, turns in _links(replay, sample):
        replayed.append(row | _measured(row, choice, turns, rng))
        if progress:
            progress(len(replayed), len(sample))
    notes = replay.notes
    if skipped := len(sample) - len(replayed):
        notes.append(
            f"{skipped:,} rows are left out, since they are allocated otherwise now than in "
            "the log."
        )
    if not replayed:
        raise InputError(" ".join(notes) or "No row of this run has a link, so none can be sent.")
    table = pd.DataFrame(replayed).sort_values("order", ignore_index=True)
    return Verification(table.drop(columns="order"), tuple(notes))


def _sample(result: Result, replay: Replay, count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Rows at random, taken from the strata in turn."""
    parts = []
    for system in replay.systems:
        log = result.read_log(_LOGGED, system=system.name, direction=system.direction, state="up")
        for _, rows in log.groupby("phase"):
            drawn = rows.iloc[rng.permutation(len(rows))[:count]]
            parts.append(drawn.assign(turn=np.arange(len(drawn)) + rng.random()))
    if not parts:
        return pd.DataFrame(columns=_LOGGED)
    table = pd.concat(parts, ignore_index=True).nsmallest(count, "turn").sort_index()
    return table.drop(columns="turn").reset_index(names="order")


def _links(replay: Replay, sample: pd.DataFrame) -> Iterator[tuple[dict[str, Any], Choice, Turns]]:
    """Each row with its logged scheme on its allocation, and the link that it met."""
    systems = {(each.name, each.direction): each for each in replay.systems}
    for row in sample.to_dict("records"):
        system, time_s = systems[row["system"], row["direction"]], np.array([row["time_s"]])
        instants = replay.following({row["flight"]: time_s})
        (outcome,), (n,) = (
            instants.evaluate([system]),
            instants.links_of(row["flight"], time_s).tolist(),
        )
        heard, predicted = outcome.reception, outcome.prediction
        if predicted.active_subcarriers[n] == row["active_subcarriers"]:
            chosen = predicted.choice(system, heard.links, n)
            (scheme,) = (each for each in system.schemes if each.name == row["scheme"])
            worst = float(heard.co_channel.worst_share[n]) or 1.0
            turns = [(worst, heard.links[n]), (1 - worst, heard.calm[n])]
            row["trusted"] = bool(predicted.trusted[n])
            yield row, replace(chosen, scheme=scheme), turns


def _measured(
    row: dict[str, Any], choice: Choice, turns: Turns, rng: np.random.Generator
) -> dict[str, Any]:
    system = choice.system
    symbols = (
        _SYMBOLS
        / (1 + system.radio.layout.bursts)
        * np.clip(0.01 / system.target_per, 1, _MOST_LONGER)
    )
    bits = symbols * choice.scheme.bits
    parts = (measure(choice, link, rng, Stop(share * bits)) for share, link in turns if share)
    counted = reduce(operator.add, parts)
    values, per = as_values(counted), counted.packets.rate
    found = disagreements(row, values)
    return {
        "packets": counted.packets.trials,
        "measured_per": per,
        "measured_per_low": values["per_interval_99"][0],
        "measured_per_high": values["per_interval_99"][1],
        "measured_ber_uncoded": counted.channel_bits.rate,
        "measured_throughput_bps": row["throughput_bps"] * (1 - per) / max(1 - row["per"], 1e-12),
        "per_too_high": "per" in found and per > row["per"],
        "per_too_low": "per" in found and per < row["per"],
        "ber_judged": has_enough_errors(row, values),
        "ber_off": "ber_uncoded" in found,
    }
