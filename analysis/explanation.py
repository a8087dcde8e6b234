"""One instant of a run, worked out again line by line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phy import Links, Prediction, System
from ..phy.abstraction.prediction import as_sent
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.channel.fading import PHASES
from ..phy.units import to_db, w_to_dbm
from ..scenarios import InputError
from ..sim import Result
from ..sim.radio import link_budget as budget
from ..sim.radio.evaluation import STATES, Outcome, evaluate, link_systems
from ..sim.radio.scene import Sky
from ..sim.replay import Replay
from .report.subject import find_flight


@dataclass(frozen=True, eq=False)
class LinkExplanation:
    """One system in one direction."""

    system: System
    state: str
    throughput_bps: float
    budget: pd.DataFrame  # term, value and unit
    interferers: (
        pd.DataFrame
    )  # source, channel, distance_km, offset_khz, peak_dbm, rate_per_s, mean_dbm
    spectrum: pd.DataFrame  # offset_khz, over_noise_db and power_share of each usable subcarrier
    links: Links  # this one link, as the PHY takes it
    prediction: Prediction


@dataclass(frozen=True, eq=False)
class Explanation:
    """`log` has the rows that the run logged. `links` is empty where no station serves."""

    flight: str
    time_s: float
    log: pd.DataFrame
    links: list[LinkExplanation]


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
    times_s = replay.instants_s(name)
    if not times_s[0] - step_s <= time_s <= times_s[-1] + step_s:
        raise InputError(
            f"{name} flies from {times_s[0]:g} to {times_s[-1]:g} s, not at {time_s:g} s. "
            "Give a time within that."
        )
    nearest_s = times_s[[np.abs(times_s - time_s).argmin()]]
    sky, links = replay.sky(nearest_s), []
    for row in np.flatnonzero(
        sky.requests.flight[sky.requests.covered] == replay.world.flight_names.index(name)
    ):
        links = [
            _link(result, sky, outcome, int(row))
            for outcome in evaluate(sky, link_systems(replay.world))
        ]
    return Explanation(
        name, float(nearest_s[0]), result.read_log(flight=name, time_s=float(nearest_s[0])), links
    )


def _link(result: Result, sky: Sky, outcome: Outcome, row: int) -> LinkExplanation:
    system, rows = outcome.system, np.array([row])
    links = outcome.reception.links.take(rows)
    prediction = Prediction(
        **{key: column[rows] for key, column in vars(outcome.prediction).items()}
    )
    grid = system.in_phase(PHASES[links.phase[0]]).grid
    over_noise = as_sent(system, links).interference_w(grid.frequencies_hz, grid.spacing_hz)[0] / (
        links.noise_w_per_hz * grid.spacing_hz
    )
    spectrum = {
        "offset_khz": grid.frequencies_hz / 1e3,
        "over_noise_db": to_db(over_noise),
        "power_share": prediction.share[0, : grid.size],
    }
    carrier_hz = sky.world.carrier_hz[system.direction][
        sky.requests.cell[sky.requests.covered[row]]
    ]

    heard, mean_w = outcome.reception.heard, outcome.interference_w()[row]
    present = np.flatnonzero(links.rate_per_s[0] > 0)
    sources = heard.source[row, present].tolist()
    interferers = pd.DataFrame(
        {
            "source": [sky.world.source_names[n] for n in sources],
            "channel": [result.scenario.dme_stations["channel"].get(n, "") for n in sources],
            "distance_km": heard.distance_m[row, present] / 1e3,
            "offset_khz": (heard.frequency_hz[row, present] - carrier_hz) / 1e3,
            "peak_dbm": w_to_dbm(heard.peak_w[row, present]),
            "rate_per_s": heard.rate_per_s[row, present],
            "mean_dbm": w_to_dbm(mean_w[present]),
        }
    ).sort_values(["mean_dbm", "peak_dbm"], ascending=False, ignore_index=True)
    lines = pd.DataFrame(_budget(sky, outcome, row, carrier_hz), columns=["term", "value", "unit"])
    state, throughput_bps = STATES[outcome.state[row]], float(outcome.throughput_bps[row])
    return LinkExplanation(
        system, state, throughput_bps, lines, interferers, pd.DataFrame(spectrum), links, prediction
    )


def _budget(
    sky: Sky, outcome: Outcome, row: int, carrier_hz: float
) -> list[tuple[str, float, str]]:
    """The terms in dB, summed here, so that they are a check on the log and not a copy of it."""
    settings, direction, reception = sky.world.settings, outcome.system.direction, outcome.reception
    radio, frequency_hz = settings.radio, np.array([carrier_hz])
    path = reception.paths.take(np.arange(len(reception.links)) == row)
    gains = [
        ("Transmitter's EIRP", budget.eirp_dbm(radio, direction), "dBm"),
        (
            f"Free space over {path.slant_m[0] / 1e3:,.1f} km",
            to_db(budget.free_space_gain(path.slant_m, frequency_hz)).item(),
            "dB",
        ),
        (
            f"Excess of {settings.propagation}",
            -budget.excess_loss_db(settings, path, frequency_hz).item(),
            "dB",
        ),
        ("Receiver's antenna and cable", budget.receiver_gain_db(radio, direction), "dB"),
        ("Safety margin", -radio.safety_margin_db, "dB"),
    ]
    signal_dbm = sum(value for _, value, _ in gains)
    noise_w = budget.noise_w_per_hz(radio, direction) * CHANNEL_WIDTH_HZ
    figure_db = budget.noise_figure_db(radio, direction)
    floor_dbm = w_to_dbm(noise_w + reception.co_channel_w[row]).item()
    return [
        *gains,
        ("Signal", signal_dbm, "dBm"),
        (
            "Thermal noise in 500 kHz",
            w_to_dbm(noise_w).item() - figure_db - radio.implementation_loss_db,
            "dBm",
        ),
        ("Noise figure", figure_db, "dB"),
        ("Implementation loss", radio.implementation_loss_db, "dB"),
        ("Other cells on the channel", floor_dbm - w_to_dbm(noise_w).item(), "dB"),
        ("Noise floor", floor_dbm, "dBm"),
        ("Signal over the floor", signal_dbm - floor_dbm, "dB"),
    ]
