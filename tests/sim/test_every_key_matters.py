"""No setting does nothing: changing any one changes a run's tables."""

from functools import cache
from typing import get_args

import pytest

from skygap import sim
from skygap.phy import System
from skygap.phy.channel.fading import Fading
from skygap.scenarios import load
from skygap.scenarios.settings import dme, flights, ground, network
from skygap.scenarios.settings.radio import Radio
from skygap.scenarios.settings.scenario import Outputs, Scenario

BASE = {
    "step_s": 150,
    "flights": [
        {"id": "A", "route": ["EDDM", "LIPZ"]},
        {"fleet": 3, "airports": ["EDDM", "LSZH", "LOWS"], "within_s": 200},
    ],
    "systems": [{"base": "ss-fbmc", "blanking": "on"}],
    "directions": ["forward", "reverse"],
    "ground": {"channels": "worst"},
    "traffic": [{"name": "m", "size_bytes": 9000, "interval_s": 30, "deadline_s": 5}],
    "protection": {"enabled": True, "limit_dbm": -125},
}
BLOCKS = {
    "": Scenario,
    "flights.0.": flights.RoutePlan,
    "flights.1.": flights.FleetPlan,
    "systems.0.": System,
    "systems.0.terminal.": Fading,
    "dme.": dme.Dme,
    "ground.": ground.Ground,
    "radio.": Radio,
    "cells.": network.Cells,
    "interrogators.": network.Interrogators,
    "traffic.0.": network.TrafficClass,
    "suppression.": network.Suppression,
    "protection.": network.Protection,
    "outputs.": Outputs,
}
BUS = {"suppression.enabled": True}
BENT = {"flights.0.route": "EDDM 47N010E LIPZ"}
TWO_RAY = {"propagation": "two-ray"}
# A value other than half the present one, and what must hold for the key to matter.
SPECIAL = {
    "seed": (2, {}),
    "radio.max_boost_db": (0.5, {"radio.ground_eirp_dbm": 33}),
    "radio.backoff_db": (5, {}),
    "protection.enforce": (True, {"systems.0.max_bandwidth_khz": 950}),
    "time_percent": (95, {}),
    "flights.0.turn_deg_per_s": (0.5, BENT),
    "radio.airframe_shadowing": (True, BENT | {"step_s": 20}),
    "propagation": ("free-space", {}),
    "systems.0.waveform": ("ofdm", {}),
    "systems.0.allocator": ("water-filling", {}),
    "surface": ("sea", TWO_RAY),
    "roughness_m": (3, TWO_RAY),
    **{
        f"flights.{n}.{key}": (value, {f"flights.{n}.aircraft": "A320", "step_s": 60})
        for n in (0, 1)
        for key, value in {"final_nm": 3, "glide_deg": 5}.items()
    },
    **{f"flights.{n}.aircraft": ("A320", {}) for n in (0, 1)},
    **{f"flights.{n}.cruise_agl_ft": (9000, {}) for n in (0, 1)},
    "flights.0.departure_s": (70, {}),
    "flights.1.departure_s": (70, {}),
    "flights.1.max_km": (300, {}),
    "flights.1.levels": (2, {"flights.1.cruise_ft": 15_000}),
    "systems.0.prefix_us": (8, {"systems.0.waveform": "ofdm"}),
    "systems.0.reach_khz": (750, {"systems.0.max_bandwidth_khz": 950}),
    "systems.0.carrier_coding": ("separate", {"systems.0.base": "ldacs-bonded"}),
    "systems.0.k": (0.1, {"systems.0.allocator": "water-filling"}),
    "systems.0.link_lost_per": (1e-4, {}),
    "systems.0.blanking": ("off", {}),
    "systems.0.blanking_threshold_db": (20, {}),
    "systems.0.data_pdus": (24, {}),
    "systems.0.data_tiles": (100, {}),
    "systems.0.estimate_period_s": (400, {}),
    "systems.0.estimate_delay_s": (60, {}),
    "systems.0.estimate_error_db": (2, {}),
    "systems.0.control_per": (1e-9, {"radio.ground_eirp_dbm": 36}),
    "systems.0.hold_s": (40, {"step_s": 30}),
    "systems.0.window_us": (2, {"systems.0.waveform": "ofdm"}),
    "ground.planning_ft": (3000, {"ground.first_mhz": 1007.5}),
    "ground.time_to_trigger_s": (200, {}),
    "systems.0.target_ber": (1e-6, {}),
    "systems.0.saturation_dbm": (-70, {}),
    "systems.0.recovery_us": (99, {"systems.0.saturation_dbm": -70}),
    "systems.0.skirts": ("measured", {}),
    "dme.width_tolerance_us": (0.5, {}),
    "suppression.guard_us": (40, BUS),
    "suppression.replies_per_s": (500, BUS),
    "suppression.squitters_per_s": (50, BUS),
    "dme.source": ("none", {}),
    "ground.first_mhz": (1005.5, {}),
    "ground.last_mhz": (988.5, {}),
    "ground.exclude_mhz": ([1008.5], {"ground.first_mhz": 1007.5}),
    "ground.fill_gaps": (True, {"ground.stations": "brazil"}),
    "ground.duplex_mhz": (60, {}),
    "ground.reuse_nm": (10, {"ground.first_mhz": 1007.5}),
    "ground.max_range_nm": (30, {}),
    "ground.hysteresis_db": (20, {}),
    "radio.safety_margin_db": (6, {}),
    "cells.scheduler": ("proportional-fair", {}),
    "cells.fairness_window_s": (900, {"cells.scheduler": "proportional-fair"}),
    "cells.max_aircraft": (1, {}),
    "cells.interruption_s": (9, {"cells.handover": "break-before-make"}),
    "cells.co_channel": (False, {"ground.first_mhz": 1008.5}),
    "interrogators.range_nm": (5, {}),
    "traffic.0.deadline_s": (0.15, {}),
    "outputs.available_bps": (1.2e6, {}),
}
# Names, whole blocks and lists, and what other tests show.
ELSEWHERE = {
    "name",
    "id",
    "description",
    "base",
    "route",
    "airports",
    "priority",
    "stations",
    "sweep",
    "uncertain",
    "mitigation",
    "sync",
    "max_frequency_error_hz",
    "departure_utc",
    "requirements",
    "allocator_parameters",
    "scheduler_parameters",
    "allocations",
    "mtbf_h",
    "mttr_h",
}
ELSEWHERE |= {"exclude", "overrides", "elevation_unit", "failures", "region", "directions"}
ELSEWHERE |= {"emitters", "terrain", "navdata", "ground_pattern", "aircraft_pattern", "dme_pattern"}
ELSEWHERE |= {"en_route", "terminal", "airport", *(block.split(".")[0] for block in BLOCKS)}
KEYS = [
    block + key
    for block, model in BLOCKS.items()
    for key in model.model_fields
    if key not in ELSEWHERE
    and block + key not in ("systems.0.max_boost_db", "systems.0.backoff_db")
]


def tables(changes):
    result = sim.run(load(BASE, changes))
    made = result.log, result.summary, result.messages, result.protection, result.channels
    return [None if each is None else each.to_csv() for each in made]


@cache
def unchanged(context):
    return tables(dict(context))


def another_value(key):
    *path, name = key.split(".")
    block = load(BASE).settings
    for step in path:
        block = block[int(step)] if step.isdigit() else getattr(block, step)
    now, choices = getattr(block, name), get_args(type(block).model_fields[name].annotation)
    if choices and isinstance(now, str):
        return next(each for each in choices if each != now)
    return not now if isinstance(now, bool) else type(now)(now / 2) if now else 3


@pytest.mark.parametrize("key", KEYS)
def test_it_changes_the_results(key):
    value, context = SPECIAL.get(key) or (another_value(key), {})
    assert tables(context | {key: value}) != unchanged(tuple(context.items()))
