"""Wide systems widen where DME leaves room, and never give a victim more than its allowance."""

import numpy as np
import pytest
import shapely
from equator import G0, beacon, fly, leg
from hypothesis import given, settings
from hypothesis import strategies as st
from spectra import band_powers

from skygap import analysis, phy, sim
from skygap.analysis.causes import STEPS, find_causes
from skygap.phy.air_interface.emissions import Bands
from skygap.phy.units import dbm_to_w, to_db
from skygap.phy.waveforms.ldacs import LDACS
from skygap.scenarios import load
from skygap.scenarios.geodesy import WGS84
from skygap.sim.building import build_world
from skygap.sim.geometry.paths import Paths
from skygap.sim.geometry.service_volumes import polygons
from skygap.sim.geometry.trajectories import Points
from skygap.sim.replay import Replay

ENFORCED = {"protection": {"enforce": True}, "radio": {"backoff_db": 8}}
WIDE = ["ss-fbmc-wide", "ss-ofdm-wide", "ldacs-bonded"]
# Around G0's carriers, 995.5 and 1058.5 MHz: 34X replies and is interrogated just below them.
BELOW, ABOVE = beacon(0.3, "34X", "BELOW", -0.3), beacon(0.3, "35X", "ABOVE", 0.3)


def near_the_station(beacons, systems, **more):
    flights = [leg("A", 0.25, 0.35, cruise_ft=10_000)]
    more = ENFORCED | {"directions": ["forward", "reverse"], "step_s": 30} | more
    return fly(flights, beacons=beacons, systems=systems, **more)


def span_khz(link):
    on = link.spectrum[link.spectrum["power_share"] > 0]["offset_khz"]
    return on.min(), on.max()


def test_with_no_dme_a_wide_system_delivers_nearly_twice_as_much():
    totals = near_the_station([], ["ss-fbmc", "ss-fbmc-wide", "ldacs", "ldacs-bonded"]).totals
    mean = totals[totals["direction"] == "forward"].set_index("system")["mean_throughput_bps"]
    assert mean["ss-fbmc-wide"] >= 1.8 * mean["ss-fbmc"]
    assert mean["ldacs-bonded"] == pytest.approx(2 * mean["ldacs"], rel=0.01)


@pytest.mark.parametrize(("station", "side"), [(ABOVE, -1), (BELOW, 1)])
def test_it_widens_away_from_a_station(station, side):
    result = near_the_station([station], WIDE)
    for link in analysis.explain(result, 30).links:
        towards, away = np.sort(side * np.array(span_khz(link)))
        assert away > 440
        assert towards > -330
    widths = result.widths.query("system == 'ss-fbmc-wide' and direction == 'forward'")
    assert widths[["low_khz", "high_khz"]].to_numpy().ravel()[::side] * side == pytest.approx(
        [-246.1, 472.7], abs=8
    )


def test_between_two_stations_it_stays_narrow():
    result = near_the_station([BELOW, ABOVE], ["ss-fbmc", *WIDE])
    for link in analysis.explain(result, 30).links:
        assert np.abs(span_khz(link)).max() < 290
    assert (result.widths["usable_khz"] < 500).all()
    assert set(result.masks["set_by"]) == {"ldacs"}
    mean = result.totals.groupby("system")["mean_throughput_bps"].mean()
    assert 1 <= mean["ss-fbmc-wide"] / mean["ss-fbmc"] < 1.1


def test_the_mask_leaves_plain_ldacs_as_it_is():
    held, free = (
        near_the_station(
            [BELOW, ABOVE], ["ldacs"], protection={"enforce": each}, directions="forward"
        )
        for each in (True, False)
    )
    assert held.log["throughput_bps"].tolist() == free.log["throughput_bps"].tolist()


