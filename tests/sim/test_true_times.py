"""Breaks, failures and estimates keep their own times, whatever the step."""

import numpy as np
import pytest
from equator import G0, G1, beacon, fly, leg
from hypothesis import given, settings
from hypothesis import strategies as st

URGENT = {"name": "m", "size_bytes": 50, "interval_s": 0.5, "arrivals": "periodic", "deadline_s": 1}
BREAK = {"handover": "break-before-make"}


def times_s(result, event):
    return result.events.loc[result.events["event"] == event, "time_s"].tolist()


@pytest.mark.parametrize("step_s", [1, 10])
def test_a_short_break_counts(step_s):
    cells = BREAK | {"interruption_s": 4}
    result = fly([leg("A", 0.5, 1.5)], [G0, G1], cells=cells, step_s=step_s)
    (row,), (start_s,) = result.summary.itertuples(), times_s(result, "handover")
    assert (row.availability, row.longest_outage_s) == (pytest.approx(0.992, abs=5e-4), 4)
    assert (times_s(result, "outage"), times_s(result, "recovery")) == ([start_s], [start_s + 4])
    assert result.outages["cause"].tolist() == ["handover"]
    assert (result.log["time_s"] % step_s == 0).all()


@pytest.mark.parametrize(
    ("from_s", "until_s", "dropped"), [(101, 109, (14, 15, 16)), (100, 101, (0, 1))]
)
def test_a_short_failure_counts(from_s, until_s, dropped):
    failures = [{"ground": "G0", "from_s": from_s, "until_s": until_s}]
    result = fly([leg("A", 0.2, 0.8)], failures=failures, traffic=[URGENT], step_s=10)
    assert result.summary["longest_outage_s"].item() == until_s - from_s
    assert (times_s(result, "outage"), times_s(result, "recovery")) == ([from_s], [until_s])
    assert result.traffic["dropped"].item() in dropped


def test_failures_that_overlap_are_one_outage():
    spans_s = (30, 50), (45, 61.5), (61.5, 70)
    failures = [{"ground": "G0", "from_s": start, "until_s": end} for start, end in spans_s]
    result = fly([leg("A", 0.2, 0.8)], failures=failures)
    assert result.outages[["from_s", "until_s"]].to_numpy().tolist() == [[30, 70]]
    assert times_s(result, "station-return") == [70]


@pytest.mark.parametrize(("failure_s", "outage_s"), [(5, 5), (100, 30)])
def test_a_second_cell_never_makes_an_outage_longer(failure_s, outage_s):
    failures = [{"ground": "G0", "from_s": 100, "until_s": 100 + failure_s}]
    more = {"failures": failures, "cells": {"interruption_s": 30}, "step_s": 7}
    alone, backed = (fly([leg("A", 0.2, 0.8)], each, **more) for each in ([G0], [G0, G1]))
    assert alone.outages["outage_s"].tolist() == [failure_s]
    assert backed.outages["outage_s"].tolist() == [outage_s]


failures = st.lists(
    st.builds(
        lambda ground, from_s, lasts_s: {
            "ground": ground,
            "from_s": from_s,
            "until_s": from_s + lasts_s,
        },
        st.sampled_from(["G0", "G1"]),
        st.floats(0, 470),
        st.floats(0.1, 40),
    ),
    max_size=3,
)


@settings(max_examples=25)
@given(failures, st.floats(0, 12), st.sampled_from([{}, BREAK]), st.floats(0, 29))
def test_steps_agree_up_to_the_sampling_of_the_geometry(
    failures, interruption_s, mode, departure_s
):
    """Only a handover by choice waits for a step, so only it can move, by at most a step.

    That changes nothing, unless it moves past a failure's edge or the flight's end. Then the
    aircraft meets that edge in the other cell, for up to two breaks and handovers more.
    """
    flights = [leg("A", 0.5, 1.5, departure_s=departure_s)]
    more = {"failures": failures, "cells": mode | {"interruption_s": interruption_s}}
    fine, *coarse = (
        fly(flights, [G0, G1], step_s=step_s, traffic=[URGENT], **more) for step_s in (1, 7, 30)
    )
    duration_s = fine.scenario.flights[0].duration_s
    edges_s = [each[key] for each in failures for key in ("from_s", "until_s")]
    by_choice_s = [t for t in times_s(fine, "handover") if not np.isclose(t, edges_s).any()]
    for other, step_s in zip(coarse, (7, 30), strict=True):
        near = sum(
            -interruption_s - 1 <= edge_s - time_s <= step_s + interruption_s + 1
            for edge_s in [*edges_s, departure_s + duration_s]
            for time_s in by_choice_s
        )
        one, two = (each.summary.iloc[0] for each in (fine, other))
        slack_s = 2 * near * interruption_s + 1e-4
        assert abs(one["availability"] - two["availability"]) * duration_s <= slack_s
        assert abs(one["longest_outage_s"] - two["longest_outage_s"]) <= slack_s
        assert abs(one["handovers"] - two["handovers"]) <= 2 * near
        # A break that moves meets the messages at another phase.
        lost = [each.traffic["dropped"].item() for each in (fine, other)]
        assert abs(lost[0] - lost[1]) <= 2 * slack_s + len(by_choice_s) + 2 * near


