"""Why the systems differ: what each feature of SS gains."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import System
from ..phy.arrays import FloatArray
from ..sim.replay import Instants, Outcome, Replay
from .comparison import baseline

STEPS = (
    "Numerology",
    "No cyclic prefix",
    "Filter bank",
    "Width",
    "Shaping for rate",
    "Shaping around interference",
)
# The most instants and links that are evaluated again. A longer run is sampled evenly.
_INSTANTS, _REQUESTS = 1000, 2500


@dataclass(frozen=True)
class Causes:
    """Means in bit/s over the replayed instants."""

    # system, direction, a column for each of STEPS, and `total`: its gain over LDACS
    steps: pd.DataFrame
    replayed_share: float  # of the log's instants


def find_causes(replay: Replay) -> Causes:
    """Evaluate the run again with one thing switched at a time."""
    instants = replay.at(replay.instants_s(most=_INSTANTS, requests=_REQUESTS))
    steps = pd.DataFrame(columns=["system", "direction", *STEPS, "total"])
    if replay.possible and len(instants.link_time_s):
        systems, base = replay.systems, baseline(replay.systems)
        rivals = [each for each in systems if each.shapes or each.is_wide != base.is_wide]
        flat = {each: _unshaped(each) for each in rivals if not base.shapes}
        bases = [each for each in systems if each.name == base.name]
        variants = list(
            dict.fromkeys([*bases, *flat, *(v for each in flat.values() for v in each)])
        )
        outcomes = dict(zip(variants, instants.evaluate(variants), strict=True))
        mean_bps = {
            each: outcome.throughput_bps.sum() / len(instants) for each, outcome in outcomes.items()
        }
        lost_bps = {
            each: _lost_to_pulses_bps(instants, outcomes[each])
            for each in (*flat, *(way[-1] for way in flat.values()))
        }
        rows = []
        for each, way in flat.items():
            # The rest of shaping's gain comes without pulses too, from reaching a faster scheme.
            around_bps = float((lost_bps[way[-1]] - lost_bps[each]).sum()) / len(instants)
            ends_bps = [mean_bps[system] for system in (base.towards(each.direction), *way, each)]
            gains_bps = _gains_bps(each, way[0], ends_bps, around_bps)
            rows.append([each.name, each.direction, *gains_bps])
        steps = pd.DataFrame(rows, columns=steps.columns)
    return Causes(steps, len(instants) / replay.requests)


def _lost_to_pulses_bps(instants: Instants, outcome: Outcome) -> FloatArray:
    """What each link would gain without pulses, if the transmitter knew the link exactly."""
    links = outcome.reception.links
    quiet = instants.predict(outcome.system, links.without_pulses())
    noisy = outcome.prediction
    if not instants.knows_links(outcome.system):
        noisy = instants.predict(outcome.system, links)
    return quiet.throughput_bps - noisy.throughput_bps


def _unshaped(system: System) -> tuple[System, System, System]:
    """`system` with a flat spectrum: in 500 kHz as OFDM with a prefix, then as it is, then as wide
    as it may be. Bonded LDACS does not shape, so all that it gains is width.
    """
    flat = system.changed(name="flat", base="flat", allocator="widest-flat")
    narrow = flat.changed(max_bandwidth_khz=500.0)
    if not system.shapes:
        narrow = narrow.changed(receive_filter="fixed")
        return narrow, narrow, system
    return narrow.changed(waveform="ofdm"), narrow, flat


def _gains_bps(
    system: System, ofdm: System, ends_bps: list[float], around_bps: float
) -> list[float]:
    """Each of STEPS and their sum, from the means of LDACS, `_unshaped` and `system`."""
    ldacs_bps, ofdm_bps, *flat_bps, whole_bps = ends_bps
    # The prefix's share is its time alone. Doing without its protection is the filter bank's part.
    spared = ofdm.grid.symbol_s / system.grid.symbol_s
    way_bps = [ldacs_bps, ofdm_bps, ofdm_bps * spared, *flat_bps, whole_bps - around_bps, whole_bps]
    return [*np.diff(way_bps), whole_bps - ldacs_bps]


def winning_stretches(log: pd.DataFrame, step_s: float) -> pd.DataFrame:
    """For one flight and direction: `from_s`, `until_s`, the `winner`, and its mean `lead_bps`.

    A winner leads every other system by 1 % or more; where none does, it is missing.
    """
    rates = log.pivot(index="time_s", columns="system", values="throughput_bps")
    ranked = np.sort(np.column_stack([np.zeros(len(rates)), rates]), axis=1)
    lead_bps = ranked[:, -1] - ranked[:, -2]
    winner = rates.idxmax(axis=1).where(lead_bps > 0.01 * ranked[:, -1], "")
    table = pd.DataFrame({"time_s": rates.index, "winner": winner.to_numpy(), "lead_bps": lead_bps})
    stretches = table.groupby((table["winner"] != table["winner"].shift()).cumsum()).agg(
        from_s=("time_s", "first"),
        until_s=("time_s", "last"),
        winner=("winner", "first"),
        lead_bps=("lead_bps", "mean"),
    )
    return stretches.assign(
        until_s=stretches["until_s"] + step_s, winner=stretches["winner"].replace("", None)
    ).reset_index(drop=True)
