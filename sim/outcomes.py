"""What is logged of link events: each system's state, and its rates as its estimates vary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..phy import Links, Prediction, System, predict
from ..phy.air_interface.numerology import CHANNEL_WIDTH_HZ
from ..phy.allocators.plugged_in import PluggedIn
from ..phy.arrays import BoolArray, FloatArray, IntArray
from ..phy.control import Control, scanned_quality_db
from ..phy.links import Occasions
from ..phy.prediction import performance_with
from ..phy.resolved import ResolvedSystem
from .adaptation.estimates import Estimates
from .adaptation.history import History
from .adaptation.hold import Hold, holds_choices
from .link_event import Adaptation, LinkEvent, link_event
from .reception import NEGLIGIBLE, Air, Reception

STATES = ("up", "handover", "interfered", "no-coverage", "misjudged")
UP, HANDOVER, INTERFERED, NO_COVERAGE, MISJUDGED = range(len(STATES))

Holds = dict[System, Hold]


@dataclass(frozen=True)
class Variants:
    """How the links fare under each variant of their `Estimates`: [variant, link]."""

    estimates: Estimates
    state: IntArray
    rate_bps: FloatArray  # delivered, and 0 without a link
    per: FloatArray
    scheme_index: IntArray


@dataclass(frozen=True)
class Outcome:
    """How one system fares in one direction. Arrays are [link]: each request that has a cell."""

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

    @cached_property
    def interference_w(self) -> FloatArray:
        """Each source's mean power within our channel: [link, source]."""
        links = self.system.resolved.as_sent(self.reception.links)
        energy_s = links.band_energies_s(np.zeros(1), CHANNEL_WIDTH_HZ)[:, 0]
        pulses_w = links.peak_w * links.rate_per_s * energy_s[links.pulse_index]
        return np.hstack([pulses_w, self.reception.steady_w])


def evaluate(
    air: Air, systems: Sequence[System], holds: Holds | None = None, history: History | None = None
) -> list[Outcome]:
    """The outcome of each of `systems` in `air`; none if no aircraft there has a cell.

    With `holds`, which it fills and keeps up to date, adaptation remembers its recent choices.
    """
    if len(air.requests.covered) == 0:
        return []
    served = _readers_of_control(air, systems)
    outcomes = []
    for system in systems:
        adaptation = Adaptation(
            served=served[system.control],
            hold=None if holds is None else _hold_of(air, system, holds),
            occasions=occasions_of(air, system, history),
        )
        outcomes.append(_outcome(air, system, adaptation))
    return outcomes


def _outcome(air: Air, system: System, adaptation: Adaptation) -> Outcome:
    """One event for each variant of the estimates. Each link logs that of its own moment."""
    requests = air.requests
    fleet = air.medium.fleet
    estimates = Estimates(system, fleet.step_s)
    keys = fleet.keys[requests.flight[requests.covered]]
    logged = estimates.logged_variant(keys, requests.time_s[requests.covered])

    per = []
    rate_bps = []
    scheme_index = []
    for n, (age, error) in enumerate(np.ndindex(estimates.ages, len(estimates.errors))):
        estimate = estimates.misjudged(air, age, error)
        event = link_event(air, system, replace(adaptation, estimate=estimate))
        mean = _over_turns(system.resolved, event)
        per.append(mean.per)
        rate_bps.append(mean.throughput_bps)
        scheme_index.append(mean.scheme_index)
        if n == 0:
            reception = event.reception  # the truth, which all variants share
            logged_prediction = event.prediction.copy() if estimates.varies else event.prediction
            logged_mean = mean.copy() if estimates.varies else mean
        else:
            rows = np.flatnonzero(logged == n)
            logged_prediction.put(rows, event.prediction.take(rows))
            logged_mean.put(rows, mean.take(rows))

    is_up = adaptation.served & (np.array(per) <= system.link_lost_per)
    why = _why_down(air, system, adaptation, np.flatnonzero(~is_up.all(axis=0)))
    variants = Variants(
        estimates=estimates,
        state=np.where(is_up, UP, why),
        rate_bps=np.array(rate_bps) * is_up,
        per=np.array(per),
        scheme_index=np.array(scheme_index),
    )
    own = logged, np.arange(len(logged))
    heard_share = 1 - requests.silent[requests.covered]
    state = variants.state[own]
    state[(state == UP) & (heard_share == 0)] = HANDOVER
    return Outcome(
        system=system,
        reception=reception,
        prediction=logged_prediction,
        mean=logged_mean,
        state=state,
        throughput_bps=variants.rate_bps[own] * heard_share,
        variants=variants,
    )


