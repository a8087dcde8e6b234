"""Putting the report together: one HTML file that opens offline, and its figures as files."""

import base64
import os
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...phy.units import FOOT_M
from ...sim import Result
from .. import comparison, verdicts
from ..basemap import MapView
from ..style import RC, Figures, save
from . import charts, tables, timeline
from .map import on_page, route_map
from .subject import Subject

_POINTER_STOPS = 1500
_DPI = 170


def figures(result: Result, flight: str | None = None) -> dict[str, Figure]:
    """The report's figures by name. Those along one flight follow `flight`."""
    with matplotlib.rc_context(RC):
        return Figures(_draw(Subject(result, flight))[0])


def _draw(subject: Subject) -> tuple[dict[str, Figure], MapView]:
    drawn: dict[str, Figure] = {}
    drawn["map"], view = route_map(subject)
    for direction in subject.settings.directions:
        drawn[f"flight-{direction}"] = timeline.along_flight(subject, direction)
    if subject.replay.possible:
        drawn["waterfalls"] = timeline.waterfalls(subject)
    if len(subject.causes.steps):
        drawn["causes"] = charts.causes(subject)
    if subject.is_fleet:
        drawn |= {
            "distributions": charts.distributions(subject),
            "cell-load": charts.cell_load(subject),
        }
    return drawn, view


def write_report(result: Result, folder: str | os.PathLike[str], flight: str | None = None) -> None:
    """Write report.html into `folder`, and its figures as PNG and PDF into figures/ there."""
    subject, images = Subject(result, flight), {}
    Path(folder, "figures").mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(RC):
        drawn, view = _draw(subject)
    for name, figure in drawn.items():
        save(figure, stem := Path(folder, "figures", name), _DPI)
        encoded = base64.b64encode(stem.with_suffix(".png").read_bytes()).decode()
        images[name] = f"data:image/png;base64,{encoded}"

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = templates.get_template("report.html").render(
        subject=subject,
        settings=subject.settings,
        route=result.summary.set_index("flight")["route"].to_dict()[subject.flight],
        answers=[
            (sentence, tables.credit(subject, direction))
            for direction, sentence in comparison.answers(result).items()
        ],
        notes=[*result.scenario.notes, *comparison.comparison_notes(result), *subject.replay.notes],
        verdicts=[] if result.verdicts is None else verdicts.verdict_notes(result.verdicts),
        percent=comparison.percent,
        tables=_tables(subject),
        images=images,
        pointer=_pointer(subject, view),
    )
    Path(folder, "report.html").write_text(page, encoding="utf-8")


def _tables(subject: Subject) -> dict[str, pd.DataFrame]:
    result = subject.result
    made = {
        "headline": comparison.comparison_table(result.totals),
        "costliest": tables.costliest(subject),
        "assumptions": tables.assumptions(subject),
    }
    if len(subject.colours) > 1:
        made["winners"] = tables.winners(subject)
    if result.traffic is not None:
        made["traffic"] = comparison.traffic_table(result.traffic)
    if result.verdicts is not None:
        made["verdicts"] = verdicts.verdict_table(result.verdicts)
    if result.protection is not None:
        made["protection"] = comparison.protection_table(result.protection)
    if result.widths is not None and len(widths := tables.widths(subject, result.widths)):
        made["widths"] = widths
    if subject.is_fleet:
        made |= {"routes": tables.by_route(subject), "phases": tables.by_phase(subject)}
    return made


def _pointer(subject: Subject, view: MapView) -> dict[str, Any]:
    """What the page shows for each moment that can be pointed at."""
    count = len(subject.rows(subject.baseline.name))
    stops = np.unique(np.linspace(0, count - 1, _POINTER_STOPS).round().astype(int))

    def text(column: pd.Series, form: str = "{}") -> list[str]:
        return ["–" if pd.isna(value) else form.format(value) for value in column.tolist()]

    first, directions = subject.rows(subject.baseline.name).iloc[stops], {}
    for direction in subject.settings.directions:
        rows = {name: subject.rows(name, direction).iloc[stops] for name in subject.colours}
        base = rows[subject.baseline.name]
        facts = {
            "Altitude": text(base["alt_m"] / FOOT_M, "{:,.0f} ft"),
            "Station": text(base["ground_station"]),
            "Carrier": text(base["carrier_mhz"], "{:g} MHz"),
            "Signal": text(base["signal_dbm"], "{:.1f} dBm"),
            "Interference": text(base["interference_dbm"], "{:.1f} dBm"),
            "Mostly from": text(base["dominant_interferer"]),
        }
        systems = [
            [
                [comparison.kbps(each) for each in log["throughput_bps"].tolist()],
                text(log["scheme"].fillna(log["state"])),
                text(log["active_subcarriers"]),
                [comparison.rate(each) for each in log["ber"].tolist()],
            ]
            for log in rows.values()
        ]
        directions[direction] = {"facts": list(facts.items()), "systems": systems}
    start_min, end_min = subject.span_min
    along = (first["time_s"].to_numpy() / 60 - start_min) / (end_min - start_min)
    return {
        "x": (timeline.LEFT + along * (timeline.RIGHT - timeline.LEFT)).round(5).tolist(),
        "place": on_page(view, first["lat_deg"].to_numpy(), first["lon_deg"].to_numpy())
        .round(4)
        .tolist(),
        "clock": [tables.clock(each) for each in first["time_s"]],
        "directions": directions,
    }
