"""One batch of link events: link budget, interference, allocator and PHY abstraction."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...phy import Links, Prediction, System, predict
from ...phy.abstraction.prediction import as_sent, predict_decided
from ...phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ...phy.air_interface.schemes import Direction
from ...phy.allocators.cell_wide import predict_common
from ...phy.arrays import BoolArray, FloatArray, IntArray
from ...phy.control import control_of, control_works, scanned_quality_db
from ...phy.presets import PRESETS
from .estimates import Estimates
from .hold import Hold, holds_choices
from .scene import NEGLIGIBLE, Reception, Scene

STATES = ("up", "handover", "interfered", "no-coverage", "misjudged")
UP, HANDOVER, INTERFERED, NO_COVERAGE, MISJUDGED = range(5)


@dataclass(frozen=True)
class Variants:
    """How the links fare under each variant of their `Estimates`: [variant, covered request]."""

    estimates: Estimates
    state: IntArray
    rate_bps: FloatArray  # delivered, and 0 without a link
    per: FloatArray
    scheme_index: IntArray


@dataclass(frozen=True)
class Outcome:
    """How one system fares in one direction, as it is logged. Arrays are [covered request]."""

    system: System
    reception: Reception
    prediction: Prediction  # on `reception.links`
    mean: Prediction  # over the turns of other cells' aircraft
    state: IntArray
    throughput_bps: FloatArray  # less what a handover takes, and 0 without a link
    variants: Variants

    @property
    def up(self) -> BoolArray:
        return np.asarray(self.state == UP)

    def interference_w(self) -> FloatArray:
        """Each source's mean power within our channel: [covered request, source]."""
        links = as_sent(self.system, self.reception.links)
        energy_s = links.band_energies_s(np.zeros(1), CHANNEL_WIDTH_HZ)[:, 0]
        pulses_w = links.peak_w * links.rate_per_s * energy_s[links.pulse_index]
        return np.hstack([pulses_w, self.reception.steady_w])


def evaluate(
    scene: Scene, systems: list[System], holds: dict[System, Hold] | None = None
) -> list[Outcome]:
    """The outcome of each of `systems` on the covered requests of `scene`; none if it has none.

    With `holds`, which it fills and keeps up to date, adaptation remembers its recent choices.
    """
    if len(scene.requests.covered) == 0:
        return []
    evaluation = _Evaluation(scene)
    return [evaluation.outcome(system, holds) for system in systems]


def predict_in_cells(
    scene: Scene, system: System, links: Links, estimate: Links | None, served: BoolArray
) -> Prediction:
    """`predict` for the covered requests, under the cells' rule for allocations."""
    if _in_common(scene, system):
        return predict_common(system, links, estimate, scene.requests.group, served)
    return predict(system, links, estimate)


def _in_common(scene: Scene, system: System) -> bool:
    return system.shapes and scene.world.settings.cells.allocate_in_common(system)


