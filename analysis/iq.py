"""What the modems send and receive on a link, as SigMF recordings."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ..phy import Choice, Link, Pulse
from ..phy.air_interface.framing import SUPER_FRAME_S
from ..phy.arrays import ComplexArray
from ..phy.measurement import transmission
from ..phy.modem import qam
from ..phy.modem.synchronisation import Offset
from ..phy.modem.transceiver import Capture, Transceiver, default_sample_rate_hz
from ..phy.receiver.front_end import overload_s
from ..phy.units import w_to_dbm
from ..scenarios import InputError
from ..scenarios.files.sigmf import DATA, META, UNIT_KEY
from ..scenarios.files.text import ascii_stem
from ..sim.output import staged_folder

DEFAULT_MS = 1e3 * SUPER_FRAME_S
_MOST_SAMPLES = 10_000_000
_PEAK = 0.9  # of a file's samples, so that an SDR can play them as they are
_DESCRIPTIONS = {
    "sent": "The transmitter's signal, at the level at which it arrives",
    "received": "The receiver's input: the signal with fading, noise and interference",
    "interference": "The interference in the received recording, alone",
}


@dataclass(frozen=True)
class Sending:
    choice: Choice
    link: Link
    carrier_hz: float | None = None


def write_iq(
    folder: str | os.PathLike[str], sendings: Sequence[Sending], seed: int, duration_ms: float
) -> None:
    """For each that has a subcarrier: its recordings, its bits, and where those lie."""
    sendings = [each for each in sendings if each.choice.share.any()]
    if not sendings:
        raise InputError("No system sends anything on this link, so there is nothing to record.")
    with staged_folder(Path(folder), "iq.json", {"seed": seed}) as staging:
        for each, stem in zip(sendings, _stems(sendings), strict=True):
            sent = transmission(each.choice, each.link)
            rate_hz = default_sample_rate_hz(sent.radio, each.link)
            if not 1 <= duration_ms <= (most_ms := 1e3 * _MOST_SAMPLES / rate_hz):
                raise InputError(
                    f"--iq-ms is {duration_ms:g}, but must be from 1 to {most_ms:,.0f}."
                )
            transceiver = Transceiver(sent, each.link, rate_hz, round(duration_ms / 1e3 * rate_hz))
            capture = transceiver.capture(np.random.default_rng(seed))
            for name, samples in capture.signals.items():
                if name != "interference" or each.link.interferers or each.link.steady:
                    _write_recording(staging / f"{stem}-{name}", name, samples, capture, each)
            capture.bits.tofile(staging / f"{stem}-bits.u8")
            capture.payload.tofile(staging / f"{stem}-payload.bin")
            path, header = staging / f"{stem}-cells.csv", "symbol,subcarrier"
            np.savetxt(path, capture.cells, "%d", ",", header=header, comments="")


def _stems(sendings: Sequence[Sending]) -> list[str]:
    """A name for each that is safe for a file, and differs from the others in any letter case."""
    stems: list[str] = []
    for system in (each.choice.system for each in sendings):
        stem = ascii_stem(system.name, 60) or "system"
        stem += "-reverse" * system.radio.layout.bursts
        while stem.lower() in map(str.lower, stems):
            stem += "_"
        stems.append(stem)
    return stems


def _write_recording(
    stem: Path, name: str, samples: ComplexArray, capture: Capture, sending: Sending
) -> None:
    unit = float(np.abs(samples).max()) / _PEAK or 1.0
    data, system = (samples / unit).astype("<c8"), sending.choice.system
    grid, on = system.grid, sending.choice.share > 0
    facts: dict[str, Any] = {
        "core:datatype": "cf32_le",
        "core:sample_rate": capture.sample_rate_hz,
        "core:version": "1.2.0",
        "core:sha512": hashlib.sha512(data.tobytes()).hexdigest(),
        "core:description": f"{_DESCRIPTIONS[name]}. {system.name}, {system.direction}.",
        "core:recorder": f"skygap {version('skygap')}",
        "core:extensions": [{"name": "skygap", "version": "1.1.0", "optional": True}],
        UNIT_KEY: float(w_to_dbm(unit**2)),
    }
    if name != "interference":
        facts |= {
            "skygap:waveform": system.waveform,
            "skygap:scheme": sending.choice.scheme.name,
            "skygap:bits_per_symbol": sending.choice.scheme.bits,
            "skygap:axis_levels": qam.levels(sending.choice.scheme.bits).tolist(),
            "skygap:fft_size": round(capture.sample_rate_hz / grid.spacing_hz),
            "skygap:symbol_samples": round(capture.sample_rate_hz * grid.symbol_s),
            "skygap:subcarriers": grid.indices[on].tolist(),
            "skygap:amplitudes": (capture.amplitude[on] / unit).tolist(),
        }
        if name == "received" and capture.offset != Offset():
            facts["skygap:delay_s"] = capture.offset.delay_s
            facts["skygap:frequency_error_hz"] = capture.offset.shift_hz
        if sending.choice.second_scheme:
            facts["core:description"] += " The second carrier has random cells in place of data."
    tuned = {"core:frequency": sending.carrier_hz} if sending.carrier_hz else {}
    pulses = [] if name == "sent" else _annotations(capture, len(data), sending.carrier_hz or 0.0)
    meta = {
        "global": facts,
        "captures": [{"core:sample_start": 0} | tuned],
        "annotations": sorted(pulses, key=lambda each: each["core:sample_start"]),
    }
    data.tofile(f"{stem}{DATA}")
    Path(f"{stem}{META}").write_text(json.dumps(meta, indent=1) + "\n", encoding="utf-8")


def _annotations(capture: Capture, count: int, carrier_hz: float) -> Iterator[dict[str, Any]]:
    """One for each pulse or pair, from foot to foot, that reaches into the sampled band."""
    rate_hz = capture.sample_rate_hz
    for train in capture.bursts:
        pulse = train.pulse
        half_hz = max(pulse.chips_per_s / 2, 1 / pulse.width_s)
        if abs(pulse.offset_hz) - half_hz >= rate_hz / 2:
            continue
        facts: dict[str, Any] = {"core:label": _label(pulse)}
        if not pulse.is_gap:
            edges_hz = np.clip(
                pulse.offset_hz + np.array([-half_hz, half_hz]), -rate_hz / 2, rate_hz / 2
            )
            keys = "core:freq_lower_edge", "core:freq_upper_edge"
            facts |= dict(zip(keys, (carrier_hz + edges_hz).round().tolist(), strict=True))
        half = overload_s(pulse) / 2 * rate_hz
        for first, last in (
            np.clip([train.at - half, train.at + half + 1], 0, count).astype(int).T.tolist()
        ):
            if last > first:
                yield {"core:sample_start": first, "core:sample_count": last - first} | facts


def _label(pulse: Pulse) -> str:
    if pulse.is_gap:
        return "gap"
    return "DME" if pulse.is_dme else "Link 16" if pulse.terminal else "pulse"
