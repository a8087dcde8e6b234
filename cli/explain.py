"""`skygap explain`: one instant of a run."""

import json
import math
import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .link import (
    BitsOption,
    IqLengthOption,
    IqOption,
    WaveformOption,
    bits_to_send,
    record,
    show_links,
)
from .plugins import PluginOption
from .results import FlightOption, RunArgument
from .terminal import progress_bar, say, show_table, warn

if TYPE_CHECKING:
    import pandas as pd

    from ..analysis.explanation import LinkExplanation

_MOST_INTERFERERS = 12
_MOST_BARS = 70  # fit on a line
_BARS = "▁▂▃▄▅▆▇█"


def parse_time_s(text: str) -> float:
    """Seconds from 1500, 1500s, 25min, 25:00 or 0:25:00.

    >>> [parse_time_s(text) for text in ("90", "1.5 min", "1:30", "1:00:30")]
    [90.0, 90.0, 90.0, 3630.0]
    """
    number = r"\d+(?:\.\d*)?"
    if match := re.fullmatch(rf"({number}) ?(s|min|m|h)?", text.strip().lower()):
        return float(match[1]) * {"min": 60, "m": 60, "h": 3600}.get(match[2], 1)
    if re.fullmatch(rf"(\d+:){{1,2}}{number}", text.strip()):
        return float(sum(float(part) * 60**n for n, part in enumerate(reversed(text.split(":")))))
    raise typer.BadParameter(f"--at is {text!r}, not a time. Write 1500, 25min or 0:25:00.")


def explain(
    folder: RunArgument,
    at: Annotated[
        str, typer.Option(metavar="TIME", help="From the run's start: 1500, 25min or 0:25:00.")
    ],
    flight: FlightOption = None,
    waveform: WaveformOption = False,
    bits: BitsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    iq: IqOption = None,
    iq_ms: IqLengthOption = None,
    plugins: PluginOption = None,
) -> None:
    """Show the link budget, the interferers and the allocation at one instant of a run."""
    from ..analysis import explanation
    from ..analysis.iq import Sending
    from ..analysis.static_link import describe, replay, with_measurement
    from ..sim import open_run

    result, count = open_run(folder), bits_to_send(waveform, bits)
    found = explanation.explain(result, parse_time_s(at), flight)
    for note in found.notes:
        warn(note)
    carriers_hz = 1e6 * found.log.groupby("direction")["carrier_mhz"].first()
    sendings = [
        Sending(x.prediction.choice(x.system, x.links), x.links[0], carriers_hz[x.system.direction])
        for x in found.links
    ]
    record(iq, sendings, result.scenario.settings.seed, iq_ms)
    results: dict[str, dict[str, Any]] = {each: {} for each in result.scenario.settings.directions}
    for link in found.links:
        values = describe(link.system, link.links, link.prediction)
        values |= {"state": link.state, "throughput_bps": link.throughput_bps}
        if waveform:
            with progress_bar(link.system.name) as progress:
                seed = result.scenario.settings.seed
                measured = replay(link.system, link.links, link.prediction, count, seed, progress)
                values = with_measurement(values, measured)
        if as_json:
            tables = {name: getattr(link, name) for name in ("budget", "interferers", "spectrum")}
            values |= {
                name: json.loads(each.to_json(orient="records")) for name, each in tables.items()
            }
        results[link.system.direction][link.system.name] = values
    if as_json:
        whole: dict[str, Any] = {"flight": found.flight, "time_s": found.time_s, **results}
        if found.profile is not None:
            whole["profile"] = json.loads(found.profile.round(3).to_json(orient="records"))
        print(json.dumps(whole, indent=2))
        return

    first = found.log.iloc[0]
    say(
        f"{found.flight} at {found.time_s:g} s: {first['lat_deg']:.3f}°, "
        f"{first['lon_deg']:.3f}°, {first['alt_m']:,.0f} m, {first['phase']}"
    )
    if not found.links:
        say("No ground station serves it then.")
    if found.profile is not None:
        _show_profile(found.profile, first["ground_station"])
    for direction, logged in found.log.groupby("direction") if found.links else ():
        links = [each for each in found.links if each.system.direction == direction]
        say()
        say(
            f"The {direction} link through {first['ground_station']}, "
            f"on {logged['carrier_mhz'].iloc[0]:g} MHz"
        )
        _show_levels(links[0])
        _show_spectra(links)
        say()
        show_links(results[direction])
        for link, logged_bps in zip(links, logged["throughput_bps"], strict=True):
            if link.state != "up":
                say(f"{link.system.name} has no link: {link.state}.")
            if not math.isclose(link.throughput_bps, logged_bps, rel_tol=1e-6, abs_tol=1):
                say(
                    f"The log has {logged_bps / 1e3:,.1f} kbit/s for {link.system.name}: "
                    "another version made it."
                )


