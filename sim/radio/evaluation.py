"""One batch of link events: link budget, interference, allocator and PHY abstraction."""

from dataclasses import dataclass, replace

import numpy as np

from ...phy import Links, Prediction, System, predict
from ...phy.abstraction.prediction import as_sent
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.air_interface.schemes import Direction
from ...phy.allocators.cell_wide import predict_common
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ..world import World
from .estimates import measured_at_s, with_errors
from .scene import Reception, Requests, Scene

STATES = ("up", "handover", "interfered", "no-coverage")
UP, HANDOVER, INTERFERED, NO_COVERAGE = range(4)


@dataclass(frozen=True)
class Outcome:
    """How one system fares in one direction. Arrays are [covered request]."""

    system: System
    reception: Reception
    prediction: Prediction
    state: IntArray
    throughput_bps: FloatArray  # less what a handover takes, and 0 without a link

    @property
    def up(self) -> BoolArray:
        return np.asarray(self.state == UP)

    def interference_w(self) -> FloatArray:
        """Each source's mean power within our channel: [covered request, source]."""
        links = as_sent(self.system, self.reception.links)
        energy_s = links.band_energies_s(np.zeros(1), CHANNEL_WIDTH_HZ)[:, 0]
        return np.asarray(links.peak_w * links.rate_per_s * energy_s[links.pulse_index])


def evaluate(scene: Scene, systems: list[System]) -> list[Outcome]:
    """The outcome of each of `systems` on the covered requests of `scene`; none if it has none."""
    world, requests = scene.world, scene.requests
    if len(requests.covered) == 0:
        return []
    scenes = {(0.0, 0.0): scene}
    receptions: dict[tuple[tuple[float, float], Direction, bool], Reception] = {}

    def receive(system: System, age: tuple[float, float]) -> Reception:
        if age not in scenes:
            scenes[age] = scene.earlier(measured_at_s(requests.time_s, *age))
        key = age, system.direction, system.hears_far_pulses
        if key not in receptions:
            receptions[key] = scenes[age].receive(*key[1:])
        return receptions[key]

    outcomes = []
    for system in systems:
        true, estimate = receive(system, (0.0, 0.0)), None
        age = system.estimate_period_s, system.estimate_delay_s
        if system.decides and (any(age) or system.estimate_error_db):
            measured = receive(system, age)
            estimate = with_errors(system, scenes[age], measured)
        outcomes.append(_outcome(world, requests, system, true, estimate))
    return outcomes


def predict_in_cells(
    world: World, requests: Requests, system: System, links: Links, estimate: Links | None = None
) -> Prediction:
    """`predict` for the covered requests, under the cells' rule for allocations."""
    if system.shapes and world.settings.cells.allocate_in_common(system):
        return predict_common(system, links, estimate, requests.group)
    return predict(system, links, estimate)


def _outcome(
    world: World, requests: Requests, system: System, true: Reception, estimate: Links | None
) -> Outcome:
    prediction = predict_in_cells(world, requests, system, true.links, estimate)
    state = np.where(prediction.per <= system.link_lost_per, UP, NO_COVERAGE)
    if len(down := np.flatnonzero(state != UP)):
        thermal = np.full(len(down), world.budget.noise_w_per_hz(system.direction))
        quiet = [
            replace(each.take(down).without_pulses(), noise_w_per_hz=thermal)
            for each in (true.links, true.links if estimate is None else estimate)
        ]
        state[down[predict(system, quiet[0], quiet[1]).per <= system.link_lost_per]] = INTERFERED
    silent = requests.silent[requests.covered]
    state[(state == UP) & (silent == 1)] = HANDOVER
    return Outcome(
        system, true, prediction, state, prediction.throughput_bps * (1 - silent) * (state == UP)
    )
