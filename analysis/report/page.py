"""Putting the report together: one HTML file that opens offline, and its figures as files."""

import base64
import gzip
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ...scenarios.files.formulas import escape_formulas
from ...scenarios.places.place import data_file
from ...sim import Result
from .. import comparison, harm, load, margins, verdicts
from ..caveats import caveats
from ..outages import merged
from ..routes import routes_sentence
from ..style import INTERFERENCE, THROUGHPUT_SHADES, save
from . import charts, tables
from .downloads import tables_of
from .drawing import draw
from .page_flights import Followed
from .page_map import PageMap, listed, map_data
from .page_tables import page_tables
from .subject import Choice, Subject

_DPI = 170


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    flight: str | None = None,
    *,
    size_in: float | tuple[float, float] | None = None,
    systems: Sequence[str] | None = None,
) -> None:
    """Write report.html, the tables of stations and interferers, and figures/ into `folder`.

    The page opens on `flight`, which may be a route. The last two are as for `figures`.
    """
    subject = Subject(result, flight)
    write_subject(subject, Choice(subject, size_in, systems), Path(folder))


def write_subject(subject: Subject, choice: Choice, folder: Path) -> None:
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for name, figure in draw(subject, choice).items():
        save(figure, folder / "figures" / name, _DPI)
    downloads = {
        f"{name}.csv": escape_formulas(table).to_csv(index=False, lineterminator="\n")
        for name, table in tables_of(subject).items()
    }
    blame = ["interferers.csv", "route_interferers.csv"] * subject.replay.possible
    for name in ("by_station.csv", *blame):
        (folder / name).write_text(downloads[name], encoding="utf-8")
    (folder / "report.html").write_text(_page(subject, downloads), encoding="utf-8")


def _page(subject: Subject, downloads: dict[str, str]) -> str:
    result, followed = subject.result, Followed(subject)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.globals |= {"colours": subject.colours, "words": comparison}
    outages, harms = merged(subject.outages), harm.harm_of(result)
    made = page_tables(subject, outages, templates.get_template("rows.html").module)
    live = {key: table.data() for key, table in made.items() if table.is_live}
    return templates.get_template("report.html").render(
        subject=subject,
        settings=subject.settings,
        answers=comparison.answers(result).values(),
        on_routes=routes_sentence(subject.routes, outages),
        site_note=load.site_note(result),
        alerts=[
            load.load_alert(result),
            verdicts.verdict_alert(result.verdicts),
            harm.harm_alert(harms),
        ],
        credits=[tables.credit(subject, each) for each in subject.settings.directions],
        causes=tables.cause_bars(subject),
        caveats=caveats(result),
        leads_note=margins.NOTE,
        verdicts=[]
        if result.verdicts is None
        else verdicts.verdict_notes(result.verdicts, subject.settings),
        harm=None if harms is None else harm.harm_sentences(result, harms),
        tables=made,
        followed=len(followed.names),
        downloads=list(downloads),
        data=_packed(_data(subject, followed)),
        rest=_packed({"tables": live, "downloads": downloads}),
        bokeh=[_bokeh_script(name) for name in ("bokeh", "bokeh-api")],
    )


def _bokeh_script(name: str) -> Markup:
    file = data_file("bokeh", f"bokeh/server/static/js/{name}.min.js")
    return Markup(file.read_text(encoding="utf-8"))


def _data(subject: Subject, followed: Followed) -> dict[str, Any]:
    """What the page's scripts work from."""
    places = followed.instants["lat_deg"].to_numpy(), followed.instants["lon_deg"].to_numpy()
    view, directions = PageMap(*places), subject.settings.directions
    data = followed.data(view) | {
        "routes": [{"route": key, "name": name} for key, name in subject.route_names.items()],
        "systems": [{"name": name, "colour": colour} for name, colour in subject.colours.items()],
        "featured": list(subject.colours).index(subject.featured.name),
        "directions": directions,
        "map": map_data(subject, view, view.project(*places)),
        "outages": _outages(subject, view),
        "shades": THROUGHPUT_SHADES,
        "interferenceColour": INTERFERENCE,
    }
    if subject.is_fleet:
        data["quantiles"] = [
            [listed(charts.quantiles_kbps(subject, name, way), 1) for name in subject.colours]
            for way in directions
        ]
    return data


def _outages(subject: Subject, view: PageMap) -> dict[str, Any]:
    outages = subject.outages.drop_duplicates(["flight", "direction", "from_s", "until_s"])
    x, y = view.project(outages["lat_deg"], outages["lon_deg"])
    place = subject.route_numbers
    columns = {key: outages[key].tolist() for key in ("flight", "direction", "from_s", "until_s")}
    return columns | {
        "route": outages["route"].map(place).tolist(),
        "x": listed(x, 2),
        "y": listed(y, 2),
    }


def _packed(data: dict[str, Any]) -> str:
    """As gzipped JSON in base 64, in which no name can end the script."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
