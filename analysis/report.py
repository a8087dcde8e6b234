"""A run's report: one HTML file that opens offline."""

import base64
import io
import os
from pathlib import Path

import jinja2
import matplotlib
from matplotlib.figure import Figure

from ..sim import Result
from ..sim.folder import provenance
from .comparison import comparison_notes, comparison_table
from .figures import along_flight, route_map
from .style import RC

_FLIGHTS_DRAWN = 6


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the report of `result` to `path`."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    flights = result.scenario.flights
    page = templates.get_template("report.html").render(
        settings=result.scenario.settings,
        table=comparison_table(result),
        notes=comparison_notes(result),
        map=_embedded(route_map(result)),
        flights=[
            (each, _embedded(along_flight(result, each.id))) for each in flights[:_FLIGHTS_DRAWN]
        ],
        flight_count=len(flights),
        provenance=provenance(result.scenario),
    )
    Path(path).write_text(page, encoding="utf-8")


@matplotlib.rc_context(RC)
def _embedded(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode()
