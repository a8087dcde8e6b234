"""The report's tables beyond the headline ones, as text."""

from typing import Any

import numpy as np
import pandas as pd

from ...phy.channel.fading import PHASES
from ...phy.units import FOOT_M
from ...scenarios.remarks import span
from ..causes import (
    FRAMING,
    INTERFERENCE,
    MASK,
    OTHER_ALLOCATOR,
    PREFIX,
    STEPS,
    WIDTH,
    WINDOW,
    waterfall,
    winning_stretches,
)
from ..comparison import clock, kbps, labels, percent, seconds, signed_kbps
from .subject import Subject

# Headings over words, even where some of those begin with a digit.
WORDS = {"Route", "Flight", "Place", "Source", "Station", "Class", "System", "Value", "Worst case"}
_KINDS = {
    "dme": "DME station",
    "own-cells": "co-channel and adjacent cells of the same system",
    "interrogators": "DME sets aboard all aircraft",
    "transponder": "receiver suppression",
}
_SETTINGS = {
    "max_bandwidth_khz": "bandwidth limit in kHz",
    "reach_khz": "reach from the carrier in kHz",
    "carrier_coding": "coding of the two carriers",
    "subcarriers": "subcarriers in 1 MHz",
    "scheme": "MCS",
    "receive_filter": "receive filter",
    "blanking": "pulse blanking",
    "weighting": "LLR scaling under pulses",
    "skirts": "out-of-band emissions of DME",
}
_LEAST_COST_BPS = 50  # under this a cost rounds to nothing
_FOR_A_ROUTE = 3


def credit(subject: Subject, direction: str) -> str:
    """What the best SS system's lead is owed to; nothing where it has none."""
    steps, shaping = subject.causes.steps, [x.name for x in subject.settings.systems if x.shapes]
    steps = steps[(steps["direction"] == direction) & steps["system"].isin(shaping)]
    if not (steps["total"] > 0).any():
        return ""
    best = steps.loc[steps["total"].idxmax()]
    avoided = "interference" if subject.settings.emitters else "DME"
    gain_bps = best[list(STEPS)].astype(float)
    parts = {
        "its waveform": gain_bps[[FRAMING, PREFIX]],
        "its width": gain_bps[[WIDTH]],
        "its choice of a flat window": gain_bps[[WINDOW]],
        "its allocator": gain_bps[[OTHER_ALLOCATOR]],
    }
    listed = [f"{kbps(x.sum())} kbit/s by {name}" for name, x in parts.items() if x.notna().any()]
    sentence = f"Over {subject.baseline.name}, {best['system']} gains {', '.join(listed)}."
    if (shaping_bps := gain_bps[[MASK, INTERFERENCE]]).isna().all():
        return sentence
    return (
        f"{sentence} Shaping adds {kbps(shaping_bps.sum())} kbit/s, of which "
        f"{kbps(shaping_bps[[INTERFERENCE]].sum())} comes from avoiding {avoided}."
    )


def winners(subject: Subject) -> pd.DataFrame:
    """For each system, how long it leads along the flight, and its longest stretches."""
    rows = []
    for direction, log in subject.log.groupby("direction"):
        stretches = winning_stretches(log, subject.settings.step_s)
        stretches["length_s"] = stretches["until_s"] - stretches["from_s"]
        for name in subject.colours:
            won = stretches[stretches["winner"] == name]
            longest = won.nlargest(3, "length_s").sort_values("from_s").itertuples()
            where = ", ".join(f"{clock(each.from_s)}–{clock(each.until_s)}" for each in longest)
            lead = (
                kbps(won["lead_bps"] @ won["length_s"] / won["length_s"].sum()) if len(won) else ""
            )
            rows.append(
                (
                    name,
                    direction,
                    where or "none",
                    percent(won["length_s"].sum() / stretches["length_s"].sum()),
                    lead,
                )
            )
    table = pd.DataFrame(
        rows,
        columns=[
            "system",
            "direction",
            "Longest stretches",
            "Time in the lead",
            "Mean lead kbit/s",
        ],
    )
    return pd.concat([pd.DataFrame(labels(table)), table.iloc[:, 2:]], axis=1)


