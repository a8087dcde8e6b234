"""Going back to instants of a finished run, for what its log does not hold."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import Links, Prediction, System
from ..phy.abstraction.prediction import as_sent
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import FloatArray, IntArray
from ..phy.plugins.registry import HOW_TO_LOAD
from ..phy.units import w_to_dbm
from ..scenarios.geodesy import WGS84
from .counterfactual import gains_without_sources, narrowed
from .geometry.paths import EFFECTIVE_RADIUS_M
from .output.result import Result
from .propagation.terrain import SAMPLE_M
from .radio.evaluation import STATES, Outcome, evaluate, predict_in_cells
from .radio.hold import holds_choices
from .radio.scene import Requests, Scene
from .world import World

__all__ = ["STATES", "Instants", "Outcome", "Replay"]


@dataclass(frozen=True)
class Instants:
    """Every aircraft that is logged at some instants. A *link* is one of them that has a cell."""

    _scene: Scene
    _remembers: bool = False  # whether it has the steps that `hold_s` looks back on

    def __len__(self) -> int:
        return len(self._scene.time_s)

    @property
    def link_time_s(self) -> FloatArray:
        return self._scene.time_s[self._scene.requests.covered]

    def links_of(self, flight: str, times_s: FloatArray) -> IntArray:
        """Those of `flight` at these times, in order."""
        requests, n = self._scene.requests, self._scene.world.flight_names.index(flight)
        is_its = requests.flight[requests.covered] == n
        return np.flatnonzero(is_its & np.isin(self.link_time_s, times_s))

    def evaluate(self, systems: list[System]) -> list[Outcome]:
        """How each of `systems` fares on the links; nothing where there are none."""
        return evaluate(self._scene, systems, {} if self._remembers else None)

    def predict(self, system: System, links: Links) -> Prediction:
        """How `system` would fare with other levels on the same links, knowing them exactly."""
        return predict_in_cells(self._scene, system, links, None, np.ones(len(links), bool))

    def channels_over_noise(self, flight: str, times_s: FloatArray) -> FloatArray:
        """The interference on every forward channel over the noise: [instant, channel]."""
        scene, world = self._scene, self._scene.world
        is_its = scene.requests.flight == world.flight_names.index(flight)
        power_w = scene.channel_power_w()[is_its & np.isin(scene.time_s, times_s)]
        return np.asarray(power_w / (world.budget.noise_w_per_hz("forward") * CHANNEL_WIDTH_HZ))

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

    def strongest(self, outcome: Outcome, links: IntArray, most: int) -> pd.DataFrame:
        """The `most` sources with the greatest mean power in the system's band, on each of `links`.

        The columns are `link`, `source`, `offset_khz`, `distance_km` and `mean_dbm`.
        """
        reception, interference = outcome.reception, self._scene.world.interference
        sent, heard = (
            as_sent(outcome.system, reception.links.take(links)),
            reception.heard.take(links),
        )
        width_hz = outcome.system.max_bandwidth_hz
        offset_hz = heard.frequency_hz - reception.carrier_hz[links, None]
        energy_s = sent.band_energies_s(np.zeros(1), width_hz)[sent.pulse_index, 0]
        steady = reception.steady.take(links)
        steady_w = interference.steady_in_channel_w(steady, reception.carrier_hz[links], width_hz)
        power_w = np.hstack([sent.peak_w * sent.rate_per_s * energy_s, steady_w])
        at = np.nonzero(power_w > 0)
        columns = {
            "link": links[at[0]],
            "source": np.array(interference.names, object)[heard.source[at]],
            "offset_khz": offset_hz[at] / 1e3,
            "distance_km": heard.distance_m[at] / 1e3,
            "mean_dbm": w_to_dbm(power_w[at]),
        }
        table = pd.DataFrame(columns).sort_values("mean_dbm", ascending=False, kind="stable")
        return table.drop_duplicates(["link", "source"]).groupby("link").head(most)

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

    def following(self, times_s: dict[str, FloatArray]) -> Instants:
        """Some flights at some of their logged instants, with the choices that adaptation held.

        The other aircraft have links only where those bear on these flights.
        """
        world, step_s = self._world, self._world.settings.step_s
        holding = (each for each in self.systems if holds_choices(each, step_s))
        hold_s = max((each.hold_s for each in holding), default=0.0)
        back = np.arange(int(hold_s / step_s) + 1)
        wanted = np.concatenate(
            [
                world.flight_names.index(name)
                + 1j * (np.rint(each / step_s)[:, None] - back).ravel()
                for name, each in times_s.items()
            ]
        )
        requests = self._scene((np.unique(wanted.imag) * step_s).round(6)).requests
        is_wanted = np.isin(requests.flight + 1j * np.rint(requests.time_s / step_s), wanted)
        requests, _ = narrowed(world, requests, np.flatnonzero(is_wanted))
        return Instants(Scene(world, requests, requests.time_s), _remembers=True)

    def gains(self, times_s: FloatArray) -> tuple[pd.DataFrame, pd.Series]:
        """What the links of these instants would gain without each source of interference.

        The table has `flight`, `kind`, `source` and the summed `gain_bps` of each `link`, which
        is a place in `systems`. The series is how many instants each flight has among them.
        """
        world, requests = self._world, self._scene(times_s).requests
        found, names = gains_without_sources(world, requests), np.array(world.flight_names, object)
        culprits = np.array(world.interference.culprits, object)
        trial, link = np.nonzero(found.gain_bps)
        columns = {
            "flight": names[requests.flight[found.request[trial]]],
            "kind": culprits[found.source[trial], 0],
            "source": culprits[found.source[trial], 1],
            "link": link,
        }
        table = pd.DataFrame(columns).assign(gain_bps=found.gain_bps[trial, link])
        summed = table.groupby(list(columns), as_index=False).sum()
        return summed, pd.Series(names[requests.flight]).value_counts()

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
