"""`smooth-earth` against NTIA's program for ITU-R P.528-5, and its tables against its formulas.

With `pytest -s`, these print the figures in docs/propagation.md.
"""

import numpy as np
import pandas as pd
import pytest

from skygap.phy.units import to_db
from skygap.scenarios.geodesy import EARTH_RADIUS_M
from skygap.sim.geometry.paths import radio_horizon_m
from skygap.sim.propagation import smooth_earth_excess_db
from skygap.sim.propagation.atmosphere import EARTH_RADIUS_KM, Air, absorption_db_per_km
from skygap.sim.propagation.free_space import free_space_gain
from skygap.sim.propagation.p528 import p528_excess_db
from skygap.sim.propagation.rays import Rays, Terminal

# MHz, km, the heights in m, and the median loss in dB, from P.528-5's data tables as kept in
# github.com/eeveetza/p528. They are for horizontal polarisation, which differs from vertical
# only for antennas within a few wavelengths of the ground.
PUBLISHED = [
    (125, 400, 15, 10_000, 140.7),
    (125, 450, 60, 10_000, 144.4),
    (125, 450, 30, 1_000, 180.2),
    (125, 534, 15, 20_000, 139.0),
    (125, 534, 10_000, 10_000, 130.3),
    (1200, 900, 1.5, 1_000, 254.8),
    (1200, 900, 10_000, 10_000, 194.4),
    (1200, 980, 10_000, 20_000, 172.8),
    (1200, 1000, 1_000, 20_000, 219.0),
    (5100, 90, 1_000, 1_000, 146.1),
    (5100, 130, 1.5, 1_000, 162.1),
    (5100, 430, 30, 10_000, 170.3),
    (5100, 430, 60, 10_000, 166.8),
    (5100, 450, 15, 10_000, 194.9),
    (5100, 555, 1.5, 20_000, 171.5),
]


def free_space_db(distance_m, height1_m, height2_m, frequency_hz):
    ends_m = EARTH_RADIUS_M + height1_m, EARTH_RADIUS_M + height2_m
    slant_m = np.abs(ends_m[0] - ends_m[1] * np.exp(1j * distance_m / EARTH_RADIUS_M))
    return -to_db(free_space_gain(slant_m, frequency_hz))


@pytest.mark.parametrize(
    ("model", "tolerance_db"), [(p528_excess_db, 0.05), (smooth_earth_excess_db, 0.2)]
)
def test_every_median_of_the_reference_program(outside, model, tolerance_db):
    rows = pd.read_csv(outside("reference/p528_vertical.csv")).query("time_pct == 50")
    paths = (rows[["d_km", "h1_m", "h2_m", "f_mhz"]].to_numpy() * [1e3, 1, 1, 1e6]).T
    excess_db = model(*paths)
    errors_db = pd.DataFrame(
        {
            "excess": excess_db - (rows.loss_db - rows.free_space_db),
            "total": excess_db + free_space_db(*paths) - rows.loss_db,
        }
    ).abs()
    print(f"\n{model.__name__}, worst in dB", errors_db.groupby(rows["mode"]).max(), sep="\n")
    assert set(rows["mode"]) == {1, 2, 3}
    assert errors_db.excess.max() < tolerance_db
    # P.528 takes its free-space loss between lowered antennas, which shortens steep paths.
    assert errors_db.total.max() < 0.35


def test_published_losses_at_other_heights_and_frequencies():
    megahertz, kilometres, height1_m, height2_m, loss_db = np.array(PUBLISHED).T
    paths = kilometres * 1e3, height1_m, height2_m, megahertz * 1e6
    worst_db = np.abs(free_space_db(*paths) + smooth_earth_excess_db(*paths) - loss_db).max()
    print(f"\n{len(PUBLISHED)} published losses, worst {worst_db:.2f} dB")
    assert worst_db < 0.35


@pytest.mark.parametrize("megahertz", [125, 960, 1090, 1215, 5000])
def test_the_tables_follow_the_formulas(megahertz):
    random = np.random.default_rng(megahertz)
    heights_m = np.exp(random.uniform(np.log(1.5), np.log(20e3), (2, 10_000)))
    near_m = radio_horizon_m(heights_m).sum(axis=0) + 100e3
    distance_m = random.uniform(0, np.where(random.random(10_000) < 0.8, near_m, 1800e3))
    paths = distance_m, *heights_m, np.full(10_000, megahertz * 1e6)
    errors_db = np.abs(smooth_earth_excess_db(*paths) - p528_excess_db(*paths))
    usual_db, rare_db, worst_db = np.percentile(errors_db, [95, 99, 100])
    print(f"\n{megahertz} MHz: 95 % {usual_db:.2f}, 99 % {rare_db:.2f}, worst {worst_db:.2f} dB")
    assert usual_db < 0.2
    assert worst_db < 1.2


@pytest.mark.parametrize("lowest_km", [0.0, 1.0, 4.0, 9.0])
def test_absorption_between_high_aircraft_is_that_of_a_traced_ray(lowest_km):
    """The reference program is no guide here: its loss jumps by about 1 dB at the horizon."""
    edges_km = lowest_km + np.linspace(0, np.sqrt(20 - lowest_km), 2_001) ** 2
    middle_km = (
        lowest_km
        + (np.sqrt(edges_km[1:] - lowest_km) + np.sqrt(edges_km[:-1] - lowest_km)) ** 2 / 4
    )
    heights_km = np.append(lowest_km, middle_km)
    radius_km = EARTH_RADIUS_KM + heights_km
    optical_km = Air.at(heights_km).refractive_index * radius_km
    cosine = optical_km[0] / optical_km[1:]
    length_km = 2 * np.diff(edges_km) / np.sqrt(1 - cosine**2)
    distance_km = (length_km * cosine * EARTH_RADIUS_KM / radius_km[1:]).sum()
    traced_db = length_km @ absorption_db_per_km(middle_km, 1200)

    end = Terminal.at(np.array([20.0]))
    rays = Rays.over(end, end, np.minimum(distance_km, 2 * end.horizon_km))
    print(
        f"\n{distance_km:.0f} km: {rays.absorption_db(1200)[0]:.2f} dB, traced {traced_db:.2f} dB"
    )
    assert rays.absorption_db(1200) == pytest.approx(traced_db, abs=0.3)
