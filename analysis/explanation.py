"""One instant of a run, worked out again line by line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import Links, Prediction, Spectrum, System
from ..phy.units import to_db, w_to_dbm
from ..scenarios import InputError
from ..scenarios.display import Shown
from ..sim import Result
from ..sim.replay import STATES, Instants, Outcome, Replay
from .routes import find_flight


@dataclass(frozen=True, eq=False, repr=False)
class LinkExplanation(Shown):
    """One system in one direction."""

    system: System
    state: str
    throughput_bps: float
    budget: pd.DataFrame  # term, value and unit
    # source, channel, distance_km, offset_khz, peak_dbm, rate_per_s and mean_dbm
    interferers: pd.DataFrame
    spectrum: pd.DataFrame  # offset_khz, over_noise_db and power_share of each usable subcarrier
    links: Links  # this one link, as the PHY takes it
    prediction: Prediction

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        headline = (
            f"{self.system.name}, {self.system.direction}: {self.state}, "
            f"{self.throughput_bps / 1e3:,.1f} kbit/s"
        )
        return headline, self.budget, ["See also .interferers, .spectrum and .prediction."]


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Shown):
    """`log` has the rows that the run logged. `links` is empty where no station serves."""

    flight: str
    time_s: float
    log: pd.DataFrame
    links: list[LinkExplanation]
    notes: tuple[str, ...] = ()  # why `links` may differ from `log`
    profile: pd.DataFrame | None = None  # with terrain: distance_km, ground_m and ray_m

    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        columns = ["system", "direction", "state", "signal_dbm", "interference_dbm", "scheme"]
        columns += ["active_subcarriers", "per", "throughput_bps"]
        station = self.log["ground_station"].fillna("no station").iloc[0]
        note = "Each of .links has its budget, interferers and spectrum."
        headline = f"{self.flight} at {self.time_s:g} s, served by {station}"
        return headline, self.log[columns], [*[note] * bool(self.links), *self.notes]


def explain(result: Result, time_s: float, flight: str | None = None) -> Explanation:
    """The logged instant of `flight` nearest to `time_s`, from the start of the run."""
    flights, step_s = result.scenario.flights, result.scenario.settings.step_s
    if flight is None and len(flights) > 1:
        airborne = [each.id for each in flights if each.time_s[0] <= time_s <= each.time_s[-1]]
        if len(airborne) != 1:
            some = f", such as {airborne[0]}" if airborne else ""
            raise InputError(
                f"{len(airborne)} flights are in the air then. Name one with --flight{some}."
            )
        flight = airborne[0]
    name, replay = find_flight(result, flight or flights[0].id), Replay(result)
    if not replay.possible:
        raise InputError(" ".join(replay.notes))
    times_s = replay.instants_s(name)
    if not times_s[0] - step_s <= time_s <= times_s[-1] + step_s:
        raise InputError(
            f"{name} flies from {times_s[0]:g} to {times_s[-1]:g} s, not at {time_s:g} s. "
            "Give a time within that."
        )
    nearest_s = times_s[[np.abs(times_s - time_s).argmin()]]
    instants = replay.following({name: nearest_s})
    served = [
        (x, int(row))
        for row in instants.links_of(name, nearest_s)
        for x in instants.evaluate(replay.systems)
    ]
    links = [_link(instants, *each) for each in served]
    log = result.read_log(flight=name, time_s=float(nearest_s[0]))
    profile = instants.profile(*served[0]) if served else None
    notes = replay.notes or _disagreement(links, log)
    return Explanation(name, float(nearest_s[0]), log, links, tuple(notes), profile)


def _disagreement(links: list[LinkExplanation], log: pd.DataFrame) -> list[str]:
    """A note if the signal that was worked out again is not the one that was logged."""
    logged_dbm = log.set_index(["system", "direction"])["signal_dbm"]
    for each in links:
        again_dbm = float(w_to_dbm(each.links.signal_w[0]))
        then_dbm = logged_dbm.get((each.system.name, each.system.direction), np.nan)
        if abs(again_dbm - then_dbm) > 0.05:
            return [
                f"This does not fit the log, in which {each.system.name} has a signal of "
                f"{then_dbm:.1f} dBm and not {again_dbm:.1f}. Were the run's files changed? Run "
                "the scenario again."
            ]
    return []


def _link(instants: Instants, outcome: Outcome, row: int) -> LinkExplanation:
    system, rows = outcome.system, np.array([row])
    links, prediction = outcome.reception.links.take(rows), outcome.prediction.take(rows)
    radio = system.resolved.setups[links.phase[0]].radios[-1]
    grid = radio.grid
    levels = Spectrum.at(system.resolved.as_sent(links), radio)
    spectrum = {
        "offset_khz": grid.frequencies_hz / 1e3,
        "over_noise_db": to_db(levels.interference_w / levels.noise_w)[0],
        "power_share": prediction.share[0, : grid.size],
    }
    return LinkExplanation(
        system,
        STATES[outcome.state[row]],
        float(outcome.throughput_bps[row]),
        instants.budget(outcome, row),
        instants.interferers(outcome, row),
        pd.DataFrame(spectrum),
        links,
        prediction,
    )
