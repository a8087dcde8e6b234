"""What a scenario's `propagation` stands for: one of our models, or a user's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ...phy.arrays import FloatArray
from ...phy.plugins.registry import Plugin
from ...scenarios.settings.propagation import PROPAGATION
from ...scenarios.settings.scenario import Scenario
from ..geometry.paths import Paths
from .smooth_earth import smooth_earth_excess_db
from .two_ray import two_ray_excess_db

_LEAST_EXCESS_DB, _MOST_EXCESS_DB = -40.0, 300.0  # of a plug-in; the second stands for infinity


@dataclass(frozen=True)
class Model:
    excess_db: Callable[[Scenario, Paths, FloatArray], FloatArray]  # the loss over free space
    # How far behind the horizon a path still counts. By 100 km it has over 35 dB of excess loss.
    reach_m: float = 100e3
    # The least loss of any path that is no shorter and no higher. By default `excess_db`.
    least_db: Callable[[Scenario, Paths, FloatArray], FloatArray] | None = None


@dataclass(frozen=True)
class RadioPaths:
    """A batch of paths between two antennas. Either end may be the one that sends."""

    frequency_hz: FloatArray  # [path]
    ground_distance_m: FloatArray  # [path]
    slant_m: FloatArray  # [path]: the straight line
    height_m: FloatArray  # [path, end]: over a smooth surface through the lower end's ground
    lat_deg: FloatArray  # [path, end]
    lon_deg: FloatArray  # [path, end]
    alt_m: FloatArray  # [path, end]: above sea level


_Loss = TypeVar("_Loss", bound=Callable[[RadioPaths], ArrayLike])


def register_propagation(name: str) -> Callable[[_Loss], _Loss]:
    """A decorator that lets a scenario say `propagation: NAME`.

    The function takes `RadioPaths` and returns each one's loss in dB over that of free space,
    [path]. It is asked about every path that ends within 100 km behind the radio horizon.
    """
    return PROPAGATION.decorator(name)


def model_named(name: str) -> Model:
    if plugin := PROPAGATION.plugin(name):
        return Model(partial(_plugged_in, plugin))
    return cast(Model, PROPAGATION.part(name))


def _plugged_in(plugin: Plugin, _: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    if len(frequency_hz) == 0:
        return np.zeros(0)
    ends = paths.points.take(paths.point), paths.sites.take(paths.site)
    given = RadioPaths(
        frequency_hz.copy(),
        paths.ground_distance_m.copy(),
        paths.slant_m.copy(),
        np.column_stack([paths.point_height_m, paths.site_height_m]),
        np.column_stack([each.lat_deg for each in ends]),
        np.column_stack([each.lon_deg for each in ends]),
        np.column_stack([each.alt_m for each in ends]),
    )
    loss_db = plugin.call(given, shape=frequency_hz.shape, axes="the loss in dB of each path")
    if loss_db.min() < _LEAST_EXCESS_DB:
        raise plugin.fault(
            f"returned {loss_db.min():.4g} dB, a gain that no path has. Return the loss over free "
            "space, in which positive is weaker."
        )
    return np.asarray(np.minimum(loss_db, _MOST_EXCESS_DB))


def _ends(paths: Paths) -> tuple[FloatArray, FloatArray, FloatArray]:
    return paths.ground_distance_m, paths.point_height_m, paths.site_height_m


def _free_space(_: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    return np.zeros_like(frequency_hz)


def _smooth_earth(_: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    return smooth_earth_excess_db(*_ends(paths), frequency_hz)


def _two_ray(settings: Scenario, paths: Paths, frequency_hz: FloatArray) -> FloatArray:
    return two_ray_excess_db(*_ends(paths), frequency_hz, settings.surface, settings.roughness_m)


def _under_smooth_earth(
    margin_db: float, settings: Scenario, paths: Paths, frequency_hz: FloatArray
) -> FloatArray:
    return _smooth_earth(settings, paths, frequency_hz) - margin_db


# P.528's loss dips by up to 0.2 dB on its way out, and a reflection adds up to 6 dB.
PROPAGATION.provide("free-space", Model(_free_space, reach_m=0.0))
PROPAGATION.provide(
    "smooth-earth", Model(_smooth_earth, least_db=partial(_under_smooth_earth, 0.25))
)
PROPAGATION.provide("two-ray", Model(_two_ray, least_db=partial(_under_smooth_earth, 6.25)))
