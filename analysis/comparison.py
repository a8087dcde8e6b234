"""The comparison of systems as text, shared by the terminal and the report."""

import math
from collections.abc import Sequence

import pandas as pd

from ..phy import System
from ..phy.abstraction.calibration import LEAST_RATE
from ..phy.allocators import FLAT
from ..sim import Result

TIE = 0.005  # throughputs within this of each other are called level


def rate(value: float | None) -> str:
    """An error rate for a table.

    >>> rate(0.00123), rate(1e-40), rate(float("nan"))
    ('1.2e-03', '<1e-12', 'no link')
    """
    if value is None or math.isnan(value):
        return "no link"
    return f"<{LEAST_RATE:.0e}" if value < 1.05 * LEAST_RATE else f"{value:.1e}"


def kbps(value_bps: float) -> str:
    return f"{round(value_bps / 1e3, 1) + 0:,.1f}"


def signed_kbps(value_bps: float) -> str:
    return f"{round(value_bps / 1e3, 1) + 0:+,.1f}"


def percent(share: float) -> str:
    """A share that never rounds to all or nothing unless it is."""
    if math.isnan(share):
        return "none"
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 else share
    return f"{100 * shown:.1f} %"


def nines(share: float) -> str:
    """A share with digits enough to count its nines, rounded down.

    >>> nines(1), nines(0.99999), nines(0.99999962), nines(0.5)
    ('100.000 %', '99.999 %', '99.99996 %', '50.000 %')
    """
    digits = 3 if share >= 1 else max(3, math.ceil(-math.log10(1 - share) - 2 - 1e-6))
    return f"{math.floor(share * 10 ** (digits + 2) + 1e-6) / 10**digits:.{digits}f} %"


def seconds(time_s: float) -> str:
    return f"{time_s:,.2f}".rstrip("0").rstrip(".")


def clock(time_s: float) -> str:
    """Hours, minutes and seconds.

    >>> clock(3725.2)
    '1:02:05'
    """
    minutes, whole_s = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{whole_s:02}"


def milliseconds(latency_s: float) -> str:
    if math.isinf(latency_s):
        return "dropped"
    return "too few" if math.isnan(latency_s) else f"{latency_s * 1e3:,.0f}"


def described(system: System) -> str:
    """What a system is, in a few words."""
    width = f"{'up to ' * system.is_wide}{system.max_bandwidth_khz:g} kHz"
    coding = "" if system.coded else ", uncoded"
    if system.shapes:
        kind = "a flat spectrum" if is_flat(system) else "spectral shaping (SS)"
        return f"{kind} on {system.waveform.upper()} in {width}{coding}"
    if not system.is_wide:
        return f"LDACS on one carrier{coding}"
    schemes = "each with its own MCS" if system.radio.has_carriers_apart else "with one MCS"
    return f"LDACS on one or two carriers, {schemes}{coding}"


def is_flat(system: System) -> bool:
    """Whether a waveform that could shape is given equal powers."""
    return system.allocation == FLAT or system.allocation.keeps_flat


def baseline(systems: Sequence[System]) -> System:
    """What the others are measured against: plain LDACS, or bonded, or else the first of all."""
    return min(systems, key=lambda each: (each.shapes, each.is_wide and not each.shapes))


def featured(systems: Sequence[System]) -> System:
    """What figures show where there is room for one: the widest that shapes, or the baseline."""
    shaping = [each for each in systems if each.shapes]
    if not shaping:
        return baseline(systems)
    return max(shaping, key=lambda each: (each.max_bandwidth_khz, not is_flat(each)))


def rival(system: System, systems: Sequence[System]) -> System:
    """The fair match for `system`: the best LDACS that is wide if it is, or else the baseline."""
    alike = (each for each in systems if not each.shapes and each.is_wide == system.is_wide)
    return max(alike, key=lambda each: each.radio.has_carriers_apart, default=baseline(systems))


def is_shared(table: pd.DataFrame) -> bool:
    """Whether the aircraft of a summary share cells enough for it to show."""
    return bool((table["mean_share_bps"] < 0.9995 * table["mean_throughput_bps"]).any())


