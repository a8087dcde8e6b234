"""`skygap sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .plugins import PluginOption
from .scenario import ScenarioArgument, SetOption, file_stem
from .terminal import progress_bar, say, show_table, warn

if TYPE_CHECKING:
    from ..analysis.sweeps import SweepResult


def sweep(
    scenario: ScenarioArgument,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="By default runs/NAME-sweep."),
    ] = None,
    assignments: SetOption = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this dask scheduler's workers.")
    ] = None,
    plugins: PluginOption = None,
) -> None:
    """Fly every point of a scenario's sweep block. Run it again to resume."""
    from ..scenarios.loading.overrides import parse_assignment
    from ..scenarios.loading.scenario import load_sweep
    from ..scenarios.loading.sweep import describe

    loaded = load_sweep(scenario, dict(map(parse_assignment, assignments or ())))
    for note in loaded.base.notes:
        warn(note)
    from ..analysis.sweeps.study import run_sweep

    settings = loaded.base.settings
    stem = file_stem(settings.name)
    folder = output or Path("runs", f"{stem}-sweep")
    try:
        with progress_bar("Sweeping") as progress:
            result = run_sweep(loaded, folder, workers, scheduler, progress)
    except KeyboardInterrupt:
        warn(f"Stopped. Finished points are kept in {folder}; the same command resumes.")
        raise

    counts = result.points["status"].value_counts()
    tally = ", ".join(
        f"{counts[each]:,} {each}" for each in ("flown", "reused", "failed") if each in counts
    )
    total = len(result.points)
    say(f"{settings.name}: {total:,} point{'s' * (total > 1)} ({tally})")
    if settings.description:
        say(settings.description)
    if len(result.results):
        _show(result, folder)
    if "failed" in counts:
        for point, error in zip(loaded.grid.points(), result.points["error"], strict=True):
            if error:
                warn(f"Failed at {describe(point)}: {error}")
        warn("The results leave out what failed. The same command tries it again.")
        raise typer.Exit(1)


def _show(result: "SweepResult", folder: Path) -> None:
    table = result.headline
    say()
    show_table(table.columns, table.to_numpy(), list(table.columns).index("System") + 1)
    say()
    for note in result.notes:
        say(note)
    say()
    say(f"Results: {folder / 'results.csv'}")
