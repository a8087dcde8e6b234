"""Shared cells, failures, the reverse link and interrogators."""

import math

import cvxpy
import numpy as np
import pandas as pd
import pytest
from equator import G0, G1, beacon, fly, leg
from hypothesis import given, settings
from hypothesis import strategies as st

from skygap import sim
from skygap.scenarios import InputError, load
from skygap.sim import engine
from skygap.sim.network.scheduling import _proportional_fair


def free_space_db(km, mhz):
    return 32.448 + 20 * math.log10(km * mhz)


@settings(max_examples=12)
@given(
    st.lists(st.tuples(st.floats(-3, 4), st.floats(0, 200)), min_size=1, max_size=7),
    st.sampled_from(["equal-time", "proportional-fair"]),
    st.sampled_from(["per-aircraft", "common"]),
    st.integers(1, 5),
)
def test_a_cell_never_hands_out_more_than_all_of_its_time(starts, scheduler, allocation, room):
    flights = [leg(f"F{n}", lon, lon + 0.4, departure_s=at) for n, (lon, at) in enumerate(starts)]
    cells = {"scheduler": scheduler, "allocation": allocation, "max_aircraft": room}
    both = {"systems": ["ss-fbmc", "ldacs"], "directions": ["forward", "reverse"]}
    log = fly(flights, [G0, G1], [beacon(0.5, "34X")], cells=cells, **both).log
    by_cell = log.groupby(["time_s", "ground_station", "system", "direction"])
    handed_out, anyone_up = by_cell["time_share"].sum(), by_cell["throughput_bps"].max() > 0
    assert handed_out.to_numpy() == pytest.approx(anyone_up.to_numpy(float), abs=1e-9)
    assert (log["time_share"] >= 0).all()
    assert (log["share_bps"] <= log["time_share"] * log["throughput_bps"] + 1e-6).all()
    assert (by_cell["per"].count() <= room).all()


def test_an_aircraft_alone_has_its_whole_cell():
    log = fly([leg("A", 0.5, 1.5)], beacons=[beacon(1, "34X")], systems=["ss-fbmc"]).log
    assert list(log["share_bps"]) == list(log["throughput_bps"])


def test_proportional_fair_agrees_with_cvxpy():
    rng = np.random.default_rng(1)
    rate, recent, memory = rng.uniform(0.3, 1.4, 6), rng.uniform(0.05, 0.3, 6), 0.8
    share = cvxpy.Variable(6, nonneg=True)
    after = memory * recent + (1 - memory) * cvxpy.multiply(rate, share)
    cvxpy.Problem(cvxpy.Maximize(cvxpy.sum(cvxpy.log(after))), [cvxpy.sum(share) == 1]).solve()
    ours = _proportional_fair(np.array([6]), np.arange(6), rate, recent, memory)
    assert ours == pytest.approx(share.value, abs=1e-3)
    assert recent == pytest.approx(after.value, abs=1e-3)


def test_proportional_fair_favours_the_link_that_improves():
    flights = [leg("IN", 3, 0.2), leg("OUT", 0.2, 3)]
    log = fly(flights, cells={"scheduler": "proportional-fair"}).log
    assert log.loc[log["flight"] == "IN", "time_share"].mean() > 0.51


def test_a_common_allocation_avoids_what_any_aircraft_hears():
    flights = [leg("EAST", 2, 2.1, cruise_ft=20_000), leg("WEST", -2, -2.1, cruise_ft=20_000)]
    beacons = [beacon(2.5, "34X", "BELOW"), beacon(-2.5, "35X", "ABOVE")]
    own, common = (
        fly(flights, beacons=beacons, systems=["paper-ss-fbmc"], cells={"allocation": each}).log[
            "active_subcarriers"
        ]
        for each in ("per-aircraft", "common")
    )
    assert own[0] == own[1] < 62
    assert common[0] == common[1] == 62 - 2 * (62 - own[0])