def worst_excess_db(result, rng):
    """Over victims drawn from the service volumes' polygons, with the plain link budget."""
    world, replay = build_world(result.scenario, result.ground_stations), Replay(result)
    stations, budget, rules = result.scenario.dme_stations, world.budget, world.settings.protection
    victims = [(world.dme.points, world.dme.interrogation_hz, budget.dme_antenna)]
    for (_, station), reply_hz in zip(stations.iterrows(), world.dme.reply_hz, strict=True):
        for layer in polygons(station.to_frame().T).itertuples():
            corners = shapely.get_coordinates(layer.geometry)
            inward = rng.random((len(corners), 1)) ** 3 * rng.integers(2, size=(len(corners), 1))
            lon, lat = (corners + inward * ([station.lon_deg, station.lat_deg] - corners)).T
            alt_m = rng.uniform(-0.5, 1.5, len(lat)).clip(0, 1) * (layer.ceiling_m - layer.floor_m)
            points = Points(lat, lon, alt_m + layer.floor_m, np.full(len(lat), station.elevation_m))
            victims.append((points, np.full(len(lat), reply_hz), budget.aircraft.antenna))
    worst, backoff_db = 0.0, world.settings.radio.backoff_db
    for outcome in replay.at(replay.instants_s()).evaluate(replay.systems):
        system, paths = outcome.system, outcome.reception.signal.paths
        sender = budget.sender[system.direction]
        for link, carrier_hz in enumerate(outcome.reception.signal.carrier_hz):
            for points, frequency_hz, antenna in victims:
                every = np.arange(len(points))
                towards = Paths.between(points, every, paths.sites, paths.site[link] + 0 * every)
                level_w = budget.gain(towards, frequency_hz, antenna, sender.pattern)
                level_w *= dbm_to_w(sender.eirp_dbm) * (np.abs(frequency_hz - carrier_hz) < 2.6e6)
                level_w *= towards.beyond_horizon_m <= budget.reach_m
                offsets_hz, which = np.unique(
                    (frequency_hz - carrier_hz).clip(-3e6, 3e6), return_inverse=True
                )
                bands = Bands(tuple(offsets_hz), 500e3, 10 ** (rules.floor_dbr / 10))
                ours = bands.power(system.grid, backoff_db, outcome.prediction.share[[link]])[0]
                plain = bands.power(LDACS, backoff_db, np.full((1, 50), 0.02))[0]
                allowed_w = np.maximum(level_w * plain[which], dbm_to_w(rules.limit_dbm))
                worst = max(worst, (level_w * ours[which] / allowed_w).max())
    return float(to_db(worst))


def outermost(spectrum):
    return (np.abs(spectrum.frequencies_hz) > 300e3) * np.ones_like(spectrum.noise_w)


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["smooth-earth", "free-space", "two-ray"]),
    st.sampled_from([None, 8]),
    st.sampled_from([-112, -102, -90]),
)
def test_no_enforced_run_exceeds_its_allowance_at_any_victim(seed, model, backoff_db, limit_dbm):
    rng, beacons = np.random.default_rng(seed), []
    phy.register_allocator("outermost")(outermost)
    for n, channel in enumerate(rng.choice([33, 34, 34, 35, 35, 36], 3)):
        lon, lat, _ = WGS84.fwd(0, 0, rng.uniform(0, 360), 800e3 * rng.random() ** 1.5)
        more = {"service_class": str(rng.choice(list("TTLH"))), "elevation_m": rng.uniform(0, 1500)}
        beacons.append(beacon(lon, f"{channel}X", f"D{n}", lat) | more)
    systems = [*WIDE, {"name": "own", "base": "ss-fbmc-wide", "allocator": "outermost"}]
    systems += [{"name": "k", "base": "ss-fbmc-wide", "allocator": "equal-sinr"}]
    result = fly(
        [leg("A", 0.05, rng.uniform(-3, 3), rng.uniform(-1, 1), cruise_ft=rng.uniform(5e3, 45e3))],
        beacons=beacons,
        systems=systems,
        step_s=240,
        directions=["forward", "reverse"],
        propagation=model,
        radio={"backoff_db": backoff_db},
        protection={"enforce": True, "limit_dbm": limit_dbm},
    )
    assert worst_excess_db(result, rng) < 0.01
    assert not (result.protection["over_allowance_db"] > 0.01).any()


def test_without_enforce_both_checks_see_the_excess():
    result = near_the_station([BELOW, ABOVE], WIDE, protection={"enabled": True})
    assert worst_excess_db(result, np.random.default_rng(0)) > 15
    assert result.protection["over_allowance_db"].max() > 15


def test_the_allowance_follows_from_the_nearest_edge_of_the_volume():
    """A terminal station 300 km off: 47 dBm, less free space to 25 NM short of it and the cable."""
    station = beacon(300 / 111.3195, "35X") | {"service_class": "t"}
    (mask,) = near_the_station([station], ["ldacs"], directions="forward").masks.itertuples()
    received_dbm = 47 - (32.448 + 20 * np.log10((300 - 46.3) * 996)) - 3.5
    assert (mask.dme_mhz, mask.set_by, mask.victim) == (996, "limit", "D")
    assert mask.allowed_dbc == pytest.approx(-102 - received_dbm, abs=0.01)


