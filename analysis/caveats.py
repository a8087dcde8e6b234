"""What a reader must know to read a run's figures rightly, by the figure that each limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from ..phy import System
from ..phy.receiver.front_end import LARGEST_INPUT_DBM
from ..scenarios.flights.plausibility import missing_tiles_text
from ..scenarios.settings.scenario import Scenario
from ..sim import Result
from .comparison import featured, percent, rival

SHAPING_NOTE = (
    "Shaping counts as active where interference makes the spectrum narrower or more uneven than "
    "it would be without it. For two LDACS carriers, that is the second turned down or off."
)


@dataclass(frozen=True)
class Caveats:
    throughput: list[str]
    availability: list[str]
    error_rates: list[str]
    messages: list[str]
    dme_protection: list[str]
    dme_list: list[str]

    def __iter__(self) -> Iterator[str]:
        return (note for notes in vars(self).values() for note in notes)


def caveats(result: Result) -> Caveats:
    settings = result.scenario.settings
    messages = (
        "Loads are for one aircraft. The 99.9 % latency needs 10,000 messages. A dropped "
        "message counts as late."
    )
    return Caveats(
        _on_throughput(result),
        _on_availability(result),
        _on_error_rates(result),
        [messages] if settings.traffic else [],
        mask_notes(settings),
        station_notes(settings),
    )


def _on_throughput(result: Result) -> list[str]:
    settings = result.scenario.settings
    notes = range_notes(result.totals, settings.systems)
    if len(result.scenario.flights) > 1:
        notes.append(
            "Throughput, availability and outages are for an aircraft alone in its cell. Where a "
            "table says shared, the cell's time is divided among its aircraft."
        )
    notes += _on_fairness(settings.systems)
    fading = {system.shapes for system in settings.systems if system.fades}
    if "reverse" in settings.directions and len(fading) == 2:
        notes.append(
            "Part of SS's reverse lead comes from its scattered pilots, not from shaping, and "
            "depends on the assumed Doppler spectrum. `fading: matolak-sun` tries a narrow one."
        )
    if any(not system.coded for system in settings.systems):
        notes.append(
            "The uncoded systems carry no overheads and meet no fading; real LDACS does both."
        )
    return notes


def _on_fairness(systems: Sequence[System]) -> Iterator[str]:
    """Where wide SS and its rival do not have the same chances."""
    shaping = featured(systems)
    ldacs = rival(shaping, systems)
    if not (shaping.shapes and shaping.is_wide and ldacs.is_wide and not ldacs.shapes):
        return
    if ldacs.coded and not ldacs.radio.has_carriers_apart:
        yield (
            f"{ldacs.name} has one MCS for both carriers, which flatters SS. The preset ldacs-dual "
            "is the stronger rival."
        )
    if shaping.reach_hz < ldacs.grid.reach_hz:
        yield (
            f"{ldacs.name} may reach {ldacs.grid.reach_hz / 1e3:.0f} kHz from the carrier, and "
            f"{shaping.name} only {shaping.reach_hz / 1e3:.0f}, which favours LDACS. For the same "
            "spectrum, give it reach_khz: 750 and max_bandwidth_khz: 1000."
        )


def _on_availability(result: Result) -> list[str]:
    settings = result.scenario.settings
    notes = [
        f"Available means at least {settings.outputs.available_bps / 1e3:g} kbit/s. Outages count "
        "as 0."
    ]
    if (uncovered := result.totals["no_coverage_share"].min()) > 0:
        notes.append(f"For {percent(uncovered)} of the time, no ground station is within reach.")
    if result.missing_tiles is not None and len(result.missing_tiles):
        notes.append(_missing_tiles_note(result.missing_tiles))
    return notes + terrain_notes(settings)


def terrain_notes(settings: Scenario) -> list[str]:
    if settings.terrain:
        return []
    return ["There is no terrain: nothing but the earth's bulge blocks a path."]


def _on_error_rates(result: Result) -> list[str]:
    settings, notes = result.scenario.settings, []
    if (compared := result.totals["compared_share"].min()) < 1:
        notes.append(
            "BER is compared only while every system has a link, which is "
            f"{'at least ' * (len(settings.directions) > 1)}{percent(compared)} of the time."
        )
    if any(system.shapes for system in settings.systems):
        notes.append(SHAPING_NOTE)
    return notes


def mask_notes(settings: Scenario) -> list[str]:
    """What a reader must know of the protection of DME."""
    notes, rules = [], settings.protection
    if rules.enforce:
        notes.append(
            "Masks hold each transmitter to its allowance in a protected DME receiver: what plain "
            f"LDACS would give, or {rules.limit_dbm:g} dBm if that is more. That limit is assumed."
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