def test_a_far_cell_raises_the_floor_and_nulls_nothing():
    twin = G1 | {"lon_deg": 4, "forward_mhz": 995.5}
    row = fly(
        [leg("A", 0.5, 0.6, cruise_ft=36_000)], [G0, twin], systems=["paper-ss-fbmc"]
    ).log.iloc[0]
    other_dbm = 47 - 3.5 - free_space_db(390, 995.5)
    assert row["noise_dbm"] == pytest.approx(
        10 * math.log10(10 ** (other_dbm / 10) + 10**-10.699), abs=0.02
    )
    assert row["active_subcarriers"] == 62


def test_reverse_link_budget_and_co_channel_aircraft():
    twin = G1 | {"lon_deg": 4, "forward_mhz": 995.5}
    flights = [leg("A", 1, 1.1), leg("B", 3, 3.1), leg("C", 3, 3.1)]
    row = fly(flights, [G0, twin], directions=["reverse"]).log.iloc[0]
    assert row["carrier_mhz"] == 1058.5
    assert row["signal_dbm"] == pytest.approx(42 + 8 - 2 - free_space_db(111.92, 1058.5), abs=0.01)
    other_dbm = 42 + 8 - 2 - free_space_db(334.4, 1058.5)  # B and C take turns
    assert row["noise_dbm"] == pytest.approx(
        10 * math.log10(10 ** (other_dbm / 10) + 10**-10.799), abs=0.02
    )


@pytest.mark.parametrize(("mode", "broken"), [("make-before-break", 0), ("break-before-make", 2)])
def test_a_break_interrupts_the_link(mode, broken):
    log = fly([leg("A", 0.5, 1.5)], [G0, G1], cells={"handover": mode, "interruption_s": 50}).log
    during = log[log["state"] == "handover"]
    assert len(during) == broken
    assert (during["throughput_bps"] == 0).all()
    assert during["per"].isna().all()
    first = log[(log["ground_station"] == "G1") & (log["state"] == "up")]["throughput_bps"]
    assert first.iloc[0] / first.iloc[1] == pytest.approx(0.5 if broken else 1, rel=0.02)


def test_stations_fail_and_return():
    failures = [{"ground": "G0", "from_s": 40, "until_s": 100}, {"dme": "d", "from_s": 120}]
    result = fly([leg("A", 0.2, 0.6)], [G0, G1], [beacon(1, "34X")], failures=failures)
    log = result.log.set_index("time_s")
    assert list(log.index[log["ground_station"] == "G1"]) == [40, 60, 80]
    assert log.loc[100, "dominant_interferer"] == "D"
    assert log.loc[120:, "interference_dbm"].isna().all()
    noted = result.events[result.events["flight"].isna()]
    assert list(zip(noted["time_s"], noted["event"], strict=True)) == [
        (40, "station-failure"),
        (100, "station-return"),
        (120, "station-failure"),
    ]


def test_a_failure_must_name_a_station():
    with pytest.raises(InputError, match="Did you mean G0"):
        fly([leg("A", 0, 1)], failures=[{"ground": "G00"}])


def test_interrogators_are_heard_on_board_in_other_aircraft_and_on_the_ground():
    # 96X is interrogated on 1120 MHz, and replies far away on 1183 MHz.
    flights, ground = [leg("A", 0.5, 0.6), leg("B", 1.5, 1.6)], {"band": "ldacs-2019"}

    def heard(**sets):
        cell = G0 | {"forward_mhz": 1120.5}
        return fly(
            flights, [cell], [beacon(1, "96X")], ground, interrogators=sets, systems=["paper-ldacs"]
        ).log.iloc[0]

    duty_db = 10 * math.log10(30 * 2 * 2.642e-6) - 32.2
    own, other = heard(), heard(isolation_db=100, per_aircraft=1, peak_w=1000)
    assert own["dominant_interferer"] == "interrogator of A"
    assert own["interference_dbm"] == pytest.approx(54.77 - 40 + duty_db, abs=0.3)
    assert other["interference_dbm"] == pytest.approx(60 - 100 + duty_db, abs=0.3)
    assert np.isnan(heard(per_aircraft=0)["interference_dbm"])

    row = fly(
        flights, beacons=[beacon(1, "34X")], directions=["reverse"], systems=["paper-ldacs"]
    ).log.iloc[0]
    both_db = 10 * math.log10(sum(10 ** (-free_space_db(km, 1058) / 10) for km in (56.72, 167.46)))
    assert row["interference_dbm"] == pytest.approx(54.77 - 3.5 + 6 + both_db + duty_db, abs=0.3)


