"""`skygap link` and `skygap curve`: one static link."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .plugins import PluginOption
from .scenario import OutputOption, SetOption, fresh_folder, load_link_file
from .terminal import progress_bar, say, show_table, warn

if TYPE_CHECKING:
    from ..analysis.iq import Sending

_MOST_LEVELS = 2000
_HEADINGS = {
    "snr_db": "SNR for 1 % PER, dB",
    "ebn0_db": "Eb/N0, dB",
    "measured_snr_db": "Modems' SNR, dB",
}

WaveformOption = Annotated[
    bool, typer.Option("--waveform", help="Also measure with the real modems.")
]
BitsOption = Annotated[
    float | None,
    typer.Option(min=1, max=1e12, metavar="N", help="Channel bits for --waveform; by default 5e6."),
]
IqOption = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Record what is sent and received there, as SigMF."),
]
IqLengthOption = Annotated[
    float | None, typer.Option(metavar="MS", help="How long those last; by default 240 ms.")
]
LinkArgument = Annotated[
    Path, typer.Argument(help="A link file in YAML or JSON, or a name from `skygap list`.")
]


def record(
    folder: Path | None, sendings: "list[Sending]", seed: int, length_ms: float | None
) -> None:
    """Act on --iq and --iq-ms."""
    from ..analysis.iq import DEFAULT_MS, write_iq

    if folder:
        write_iq(folder, sendings, seed, DEFAULT_MS if length_ms is None else length_ms)
        warn(f"Recordings: {folder}")
    elif length_ms is not None:
        raise typer.BadParameter("--iq-ms needs --iq.")


def bits_to_send(waveform: bool, bits: float | None) -> int:
    from ..analysis.static_link import DEFAULT_BITS

    if bits is not None and not (waveform and bits >= 1):
        raise typer.BadParameter("--bits takes a number, and needs --waveform.")
    return int(bits or DEFAULT_BITS)


def link(
    file: LinkArgument,
    waveform: WaveformOption = False,
    bits: BitsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, keyed by system.")] = False,
    iq: IqOption = None,
    iq_ms: IqLengthOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Evaluate one static link for each system."""
    from ..analysis.iq import Sending
    from ..analysis.static_link import describe, replay, with_measurement
    from ..phy import Links, predict

    settings, count = load_link_file(file, assignments), bits_to_send(waveform, bits)
    links, results = Links.of([settings.link()]), {}
    sendings = []
    for system in settings.directed:
        with progress_bar(system.name) as progress:
            prediction = predict(system, links, settings.estimate(system))
            results[system.name] = describe(system, links, prediction)
            results[system.name]["notes"] += settings.idle_notes(system)
            sendings.append(Sending(prediction.choice(system, links), links[0]))
            if waveform:
                measured = replay(system, links, prediction, count, settings.seed, progress)
                results[system.name] = with_measurement(results[system.name], measured)
        if system.mitigation:
            how = "Only the measured rates have it." if waveform else "--waveform measures it."
            warn(
                f"There is no model of the mitigation {system.mitigation!r}, so {system.name}'s "
                f"choices and predicted rates are those without it. {how}"
            )
    record(iq, sendings, settings.seed, iq_ms)
    if as_json:
        print(json.dumps(results, indent=2))
    else:
        show_links(results)


def _levels_db(option: str, text: str) -> list[float]:
    """The values of FROM:TO:STEP.

    >>> _levels_db("--snr", "-1:0.2:0.5"), _levels_db("--snr", "3:4")
    ([-1.0, -0.5, 0.0], [3.0, 4.0])
    """
    try:
        first, last, step = (*map(float, text.split(":")), 1.0)[: max(text.count(":") + 1, 3)]
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ZeroDivisionError, OverflowError):
        count = 0
    if not 0 < count <= _MOST_LEVELS:
        raise typer.BadParameter(
            f"{option} is {text!r}. Write FROM:TO:STEP in dB, as 0:20:0.5, with at most "
            f"{_MOST_LEVELS:,} steps."
        )
    return [round(first + n * step, 9) for n in range(count)]


def curve(
    file: LinkArgument,
    snr: Annotated[
        str | None, typer.Option(metavar="FROM:TO:STEP", help="In dB, over the noise in 500 kHz.")
    ] = None,
    ebn0: Annotated[
        str | None, typer.Option(metavar="FROM:TO:STEP", help="Eb/N0 in dB, in place of --snr.")
    ] = None,
    waveform: WaveformOption = False,
    bits: BitsOption = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="For --waveform; by default all cores.")
    ] = None,
    output: OutputOption = None,
    assignments: SetOption = None,
    plugins: PluginOption = None,
) -> None:
    """Draw error rates against the SNR, with and without a link's interferers."""
    if snr and ebn0:
        raise typer.BadParameter("Give --snr or --ebn0, not both.")
    if workers and not waveform:
        raise typer.BadParameter("--workers runs the modems, and needs --waveform.")
    levels = {"ebn0_db": _levels_db("--ebn0", ebn0)} if ebn0 else {}
    levels = levels or {"snr_db": _levels_db("--snr", snr or "0:24:0.5")}
    from .. import analysis

    settings, count = load_link_file(file, assignments), bits_to_send(waveform, bits)
    folder = output or fresh_folder(f"{file.stem}-curve")
    with progress_bar("Simulating") as progress:
        found = analysis.curve(
            settings,
            folder,
            waveform=waveform,
            bits=count,
            workers=workers,
            progress=progress,
            **levels,
        )
    table = found.thresholds
    rows = [
        (each.system, "with" if each.interference else "without", *_in_db(*each[3:]))
        for each in table.itertuples()
    ]
    show_table(["System", "Interferers", *(_HEADINGS[each] for each in table.columns[2:])], rows, 2)
    say()
    for note in found.notes:
        say(note)
    say(f"curve.csv and its figure: {folder}")


def _in_db(snr_db: float, ebn0_db: float, *measured_db: float) -> list[str]:
    texts = ["outside" if math.isnan(x) else f"{x:.1f}" for x in (snr_db, ebn0_db, *measured_db)]
    if math.isnan(ebn0_db) and not math.isnan(snr_db):
        texts[1] = "rate varies"
    return texts


def show_links(results: dict[str, dict[str, Any]]) -> None:
    """Print predictions by system, and any measurements beside them."""
    from ..analysis.comparison import kbps, rate

    show_table(
        [
            "System",
            "MCS",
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
        say("* Extrapolated below the lowest rate that was simulated for this MCS.")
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
        say(
            "Errors come in bursts, so the intervals are wider than for independent trials, and "
            "widest where none was seen."
        )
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
