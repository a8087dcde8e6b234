"""What losing each ground station costs, as tables, sentences and a figure."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..scenarios import LoadedScenario
from ..scenarios.display import Shown
from ..scenarios.files.formulas import escape_formulas
from ..scenarios.loading.scenario import Source, loaded
from ..scenarios.remarks import some_of
from ..scenarios.settings.scenario import Scenario
from ..sim.output import assumed, provenance, staged_folder
from ..sim.resilience import LINK, Losses, lose_each
from .comparison import labels, nines, seconds
from .style import INK, Figure, look, save

_MOST_DRAWN = 30  # stations, and routes
_NOTICED = 1e-7  # of the availability


@dataclass(frozen=True, eq=False, repr=False)
class Resilience(Shown, Losses):
    """`losses` is resilience.csv, and `availability` is availability.csv."""

    settings: Scenario

    def harmful(self) -> pd.DataFrame:
        """The `losses` that make a route fail, or lower its availability: the worst first."""
        rows = self.losses.merge(self.intact, on=LINK, suffixes=("", "_intact"))
        is_lower = rows["availability"] < rows["availability_intact"] - _NOTICED
        rows = rows[
            is_lower | (rows["verdict"] == "fails") & (rows["failing"] != rows["failing_intact"])
        ]
        rows = rows.assign(passes=rows["verdict"] != "fails")
        order = rows.sort_values(["passes", "longest_outage_s"], ascending=[True, False])
        return order[self.losses.columns]

    def answers(self) -> list[str]:
        """For each system, whether it survives the loss of any station."""
        return [self._answer(each.name) for each in self.settings.systems]

    def _answer(self, system: str) -> str:
        intact, harmful, overall = (
            each[each["system"] == system]
            for each in (self.intact, self.harmful(), self.availability)
        )
        routes = f"of {intact['route'].nunique():,} route(s)"
        any_station = f"any one of {self.losses['station'].nunique():,} stations"
        if (intact["verdict"] == "").all():
            if harmful.empty:
                return f"{system} gets no further outage from the loss of {any_station}."
            return (
                f"{system} has further outages on {harmful['route'].nunique():,} {routes}, "
                f"with the loss of {some_of(harmful['station'].unique())}."
            )
        parts = []
        if len(failing := intact.loc[intact["verdict"] == "fails", "route"].unique()):
            parts.append(f"{system} fails with every station working, on {some_of(failing)}.")
        if len(fatal := harmful[harmful["verdict"] == "fails"]):
            parts.append(
                f"{system} does not survive the loss of {some_of(fatal['station'].unique())}: "
                f"{fatal['route'].nunique():,} {routes} fail."
            )
        if not parts:
            is_sure = (
                self.losses.loc[self.losses["system"] == system, "verdict"] != "too short"
            ).all()
            meets = (
                "meets the requirements"
                if is_sure
                else "fails none, but the run is too short to tell,"
            )
            parts.append(f"{system} {meets} on every route through the loss of {any_station}.")
        if len(short := overall.loc[overall["verdict"] == "fails", "route"].unique()):
            parts.append(f"Over failures and fading, it falls short on {len(short):,} {routes}.")
        elif (overall["verdict"] == "met").any():
            parts.append("Over failures and fading, it has the availability that is asked.")
        return " ".join(parts)

    def loss_table(self) -> pd.DataFrame:
        """`harmful` as text: those that fail, if any do."""
        rows = self.harmful()
        if (fails := rows["verdict"] == "fails").any():
            rows = rows[fails]
        columns = {"Lost": rows["station"], "Route": rows["route"], **labels(rows)}
        columns["Available alone"] = rows["availability"].map(nines)
        if self._asks_throughput:
            columns["Shared"] = rows["shared_availability"].map(nines)
        return pd.DataFrame(
            columns | {"Longest outage s": rows["longest_outage_s"].round(1).map(seconds)}
        )

    def failing_notes(self) -> list[str]:
        """Which requirements fail with each station lost."""
        failing = self.harmful().groupby("station", sort=False)["failing"].agg("; ".join)
        names = {
            x: [each for each in dict.fromkeys(text.split("; ")) if each]
            for x, text in failing.items()
        }
        return [f"Without {x}, these fail: {', '.join(each)}." for x, each in names.items() if each]

    def availability_table(self) -> pd.DataFrame:
        """`availability` as text, the least first."""
        rows = self.availability.sort_values("with_fading", kind="stable")
        columns = {"Route": rows["route"], **labels(rows)}
        if (rows["verdict"] != "").any():
            columns["Verdict"] = rows["verdict"]
        columns["Alone, over failures"] = rows["availability"].map(nines)
        if self.has_fading:
            columns["And over fading"] = rows["with_fading"].map(nines)
        if self._asks_throughput:
            columns["And in the shared cell"] = rows["shared_with_fading"].map(nines)
        return pd.DataFrame(columns)

    @property
    def _asks_throughput(self) -> bool:
        return any(each.throughput_bps for each in self.settings.requirements.by_phase.values())

    @property
    def notes(self) -> list[str]:
        """What the figures rest on."""
        settings, ground = self.settings, self.settings.ground
        stations = self.losses["station"].unique()
        notes = [
            f"Each station in range of a flight is lost for the whole run, under "
            f"{assumed(settings, 'further ')}. Available means at least "
            f"{settings.outputs.available_bps / 1e3:g} kbit/s."
        ]
        if lasting := [each for each in stations if not ground.down_share(each)]:
            notes.append(
                f"A station with no mtbf_h is taken never to fail: {some_of(lasting)}. Set it "
                "there, or in ground.mtbf_h."
            )
        if len(lasting) < len(stations):
            notes.append(
                "Stations fail independently. Where one has no mttr_h, a repair is assumed to "
                f"take {ground.mttr_h:g} h."
            )
        notes.append(
            "Fading is ITU-R P.528's variation with the weather, alike on all paths. Beyond 99 % "
            "of the time its law is extrapolated, so nines that hang on it are rough."
            if self.has_fading
            else f"There is no fading with time: {settings.propagation} has no law for it."
        )
        if (self.intact["verdict"] == "").all():
            notes.append("For verdicts, set requirements, such as availability and throughput_bps.")
        return notes

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        more = "See .losses, .availability, .by_phase and .figure()."
        return " ".join(self.answers()), self.harmful(), [*self.notes, more]

    @look(axes_grid=False)
    def figure(self) -> Figure:
        """For each system, each route's longest outage with each station lost."""
        rows = pd.concat([self.intact.assign(station="none"), self.losses])
        rows["fails"] = rows["verdict"] == "fails"
        most = rows.groupby(["system", "station", "route"])[["longest_outage_s", "fails"]].max()
        stations, routes = (
            self.losses.groupby(key)["longest_outage_s"].max().nlargest(_MOST_DRAWN).index.tolist()
            for key in ("station", "route")
        )
        stations = ["none", *stations]
        systems = [each.name for each in self.settings.systems]
        size = max(7, 2.4 + 0.5 * len(stations)), 0.6 + len(systems) * (1.2 + 0.3 * len(routes))
        figure = Figure(figsize=size, layout="constrained")
        top_s = max(most["longest_outage_s"].max(), 1)
        for axes, system in zip(
            figure.subplots(len(systems), squeeze=False)[:, 0], systems, strict=True
        ):
            grids = most.loc[system].unstack("station").loc[routes]
            outage_s = grids["longest_outage_s"][stations].to_numpy(float)
            fails = grids["fails"][stations].to_numpy(bool)
            axes.pcolormesh(np.sqrt(outage_s / top_s), cmap="Oranges", vmin=0, vmax=1.5, ec="white")
            for (row, column), each_s in np.ndenumerate(outage_s):
                text = "✖ " * int(fails[row, column]) + f"{each_s:,.0f}"
                axes.text(
                    column + 0.5, row + 0.5, text, ha="center", va="center", size=8, color=INK
                )
            axes.set_xticks(
                np.arange(len(stations)) + 0.5, stations, rotation=45 * (len(stations) > 8)
            )
            axes.set_yticks(np.arange(len(routes)) + 0.5, routes)
            axes.invert_yaxis()
            axes.set(title=system, xlabel="Station lost")
        title = "Longest outage of a lone aircraft, s. ✖ marks a route that fails a requirement"
        figure.suptitle(title, x=0.01, ha="left", fontsize=10)
        return figure


def resilience(
    scenario: LoadedScenario | Source,
    output: str | os.PathLike[str] | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Resilience:
    """Fly the scenario with each ground station lost in turn, and take availability over failures.

    With `output`, that folder gets the tables and the figure.
    """
    scenario = loaded(scenario)
    if output is None:
        return Resilience(**vars(lose_each(scenario, progress)), settings=scenario.settings)
    with staged_folder(Path(output), "resilience.json", provenance(scenario)) as staging:
        found = resilience(scenario, progress=progress)
        tables = {
            "resilience": found.losses,
            "intact": found.intact,
            "availability": found.availability,
            "availability_by_phase": found.by_phase,
            "ground_stations": found.ground_stations,
        }
        for name, table in tables.items():
            escape_formulas(table).to_csv(staging / f"{name}.csv", index=False)
        save(found.figure(), staging / "resilience")
    return found