def test_an_old_estimate_costs_packets():
    stale = {"name": "stale", "base": "ldacs", "estimate_period_s": 300}
    noisy = {"name": "noisy", "base": "ldacs", "estimate_error_db": 2}
    systems = ["ldacs", stale, noisy, noisy | {"name": "same"}]
    first, second = (
        fly([leg("A", 0.8, 3)], systems=systems, seed=seed).summary.set_index("system")
        for seed in (1, 2)
    )
    rates = first["mean_throughput_bps"]
    assert max(rates["stale"], rates["noisy"]) < 0.97 * rates["ldacs"]
    assert rates["same"] == rates["noisy"] != second.loc["noisy", "mean_throughput_bps"]


def test_down_is_interfered_only_where_a_quiet_channel_would_be_up():
    radio = {"ground_eirp_dbm": 36, "dme_gain_dbi": 40, "dme_sidelobe_db": 0}
    jammers = [beacon(1, "34X", f"D{n}") | {"rate_per_s": 50_000} for n in range(2)]
    log = fly([leg("A", 0.5, 3)], [G0 | {"forward_mhz": 995.0}], jammers, radio=radio).log
    assert list(log["state"].drop_duplicates()) == ["interfered", "no-coverage"]


FLEET = {"step_s": 120, "systems": [{"base": "ss-fbmc", "estimate_error_db": 1}, "ldacs"]}


def assert_same_tables(one, other, **tolerance):
    for name in ("log", "summary", "events", "traffic", "protection"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), **tolerance)


def test_reordering_the_flights_changes_nothing():
    flights = [{"fleet": 4, "airports": ["EDDM", "LSZH", "LIMC"], "within_s": 300}]
    flights += [
        {"route": route} for route in (["EDDM", "LIMC"], ["LSZH", "EDDM"], ["LSZH", "EDDM"])
    ]
    changes = FLEET | {"cells.scheduler": "proportional-fair", "cells.max_aircraft": 2}
    one, other = (
        sim.run(load("alpine-fleet", changes | {"flights": each}))
        for each in (flights, flights[::-1])
    )
    assert_same_tables(one, other, check_exact=True)
    pd.testing.assert_frame_equal(one.messages, other.messages, check_exact=True)


def test_batches_change_nothing_and_a_folder_holds_what_memory_does(monkeypatch, tmp_path):
    scenario = load("alpine-fleet", FLEET | {"flights.0.fleet": 6})
    whole = sim.run(scenario)
    monkeypatch.setattr(engine, "_WIDE_BATCH", 7)
    sim.run(scenario, tmp_path / "run")
    saved = sim.open_run(tmp_path / "run")
    for result in (whole, saved):
        result.events.replace("", None, inplace=True)
    assert_same_tables(whole, saved, check_dtype=False, rtol=1e-6)


