"""The comparison of systems as text, shared by the terminal and the report."""

import math
from collections.abc import Sequence

import pandas as pd

from ..phy import System
from ..phy.abstraction.calibration import LEAST_RATE
from ..phy.allocators import FLAT
from ..phy.receiver.front_end import LARGEST_INPUT_DBM
from ..scenarios.flights.plausibility import missing_tiles_text
from ..scenarios.settings.scenario import Scenario
from ..sim import Result

SHAPING_NOTE = (
    "Shaping counts as active where interference makes the spectrum narrower or more uneven than "
    "it would be without it."
)
_TIE = 0.005  # throughputs within this of each other are called level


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


def milliseconds(latency_s: float) -> str:
    if math.isinf(latency_s):
        return "dropped"
    return "too few" if math.isnan(latency_s) else f"{latency_s * 1e3:,.0f}"


def baseline(systems: Sequence[System]) -> System:
    """What the others are measured against: plain LDACS, or bonded, or else the first of all."""
    return min(systems, key=lambda each: (each.shapes, each.is_wide and not each.shapes))


def featured(systems: Sequence[System]) -> System:
    """What figures show where there is room for one: the widest that shapes, or the baseline."""
    shaping = [each for each in systems if each.shapes]
    if not shaping:
        return baseline(systems)
    return max(shaping, key=lambda each: (each.max_bandwidth_khz, each.allocation is not FLAT))


def rival(system: System, systems: Sequence[System]) -> System:
    """The fair match for `system`: the LDACS that is wide if it is, or else the baseline."""
    alike = (each for each in systems if not each.shapes and each.is_wide == system.is_wide)
    return next(alike, baseline(systems))


def answers(result: Result) -> dict[str, str]:
    """The result in each direction, in a sentence or two."""
    settings, sentences = result.scenario.settings, {}
    base = baseline(settings.systems).name
    for direction, rows in result.totals.groupby("direction", sort=False):
        mean_bps = rows.set_index("system")["mean_throughput_bps"]
        others, where = mean_bps.drop(base), f"On the {direction} link"
        if mean_bps.max() == 0:
            uncovered = bool((rows["no_coverage_share"] == 1).all())
            sentences[direction] = (
                f"{where} nothing is delivered{': there is no coverage' * uncovered}."
            )
            continue
        if others.empty:
            sentences[direction] = (
                f"{where}, {base} delivers {mean_bps[base] / 1e3:,.0f} kbit/s on average."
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
            f"{where}, {winner} delivers {mean_bps[winner] / 1e3:,.0f} kbit/s on average. "
            f"That is {margins}."
        )
    return sentences


def _margin(winner_bps: float, loser_bps: float, loser: str) -> str:
    if loser_bps == 0:
        return f"where {loser} delivers nothing"
    gain = winner_bps / loser_bps - 1
    return f"level with {loser}" if gain < _TIE else f"{100 * gain:.1f} % more than {loser}"


def labels(table: pd.DataFrame) -> dict[str, pd.Series]:
    """The leading columns of a table by system; the direction only where it is not all forward."""
    both = (table["direction"] != "forward").any()
    return {"System": table["system"]} | ({"Direction": table["direction"]} if both else {})


def comparison_table(table: pd.DataFrame) -> pd.DataFrame:
    """A run's `totals`, `routes` or `summary` as text."""
    columns = labels(table) | {
        "Mean kbit/s": table["mean_throughput_bps"].map(kbps),
        "95 % of time kbit/s": table["p05_throughput_bps"].map(kbps),
    }
    if (table["mean_share_bps"] < 0.9995 * table["mean_throughput_bps"]).any():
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
        "95 % ms": traffic["p95_latency_s"].map(milliseconds),
        "99.9 % ms": traffic["p999_latency_s"].map(milliseconds),
    }
    return pd.DataFrame(labels(traffic) | columns)


def protection_table(protection: pd.DataFrame) -> pd.DataFrame:
    """A run's `protection` as text: the worst case of each kind of victim."""
    rows = [
        (
            kind,
            system,
            f"{each['max_dbm'].max():.1f}",
            f"{(each['over_limit_share'] > 0).sum():,} of {len(each):,}",
            percent(each["over_limit_share"].max()),
            _excess(each.get("over_allowance_db", pd.Series()).max()),
        )
        for (kind, system), each in protection.groupby(["kind", "system"], sort=False)
    ]
    return pd.DataFrame(
        rows,
        columns=[
            "DME receiver",
            "System",
            "Highest dBm",
            "Ever over the limit",
            "Most time over it",
            "Over the allowance",
        ],
    )


def _excess(excess_db: float) -> str:
    if math.isnan(excess_db):
        return "has none"
    return f"{excess_db:+.1f} dB" if excess_db >= 0.05 else "never"