def _show_profile(profile: "pd.DataFrame", station: str, width: int = 70, height: int = 10) -> None:
    """The highest ground and the lowest ray in each column."""
    columns = profile.groupby(profile.index * min(width, len(profile)) // len(profile))
    ground_m, ray_m = columns["ground_m"].max(), columns["ray_m"].min()
    low_m, high_m = profile.iloc[:, 1:].min().min(), profile.iloc[:, 1:].max().max()
    step_m = max(high_m - low_m, 10) / (height - 0.01)
    say()
    say(f"The path from {station}, over {profile['distance_km'].iloc[-1]:,.1f} km. * is the ray.")
    for row in reversed(range(height)):
        line = ""
        for ground, ray in zip(
            (ground_m - low_m) / step_m - row, (ray_m - low_m) / step_m - row, strict=True
        ):
            land = _BARS[min(int(8 * ground), 7)] if ground >= 0 else ""
            land += "?" * (row == 0 and math.isnan(ground))
            line += "*" if 0 <= ray < 1 else land or " "
        print(f"{low_m + row * step_m:7,.0f} m {line}".rstrip())
    if ground_m.isna().any():
        say("? marks where a tile is missing.")


def _show_levels(link: "LinkExplanation") -> None:
    say()
    show_table(
        ["Link budget", "", ""],
        [(term, f"{value + 0:.2f}", unit) for term, value, unit in link.budget.to_numpy()],
    )
    say()
    if link.interferers.empty:
        say("No interferer is heard.")
        return
    forms = ("{}", "{}", "{:,.1f}", "{:+,.0f}", "{:.1f}", "{:,.0f}", "{:.1f}")
    rows = link.interferers.head(_MOST_INTERFERERS).to_numpy()
    show_table(
        [
            "Interferer",
            "Channel",
            "km",
            "Offset kHz",
            "Peak dBm",
            "Pulses or pairs/s",
            "Mean dBm in our channel",
        ],
        [[form.format(value) for form, value in zip(forms, row, strict=True)] for row in rows],
        text_columns=2,
    )
    if (more := len(link.interferers) - len(rows)) > 0:
        say(f"{more} weaker ones are left out; --json has all.")


def _show_spectra(links: list["LinkExplanation"]) -> None:
    def bars(heights: list[float]) -> str:
        together = math.ceil(len(heights) / _MOST_BARS)
        tops = (max(heights[n : n + together]) for n in range(0, len(heights), together))
        return "".join(_BARS[min(int(8 * each), 7)] if each > 0 else "·" for each in tops)

    say()
    say("Each system's subcarriers, upwards. Interference is drawn within ±20 dB of the noise.")
    if any(link.system.is_wide for link in links):
        say("For a wide system it includes our own cells on other channels, which are not listed.")
    for link in links:
        power = link.spectrum["power_share"]
        say(f"{link.system.name}, ±{link.system.radio.span_hz / 2e3:.0f} kHz")
        say("  heard  " + bars(((link.spectrum["over_noise_db"] + 20) / 40).tolist()))
        say("  power  " + bars((power / (power.max() or 1)).tolist()))