def test_the_summary_follows_from_the_log():
    changes = {"step_s": 5, "flights.0.fleet": 4, "outputs.available_bps": 1.2e6, "traffic": []}
    result = sim.run(load("alpine-fleet", changes | {"directions": ["forward"]}))
    log = result.log.merge(result.summary[["flight", "route"]].drop_duplicates())
    for table, by in (
        (result.summary, ["flight"]),
        (result.routes, ["route"]),
        (result.totals, []),
    ):
        rates = log.groupby([*by, "system", "direction"])["throughput_bps"]
        table = table.set_index([*by, "system", "direction"]).sort_index()
        # The mean also knows when a link changed between two steps.
        assert list(table["mean_throughput_bps"]) == pytest.approx(list(rates.mean()), rel=1e-3)
        assert list(table["p05_throughput_bps"]) == pytest.approx(list(rates.quantile(0.05)))
        assert list(table["availability"]) == pytest.approx(
            list(rates.agg(lambda each: (each >= 1.2e6).mean())),
            abs=0.003,  # a step at each end
        )


def test_our_power_in_dme_receivers():
    result = fly(
        [leg("A", 0.5, 2)],
        beacons=[beacon(1, "34X")],
        directions=["forward", "reverse"],
        systems=["ldacs", "ss-fbmc"],
        protection={"enabled": True, "bandwidth_khz": 1000, "limit_dbm": -92},
    )
    table = result.protection.set_index(["kind", "system"])
    # A receiver 1 MHz wide and 500 kHz off takes in half of our signal.
    beside_dbm = result.read_log(system="ldacs", direction="forward")["signal_dbm"] - 3.01
    for kind in ("aircraft-adjacent", "aircraft-tuned"):
        assert table.loc[(kind, "ldacs"), "max_dbm"] == pytest.approx(beside_dbm.max(), abs=0.02)
        assert table.loc[(kind, "ldacs"), "over_limit_share"] == pytest.approx(
            (beside_dbm > -92).mean()
        )
    overhead_dbm = 42 - 3 - 2 + (9 - 15) - free_space_db(10.66, 1058.5)
    assert table.loc[("dme-station", "ldacs"), "max_dbm"] == pytest.approx(overhead_dbm, abs=0.2)


@pytest.mark.parametrize(("channel", "in_band"), [("107Y", True), ("120Y", False)])
def test_an_aircrafts_own_transmitter_counts_across_its_band(channel, in_band):
    more = {"directions": ["reverse"], "protection": {"enabled": True}}
    table = fly([leg("A", 0.5, 1)], beacons=[beacon(1, channel)], **more).protection
    levels_dbm = list(table.loc[table["kind"] == "aircraft-tuned", "max_dbm"])
    assert levels_dbm == pytest.approx([42 + 3.5 - 40 - 76] * in_band, abs=0.01)


def test_a_flight_between_two_steps_is_left_out_with_a_note():
    result = fly([leg("A", 0, 1), leg("B", 0, 0.01, departure_s=1)])
    assert list(result.summary["flight"]) == ["A"]
    assert "such as B" in result.scenario.notes[0]
    with pytest.raises(InputError, match="no step falls"):
        fly([leg("B", 0, 0.01, departure_s=1)])


def test_a_bad_estimate_alone_is_not_interference():
    log = fly([leg("A", 1, 3)], systems=[{"base": "ldacs", "estimate_error_db": 6}]).log
    assert set(log["state"]) == {"up", "misjudged"}


def test_aircraft_on_different_grids_share_control():
    flights = [{"route": ["EDDF", "EDDS"], "departure_s": at} for at in (0, 200)]
    system = {"base": "ss-fbmc", "subcarriers": "auto", "allocator": "equal-power"}
    site = {"id": "G", "lat_deg": 50.03, "lon_deg": 8.55, "elevation_m": 110}
    both = fly(flights, [site], systems=[system]).read_log(time_s=200.0)
    assert sorted(both["active_subcarriers"]) == [30, 62]
    assert list(both["share_bps"]) == pytest.approx(list(both["throughput_bps"] / 2), rel=0.002)


def test_a_log_of_one_instant_can_be_read_back(tmp_path):
    result = sim.run(load("paper-geometry", {"step_s": 3600}), tmp_path / "run")
    assert len(result.read_log(time_s=0.0)) == 3
