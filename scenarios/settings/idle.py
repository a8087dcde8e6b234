"""Notes on a scenario's keys that differ from their defaults, but have no effect."""

from collections.abc import Iterator

from .scenario import Scenario


def idle_notes(settings: Scenario) -> Iterator[str]:
    """A note for each such key of a scenario, unless a study varies what makes it idle."""
    ground, protection = settings.ground, settings.protection
    stations = ground.stations or ()
    cells = settings.cells
    plugin = cells.plugin
    # Whether keys are idle, those keys, the keys that this depends on, and the cause and the cure.
    rules = (
        (
            not ground.places_stations and all(each.forward_mhz for each in stations),
            "ground.channels ground.reuse_nm",
            "ground.stations",
            "every station has its carrier. List stations without forward_mhz",
        ),
        (
            not stations,
            "ground.fill_gaps",
            "ground.stations",
            "all stations are placed. List some",
        ),
        (
            not ground.mtbf_h and not any(each.mtbf_h for each in stations),
            "ground.mttr_h",
            "ground.mtbf_h ground.stations",
            "no station fails. Set ground.mtbf_h",
        ),
        (
            not ground.places_stations and all(each.eirp_dbm is not None for each in stations),
            "radio.ground_eirp_dbm",
            "ground.stations",
            "every station has its own eirp_dbm. Change those",
        ),
        (
            not (plugin.remembers if plugin else cells.scheduler == "proportional-fair"),
            "cells.fairness_window_s",
            "cells.scheduler",
            f"the scheduler is {cells.scheduler}. Set cells.scheduler: proportional-fair",
        ),
        (
            not (protection.enabled or protection.enforce),
            "protection.limit_dbm protection.bandwidth_khz",
            "protection.enabled protection.enforce",
            "protection is off. Set protection.enabled or protection.enforce",
        ),
        (
            not any(each.shapes for each in settings.systems),
            "cells.allocation",
            "systems",
            "no system shapes its spectrum. Add one, such as ss-fbmc",
        ),
    )
    varied = [*settings.sweep, *settings.uncertain]
    for idle, keys, causes, why in rules:
        if idle and not any(_overlap(x, y) for x in causes.split() for y in varied):
            for key in keys.split():
                block, name = getattr(settings, key.split(".")[0]), key.split(".")[1]
                if key in varied or getattr(block, name) != type(block).model_fields[name].default:
                    yield f"{key} has no effect: {why}."


def _overlap(key: str, other: str) -> bool:
    """Whether one dotted key is the other, or lies within it."""
    return all(x == y for x, y in zip(key.split("."), other.split("."), strict=False))