def answers(result: Result) -> dict[str, str]:
    """The result in each direction, in a sentence or two."""
    settings, sentences = result.scenario.settings, {}
    base = baseline(settings.systems).name
    for direction, rows in result.totals.groupby("direction", sort=False):
        mean_bps = rows.set_index("system")["mean_throughput_bps"]
        others, where = mean_bps.drop(base), f"On the {direction} link"
        average = "on average" + " to a lone aircraft" * is_shared(rows)
        if mean_bps.max() == 0:
            uncovered = bool((rows["no_coverage_share"] == 1).all())
            sentences[direction] = (
                f"{where} nothing is delivered{': there is no coverage' * uncovered}."
            )
            continue
        if others.empty:
            sentences[direction] = (
                f"{where}, {base} delivers {mean_bps[base] / 1e3:,.0f} kbit/s {average}."
            )
            continue
        best = next(each for each in settings.systems if each.name == others.idxmax())
        winner, loser = (
            (best.name, base) if others[best.name] > mean_bps[base] else (base, best.name)
        )
        losers = [loser]
        if winner != base and (match := rival(best, settings.systems).name) not in (winner, base):
            losers.append(match)
        margins = " and ".join(_margin(mean_bps[winner], mean_bps[each], each) for each in losers)
        sentences[direction] = (
            f"{where}, {winner} delivers {mean_bps[winner] / 1e3:,.0f} kbit/s {average}. "
            f"That is {margins}."
        )
    return sentences


def lead(winner_bps: float, loser_bps: float) -> float:
    """By what part the winner delivers more; infinite where the loser delivers nothing."""
    return winner_bps / loser_bps - 1 if loser_bps else math.inf


def lead_text(leader: str, rival: str, gain: float) -> str:
    """A row of `route_table` in words.

    >>> lead_text("a", "b", 0.151), lead_text("a", "b", 0.001)
    ('a, by 15.1 % over b', 'a and b are level')
    """
    if not leader:
        return ""
    if math.isinf(gain):
        return f"{leader}; {rival} delivers nothing"
    if gain < TIE:
        return f"{leader} and {rival} are level"
    return f"{leader}, by {100 * gain:.1f} % over {rival}"


def _margin(winner_bps: float, loser_bps: float, loser: str) -> str:
    gain = lead(winner_bps, loser_bps)
    if math.isinf(gain):
        return f"where {loser} delivers nothing"
    return f"level with {loser}" if gain < TIE else f"{100 * gain:.1f} % more than {loser}"


def labels(table: pd.DataFrame) -> dict[str, pd.Series]:
    """The leading columns of a table by system; the direction only where it is not all forward."""
    both = (table["direction"] != "forward").any()
    return {"System": table["system"]} | ({"Direction": table["direction"]} if both else {})


def comparison_table(table: pd.DataFrame) -> pd.DataFrame:
    """A run's `totals`, `routes` or `summary` as text."""
    columns = labels(table) | {
        "Mean kbit/s": table["mean_throughput_bps"].map(kbps),
        "Worst 5 % kbit/s": table["p05_throughput_bps"].map(kbps),
    }
    if is_shared(table):
        columns["Shared kbit/s"] = table["mean_share_bps"].map(kbps)
    columns |= {
        "Available": table["availability"].map(nines),
        "Longest outage s": table["longest_outage_s"].map(seconds),
        "Handovers": table["handovers"].map("{:,}".format),
        "Mean BER": table["mean_ber"].map(rate),
        "Shaping active": table["shaped_share"].map(percent),
    }
    return pd.DataFrame(columns)


def traffic_table(traffic: pd.DataFrame) -> pd.DataFrame:
    """A run's `traffic` as text."""
    columns = {
        "Class": traffic["class"],
        "Messages": traffic["messages"].map("{:,}".format),
        "Offered bit/s": traffic["offered_bps"].map("{:,.1f}".format),
        "Delivered bit/s": traffic["delivered_bps"].map("{:,.1f}".format),
        "Loss": traffic["loss"].map(percent),
        "Latency p95, ms": traffic["p95_latency_s"].map(milliseconds),
        "Latency p99.9, ms": traffic["p999_latency_s"].map(milliseconds),
    }
    return pd.DataFrame(labels(traffic) | columns)
