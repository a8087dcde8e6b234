"""Going back to instants of a finished run, for what its log does not hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..phy import Links, Prediction, System
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..phy.caching import source_digest
from ..phy.plugins.registry import HOW_TO_LOAD, Plugin
from ..phy.prediction import phy_abstraction
from ..phy.units import w_to_dbm
from ..scenarios import InputError
from ..scenarios.geodesy import WGS84
from .adaptation.estimates import Estimates
from .adaptation.history import History
from .adaptation.hold import longest_hold_s
from .building import build_world
from .counterfactual import Counterfactual, narrowed
from .geometry.paths import EFFECTIVE_RADIUS_M
from .link_event import Adaptation, allocator
from .network.scanning import CellSearch
from .outcomes import STATES, Outcome, evaluate, occasions_of
from .output.result import Result
from .positions import Requests
from .propagation.terrain import SAMPLE_M
from .reception import Air

__all__ = ["STATES", "Instants", "Outcome", "Replay"]


@dataclass(frozen=True)
class Instants:
    """Every aircraft that is logged at some instants. A *link* is one of them that has a cell."""

    _air: Air
    _history: History | None
    _holds_choices: bool = False  # whether it has the steps that `hold_s` looks back on

    def __len__(self) -> int:
        return len(self._air.requests.time_s)

    @property
    def link_time_s(self) -> FloatArray:
        return self._air.requests.time_s[self._air.requests.covered]

    def links_of(self, flight: str, times_s: FloatArray) -> IntArray:
        """Those of `flight` at these times, in order."""
        return np.flatnonzero(self._is_of(flight, times_s)[self._air.requests.covered])

    def _is_of(self, flight: str, times_s: FloatArray) -> BoolArray:
        requests = self._air.requests
        is_its = requests.flight == self._air.medium.fleet.names.index(flight)
        return np.asarray(is_its & np.isin(requests.time_s, times_s))

    def evaluate(self, systems: list[System]) -> list[Outcome]:
        """How each of `systems` fares on the links; nothing where there are none."""
        return evaluate(self._air, systems, {} if self._holds_choices else None, self._history)

    def predict(self, system: System, links: Links) -> Prediction:
        """How `system` would fare with other levels on the same links, knowing them exactly."""
        links = replace(links, occasions=occasions_of(self._air, system, self._history))
        allocation = allocator(self._air, system, links, Adaptation(np.ones(len(links), bool)))
        return phy_abstraction(system.resolved, links, allocation)

    def knows_links(self, system: System) -> bool:
        """Whether `evaluate` already gives what `predict` would on the links as they are."""
        medium = self._air.medium
        is_exact = Estimates(system, medium.fleet.step_s).exact
        return is_exact and not (
            self._holds_choices or medium.cells.rules.allocate_in_common(system)
        )

    def channels_over_noise(
        self, flight: str, times_s: FloatArray, channels_mhz: Sequence[float]
    ) -> FloatArray:
        """The interference on each forward channel over the noise: [instant, channel]."""
        power_w = self._air.channel_power_w(channels_mhz)[self._is_of(flight, times_s)]
        noise_w = self._air.medium.budget.noise_w_per_hz("forward") * CHANNEL_WIDTH_HZ
        return np.asarray(power_w / noise_w)

    def budget(self, outcome: Outcome, link: int) -> pd.DataFrame:
        """One link's budget: `term`, `value` and `unit`."""
        signal = outcome.reception.signal
        terms = self._air.medium.budget.terms(
            signal.direction,
            signal.paths.take(np.array([link])),
            signal.carrier_hz[[link]],
            outcome.reception.links.noise_w_per_hz[link],
            outcome.system.fades,
        )
        return pd.DataFrame(terms, columns=["term", "value", "unit"])

    def interferers(self, outcome: Outcome, link: int) -> pd.DataFrame:
        """The sources that one link hears, the strongest in our channel first.

        A steady one has its whole power as its peak, and no rate. A Link 16 terminal has the
        offset of its nearest frequency, and the rate on all that are heard.
        """
        reception, interference = outcome.reception, self._air.medium.environment
        heard = reception.heard.take(np.array(link))
        present = np.flatnonzero((heard.rate_per_s > 0) | (heard.power_w > 0))
        heard = heard.take(present)
        columns = {
            "source": np.take(interference.names, heard.source),
            "channel": np.take(interference.channels, heard.source),
            "distance_km": heard.distance_m / 1e3,
            "offset_khz": (heard.frequency_hz - reception.signal.carrier_hz[link]) / 1e3,
            "peak_dbm": w_to_dbm(heard.power_w),
            "rate_per_s": heard.rate_per_s,
            "mean_dbm": outcome.interference_w[link, present],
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
        reception, interference = outcome.reception, self._air.medium.environment
        sent = outcome.system.resolved.as_sent(reception.links.take(links))
        heard = reception.heard.take(links)
        width_hz = 2 * outcome.system.reach_hz
        offset_hz = heard.frequency_hz - reception.signal.carrier_hz[links, None]
        energy_s = sent.band_energies_s(np.zeros(1), width_hz)[sent.pulse_index, 0]
        steady = reception.steady.take(links)
        steady_w = interference.steady_in_channel_w(
            steady, reception.signal.carrier_hz[links], width_hz
        )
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
        terrain, requests = self._air.medium.budget.terrain, self._air.requests
        if terrain is None:
            return None
        request = requests.covered[[link]]
        ends = (
            self._air.medium.cells.points.take(requests.cell[request]),
            self._air.positions.aircraft.take(request),
        )
        lon, lat, alt_m = np.hstack([[x.lon_deg, x.lat_deg, x.alt_m] for x in ends])
        length_m = float(outcome.reception.signal.paths.ground_distance_m[link])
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
        self._result = result
        self._world = build_world(result.scenario, result.ground_stations)
        self.systems = self._world.systems
        self.requests = self._world.fleet.requests  # of the whole run
        self.has_masks = self._world.settings.protection.enforce

    @property
    def _plugins(self) -> list[Plugin]:
        """Those that bear on a link. No cell's time is shared again."""
        settings = self._world.settings
        return [each for each in settings.plugins() if each != settings.cells.plugin]

    @property
    def possible(self) -> bool:
        """Whether the plug-ins and the data that the run was flown with are here."""
        has_plugins = all(each.function for each in self._plugins)
        return has_plugins and not self._result.scenario.missing

    @property
    def notes(self) -> list[str]:
        """Why what is worked out again may be missing, or may differ from the log."""
        flown = self._result.provenance.get("plugins", [])
        notes = [*self._result.scenario.missing]
        if self._result.provenance.get("source_digest") != source_digest():
            notes.append(
                "Another version of Skygap flew this run. Spectra, causes, costs and checks are "
                "worked out by this one, and may not fit the log. Run the scenario again."
            )
        hashes = {(each["kind"], each["name"]): each["source_sha256"] for each in flown}
        for plugin in self._plugins:
            what = f"The run was flown with the {plugin.kind} {plugin.name!r}"
            if plugin.function is None:
                notes.append(f"{what}, which is not loaded. {HOW_TO_LOAD}")
            elif hashes.get((plugin.kind, plugin.name)) != plugin.source_sha256:
                notes.append(f"{what}, whose source has changed since.")
        return notes

    def at(self, times_s: FloatArray) -> Instants:
        """Those instants with no memory: adaptation holds no earlier choice."""
        return Instants(self._world.medium.at(self._requests(times_s)), self._history(times_s))

    def following(self, times_s: dict[str, FloatArray]) -> Instants:
        """Some flights at some of their logged instants, with the choices that adaptation held.

        The other aircraft have links only where those bear on these flights.
        """
        world, step_s = self._world, self._world.settings.step_s
        back = np.arange(int(longest_hold_s(self.systems, step_s) / step_s) + 1)
        wanted = np.concatenate(
            [
                world.fleet.names.index(name)
                + 1j * (np.rint(each / step_s)[:, None] - back).ravel()
                for name, each in times_s.items()
            ]
        )
        instants_s = (np.unique(wanted.imag) * step_s).round(6)
        requests = self._requests(instants_s)
        is_wanted = np.isin(requests.flight + 1j * np.rint(requests.time_s / step_s), wanted)
        requests, _ = narrowed(requests, np.flatnonzero(is_wanted), world.cells, self.systems)
        return Instants(world.medium.at(requests), self._history(instants_s), _holds_choices=True)

    def gains(self, times_s: FloatArray) -> tuple[pd.DataFrame, pd.Series]:
        """What the links of these instants would gain without each source of interference.

        The table has `flight`, `kind`, `source` and the summed `gain_bps` of each `link`, which
        is a place in `systems`. The series is how many instants each flight has among them.
        """
        world = self._world
        requests = self._requests(times_s)
        found = Counterfactual(CellSearch.of(world), self.systems, self._history(times_s)).gains(
            requests
        )
        names = np.array(world.fleet.names, object)
        culprits = np.array(world.environment.culprits, object)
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

    def _history(self, times_s: FloatArray) -> History | None:
        """What was sent at the steps before these, if an allocator remembers."""
        if not any(each.remembers for each in self.systems):
            return None
        step_s = self._world.fleet.step_s
        before_s = ((np.rint(times_s / step_s) - 1) * step_s).round(6)
        sent = self._result.read_allocations(time_s=before_s.tolist())
        return None if sent is None else History(step_s).extended(sent)

    def _requests(self, times_s: FloatArray) -> Requests:
        world, settings = self._world, self._world.settings
        log = self._result.read_log(
            ["time_s", "flight", "ground_station", "handover_share"],
            system=settings.systems[0].name,
            direction=settings.directions[0],
            time_s=times_s.tolist(),
        )
        if lost := set(log["ground_station"].dropna()) - {"", *world.cells.names}:
            raise InputError(
                f"The run's ground_stations.csv lacks {min(lost)}, which its log has, so it is "
                "damaged or was changed. Undo that, or run the scenario again."
            )
        return Requests(
            log["time_s"].to_numpy(),
            pd.Index(world.fleet.names).get_indexer(log["flight"]),
            pd.Index(world.cells.names, dtype=str).get_indexer(log["ground_station"]),
            log["handover_share"].to_numpy(),
        )

    def instants_s(
        self, flight: str | None = None, most: int = 10**9, requests: int = 10**9
    ) -> FloatArray:
        """Logged instants of one flight or of all, evenly thinned to limit the work of a replay.

        They are at `most` so many, and hold about so many `requests` in all.
        """
        world = self._world
        spans = (
            [world.fleet.ticks[world.fleet.names.index(flight)]] if flight else world.fleet.ticks
        )
        ticks = np.unique(np.concatenate([np.arange(each.start, each.stop) for each in spans]))
        airborne = world.fleet.flying(ticks)
        stride = int(np.ceil(max(len(ticks) / most, airborne.sum() / requests, 1)))
        stride = min(stride, len(ticks))
        return np.asarray((ticks[(stride - 1) // 2 :: stride] * world.settings.step_s).round(6))