def test_an_estimate_ages_on_its_own_period():
    systems = [{"base": base, "estimate_period_s": 60} for base in ("ss-fbmc", "ldacs")]
    leads = []
    for step_s in (1, 7, 30, 60):
        result = fly([leg("A", 0.8, 3)], systems=systems, step_s=step_s, propagation="smooth-earth")
        fbmc_bps, ldacs_bps = result.summary["mean_throughput_bps"]
        leads.append(fbmc_bps / ldacs_bps - 1)
    assert leads[1:3] == pytest.approx([leads[0]] * 2, abs=0.01)
    assert leads[3] == pytest.approx(leads[0], abs=0.05)  # from 18 instants


def test_an_estimate_errs_on_its_own_period():
    noisy = {
        "systems": [{"base": "ldacs", "estimate_error_db": 2}],
        "traffic": [URGENT | {"deadline_s": 2}],
    }
    finest, *others = (
        fly([leg("A", 1.2, 2.4)], step_s=step_s, **noisy) for step_s in (0.24, 1, 10)
    )
    assert 0.5 < finest.summary["availability"].item() < 0.95
    for each in others:
        assert set(each.log["state"]) == {"up", "misjudged"}
        assert each.traffic["loss"].item() == pytest.approx(
            finest.traffic["loss"].item(), abs=0.002
        )
        for key in ("availability", "mean_throughput_bps"):
            assert each.summary[key].item() == pytest.approx(finest.summary[key].item(), rel=0.02)


def test_a_break_of_whole_steps_leaves_the_others_their_share():
    flights = [leg("A", 0.9, 0.95), leg("B", 1.8, 1.85)]
    log = fly(
        flights, [G0, G1], cells=BREAK, step_s=0.2, failures=[{"ground": "G0", "from_s": 3}]
    ).log
    silent = log[log["handover_share"] > 0]
    assert silent["state"].tolist() == ["handover"] * 5
    assert (log.query("flight == 'B' and time_s < 4")["time_share"] == 1).all()


def test_a_dropped_message_is_late():
    failures = [{"ground": "G0", "from_s": 100, "until_s": 130}]
    (row,) = fly([leg("A", 0.2, 0.8)], failures=failures, traffic=[URGENT]).traffic.itertuples()
    assert (row.loss > 0.05, row.p95_latency_s) == (True, np.inf)


@pytest.mark.parametrize("step_s", [1, 7, 30])
def test_a_dme_that_returns_is_misjudged_only_until_it_is_measured(step_s):
    more = {"beacons": [beacon(0.8, "34X", lat_deg=0.3)], "failures": [{"dme": "D", "until_s": 91}]}
    result = fly([leg("A", 0.5, 1.1)], [G0 | {"forward_mhz": 995.0}], step_s=step_s, **more)
    assert result.outages[["from_s", "outage_s", "cause"]].to_numpy().tolist() == [
        [91, 0.24, "misjudged"]
    ]


@pytest.mark.parametrize("step_s", [1 / 3, 7, 30])
def test_an_aircraft_goes_back_at_once_to_the_better_cell_that_it_was_forced_off(step_s):
    more = {"cells": BREAK | {"interruption_s": 3}, "outputs": {"available_bps": 1.2e6}}
    failures = [{"ground": "G0", "from_s": 91, "until_s": 96}]
    result = fly([leg("A", 0.2, 0.8)], [G0, G1], failures=failures, step_s=step_s, **more)
    assert result.outages[["from_s", "until_s"]].to_numpy().tolist() == [[91, 96]]


@pytest.mark.parametrize(("from_s", "until_s"), [(91, 119), (90, 91)])
def test_the_mean_throughput_loses_a_failures_true_time(from_s, until_s):
    failures = [{"ground": "G0", "from_s": from_s, "until_s": until_s}]
    (row,) = fly([leg("A", 0.2, 0.8)], failures=failures, step_s=30).summary.itertuples()
    assert row.mean_throughput_bps == pytest.approx(
        1373.3e3 * (1 - (until_s - from_s) / 300), rel=1e-3
    )


def test_a_step_that_is_no_whole_number_of_microseconds():
    assert fly([leg("A", 0.2, 1.8)], step_s=1 / 3).summary["availability"].item() == 1
