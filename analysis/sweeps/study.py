"""A sweep from start to end: check every point, fly what is missing, and compare."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

import pandas as pd

from ...phy import System
from ...scenarios import InputError
from ...scenarios.display import Shown
from ...scenarios.files.formulas import escape_formulas
from ...scenarios.loading.scenario import LoadedSweep, Source, load_sweep
from ...scenarios.loading.sweep import Entry, Point
from ...scenarios.settings.scenario import Scenario
from ...sim.cluster import require_one_cluster
from ...sim.output import read_csv, worst_verdict
from ..caveats import range_notes
from .differences import overview, paired_differences
from .folder import SweepFolder, claim
from .identity import point_name, software
from .text import headline_notes, headline_table
from .twins import is_random, with_seed

Progress = Callable[[int, int], None]


class _HasNotes(Protocol):
    @property
    def notes(self) -> tuple[str, ...]: ...


_Result = TypeVar("_Result", bound=_HasNotes)


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult(Shown):
    """The tables of a sweep. Each but `headline` has a column for every swept key that applies."""

    folder: Path
    points: pd.DataFrame
    """A row for each point, with its `status` (flown, reused or failed) and any `error`."""
    results: pd.DataFrame
    """A row for each finished point, flight, system and direction."""
    totals: pd.DataFrame
    """The same over all flights of a point."""
    differences: pd.DataFrame
    """Paired differences between the systems' totals, with 95 % intervals over seeds and routes."""
    headline: pd.DataFrame
    """The comparison as text, for people to read."""
    notes: tuple[str, ...]
    """What a reader of `headline` must know."""
    means: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The figures of `headline` as numbers: a row for each setting, direction and system."""

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = self.means.drop(columns=["seeds", "no_coverage_share"], errors="ignore")
        return tally("Sweep", self.points), table.dropna(axis=1, how="all"), self.notes


def tally(name: str, points: pd.DataFrame) -> str:
    """How many of `points` were flown, were reused and failed."""
    counts = points["status"].value_counts()
    parts = (f"{counts[each]:,} {each}" for each in ("flown", "reused", "failed") if each in counts)
    return f"{name}: {len(points):,} point{'s' * (len(points) > 1)} ({', '.join(parts)})"


def sweep(
    scenario: Source,
    folder: str | os.PathLike[str],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Fly those points of a scenario's `sweep` block that `folder` does not yet hold.

    `scenario` and `overrides` are as for `load`. The points run on `workers` local processes, by
    default one for each core, or on the dask cluster at the address `scheduler`. `progress` is
    told the points done and their total. Bad input raises `InputError` before anything runs; a
    run that fails is listed in `points`.

    Local workers import the main script, so call this under `if __name__ == "__main__":`.
    """
    return run_sweep(load_sweep(scenario, overrides), folder, workers, scheduler, progress)


def run_sweep(
    loaded: LoadedSweep,
    folder: str | os.PathLike[str],
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
) -> SweepResult:
    """`sweep`, for a scenario that is already read."""
    if not loaded.grid.axes:
        raise InputError(
            "There is no sweep block. Add one, as in sweep: {ground.mast_m: [15, 30]}.",
            loaded.base.source.name if loaded.base.source else "scenario",
        )
    return run_points(
        Plan(loaded, loaded.grid.points()), folder, workers, scheduler, progress, _compare
    )


def run_points(
    plan: "Plan",
    folder: str | os.PathLike[str],
    workers: int | None,
    scheduler: str | None,
    progress: Progress | None,
    conclude: Callable[["Flown"], _Result],
) -> _Result:
    """Fly what `folder` lacks of `plan`. `conclude` makes the result and its files."""
    require_one_cluster(workers, scheduler)
    with claim(folder) as place:
        missing = [name for name in plan.points if not place.has(name)]
        runs = plan.runs_for(missing)
        errors = _fly(plan, runs, place, workers, scheduler, progress or (lambda *_: None))
        status = dict.fromkeys(runs, "flown") | dict.fromkeys(errors, "failed")
        points = plan.table.assign(
            status=[status.get(name, "reused") for name in plan.points],
            error=[errors.get(name, "") for name in plan.points],
        )
        result = conclude(Flown(plan, points, place))
        place.finish(plan.facts | {"failed": errors, "notes": result.notes})
    return result


