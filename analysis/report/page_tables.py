"""The page's tables as rows of HTML, which its script can filter, sort and show more of."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import comparison, harm, load, margins, verdicts
from . import tables
from .subject import Subject

_FIRST_ROWS = 10  # of a live table are shown at first; a few more are not worth hiding
_FEW_MORE = 5
_FIRST_OUTAGES = 50
_NUMBER = re.compile(r"[-+<]?\d[\d,.e+-]*(?= |$)")


@dataclass(frozen=True)
class Row:
    html: str
    keys: list[Any]  # by which it sorts under each heading
    route: int | None = None  # its place among the routes


@dataclass(frozen=True)
class PageTable:
    """One that `is_live` can be sorted and filtered, and shows only its `first` rows at first."""

    headings: list[str]
    is_text: list[bool]
    rows: list[Row]
    is_live: bool = False
    first: int = _FIRST_ROWS

    @property
    def shown(self) -> int:
        is_long = self.is_live and len(self.rows) > self.first + _FEW_MORE
        return self.first if is_long else len(self.rows)

    def data(self) -> dict[str, Any]:
        return {"shown": self.shown, "rows": [[x.route, x.keys, x.html] for x in self.rows]}


def page_tables(subject: Subject, outages: pd.DataFrame, macros: Any) -> dict[str, PageTable]:
    """By their ids. `outages` are merged, and `macros` are those of rows.html."""
    result, place = subject.result, subject.route_numbers

    def plain(table: pd.DataFrame, routes: pd.Series | None = None, **more: Any) -> PageTable:
        """With `routes`, one for each row, the table is live. `at` gives each row a moment."""
        at = more.pop("at", [None] * len(table))
        is_text = [not any(map(_NUMBER.match, table[name])) for name in table]
        is_text = [text or name in tables.WORDS for text, name in zip(is_text, table, strict=True)]
        headings = list(table)
        numbers = [None] * len(table) if routes is None else routes.map(place).tolist()
        rows = [
            Row(
                str(macros.row(headings, is_text, cells, route, moment)),
                [
                    cell if text else _number(cell)
                    for cell, text in zip(cells, is_text, strict=True)
                ],
                route,
            )
            for cells, route, moment in zip(table.to_numpy().tolist(), numbers, at, strict=True)
        ]
        return PageTable(headings, is_text, rows, **{"is_live": routes is not None} | more)

    moments = list(zip(outages["flight"], outages["from_s"], strict=True))
    made = {
        "routes": _routes(subject, macros),
        "outages": plain(
            tables.outages(subject, outages), outages["route"], at=moments, first=_FIRST_OUTAGES
        ),
        "headline": plain(comparison.comparison_table(result.totals)),
        "interferers": plain(tables.interferers(subject), is_live=True),
        "assumptions": plain(tables.assumptions(subject)),
    }
    if len(place) > 1:
        made["route-interferers"] = plain(*tables.route_interferers(subject))
    if subject.leads is not None:
        made["leads"] = plain(margins.lead_table(subject.leads))
    if len(subject.colours) > 1:
        made["winners"] = plain(tables.winners(subject))
    if result.traffic is not None:
        made["traffic"] = plain(comparison.traffic_table(result.traffic))
    if result.verdicts is not None:
        table = verdicts.verdict_table(result.verdicts, subject.route_names)
        made["verdicts"] = plain(table, result.verdicts["route"][table.index])
    if (harms := harm.harm_of(result)) is not None:
        made["protected"] = plain(harm.harm_table(harms, protected=True))
        made["unprotected"] = plain(harm.harm_table(harms, protected=False))
    if result.widths is not None:
        made["widths"] = plain(tables.widths(subject, result.widths))
    made["phases"] = plain(tables.by_phase(subject))
    if result.phases is not None:
        made["phase-availability"] = plain(load.phase_table(result.phases))
    made["sites"] = plain(load.site_table(result.sites), is_live=True)
    return {key: table for key, table in made.items() if table.rows}


def _routes(subject: Subject, macros: Any) -> PageTable:
    names, ways = list(subject.colours), subject.settings.directions
    records, top_bps = (
        subject.routes.to_dict("records"),
        subject.routes["mean_throughput_bps"].max(),
    )
    links, rows = len(names) * len(ways), []
    for n in range(len(records) // links):
        own = records[n * links : (n + 1) * links]
        by_system = [own[k : k + len(ways)] for k in range(0, links, len(ways))]
        lead = float(np.nan_to_num(own[0]["lead"]))
        means = [each[0]["mean_throughput_bps"] for each in by_system]
        keys = [own[0]["name"], *[""] * (len(ways) > 1), *means, *[lead] * (len(names) > 1)]
        rows.append(Row(str(macros.route(n, by_system, top_bps or 1)), keys, n))
    headings = ["Route", *["Link"] * (len(ways) > 1), *names, *["Who leads"] * (len(names) > 1)]
    return PageTable(headings, [True] * len(headings), rows, is_live=True)


def _number(cell: str) -> float | None:
    found = _NUMBER.match(cell)
    try:
        return float(re.sub("[,<]", "", found[0])) if found else None
    except ValueError:
        return None
