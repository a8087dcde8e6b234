"""`skygap link`: one static link."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from .plugins import PluginOption
from .terminal import progress_bar, say, show_table, warn

WaveformOption = Annotated[
    bool, typer.Option("--waveform", help="Also measure with the real modems.")
]
BitsOption = Annotated[
    float | None,
    typer.Option(min=1, max=1e12, metavar="N", help="Channel bits for --waveform; by default 5e6."),
]


def bits_to_send(waveform: bool, bits: float | None) -> int:
    from ..analysis.static_link import DEFAULT_BITS

    if bits is not None and not (waveform and bits >= 1):
        raise typer.BadParameter("--bits takes a number, and needs --waveform.")
    return int(bits or DEFAULT_BITS)


def link(
    file: Annotated[Path, typer.Argument(help="A link file, in YAML or JSON.")],
    waveform: WaveformOption = False,
    bits: BitsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, keyed by system.")] = False,
    plugins: PluginOption = None,
) -> None:
    """Evaluate one static link for each system."""
    from ..analysis.static_link import describe, replay, with_measurement
    from ..phy import Links, predict
    from ..scenarios import load_link

    settings, count = load_link(file), bits_to_send(waveform, bits)
    links, results = Links.of([settings.link()]), {}
    for system in settings.systems:
        with progress_bar(system.name) as progress:
            prediction = predict(system, links, settings.estimate(system))
            results[system.name] = describe(system, links, prediction)
            if waveform:
                measured = replay(system, links, prediction, count, settings.seed, progress)
                results[system.name] = with_measurement(results[system.name], measured)
        if system.mitigation:
            how = "Only the measured rates have it." if waveform else "--waveform measures it."
            warn(
                f"There is no model of the mitigation {system.mitigation!r}, so {system.name}'s "
                f"choices and predicted rates are those without it. {how}"
            )
    if as_json:
        print(json.dumps(results, indent=2))
    else:
        show_links(results)


def show_links(results: dict[str, dict[str, Any]]) -> None:
    """Print predictions by system, and any measurements beside them."""
    from ..analysis.comparison import kbps, rate

    show_table(
        [
            "System",
            "Scheme",
            "Subcarriers",
            "Capacity kbit/s",
            "Uncoded BER",
            "PER",
            "kbit/s",
            "Trusted",
        ],
        [
            [
                name,
                each["scheme"] or "none",
                str(each["active_subcarriers"]),
                kbps(each["capacity_bps"]),
                rate(each["ber_uncoded"]),
                rate(each["per"]) + "*" * each["extrapolated"],
                kbps(each["throughput_bps"]),
                "yes" if each["trusted"] else "no",
            ]
            for name, each in results.items()
        ],
        text_columns=2,
    )
    if any(each["extrapolated"] for each in results.values()):
        say("* Extrapolated below the lowest rate that was simulated for the scheme's table.")
    rows = [
        [name, label, rate(each[key]), *_measured(each["measured"], key, errors, trials)]
        for name, each in results.items()
        if each.get("measured")
        for label, key, errors, trials in (
            ("Uncoded BER", "ber_uncoded", "bit_errors", "bits"),
            ("PER", "per", "packet_errors", "packets"),
        )
    ]
    if rows:
        say()
        show_table(["System", "Rate", "Predicted", "Measured", "95 % interval", "Errors"], rows, 2)
    names: dict[str, list[str]] = {}
    for name, each in results.items():
        for note in each["notes"]:
            names.setdefault(note, []).append(name)
    for note, systems in names.items():
        say()
        say(f"{', '.join(systems)}: {note}")


def _measured(counted: dict[str, Any], key: str, errors: str, trials: str) -> list[str]:
    low, high = counted[f"{key}_interval"]
    value = f"{counted[key]:.1e}" if counted[key] else f"<{high:.1e}"
    return [value, f"{low:.1e} to {high:.1e}", f"{counted[errors]:,} of {counted[trials]:,}"]