def cause_bars(subject: Subject) -> list[dict[str, Any]]:
    """For each system and direction, its `steps`: a name, a gain, and a bar's start and length."""
    steps = subject.causes.steps
    rows = [(row, waterfall(row)) for _, row in steps.iterrows()]
    ends_bps = np.concatenate([[0], *(bars["start_bps"] + bars["gain_bps"] for _, bars in rows)])
    least_bps, span_bps = ends_bps.min(), np.ptp(ends_bps) or 1
    panels = []
    for row, bars in rows:
        gains_bps = bars["gain_bps"]
        starts = (bars["start_bps"] + gains_bps.clip(upper=0) - least_bps) / span_bps
        texts = map(signed_kbps, gains_bps)
        shown = list(zip(bars.index, texts, starts, gains_bps / span_bps, strict=True))
        panels.append({"system": row["system"], "direction": row["direction"], "steps": shown})
    return panels


def outages(subject: Subject, merged: pd.DataFrame) -> pd.DataFrame:
    """The `merged` outages as text."""
    systems, directions = subject.colours, subject.settings.directions
    rows = []
    for each in merged.itertuples():
        name = subject.route_names[each.route]
        lost = "all systems" if len(each.system) == len(systems) > 1 else ", ".join(each.system)
        way = "both ways" if len(each.direction) > 1 else each.direction[0]
        rows.append(
            {
                "Flight": each.flight if name == each.flight else f"{each.flight} ({name})",
                "Links lost": f"{lost}, {way}" if len(directions) > 1 else lost,
                "Starts at": clock(each.from_s),
                "Length, s": seconds(round(each.outage_s, 1) or each.outage_s),
                "Place": f"{each.place}, at {each.alt_m / FOOT_M:,.0f} ft",
                "Cause": each.why,
            }
        )
    return pd.DataFrame(rows)


def interferers(subject: Subject) -> pd.DataFrame:
    """What each system would gain without each source, the dearest first."""
    costs = _by_source(subject, subject.blame.overall, [])
    means_bps = subject.result.totals.set_index(["system", "direction"])["mean_throughput_bps"]
    table = _sources(subject, costs)
    for name in subject.colours:
        mean_bps = means_bps[name].reindex(costs["direction"]).to_numpy()
        table[f"{name} would gain, kbit/s"] = [
            f"{kbps(cost)} ({100 * cost / mean + 0:.{1 if cost > 0.01 * mean else 2}f} %)"
            if mean
            else kbps(cost)
            for cost, mean in zip(costs[name], mean_bps, strict=True)
        ]
    return table


def route_interferers(subject: Subject) -> tuple[pd.DataFrame, pd.Series]:
    """The same for the dearest few of each route, and each row's route."""
    costs = _by_source(subject, subject.blame.by_route, ["route"])
    costs = costs.groupby("route").head(_FOR_A_ROUTE)
    table = _sources(subject, costs)
    table.insert(0, "Route", costs["route"].map(subject.route_names))
    gains = {f"{name} would gain, kbit/s": costs[name].map(kbps) for name in subject.colours}
    instants = subject.blame.by_route.groupby("route")["instants"].first()
    sampled = {"Instants sampled": costs["route"].map(instants).map("{:,}".format)}
    return table.assign(**gains, **sampled), costs["route"]


