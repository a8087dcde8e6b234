"""Going back to instants of a finished run, for what its log does not hold."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import Links, Prediction, System
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import FloatArray, IntArray
from ..phy.plugins.registry import HOW_TO_LOAD
from ..phy.units import w_to_dbm
from ..scenarios.geodesy import WGS84
from .geometry.paths import EFFECTIVE_RADIUS_M
from .output.result import Result
from .propagation.terrain import SAMPLE_M
from .radio.evaluation import STATES, Outcome, evaluate, predict_in_cells
from .radio.hold import Hold
from .radio.scene import Requests, Scene
from .world import World

__all__ = ["STATES", "Instants", "Outcome", "Replay"]


@dataclass(frozen=True)
class Instants:
    """Every aircraft that is logged at some instants. A *link* is one of them that has a cell."""

    _scene: Scene
    _before: Scene | None = None  # the steps that `hold_s` looks back on

    def __len__(self) -> int:
        return len(self._scene.time_s)

    @property
    def link_time_s(self) -> FloatArray:
        return self._scene.time_s[self._scene.requests.covered]

    def links_of(self, flight: str) -> IntArray:
        requests, n = self._scene.requests, self._scene.world.flight_names.index(flight)
        return np.flatnonzero(requests.flight[requests.covered] == n)

    def evaluate(self, systems: list[System]) -> list[Outcome]:
        """How each of `systems` fares on the links; nothing where there are none."""
        holds: dict[System, Hold] = {}
        if self._before:
            evaluate(self._before, systems, holds)
        return evaluate(self._scene, systems, holds if self._before else None)

    def predict(self, system: System, links: Links) -> Prediction:
        """How `system` would fare with other levels on the same links, knowing them exactly."""
        return predict_in_cells(self._scene, system, links, None, np.ones(len(links), bool))

    def channels_over_noise(self, flight: str) -> FloatArray:
        """The interference on every forward channel over the noise: [instant, channel]."""
        scene, world = self._scene, self._scene.world
        rows = np.flatnonzero(scene.requests.flight == world.flight_names.index(flight))
        power_w = scene.channel_power_w()[rows]
        return power_w / (world.budget.noise_w_per_hz("forward") * CHANNEL_WIDTH_HZ)

    def budget(self, outcome: Outcome, link: int) -> pd.DataFrame:
        """One link's budget: `term`, `value` and `unit`."""
        reception = outcome.reception
        path = reception.paths.take(np.arange(len(reception.links)) == link)
        levels = reception.carrier_hz[[link]], reception.links.noise_w_per_hz[link]
        terms = self._scene.world.budget.terms(
            outcome.system.direction, path, *levels, outcome.system.fades
        )
        return pd.DataFrame(terms, columns=["term", "value", "unit"])

    def interferers(self, outcome: Outcome, link: int) -> pd.DataFrame:
        """The sources that one link hears, the strongest in our channel first.

        A steady one has its whole power as its peak, and no rate. A Link 16 terminal has the
        offset of its nearest frequency, and the rate on all that are heard.
        """
        reception, interference = outcome.reception, self._scene.world.interference
        heard = reception.heard.take(np.array(link))
        present = np.flatnonzero((heard.rate_per_s > 0) | (heard.power_w > 0))
        heard = heard.take(present)
        columns = {
            "source": np.take(interference.names, heard.source),
            "channel": np.take(interference.channels, heard.source),
            "distance_km": heard.distance_m / 1e3,
            "offset_khz": (heard.frequency_hz - reception.carrier_hz[link]) / 1e3,
            "peak_dbm": w_to_dbm(heard.power_w),
            "rate_per_s": heard.rate_per_s,
            "mean_dbm": outcome.interference_w()[link, present],
        }
        hops = np.array([getattr(each, "terminal", 0) for each in interference.shapes])[heard.shape]
        table = pd.DataFrame(columns).assign(row=np.where(hops, -hops, np.arange(len(hops))))
        summed = dict.fromkeys(columns, "first") | {"rate_per_s": "sum", "mean_dbm": "sum"}
        table = table.sort_values("mean_dbm", ascending=False).groupby("row").agg(summed)
        table["mean_dbm"] = w_to_dbm(table["mean_dbm"])
        return table.sort_values(["mean_dbm", "peak_dbm"], ascending=False, ignore_index=True)

    def profile(self, outcome: Outcome, link: int) -> pd.DataFrame | None:
        """The ground and the ray from our station to the aircraft, where there is terrain.

        The ray bends, since the ground is drawn flat. `ground_m` is NaN over a missing tile.
        """
        terrain, requests = self._scene.world.budget.terrain, self._scene.requests
        if terrain is None:
            return None
        request = requests.covered[[link]]
        ends = (
            self._scene.world.cell_points.take(requests.cell[request]),
            self._scene.aircraft.take(request),
        )
        (lon, lat, alt_m), length_m = (
            np.hstack([[x.lon_deg, x.lat_deg, x.alt_m] for x in ends]),
            float(outcome.reception.paths.ground_distance_m[link]),
        )
        count = int(length_m / SAMPLE_M) + 2
        line = WGS84.inv_intermediate(
            lon[0],
            lat[0],
            lon[1],
            lat[1],
            count,
            initial_idx=0,
            terminus_idx=0,
            return_back_azimuth=True,
        )
        x_m = np.linspace(0, length_m, count)
        ray_m = np.linspace(alt_m[0], alt_m[1], count) - x_m * (length_m - x_m) / (
            2 * EFFECTIVE_RADIUS_M
        )
        ground_m = terrain.mosaic.height_m(np.array(line.lats), np.array(line.lons))
        return pd.DataFrame({"distance_km": x_m / 1e3, "ground_m": ground_m, "ray_m": ray_m})