class _Evaluation:
    """What the systems of one batch have in common is worked out once."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._step_s = scene, scene.world.settings.step_s
        self._scenes = {scene.time_s.tobytes(): scene}
        self._receptions: dict[tuple[bytes, Direction, bool, bool], Reception] = {}
        self._own_widths: dict[tuple[System, bytes], Reception] = {}
        self._controls: dict[System, BoolArray] = {}

    def outcome(self, system: System, holds: dict[System, Hold] | None) -> Outcome:
        scene, requests = self._scene, self._scene.requests
        estimates, true = Estimates(system, self._step_s), self._receive(system, scene.time_s)
        keys = scene.world.flight_keys[requests.flight[requests.covered]]
        time_s, everyone = requests.time_s[requests.covered], np.arange(len(keys))
        logged, columns, shown = estimates.logged_variant(keys, time_s), [], list[Prediction]()
        for n, believed in enumerate(self._beliefs(estimates)):
            found = predict_in_cells(scene, system, true.links, believed, self._control(system))
            if holds is not None and holds_choices(system, self._step_s) and not estimates.varies:
                levels = true.links, true.links if believed is None else believed
                hold = holds.setdefault(system, Hold(system))
                served, common = self._control(system), _in_common(scene, system)
                found = hold.apply(requests, *levels, found, served, common)
            mean = _over_turns(system, true, found)
            up = self._control(system) & (mean.per <= system.link_lost_per)
            columns.append((up, mean.throughput_bps * up, mean.per, mean.scheme_index))
            if not estimates.varies:
                shown = [found, mean]
                break
            shown = shown or [each.take(everyone) for each in (found, mean)]
            for kept, each in zip(shown, (found, mean), strict=True):
                kept.put(everyone[logged == n], each.take(everyone[logged == n]))

        up, rate_bps, per, scheme = map(np.array, zip(*columns, strict=True))
        states = np.where(up, UP, self._why_down(system, true.links, np.asarray(~up.all(axis=0))))
        state, heard = states[logged, everyone], 1 - requests.silent[requests.covered]
        state[(state == UP) & (heard == 0)] = HANDOVER
        throughput_bps = rate_bps[logged, everyone] * heard
        variants = Variants(estimates, states, rate_bps, per, scheme)
        return Outcome(system, true, shown[0], shown[1], state, throughput_bps, variants)

    def _receive(self, system: System, time_s: FloatArray) -> Reception:
        fades = system.fades or self._scene.world.settings.time_percent == 50
        key = time_s.tobytes(), system.direction, system.hears_far_pulses, fades
        if key not in self._receptions:
            if key[0] not in self._scenes:
                self._scenes[key[0]] = self._scene.earlier(time_s)
            self._receptions[key] = self._scenes[key[0]].receive(*key[1:])
        reception = self._receptions[key]
        if system.max_bandwidth_hz == CHANNEL_WIDTH_HZ:
            return reception
        if (own := (system, key[0])) not in self._own_widths:
            floor = self._scene.world.other_cells.floor(reception.receivers, system)
            self._own_widths[own] = reception.over(floor)
        return self._own_widths[own]

    def _beliefs(self, estimates: Estimates) -> Iterator[Links | None]:
        """The links as each variant has them; None for the truth."""
        if estimates.exact:
            yield None
            return
        for age in range(estimates.ages):
            made_s = estimates.measured_at_s(self._scene.time_s, age)
            measured = self._receive(estimates.system, made_s)
            for error in range(len(estimates.errors)):
                yield estimates.misjudged(self._scene, measured, error)

    def _control(self, system: System) -> BoolArray:
        """Whether each aircraft reads its cell's control, which both directions need."""
        forward = control_of(system)
        if forward not in self._controls:
            links = self._receive(forward, self._scene.time_s).links if system.coded else None
            everyone = np.ones(len(self._scene.requests.covered), bool)
            self._controls[forward] = (
                everyone if links is None else control_works(forward, links, self._quality_db)
            )
        return self._controls[forward]

    @cached_property
    def _quality_db(self) -> FloatArray:
        fades = any(each.fades for each in self._scene.world.settings.systems)
        nearby = self._receive(PRESETS["ldacs"].changed(fading=fades), self._scene.time_s)
        return scanned_quality_db(nearby.links)

    def _why_down(self, system: System, links: Links, down: BoolArray) -> IntArray:
        """The state of each link that is `down`: what would have to change for it to be up."""
        why, rows = np.full(len(links), NO_COVERAGE), np.flatnonzero(down)
        if len(rows) == 0:
            return why
        forward = control_of(system)
        quiet, quiet_forward = (
            self._quiet(each, self._receive(each, self._scene.time_s).links.take(rows))
            for each in (system, forward)
        )
        clear = control_works(forward, quiet_forward) & _is_up(system, quiet)
        why[rows[clear]] = INTERFERED
        rows = rows[self._control(system)[rows]]
        if not Estimates(system, self._step_s).exact:
            why[rows[_is_up(system, links.take(rows))]] = MISJUDGED
        return why

    def _quiet(self, system: System, links: Links) -> Links:
        thermal = self._scene.world.budget.noise_w_per_hz(system.direction)
        return replace(links.without_pulses(), noise_w_per_hz=np.full(len(links), thermal))


def _is_up(system: System, links: Links) -> BoolArray:
    return np.asarray(predict(system, links).per <= system.link_lost_per)


def _over_turns(system: System, reception: Reception, worst: Prediction) -> Prediction:
    """The mean of the rates, where other cells' aircraft disturb a link only in their turns."""
    calm_w, worst_w = (
        each.noise_w_per_hz * system.span_hz + each.steady_w.sum(axis=1)
        for each in (reception.calm, reception.links)
    )
    varies = worst_w - calm_w > NEGLIGIBLE * reception.links.noise_w_per_hz * system.span_hz
    rows = np.flatnonzero(varies & (reception.worst_share < 1) & (worst.active_subcarriers > 0))
    if len(rows) == 0:
        return worst
    calm = predict_decided(system, reception.calm.take(rows), worst.decisions.take(rows))
    mean, share = worst.take(np.arange(len(varies))), reception.worst_share[rows]
    for name in ("ber_uncoded", "ber", "per", "throughput_bps"):
        column = getattr(mean, name)
        column[rows] = share * column[rows] + (1 - share) * getattr(calm, name)
    return mean