@pytest.mark.parametrize("base", WIDE)
@pytest.mark.parametrize("presses", [False, True])
def test_the_modems_own_samples_lie_under_the_mask(base, presses):
    """An allocator that asks for every subcarrier is cut down to the mask, and no further."""
    phy.register_allocator("all")(lambda spectrum: np.ones_like(spectrum.noise_w))
    name = {"base": base} | ({"allocator": "all"} if presses and base != "ldacs-bonded" else {})
    far = beacon(1.0, "35X", "FAR") | {"service_class": "T", "peak_w": 1}
    result = near_the_station([BELOW | {"peak_w": 1}, far], [name], directions="forward")
    (link,), masks = analysis.explain(result, 30).links, result.masks
    offsets_hz = 1e6 * (masks["dme_mhz"] - masks["carrier_mhz"])
    measured = band_powers(link.prediction.choice(link.system, link.links), offsets_hz)
    excess_db = to_db(measured) - masks["allowed_dbc"]
    assert len(masks) == 2
    assert excess_db.max() > -1 or not presses
    assert excess_db.max() < 0.2  # the estimate's own scatter is 0.1 dB


def test_neighbours_count_at_their_true_widths():
    """The next carrier up is harmless to SS, but a bonded cell there lies on our second carrier."""

    def added(name, forward_mhz, **more):
        other = {"id": "G1", "lat_deg": 0, "lon_deg": 1, "forward_mhz": forward_mhz}
        result = fly(
            [leg("A", 0.3, 0.35)], (G0, other), systems=[name], dme={"source": "none"}, **more
        )
        (link,) = analysis.explain(result, 0).links
        levels = phy.Spectrum.of(link.links, link.system)
        spacing_hz = link.system.grid.spacing_hz
        rise = (levels.interference_w + levels.noise_w)[0] / (4.004e-20 * spacing_hz) - 1
        weaker = (33.4**2 + 10.65**2) / (77.9**2 + 10.65**2)
        return levels.frequencies_hz, rise, link.links.signal_w[0] / 4.004e-20 * weaker

    _, rise, neighbour_hz = added("ss-fbmc-wide", 995.5)
    assert rise[2:-2] == pytest.approx(neighbour_hz / 937.5e3, rel=0.06)
    assert added("ss-fbmc", 995.5)[1] == pytest.approx(neighbour_hz / 500e3, rel=0.01)
    assert added("ss-fbmc-wide", 996.5)[1].max() < 0.01
    assert added("ss-fbmc-wide", 996.5, radio={"backoff_db": 4})[1][-1] > 0.01
    frequency_hz, rise, _ = added("ldacs-bonded", 994.5)
    assert rise[(frequency_hz < -280e3) & (frequency_hz > -720e3)] == pytest.approx(
        neighbour_hz / 1e6, rel=0.06
    )
    assert rise[frequency_hz > 0].max() < 0.01 * neighbour_hz / 1e6


def test_each_cause_is_the_difference_between_two_runs():
    wide = [
        {"name": each, "base": "ss-fbmc-wide", "allocator": each}
        for each in ("widest-flat", "best-flat", "best-window", "best-rate")
    ]
    narrow = [
        {"name": "ofdm", "base": "ss-ofdm", "allocator": "widest-flat", "prefix_us": 22},
        {"name": "fbmc", "base": "ss-fbmc", "allocator": "widest-flat"},
    ]
    result = near_the_station(
        [ABOVE], ["ldacs", *narrow, *wide, "ldacs-dual"], directions="forward"
    )
    steps = find_causes(Replay(result)).steps.set_index("system")
    mean = result.totals.set_index("system")["mean_throughput_bps"]
    assert list(steps[list(STEPS)].sum(axis=1)) == pytest.approx(
        list(mean[steps.index] - mean["ldacs"])
    )
    assert list(steps.loc["best-rate", list(STEPS[:6])]) == pytest.approx(np.diff(mean[:7]), abs=1)
    assert steps.loc["best-rate", "Fitting the mask"] > 0
    assert steps.loc["ldacs-dual", "Width"] == pytest.approx(mean["ldacs-dual"] - mean["ldacs"])


def test_where_masks_bind_nothing_plain_beats_best_rate():
    wide = {"base": "ss-fbmc-wide"}
    plain = [wide | {"name": each, "allocator": each} for each in ("widest-flat", "best-flat")]
    scenario = {
        "step_s": 60,
        "flights": [{"route": ["KPWM", "KRIC"]}],
        "systems": [wide, "ss-fbmc", *plain],
        "ground": {"channels": "median"},
        "radio": {"backoff_db": 8},
        "protection": {"enforce": True},
    }
    log = sim.run(load(scenario, {"systems.*.hold_s": 0})).log
    rates = log.pivot(index="time_s", columns="system", values="throughput_bps")
    assert (rates["ss-fbmc-wide"] >= 0.999 * rates.max(axis=1)).all()
    assert (rates["ss-fbmc-wide"] > 1.01 * rates["best-flat"]).any()
