"""The tables of one run."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ...scenarios import InputError, LoadedScenario
from ...scenarios.display import Shown
from .site_table import site_table
from .storage import Among, Store


class Result(Shown):
    """A run's tables as DataFrames, each read when it is first asked for.

    `provenance` is what run.json holds: the versions, the seed and the inputs' hashes.
    """

    def __init__(self, scenario: LoadedScenario, store: Store, provenance: dict[str, Any]) -> None:
        self.scenario = scenario
        self._store = store
        self.provenance = provenance

    @cached_property
    def log(self) -> pd.DataFrame:
        """A row for each instant, flight, system and direction."""
        return self.read_log()

    def read_log(
        self, columns: Sequence[str] | None = None, **among: str | float | list[str] | list[float]
    ) -> pd.DataFrame:
        """Part of the log, without holding all of it: `read_log(["ber"], system="ldacs")`.

        A keyword keeps the rows in which its column has that value, or one of a list.
        """
        listed = {key: each if isinstance(each, list) else [each] for key, each in among.items()}
        return self._needed("log", columns, listed)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each flight, system and direction."""
        return self._needed("summary")

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A row for each route, system and direction."""
        return self._needed("routes")

    @cached_property
    def totals(self) -> pd.DataFrame:
        """A row for each system and direction, over all flights."""
        totals = self._needed("totals")
        settings = self.scenario.settings
        flown = {(each.name, way) for each in settings.systems for way in settings.directions}
        if flown != set(zip(totals["system"], totals["direction"], strict=True)):
            raise InputError(
                "The run's totals.csv and its scenario.yaml name different systems or directions, "
                "so one is damaged or was changed. Undo that, or run the scenario again."
            )
        return totals

    @cached_property
    def events(self) -> pd.DataFrame:
        """Departures, arrivals, handovers, failures, outages and changes of allocation."""
        return self._needed("events")

    @cached_property
    def ground_stations(self) -> pd.DataFrame:
        """Our stations, as they were placed and given channels."""
        return self._needed("ground_stations")

    @cached_property
    def channels(self) -> pd.DataFrame | None:
        """The interference on every channel of the band, with `outputs.channels`."""
        return self._store.read("channels")

    @cached_property
    def allocations(self) -> pd.DataFrame | None:
        """Each subcarrier's part of the power at each step, with `outputs.allocations`."""
        return self._store.read("allocations")

    def read_allocations(self, **among: list[str] | list[float]) -> pd.DataFrame | None:
        """Part of `allocations`: the rows in which each column has one of the values listed."""
        return self._store.read("allocations", None, among)

    @cached_property
    def messages(self) -> pd.DataFrame | None:
        """A row for each message and system, where there was `traffic`."""
        return self._store.read("messages")

    @cached_property
    def traffic(self) -> pd.DataFrame | None:
        """Load, loss and latency for each system and class, where there was `traffic`."""
        return self._store.read("traffic")

    @cached_property
    def protection(self) -> pd.DataFrame | None:
        """Our power in DME receivers, with `protection.enabled`."""
        return self._store.read("protection")

    @cached_property
    def harm(self) -> pd.DataFrame | None:
        """The verdict on each kind of DME receiver, with `protection.enabled`."""
        return self._store.read("harm")

    @cached_property
    def masks(self) -> pd.DataFrame | None:
        """What each cell may put into each DME channel, with `protection.enforce`."""
        return self._store.read("masks")

    @cached_property
    def widths(self) -> pd.DataFrame | None:
        """The widest flat spectrum of each cell and system, with `protection.enforce`."""
        return self._store.read("widths")

    @cached_property
    def outages(self) -> pd.DataFrame | None:
        """Each outage with its true times, cause and place. Runs of the first release have none."""
        return self._store.read("outages")

    @cached_property
    def phases(self) -> pd.DataFrame | None:
        """Each route's availability by phase of flight, alone and shared. Older runs have none."""
        return self._store.read("phases")

    @cached_property
    def sites(self) -> pd.DataFrame:
        """What each ground station carried, and how many aircraft it could, from the log."""
        return site_table(self.scenario.settings, self.read_log)

    @cached_property
    def verdicts(self) -> pd.DataFrame | None:
        """A row for each route, system, direction and requirement, with `requirements`."""
        return self._store.read("verdicts")

    @cached_property
    def missing_tiles(self) -> pd.DataFrame | None:
        """The elevation tiles that paths crossed and `terrain` lacks, where there was terrain."""
        return self._store.read("missing_tiles")

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        columns = ["system", "direction", "mean_throughput_bps", "p05_throughput_bps"]
        columns += ["availability", "mean_ber", "trusted_share"]
        headline = f"Run of {self.scenario.settings.name}: {len(self.scenario.flights):,} flight(s)"
        note = "This is part of .totals. See also .log, .summary, .routes, .events and .outages."
        return headline, self.totals.filter(columns), [note]

    def _needed(
        self, name: str, columns: Sequence[str] | None = None, among: Among | None = None
    ) -> pd.DataFrame:
        table = self._store.read(name, columns, among)
        if table is None:
            raise InputError(f"The run's folder has lost its {name} table. Run the scenario again.")
        return table