class Plan:
    """Every point, checked and named. Scenarios are large, so they are built again when needed."""

    def __init__(self, loaded: LoadedSweep, points: Sequence[Point]) -> None:
        base, axes = loaded.base, loaded.grid.axes
        self.loaded, self.versions = loaded, software(base)
        self.points: dict[str, Point] = {}
        self.settings: dict[str, Scenario] = {}
        self.names: list[str] = []  # of `points` as given, of which some may be the same
        for point in points:
            scenario = loaded.at(point)
            self.names.append(name := point_name(point, scenario, self.versions))
            self.points[name], self.settings[name] = point, scenario.settings
        self.setting_keys = [axis[0].key for axis in axes if axis[0].words != ["seed"]]
        self.table = pd.DataFrame(
            {"point": name} | {entry.key: _cell(entry) for entry in point}
            for name, point in self.points.items()
        )
        self.facts: dict[str, Any] = {
            "name": base.settings.name,
            "versions": self.versions,
            "sweep": {axis[0].key: [entry.label for entry in axis] for axis in axes},
            "points": list(self.points),
        }

    def runs_for(self, names: Sequence[str]) -> dict[str, list[str]]:
        """The points that must be flown, each with those of `names` that its run serves."""
        alike: dict[object, list[str]] = {}
        for name in names:
            others = tuple((x.key, x.label) for x in self.points[name] if x.words != ["seed"])
            alike.setdefault(name if is_random(self.settings[name]) else others, []).append(name)
        return {each[0]: each for each in alike.values()}


@dataclass(frozen=True)
class Flown:
    """A plan whose `points` have been flown or have failed."""

    plan: Plan
    points: pd.DataFrame
    place: SweepFolder

    @property
    def names(self) -> list[str]:
        """Of the finished points."""
        return list(self.points.loc[self.points["status"] != "failed", "point"])

    @property
    def settings(self) -> list[Scenario]:
        return [self.plan.settings[name] for name in self.names]

    @property
    def systems(self) -> list[System]:
        return list({each.name: each for point in self.settings for each in point.systems}.values())

    def gathered(self, file: str, *, optional: bool = False) -> pd.DataFrame:
        """One table of every finished run that has it, with the values of its point."""
        paths = {name: self.place.points / name / file for name in self.names}
        parts = [
            read_csv(path).assign(point=name)
            for name, path in paths.items()
            if path.exists() or not optional
        ]
        if not parts:
            return pd.DataFrame()
        # `flights` may be a swept key.
        rows = pd.concat(parts).rename(columns={"flights": "flight_count"})
        return self.plan.table.merge(rows, on="point")

    def write(self, **tables: pd.DataFrame) -> None:
        for name, table in tables.items():
            escape_formulas(table).to_csv(self.place.work / f"{name}.csv", index=False)


def _cell(entry: Entry) -> Any:
    return entry.value if isinstance(entry.value, int | float) else entry.label


def _fly(
    plan: Plan,
    runs: Mapping[str, Sequence[str]],
    place: SweepFolder,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> dict[str, str]:
    """Fly `runs`, and save the points that they serve. Gives the reason for each that failed."""
    names, errors = list(plan.points), dict[str, str]()
    done = len(names) - sum(map(len, runs.values()))
    progress(done, len(names))
    if not runs:
        place.begin(names, plan.facts)
        return errors
    # A finished sweep does not wait for dask's imports.
    from dask.system import CPU_COUNT

    from ...sim.cluster.clients import open_cluster
    from .cluster import fly_all

    local = min(workers or CPU_COUNT, len(runs))
    with open_cluster(plan.loaded.base, plan.versions, local, scheduler, place.work) as cluster:
        place.begin(names, plan.facts)  # only now: a wrong address leaves the folder as it was
        for flown, outcome in fly_all(
            cluster, list(runs), lambda name: plan.loaded.at(plan.points[name]), plan.versions
        ):
            for name in runs[flown]:
                if isinstance(outcome, str):
                    errors[name] = outcome
                    continue
                files = outcome if name == flown else with_seed(outcome, plan.settings[name].seed)
                place.save(name, {entry.key: entry.label for entry in plan.points[name]}, files)
            done += len(runs[flown])
            progress(done, len(names))
    return errors


def _compare(flown: Flown) -> SweepResult:
    """Gather the finished points, and write the tables and figures into the work folder."""
    place = flown.place
    keys = flown.plan.setting_keys
    systems = flown.systems
    if not flown.names:
        empty = pd.DataFrame()
        return SweepResult(place.path, flown.points, empty, empty, empty, empty, ())
    from .figures import write_figures  # workers import this package, and need no matplotlib

    results, totals = flown.gathered("summary.csv"), flown.gathered("totals.csv")
    if len(verdicts := flown.gathered("verdicts.csv", optional=True)):
        link = ["point", "system", "direction"]
        totals = totals.join(verdicts.groupby(link)["verdict"].agg(worst_verdict), on=link)
    differences = paired_differences(totals, results, keys, systems)
    means = overview(totals, results, keys, systems)
    flown.write(results=results, totals=totals, differences=differences)
    write_figures(means, keys, systems, place.work)
    notes = (*headline_notes(means, flown.settings), *range_notes(totals, systems))
    headline = headline_table(means, keys)
    return SweepResult(
        place.path, flown.points, results, totals, differences, headline, notes, means
    )
