"""The report's tables beyond the headline ones, as text."""

import pandas as pd

from ...phy.channel.fading import PHASES
from ..causes import STEPS, winning_stretches
from ..comparison import comparison_table, kbps, labels, percent
from .subject import Subject


def clock(time_s: float) -> str:
    """Hours, minutes and seconds.

    >>> clock(3725.2)
    '1:02:05'
    """
    minutes, seconds = divmod(round(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def credit(subject: Subject, direction: str) -> str:
    """What the best SS system's lead is owed to; nothing where it has none."""
    steps, shaping = subject.causes.steps, [x.name for x in subject.settings.systems if x.shapes]
    steps = steps[(steps["direction"] == direction) & steps["system"].isin(shaping)]
    if not (steps["total"] > 0).any():
        return ""
    best = steps.loc[steps["total"].idxmax()]
    *waveform_bps, width_bps, for_rate_bps, around_bps = best[list(STEPS)]
    avoided = "interference" if subject.settings.emitters else "DME"
    width = f", and its width {kbps(width_bps)} kbit/s" * bool(width_bps)
    return (
        f"Over {subject.baseline.name}, the waveform of {best['system']} gains "
        f"{kbps(sum(waveform_bps))} kbit/s{width}. Shaping adds {kbps(for_rate_bps + around_bps)} "
        f"kbit/s, of which {kbps(around_bps)} comes from avoiding {avoided}."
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


def costliest(subject: Subject) -> pd.DataFrame:
    """The interferers that cost the most, and what each system loses to them."""
    stations, rows = subject.result.scenario.dme_stations, []
    for source, costs in subject.costliest.groupby("source", sort=False):
        row = {"Source": costs["name"].iloc[0], "Channel": stations["channel"].get(source, "")}
        row["Highest dBm"] = f"{costs['highest_dbm'].max():.0f}"
        row["Strongest for"] = percent(costs["dominant_share"].max())
        lost_bps = costs.groupby("system")["lost_bps"].sum()
        rows.append(
            row
            | {
                f"{name} loses kbit/s": kbps(max(lost_bps.get(name, 0), 0))
                for name in subject.colours
            }
        )
    return pd.DataFrame(rows)


def widths(subject: Subject, table: pd.DataFrame) -> pd.DataFrame:
    """What the masks leave to the wide systems in the cells that served the flight."""
    cells = subject.log["ground_station"].dropna().unique()
    wide = [each.name for each in subject.settings.systems if each.is_wide]
    table = table[table["ground_station"].isin(cells) & table["system"].isin(wide)]
    carrier_mhz = subject.result.ground_stations.set_index("id")["forward_mhz"]
    rows = {cell: {"Station": cell, "Forward MHz": f"{carrier_mhz[cell]:g}"} for cell in cells}
    for each in table.itertuples():
        way = f", {each.direction}" * (len(subject.settings.directions) > 1)
        rows[each.ground_station][f"{each.system}{way}, kHz"] = (
            f"{each.low_khz:+.0f} to {each.high_khz:+.0f}"
        )
    return pd.DataFrame(list(rows.values()) if len(table) else [])


def by_route(subject: Subject) -> pd.DataFrame:
    routes = subject.result.routes
    table = comparison_table(routes)
    table.insert(0, "Route", routes["route"])
    return table.assign(Flights=routes["flights"].astype(str))


def by_phase(subject: Subject) -> pd.DataFrame:
    rows, available_bps = [], subject.settings.outputs.available_bps
    for name in subject.colours:
        for direction in subject.settings.directions:
            log = subject.result.read_log(
                ["phase", "throughput_bps", "share_bps"], system=name, direction=direction
            )
            for phase, each in log.groupby("phase"):
                rates = each["throughput_bps"]
                speeds = map(kbps, (rates.mean(), rates.quantile(0.05), each["share_bps"].mean()))
                rows.append(
                    (
                        phase,
                        name,
                        direction,
                        percent(len(each) / len(log)),
                        *speeds,
                        percent((rates >= available_bps).mean()),
                    )
                )
    columns = [
        "Phase",
        "System",
        "Direction",
        "Time",
        "Mean kbit/s",
        "95 % of time kbit/s",
        "Shared kbit/s",
        "Available",
    ]
    return pd.DataFrame(sorted(rows, key=lambda row: PHASES.index(row[0])), columns=columns)


def assumptions(subject: Subject) -> pd.DataFrame:
    """The settings that decide the comparison."""
    settings = subject.settings
    radio, dme, ground = settings.radio, settings.dme, settings.ground
    tiles = subject.result.scenario.tiles
    cells, stations = settings.cells, len(subject.result.scenario.dme_stations)
    rows = {
        "Band": f"{ground.band}; {ground.channels} channels where none is given",
        "Propagation": settings.propagation,
        "EIRP": f"{radio.ground_eirp_dbm:g} dBm on the ground, "
        f"{radio.aircraft_eirp_dbm:g} dBm in the air",
        "Noise figure": f"{radio.ground_noise_figure_db:g} dB on the ground, "
        f"{radio.aircraft_noise_figure_db:g} dB in the air",
        "Losses": f"{radio.implementation_loss_db:g} dB for implementation, "
        f"{radio.safety_margin_db:g} dB of safety margin",
        "DME": f"{stations:,} stations; unless listed, {dme.peak_w:g} W ({dme.low_peak_w:g} W for "
        f"class LOW) and {dme.rate_per_s:g} pairs/s (TACAN {dme.tacan_rate_per_s:g})",
        "Amplifiers": "linear"
        if radio.backoff_db is None
        else f"{radio.backoff_db:g} dB of back-off",
        "Masks": f"enforced, with a limit of {settings.protection.limit_dbm:g} dBm"
        if settings.protection.enforce
        else "none",
        "Other emitters": ", ".join(f"{x.id} ({x.kind})" for x in settings.emitters) or "none",
        "Terrain": f"{len(tiles.tiles):,} tile(s)" if tiles else "none",
        "Signal level": f"held for {settings.time_percent:g} % of the time",
        "Cells": f"{cells.scheduler}, {cells.allocation} allocation, {cells.handover}",
        "Step and seed": f"{settings.step_s:g} s; seed {settings.seed}",
    }
    for system in settings.systems:
        keys = (
            "max_bandwidth_khz",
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
        rows[f"System {system.name}"] = "; ".join(
            f"{key.replace('_', ' ')} {str(getattr(system, key)).lower().removesuffix('.0')}"
            for key in used
        )
    return pd.DataFrame(rows.items(), columns=["Setting", "Value"])