def mask_notes(settings: Scenario) -> list[str]:
    """What a reader must know of the protection of DME."""
    notes, rules = [], settings.protection
    if rules.enforce:
        notes.append(
            "No transmitter puts more into a protected DME receiver than its allowance: what plain "
            f"LDACS would, or {rules.limit_dbm:g} dBm if that is more. That limit is an assumption."
        )
    elif rules.enabled:
        notes.append(f"The limit for DME receivers, {rules.limit_dbm:g} dBm, is an assumption.")
    if not rules.enforce and (wide := [each.name for each in settings.systems if each.is_wide]):
        notes.append(
            f"Nothing keeps {' and '.join(wide)} out of the DME channels, which no regulator would "
            "allow. Set protection.enforce."
        )
    if rules.enforce and settings.radio.backoff_db is None:
        notes.append("The amplifiers are linear, which flatters FBMC. Set radio.backoff_db.")
    return notes


def station_notes(settings: Scenario) -> list[str]:
    """How far the DME lists that come with Skygap can be relied on."""
    sources, wide = settings.dme.sources, any(each.is_wide for each in settings.systems)
    effect = " Wide systems would have less room among today's stations." * wide
    if "navdata" in sources and not settings.navdata:
        return [f"The optional DME list dates from 2013, and gives no power in watts.{effect}"]
    if "builtin" in sources and "navdata" not in sources:
        return [
            "The built-in DME list dates from 2022, lacks ILS DMEs and gives no power in watts; "
            f"it agrees with the FAA's 2023 list on 86 % of US channels.{effect}"
        ]
    return []


def range_notes(totals: pd.DataFrame, systems: Sequence[System]) -> list[str]:
    """Where the model was out of its range, from rows by system and direction."""
    if "trusted_share" not in totals:
        return ["This run was flown before Skygap marked the rows that are out of its range."]
    notes = []
    doubted = (1 - totals["trusted_share"]).groupby(totals["system"], sort=False).max()
    if shares := [f"{percent(share)} for {name}" for name, share in doubted.items() if share > 0]:
        notes.append(
            "Some rows lie outside the range in which the error model was checked: up to "
            f"{', '.join(shares)}. They are not `trusted` in the log; `skygap explain` says why."
        )
    linear = totals["system"].isin([each.name for each in systems if each.saturation_dbm is None])
    if (overloaded := totals.loc[linear, "overloaded_share"].max()) > 0:
        notes.append(
            f"For up to {percent(overloaded)} of the time a pulse arrives at over "
            f"{LARGEST_INPUT_DBM:g} dBm, which no real receiver takes unharmed. To charge for "
            "that, set saturation_dbm on the systems, and suppression.enabled."
        )
    return notes


def _missing_tiles_note(tiles: pd.DataFrame) -> str:
    under_links = tiles.loc[tiles["needed_for"] == "link", "file"].tolist()
    if not under_links:
        text = missing_tiles_text(tiles["file"].tolist())
        return f"Paths of interferers and other cells cross {text} missing_tiles.csv lists all."
    return (
        f"The links cross {missing_tiles_text(under_links)} Such rows are not `terrain_known` in "
        f"the log. missing_tiles.csv lists all {len(tiles):,} that any path crosses."
    )


def comparison_notes(result: Result) -> list[str]:
    """What a reader must know to read the tables rightly."""
    settings, totals = result.scenario.settings, result.totals
    compared = totals["compared_share"].min()
    notes = [
        *range_notes(totals, settings.systems),
        f"Available means at least {settings.outputs.available_bps / 1e3:g} kbit/s. Outages count "
        "as 0.",
    ]
    if compared < 1:
        notes.append(
            "BER is compared only while every system has a link, which is "
            f"{'at least ' * (len(settings.directions) > 1)}{percent(compared)} of the time."
        )
    if any(system.shapes for system in settings.systems):
        notes.append(SHAPING_NOTE)
    fading = {system.shapes for system in settings.systems if system.fades}
    if "reverse" in settings.directions and len(fading) == 2:
        notes.append(
            "On the reverse link SS also gains by scattering its pilots, by as much as the fading "
            "decides. That is layout, not shaping. Try `fading: matolak-sun` on the systems too."
        )
    if len(result.scenario.flights) > 1:
        notes.append(
            "Throughput is for an aircraft alone in its cell; shared is its part of the cell."
        )
    if (uncovered := totals["no_coverage_share"].min()) > 0:
        notes.append(f"For {percent(uncovered)} of the time, no ground station is within reach.")
    if any(not system.coded for system in settings.systems):
        notes.append(
            "The uncoded systems carry no overheads and meet no fading; real LDACS does both."
        )
    if result.missing_tiles is not None and len(result.missing_tiles):
        notes.append(_missing_tiles_note(result.missing_tiles))
    if not settings.terrain:
        notes.append("There is no terrain: nothing but the earth's bulge blocks a path.")
    if settings.traffic:
        notes.append(
            "Loads are for one aircraft. The 99.9 % latency needs 10,000 messages. A dropped "
            "message counts as late."
        )
    return [*notes, *mask_notes(settings), *station_notes(settings)]