class Replay:
    """The world of a run, with the aircraft in the cells that the log has them in."""

    def __init__(self, result: Result) -> None:
        self._result, self._world = result, World(result.scenario, result.ground_stations)
        self.systems = self._world.systems
        self.source_names = self._world.interference.names
        self.requests = sum(map(len, self._world.ticks))  # of the whole run

    @property
    def possible(self) -> bool:
        """Whether the plug-ins and the data that the run was flown with are here."""
        has_plugins = all(each.function for each in self._world.settings.plugins())
        return has_plugins and not self._result.scenario.missing

    @property
    def notes(self) -> list[str]:
        """Why what is worked out again may be missing, or may differ from the log."""
        flown, notes = self._result.provenance.get("plugins", []), [*self._result.scenario.missing]
        hashes = {(each["kind"], each["name"]): each["source_sha256"] for each in flown}
        for plugin in self._world.settings.plugins():
            what = f"The run was flown with the {plugin.kind} {plugin.name!r}"
            if plugin.function is None:
                notes.append(f"{what}, which is not loaded. {HOW_TO_LOAD}")
            elif hashes.get((plugin.kind, plugin.name)) != plugin.source_sha256:
                notes.append(f"{what}, whose source has changed since.")
        return notes

    def at(self, times_s: FloatArray) -> Instants:
        """Those instants with no memory: adaptation holds no earlier choice."""
        return Instants(self._scene(times_s))

    def as_logged(self, time_s: float) -> Instants:
        """One instant, with the choices that adaptation held from the steps before."""
        step_s, hold_s = self._world.settings.step_s, max(each.hold_s for each in self.systems)
        tick = round(time_s / step_s)
        earlier_s = (np.arange(tick - int(hold_s / step_s), tick) * step_s).round(6)
        before = self._scene(earlier_s) if len(earlier_s) else None
        return Instants(
            self._scene(np.array([time_s])), before if before and len(before.time_s) else None
        )

    def _scene(self, times_s: FloatArray) -> Scene:
        world, settings = self._world, self._world.settings
        log = self._result.read_log(
            ["time_s", "flight", "ground_station", "handover_share"],
            system=settings.systems[0].name,
            direction=settings.directions[0],
            time_s=times_s.tolist(),
        )
        requests = Requests(
            log["time_s"].to_numpy(),
            pd.Index(world.flight_names).get_indexer(log["flight"]),
            pd.Index(world.cell_names, dtype=str).get_indexer(log["ground_station"]),
            log["handover_share"].to_numpy(),
        )
        return Scene(world, requests, requests.time_s)

    def instants_s(
        self, flight: str | None = None, most: int = 10**9, requests: int = 10**9
    ) -> FloatArray:
        """Logged instants of one flight or of all, evenly thinned to limit the work of a replay.

        They are at `most` so many, and hold about so many `requests` in all.
        """
        world = self._world
        spans = [world.ticks[world.flight_names.index(flight)]] if flight else world.ticks
        ticks = np.unique(np.concatenate([np.arange(each.start, each.stop) for each in spans]))
        starts, stops = np.sort([(each.start, each.stop) for each in world.ticks], axis=0).T
        airborne = np.searchsorted(starts, ticks, "right") - np.searchsorted(stops, ticks, "right")
        stride = int(np.ceil(max(len(ticks) / most, airborne.sum() / requests, 1)))
        stride = min(stride, len(ticks))
        return np.asarray((ticks[(stride - 1) // 2 :: stride] * world.settings.step_s).round(6))
