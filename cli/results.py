"""The commands that read finished runs."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .plugins import PluginOption
from .terminal import progress_bar, say, show_frame, warn

if TYPE_CHECKING:
    import pandas as pd

    from ..sim import Result

_MOST_ROUTES, _MOST_SITES, _MOST_VERDICTS = 12, 24, 20

RunArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder that `skygap run` wrote.")
]
FlightOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The flight or route to follow.")
]


def show_result(result: "Result") -> None:
    """Print a run's answer, its routes, its other tables and the notes on them."""
    from ..analysis import comparison, harm, load, margins, outages, routes, verdicts
    from ..analysis.caveats import caveats

    by_route = routes.route_table(result)
    for sentence in comparison.answers(result).values():
        say(sentence)
    say(routes.routes_sentence(by_route, outages.merged(outages.outage_table(result))))
    for alert in filter(None, [load.load_alert(result), verdicts.verdict_alert(result.verdicts)]):
        say(alert)
    if result.verdicts is not None and (result.verdicts["verdict"] == "met").all():
        say("Every requirement is met, under the assumptions that follow the verdicts below.")
    _show_routes(by_route)
    say()
    say("All flights:")
    totals = comparison.comparison_table(result.totals)
    if by_route["route"].nunique() == 1:
        totals = totals.drop(columns=["Mean kbit/s", "Worst 5 % kbit/s", "Available"])
    show_frame(totals)
    if (
        by_route["route"].nunique() >= margins.LEAST_ROUTES
        and result.totals["system"].nunique() > 1
    ):
        show_frame(margins.lead_table(margins.leads_over_routes(result)))
        say()
        say(margins.NOTE)
    if result.traffic is not None:
        show_frame(comparison.traffic_table(result.traffic))
    if result.verdicts is not None:
        _show_load(result)
        table = verdicts.verdict_table(result.verdicts, routes.route_names(result))
        show_frame(table.drop(columns="Margin").head(_MOST_VERDICTS))
        say()
        if len(result.verdicts) > _MOST_VERDICTS:
            say(f"Those that fail come first. verdicts.csv has all {len(result.verdicts):,} rows.")
        for note in verdicts.verdict_notes(result.verdicts, result.scenario.settings):
            say(note)
    if (harms := harm.harm_of(result)) is not None:
        say()
        say("Harm to DME:")
        for sentence in harm.harm_sentences(result, harms):
            say(sentence)
    say()
    for note in caveats(result):
        say(note)
    say()


def _show_load(result: "Result") -> None:
    from ..analysis import load

    if result.phases is not None:
        show_frame(load.phase_table(result.phases))
    if len(result.sites):
        show_frame(load.site_table(result.sites).head(_MOST_SITES))
        say()
        more = f" `skygap report` writes all {len(result.sites):,} rows." * (
            len(result.sites) > _MOST_SITES
        )
        say(load.site_note(result) + more)


def _show_routes(by_route: "pd.DataFrame") -> None:
    """Each route's name on a line of its own, and under it a row for each system."""
    from ..analysis.comparison import comparison_table, lead_text

    codes = by_route["route"].unique()
    shown = by_route[by_route["route"].isin(codes[:_MOST_ROUTES])]
    titles = []
    for each in shown.itertuples():
        name = each.name if each.name == each.route else f"{each.name} ({each.route})"
        way = f", {each.direction}" * (set(shown["direction"]) != {"forward"})
        leads = lead_text(each.leader, each.rival, each.lead)
        titles.append(f"{name}{way}{f': {leads}' * bool(leads)}")
    table = comparison_table(shown)[["System", "Mean kbit/s", "Worst 5 % kbit/s", "Available"]]
    show_frame(table, titles)
    if len(codes) > _MOST_ROUTES:
        say()
        say(f"These are the least available. routes.csv and the report have all {len(codes):,}.")


def report(
    folder: RunArgument,
    flight: FlightOption = None,
    csv: Annotated[bool, typer.Option("--csv", help="Also export the log as log.csv.")] = False,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Also write routes.xlsx.")] = False,
    geojson: Annotated[bool, typer.Option("--geojson", help="Also write flights.geojson.")] = False,
    kml: Annotated[bool, typer.Option("--kml", help="Also write flights.kml.")] = False,
    size: Annotated[
        str | None,
        typer.Option(metavar="W[xH]", help="The size of figures/ in inches, as in 3.5 or 7x4."),
    ] = None,
    systems: Annotated[
        list[str] | None,
        typer.Option("--system", metavar="NAME", help="Show only these systems in figures/."),
    ] = None,
    plugins: PluginOption = None,
) -> None:
    """Write a finished run's report and figures again, or export it."""
    from ..analysis.exports.formats import WRITERS
    from ..analysis.report.page import write_subject
    from ..analysis.report.subject import Choice, Subject
    from ..analysis.runs import export_log
    from ..sim import open_run
    from ..sim.output import staged_files

    subject = Subject(open_run(folder), flight)
    choice = Choice(subject, _size_in(size), systems)
    asked = {"routes.xlsx": xlsx, "flights.geojson": geojson, "flights.kml": kml}
    exports = [Path(name) for name, wanted in asked.items() if wanted]
    with staged_files(folder, "run.json") as staging, progress_bar("Drawing"):
        write_subject(subject, choice, staging)
        for name in exports:
            WRITERS[name.suffix](subject, staging / name)
        if csv:
            export_log(folder, staging / "log.csv")
    for note in subject.replay.notes:
        warn(note)
    show_result(subject.result)
    say(f"Report: {folder / 'report.html'}")
    for name in exports:
        say(f"Export: {folder / name}")
    if csv:
        say(f"Log: {folder / 'log.csv'}")


def _size_in(written: str | None) -> float | tuple[float, float] | None:
    if written is None:
        return None
    if not (found := re.fullmatch(r"(\d+\.?\d*)(?:[x×](\d+\.?\d*))?", written.lower())):
        raise typer.BadParameter("Give a width in inches, or both, as in 7x4.", param_hint="--size")
    return (float(found[1]), float(found[2])) if found[2] else float(found[1])


def compare(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR DIR...", help="Run folders.")],
) -> None:
    """Set finished runs side by side, with the settings in which they differ."""
    from ..analysis import runs
    from ..analysis.comparison import comparison_table
    from ..sim import open_run

    results = {str(folder): open_run(folder) for folder in folders}
    if len(results) < 2:
        raise typer.BadParameter("Name two or more different run folders.")
    totals = runs.compare(results)
    table = comparison_table(totals)
    table.insert(0, "Run", totals["run"])
    changes = ["" if math.isnan(each) else f"{100 * each:+.1f} %" for each in totals["change"]]
    table.insert(table.columns.get_loc("Mean kbit/s") + 1, "From first", changes)
    say("Each mean is set against the same system and direction in the first run.")
    show_frame(table)
    differing = runs.differing_settings(results)
    if len(differing):
        show_frame(differing.head(20).rename_axis("Setting").reset_index())
    if len(differing) > 20 or differing.empty:
        say(f"{len(differing):,} settings differ in all.")
