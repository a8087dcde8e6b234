"""The table of stations that the `dme` block stands for."""

from collections.abc import Callable, Iterable

import pandas as pd

from ..channel_plans import DmeChannel
from ..documents.inputs import Inputs
from ..errors import SettingError
from ..navdata import CURE, Navdata
from ..settings.dme import KEYWORDS, Dme, DmeStation
from .formats import builtin_stations, read_stations
from .listing import COLUMNS, Listing
from .merging import find, merged


def station_table(dme: Dme, inputs: Inputs, navdata: Callable[[], Navdata | None]) -> pd.DataFrame:
    """Every station, with the keys of `DmeStation`, `reply_mhz` and `spacing_us`."""
    table = _merged_lists(dme, inputs, navdata)
    rows: dict[int, str] = {}
    for key, choices in (("exclude", dme.exclude), ("overrides", dme.overrides)):
        for n, choice in enumerate(choices):
            with inputs.blaming("dme", key, n):
                row = find(table, choice.ident, choice.near)
                if row in rows:
                    raise SettingError((), f"is the same station as {rows[row]}. Keep one.")
            rows[row] = f"{key}[{n}]"
    chosen = list(rows)
    table = table.drop(chosen[: len(dme.exclude)])
    for row, override in zip(chosen[len(dme.exclude) :], dme.overrides, strict=True):
        for name, value in override.changes.items():
            table.loc[row, name] = value
    return completed(table, dme)


def completed(listing: pd.DataFrame, dme: Dme) -> pd.DataFrame:
    """A reader's stations with the defaults of `dme` filled in, and with their frequencies."""
    peak_w = listing["is_low"].map({True: dme.low_peak_w, False: dme.peak_w})
    rate_per_s = listing["is_tacan"].map({True: dme.tacan_rate_per_s, False: dme.rate_per_s})
    table = listing.fillna({"peak_w": peak_w, "rate_per_s": rate_per_s})
    channels = {text: DmeChannel.parse(text) for text in table["channel"].unique()}
    on = [channels[text] for text in table["channel"].tolist()]
    return (
        table[list(DmeStation.model_fields)]
        .assign(
            reply_mhz=[float(channel.reply_mhz) for channel in on],
            spacing_us=[float(channel.reply_spacing_us) for channel in on],
        )
        .reset_index(drop=True)
    )


def require_unit_used(dme: Dme, listings: Iterable[Listing]) -> None:
    if dme.elevation_unit and not any(listing.used_unit for listing in listings):
        raise SettingError(
            ("elevation_unit",), "would have no effect: no list leaves it open. Remove it."
        )


def _merged_lists(dme: Dme, inputs: Inputs, navdata: Callable[[], Navdata | None]) -> pd.DataFrame:
    listings, has_own_list = {}, False
    for n, source in enumerate(dme.sources):
        key = ("dme", "source", n) if len(dme.sources) > 1 else ("dme", "source")
        if source == "builtin":
            listings[source] = builtin_stations()
        elif source == "navdata" and not inputs.find(source).is_file():
            if not (found := navdata()) or "nav" not in found.files:
                raise inputs.document.error(key, f"is navdata, but those are missing. {CURE}")
            listings[source] = read_stations(found.files["nav"])
            if found.is_own:
                inputs.note(found.files["nav"], listings[source].notes)
                has_own_list = True
        elif source != "none":
            file = inputs.read(source, key)
            listings[source] = read_stations(file, dme.elevation_unit)
            inputs.note(file, listings[source].notes)
            inputs.describe(file.name, listings[source].summary())
            has_own_list = True
    with inputs.blaming("dme"):
        require_unit_used(dme, listings.values())
    lists = [(name, listing.stations) for name, listing in listings.items()]
    own = [each.model_dump() | {"is_low": False, "is_tacan": False} for each in dme.stations]
    lists.append(("dme.stations", pd.DataFrame(own, columns=list(COLUMNS)).astype(COLUMNS)))

    table = lists[0][1]
    for name, later in lists[1:]:
        both, table = len(table) + len(later), merged(table, later)
        if len(table) < both and (name not in KEYWORDS or has_own_list):
            inputs.notes.append(f"{name} replaces {both - len(table):,} station(s) listed before.")
    return table
