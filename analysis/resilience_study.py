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
from ..scenarios.settings.requirements import WHOLE_FLIGHT
from ..scenarios.settings.scenario import Scenario
from ..sim.output import assumed, provenance, staged_folder
from ..sim.resilience import LINK, Losses, lose_each
from .caveats import station_notes
from .comparison import labels, nines, seconds
from .style import INK, Figure, look, save
from .verdicts import fleet_notes, verdict_table

_MOST_DRAWN = 30  # stations, and routes
_NOTICED = 1e-7  # of the availability


@dataclass(frozen=True, eq=False, repr=False)
class Resilience(Shown, Losses):
    """`losses` is resilience.csv, and `availability` is availability.csv."""

    settings: Scenario

    def harmful(self) -> pd.DataFrame:
        """The `losses` that lower a route's availability, the longest outage first."""
        rows = self.losses.merge(self.intact, on=LINK, suffixes=("", "_intact"))
        is_lower = rows["availability"] < rows["availability_intact"] - _NOTICED
        return self.losses[is_lower].sort_values("longest_outage_s", ascending=False, kind="stable")

    def failures(self) -> pd.DataFrame:
        """The `verdicts` that fail with all working, and those that a loss makes fail or worse."""
        if self.verdicts.empty:
            return self.verdicts
        keys = [*LINK, "phase", "requirement"]
        intact = self.verdicts.groupby(keys)["margin"].transform("first")
        is_new = (self.verdicts["station"] == "") | (self.verdicts["margin"] < intact - _NOTICED)
        return self.verdicts[is_new & (self.verdicts["verdict"] == "fails")]

    def answers(self) -> list[str]:
        """For each system, whether it survives the loss of any station."""
        answer = self._on_outages if self.verdicts.empty else self._on_verdicts
        return [answer(each.name) for each in self.settings.systems]

    def _on_outages(self, system: str) -> str:
        harmful = _of(self.harmful(), system)
        if harmful.empty:
            return f"{system} gets no further outage from the loss of {self._any_station}."
        return (
            f"{system} has further outages on {self._routes(harmful)}, with the loss of "
            f"{some_of(harmful['station'].unique())}."
        )

    def _on_verdicts(self, system: str) -> str:
        failures = _of(self.failures(), system)
        parts = []
        if len(always := failures[failures["station"] == ""]):
            parts.append(f"{system} fails with every station working, on {self._routes(always)}.")
        if len(fatal := failures[failures["station"] != ""]):
            parts.append(
                f"{system} does not survive the loss of {some_of(fatal['station'].unique())}, "
                f"on {self._routes(fatal)}."
            )
        if not parts:
            is_sure = set(_of(self.verdicts, system)["verdict"]) == {"met"}
            meets = "meets the requirements" if is_sure else "fails none, in too short a run,"
            parts.append(
                f"{system} {meets} on every route through the loss of {self._any_station}."
            )
        overall = _of(self.availability, system)
        lasting = f", if {some_of(self._lasting)} never fail(s)" if self._lasting else ""
        if len(short := overall[overall["verdict"] == "fails"]):
            parts.append(f"Over failures and fading, it falls short on {self._routes(short)}.")
        elif (overall["verdict"] == "met").any():
            parts.append(f"Over failures and fading, it is as available as is asked{lasting}.")
        return " ".join(parts)

    @property
    def _any_station(self) -> str:
        return f"any one of {self.losses['station'].nunique():,} stations"

    @property
    def _lasting(self) -> list[str]:
        """The stations that have no MTBF."""
        stations = self.losses["station"].unique()
        return [each for each in stations if not self.settings.ground.down_share(each)]

    def _routes(self, rows: pd.DataFrame) -> str:
        routes = rows["route"].unique()
        return f"{len(routes):,} of {self.intact['route'].nunique():,} route(s): {some_of(routes)}"

    def loss_table(self) -> tuple[str, pd.DataFrame]:
        """A title and a table of text: what fails, or the nearest misses, or else the outages."""
        if self.verdicts.empty:
            rows = self.harmful()
            columns = {"Lost": rows["station"], "Route": rows["route"], **labels(rows)}
            columns["Available alone"] = rows["availability"].map(nines)
            columns["Longest outage s"] = rows["longest_outage_s"].round(1).map(seconds)
            return "With one station lost:", pd.DataFrame(columns)
        title, rows = "What fails:", self.failures()
        if rows.empty:
            ranked = self.verdicts.sort_values("margin", kind="stable")
            title = "The least margin of each requirement:"
            rows = ranked.drop_duplicates(["system", "phase", "requirement"]).sort_index()
        table = verdict_table(rows, {each: each for each in rows["route"]})
        table.insert(0, "Lost", rows["station"].replace("", "none"))
        return title, table.drop(columns=["Verdict", "Margin"])

    def availability_table(self) -> pd.DataFrame:
        """`by_phase` as text, the worst first: in the phases that are judged, or else in all."""
        is_judged = self.by_phase["verdict"] != ""
        rows = self.by_phase[
            is_judged if is_judged.any() else self.by_phase["phase"] == WHOLE_FLIGHT
        ]
        rows = rows.sort_values(["verdict", "with_fading"], kind="stable")
        columns = {"Route": rows["route"], **labels(rows)}
        if is_judged.any():
            columns |= {"Phase": rows["phase"], "Verdict": rows["verdict"]}
        columns["Alone, over failures"] = rows["availability"].map(nines)
        if self.has_fading:
            columns["And over fading"] = rows["with_fading"].map(nines)
        if self.settings.requirements.asking_throughput:
            columns["And shared"] = rows["shared_with_fading"].map(nines)
        return pd.DataFrame(columns)

    @property
    def notes(self) -> list[str]:
        """What the figures rest on."""
        settings = self.settings
        notes = [
            "Each station in range of a flight is lost for the whole run, under "
            f"{assumed(settings, 'further ')}. Available means at least "
            f"{settings.outputs.available_bps / 1e3:g} kbit/s.",
            *fleet_notes(settings),
        ]
        if self._lasting:
            notes.append("A station with no mtbf_h never fails. Set its own, or ground.mtbf_h.")
        if len(self._lasting) < self.losses["station"].nunique():
            notes.append(
                "Stations fail independently. Where one has no mttr_h, a repair is assumed to "
                f"take {settings.ground.mttr_h:g} h."
            )
        notes.append(
            "Fading is ITU-R P.528's variation with the weather, for better or worse, and alike on "
            "all paths. Beyond 99 % of the time its law is extrapolated, so nines that hang on it "
            "are rough."
            if self.has_fading
            else f"There is no fading with time: {settings.propagation} has no law for it."
        )
        if self.verdicts.empty:
            notes.append("For verdicts, set requirements, such as availability and throughput_bps.")
        return [*notes, *station_notes(settings)]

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
        title = "Longest outage over the whole flight, s. ✖ fails a requirement, in any phase"
        figure.suptitle(title, x=0.01, ha="left", fontsize=10)
        return figure


def _of(table: pd.DataFrame, system: str) -> pd.DataFrame:
    return table[table["system"] == system]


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
            "verdicts": found.verdicts,
            "availability": found.availability,
            "availability_by_phase": found.by_phase,
            "ground_stations": found.ground_stations,
        }
        for name, table in tables.items():
            escape_formulas(table).to_csv(staging / f"{name}.csv", index=False)
        save(found.figure(), staging / "resilience")
    return found
