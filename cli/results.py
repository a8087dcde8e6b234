"""The commands that read finished runs."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .plugins import PluginOption
from .terminal import progress_bar, say, show_frame, warn

if TYPE_CHECKING:
    from ..sim import Result

_MOST_VERDICTS = 40

RunArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder that `skygap run` wrote.")
]
FlightOption = Annotated[str | None, typer.Option(metavar="ID", help="The flight to follow.")]


def show_result(result: "Result") -> None:
    """Print a run's answer, its tables and the notes on them."""
    from ..analysis import comparison, verdicts

    for sentence in comparison.answers(result).values():
        say(sentence)
    show_frame(comparison.comparison_table(result.totals))
    if result.traffic is not None:
        show_frame(comparison.traffic_table(result.traffic))
    if result.protection is not None:
        show_frame(comparison.protection_table(result.protection))
    if result.verdicts is not None:
        show_frame(verdicts.verdict_table(result.verdicts).head(_MOST_VERDICTS))
        say()
        if len(result.verdicts) > _MOST_VERDICTS:
            say(f"verdicts.csv and the report have all {len(result.verdicts):,} rows.")
        for note in verdicts.verdict_notes(result.verdicts):
            say(note)
    say()
    for note in comparison.comparison_notes(result):
        say(note)
    say()


def report(
    folder: RunArgument,
    flight: FlightOption = None,
    csv: Annotated[bool, typer.Option("--csv", help="Also export the log as log.csv.")] = False,
    plugins: PluginOption = None,
) -> None:
    """Write a finished run's report and figures again."""
    from ..analysis import write_report
    from ..analysis.runs import export_log
    from ..sim import open_run
    from ..sim.output import staged_files
    from ..sim.replay import Replay

    result = open_run(folder)
    with staged_files(folder, "run.json") as staging, progress_bar("Drawing"):
        write_report(result, staging, flight)
        if csv:
            export_log(folder, staging / "log.csv")
    for note in Replay(result).notes:
        warn(note)
    show_result(result)
    say(f"Report: {folder / 'report.html'}")
    if csv:
        say(f"Log: {folder / 'log.csv'}")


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