def _by_source(subject: Subject, blame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A column of costs for each system."""
    index, names = [*keys, "direction", "kind", "source"], list(subject.colours)
    costs = blame.pivot(index=index, columns="system", values="cost_bps").reindex(columns=names)
    most_bps = costs.max(axis=1).sort_values(ascending=False, kind="stable")
    return costs.loc[most_bps.index[most_bps >= _LEAST_COST_BPS]].fillna(0).reset_index()


def _sources(subject: Subject, costs: pd.DataFrame) -> pd.DataFrame:
    stations = subject.result.scenario.dme_stations.drop_duplicates("ident", keep=False)
    channels = dict(zip(stations["ident"], stations["channel"], strict=True))
    kinds = [
        _KINDS.get(kind, f"emitter: {kind}")
        + (f", channel {channels[source]}" if kind == "dme" and source in channels else "")
        for kind, source in zip(costs["kind"], costs["source"], strict=True)
    ]
    table = pd.DataFrame({"Source": costs["source"], "What it is": kinds}, dtype=str)
    return (
        table.assign(Link=costs["direction"])
        if subject.settings.directions != ["forward"]
        else table
    )


def widths(subject: Subject, table: pd.DataFrame) -> pd.DataFrame:
    """What the masks leave to the wide systems in the cells that served the flight."""
    cells = subject.log["ground_station"].dropna().unique()
    wide = [each.name for each in subject.settings.systems if each.is_wide]
    table = table[table["ground_station"].isin(cells) & table["system"].isin(wide)]
    carrier_mhz = subject.result.ground_stations.set_index("id")["forward_mhz"]
    rows = {
        cell: {"Station": cell, "Forward carrier, MHz": f"{carrier_mhz[cell]:g}"} for cell in cells
    }
    for each in table.itertuples():
        way = f", {each.direction}" * (len(subject.settings.directions) > 1)
        rows[each.ground_station][f"{each.system}{way}, kHz from the carrier"] = (
            f"{each.low_khz:+.0f} to {each.high_khz:+.0f}"
        )
    return pd.DataFrame(list(rows.values()) if len(table) else [])


def by_phase(subject: Subject) -> pd.DataFrame:
    rows = []
    for name in subject.colours:
        for direction in subject.settings.directions:
            log = subject.result.read_log(
                ["phase", "throughput_bps", "share_bps"], system=name, direction=direction
            )
            for phase, each in log.groupby("phase"):
                rates = each["throughput_bps"]
                speeds = map(kbps, (rates.mean(), rates.quantile(0.05), each["share_bps"].mean()))
                rows.append((phase, name, direction, *speeds))
    columns = ["Phase", "System", "Direction", "Alone kbit/s", "Its worst 5 %", "Shared kbit/s"]
    return pd.DataFrame(sorted(rows, key=lambda row: PHASES.index(row[0])), columns=columns)


def _in_words(value: object) -> str:
    words = {"True": "on", "False": "off", "allocation": "follows the allocation"}
    return words.get(str(value), str(value).removesuffix(".0"))


def assumptions(subject: Subject) -> pd.DataFrame:
    """The settings that decide the comparison."""
    settings = subject.settings
    radio = settings.radio
    dme = settings.dme
    ground = settings.ground
    tiles = subject.result.scenario.tiles
    cells, stations = settings.cells, len(subject.result.scenario.dme_stations)
    own_dbm = subject.result.ground_stations.get("eirp_dbm", pd.Series([np.nan]))
    eirps_dbm = own_dbm.fillna(radio.ground_eirp_dbm)
    rows = {
        "Band": f"{ground.band}; {ground.channels} channels for stations with none of their own",
        "Propagation": settings.propagation,
        "EIRP": f"{span(eirps_dbm, 'dBm', 1)} on the ground, "
        f"{radio.aircraft_eirp_dbm:g} dBm in the air",
        "Noise figure": f"{radio.ground_noise_figure_db:g} dB on the ground, "
        f"{radio.aircraft_noise_figure_db:g} dB in the air",
        "Losses": f"{radio.implementation_loss_db:g} dB for implementation, "
        f"{radio.safety_margin_db:g} dB of safety margin",
        "DME": f"{stations:,} stations; unless listed, {dme.peak_w:g} W ({dme.low_peak_w:g} W for "
        f"class LOW) and {dme.rate_per_s:g} pairs/s (TACAN {dme.tacan_rate_per_s:g})",
        "Power amplifiers": "linear"
        if radio.backoff_db is None
        else f"{radio.backoff_db:g} dB of back-off",
        "Masks": f"enforced, with a limit of {settings.protection.limit_dbm:g} dBm"
        if settings.protection.enforce
        else "none",
        "Other emitters": ", ".join(f"{x.id} ({x.kind})" for x in settings.emitters) or "none",
        "Terrain": f"{len(tiles.tiles):,} tile(s)" if tiles else "none",
        "Signal level": f"exceeded for {settings.time_percent:g} % of the time (ITU-R P.528)",
        "Cells": f"{cells.scheduler}, {cells.allocation} allocation, {cells.handover}",
        "Step and seed": f"{settings.step_s:g} s; seed {settings.seed}",
    }
    for system in settings.systems:
        keys = (
            "max_bandwidth_khz",
            "reach_khz",
            "carrier_coding",
            "allocator",
            "k",
            "subcarriers",
            "scheme",
            "receive_filter",
            "blanking",
            "weighting",
            "skirts",
            "fading",
        )
        used = [key for key in keys if key not in system.idle_settings()]
        used = [key for key in used if getattr(system, key) is not None]
        rows[f"System {system.name}"] = "; ".join(
            f"{_SETTINGS.get(key, key)}: {_in_words(getattr(system, key))}" for key in used
        )
    return pd.DataFrame(rows.items(), columns=["Setting", "Value"])
