"""A sweep's comparison as text."""

import json
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...scenarios.settings.scenario import Scenario
from ..caveats import SHAPING_NOTE, mask_notes, station_notes
from ..comparison import kbps, nines, percent, seconds

_SEED_DRAWS = "it draws only fleets, traffic, DME tolerances and estimate_error_db"


def in_words(label: str) -> str:
    """A swept value for people, from its label.

    >>> in_words('[{"ground": "WAW", "from_s": 60}, {"dme": "ABC"}]'), in_words("[]")
    ('ground WAW, from_s 60; dme ABC', 'none')
    """
    try:
        return _spelt(json.loads(label)) if label[:1] in "[{" else label
    except ValueError:
        return label


def _spelt(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_spelt(each)}" for key, each in value.items()) or "defaults"
    if isinstance(value, list):
        between = "; " if any(isinstance(each, dict | list) for each in value) else ", "
        return between.join(map(_spelt, value)) or "none"
    return value if isinstance(value, str) else json.dumps(value)


def headline_table(overview: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """A row of text for each setting and system. A setting is spelt out on its first row."""
    keys = [*keys, "direction"] if overview["direction"].nunique() > 1 else list(keys)
    table = overview[keys].astype(str).map(in_words)
    if keys:
        table = table.mask(table.duplicated(), "", axis=0)
    endings = [key.rpartition(".")[2] for key in keys]
    if len(set(endings)) == len(keys):
        table.columns = endings
    table["System"] = overview["system"]
    table["Mean kbit/s"] = overview["throughput_bps"].map(kbps)
    baselines = overview["baseline"].unique()
    if (overview["system"] != overview["baseline"]).any():
        name = baselines[0] if len(baselines) == 1 else "baseline"
        gains = [_gain(row) for _, row in overview.iterrows()]
        table[f"kbit/s over {name}"], table["In %"] = zip(*gains, strict=True)
    if (overview["share_bps"] < 0.9995 * overview["throughput_bps"]).any():
        table["Shared kbit/s"] = overview["share_bps"].map(kbps)
    table["Available"] = overview["availability"].map(nines)
    if (overview["verdict"] != "").any():
        table["Longest outage s"] = overview["longest_outage_s"].round(1).map(seconds)
        table["Verdict"] = overview["verdict"]
    table["Shaping active"] = overview["shaped_share"].map(percent)
    return table


def headline_notes(overview: pd.DataFrame, settings: Sequence[Scenario]) -> list[str]:
    """What a reader must know to read the table rightly."""
    notes = [
        "Means are over all the time flown, with outages as 0. All but shared figures are for an "
        "aircraft alone in its cell.",
        _about_intervals(overview),
    ]
    if (overview["verdict"] != "").any():
        notes.append(
            "A verdict is the worst over the routes, the requirements and the seeds. Each point's "
            "verdicts.csv has them all, with what they assume."
        )
    if any(system.shapes for each in settings for system in each.systems):
        notes.append(
            f"{SHAPING_NOTE} The difference also holds the waveforms and overheads, so it is not "
            "shaping's gain."
        )
    if (uncovered := overview["no_coverage_share"].max()) > 0:
        notes.append(f"A system is out of coverage for up to {percent(uncovered)} of the time.")
    return [*notes, *data_notes(settings)]


def data_notes(settings: Sequence[Scenario]) -> list[str]:
    """What any of the points has to say of its masks and its DME lists."""
    first = settings[0]  # the limit may differ from point to point
    notes = [note for each in settings for note in (*mask_notes(each), *station_notes(each))]
    same = all(each.protection == first.protection for each in settings)
    return [note for note in dict.fromkeys(notes) if same or " dBm" not in note]


def _gain(row: pd.Series) -> tuple[str, str]:
    if row["system"] == row["baseline"]:
        return "", ""
    gain_bps, half_bps = row["gain_bps"], row["gain_half_bps"]
    baseline_bps = row["throughput_bps"] - gain_bps
    interval = "" if math.isnan(half_bps) else f" ± {kbps(half_bps) if half_bps >= 50 else '<0.1'}"
    share = f"{100 * gain_bps / baseline_bps:+,.1f}" if baseline_bps > 0 else ""
    return f"{gain_bps / 1e3:+,.1f}{interval}", share


def _about_intervals(overview: pd.DataFrame) -> str:
    if (routes := overview["routes"].max()) > 1:
        some = "up to " if overview["routes"].min() < routes else ""
        return (
            f"± is the 95 % interval of the paired difference over {some}{routes:,} routes, or "
            "that over the seeds where it is wider. It takes the routes as a random sample, and "
            "covers no assumption of the model."
        )
    fewest, most = overview["seeds"].min(), overview["seeds"].max()
    if most == 1:
        return f"There is one seed and one route, so there are no intervals; {_SEED_DRAWS}."
    if overview["throughput_half_bps"].isna().all():
        return f"The seed changes no mean throughput, so there are no intervals: {_SEED_DRAWS}."
    count = most if fewest == most else f"{fewest} to {most}"
    return (
        f"± is the 95 % interval of the paired difference over {count} seeds, where they differ. "
        "It covers chance on this one route, and no other route or assumption."
    )