def _readers_of_control(air: Air, systems: Sequence[System]) -> dict[Control, BoolArray]:
    """Whether each aircraft reads its cell's control, which both directions need."""
    served = {each.control: np.ones(len(air.requests.covered), bool) for each in systems}
    if coded := [control for control in served if control.system.radio.coded]:
        quality_db = scanned_quality_db(air.forward_channel().links)
        served |= {each: each.works(air.received(each.system).links, quality_db) for each in coded}
    return served


def _hold_of(air: Air, system: System, holds: Holds) -> Hold | None:
    step_s = air.medium.fleet.step_s
    if not holds_choices(system, step_s) or Estimates(system, step_s).varies:
        return None
    is_common = air.medium.cells.rules.allocate_in_common(system)
    return holds.setdefault(system, Hold(system, keeps_share=not is_common))


def occasions_of(air: Air, system: System, history: History | None) -> Occasions | None:
    """What an allocator plug-in is told of the links in `air`."""
    if not isinstance(system.allocation, PluggedIn):
        return None
    requests = air.requests
    fleet = air.medium.fleet
    time_s = requests.time_s[requests.covered]
    flight = np.array(fleet.names, object)[requests.flight[requests.covered]]
    if not system.remembers:
        return Occasions(time_s, flight)
    history = history or History(fleet.step_s)
    return Occasions(time_s, flight, history.before(system, flight.tolist(), time_s))


def _why_down(air: Air, system: System, adaptation: Adaptation, rows: IntArray) -> IntArray:
    """The state of each link in `rows` while it is down: what would have to change to mend it."""
    why = np.full(len(adaptation.served), NO_COVERAGE)
    if len(rows) == 0:
        return why

    def is_up(links: Links, rows: IntArray) -> BoolArray:
        links = replace(links, occasions=adaptation.occasions).take(rows)
        return np.asarray(predict(system, links).per <= system.link_lost_per)

    control = system.control
    has_quiet_control = control.works(air.link_budget(control.system).links.take(rows))
    is_quietly_up = is_up(air.link_budget(system.resolved).links, rows)
    why[rows[has_quiet_control & is_quietly_up]] = INTERFERED
    if not Estimates(system, air.medium.fleet.step_s).exact:
        rows = rows[adaptation.served[rows]]
        why[rows[is_up(air.received(system.resolved).links, rows)]] = MISJUDGED
    return why


def _over_turns(system: ResolvedSystem, event: LinkEvent) -> Prediction:
    """The mean of the rates, where other cells' aircraft disturb a link only in their turns."""
    reception = event.reception
    worst = event.prediction
    worst_share = reception.co_channel.worst_share
    span_hz = system.radio.span_hz

    def continuous_w(links: Links) -> FloatArray:
        return np.asarray(links.noise_w_per_hz * span_hz + links.steady_w.sum(axis=1))

    swing_w = continuous_w(reception.links) - continuous_w(reception.calm)
    varies = swing_w > NEGLIGIBLE * reception.links.noise_w_per_hz * span_hz
    rows = np.flatnonzero(varies & (worst_share < 1) & (worst.active_subcarriers > 0))
    if len(rows) == 0:
        return worst
    calm = performance_with(system, reception.calm.take(rows), worst.choices.take(rows))
    mean = worst.copy()
    share = worst_share[rows]
    for name in ("ber_uncoded", "ber", "per", "throughput_bps"):
        column = getattr(mean, name)
        column[rows] = share * column[rows] + (1 - share) * getattr(calm, name)
    return mean
