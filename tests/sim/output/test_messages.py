"""Queues against queueing theory, and the fate of every message."""

import numpy as np
import pytest
import simpy
from hypothesis import given, settings
from hypothesis import strategies as st

from skygap import sim
from skygap.scenarios import load
from skygap.sim.building import build_world
from skygap.sim.output.storage import MemoryStore
from skygap.sim.simulation import simulate
from skygap.sim.workers import Workers

FRAME_S = 0.06
FRAME_BYTES = 25 * 91  # 25 PDUs of QPSK 1/2


def scenario(traffic, aircraft=1, lon_deg=0.3, system=None, speed_kt=20, **more):
    return load(
        {
            "flights": [{"route": [[0, lon_deg], [0, lon_deg + 0.1]], "speed_kt": speed_kt}]
            * aircraft,
            "step_s": 10,
            "systems": [system or {"base": "ldacs", "scheme": "qpsk-1/2", "fading": False}],
            "directions": ["forward", "reverse"],
            "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0}]},
            "dme": {"source": "none"},
            "traffic": traffic,
            **more,
        }
    )


@pytest.mark.parametrize("load_share", [0.3, 0.7])
def test_one_queue_is_a_slotted_m_d_1(load_share):
    # With its two headers a message fills a frame, less a byte for rounding.
    kind = {"name": "m", "size_bytes": FRAME_BYTES - 19, "interval_s": FRAME_S / load_share}
    result = sim.run(scenario([kind], speed_kt=8))
    frames = 0.5 + load_share / (2 * (1 - load_share)) + 1
    assert result.messages["latency_s"].mean() == pytest.approx(frames * FRAME_S, rel=0.03)
    (row,) = result.traffic.itertuples()
    assert row.offered_bps == pytest.approx(8 * kind["size_bytes"] / kind["interval_s"], rel=0.02)
    latency_s = result.messages["latency_s"].dropna()
    assert row.p95_latency_s == np.quantile(latency_s, 0.95, method="inverted_cdf")
    assert row.p999_latency_s == np.quantile(latency_s, 0.999, method="inverted_cdf")


def test_a_higher_priority_does_not_feel_an_overload():
    urgent = {"name": "urgent", "size_bytes": 100, "interval_s": 1, "priority": 1}
    bulk = {"name": "bulk", "size_bytes": 10_000, "interval_s": 0.1, "deadline_s": 3}
    table = sim.run(scenario([urgent, bulk], speed_kt=100)).traffic.set_index("class")
    assert table.loc["urgent", "p95_latency_s"] <= 2 * FRAME_S
    assert np.isnan(table.loc["urgent", "p999_latency_s"])
    assert table.loc["bulk", "loss"] > 0.5
    assert table.loc["bulk", "delivered_bps"] > 0.5 * 8 * FRAME_BYTES / FRAME_S


@pytest.mark.parametrize(("aircraft", "cycle"), [(1, 1), (70, 3)])
def test_the_reverse_link_waits_for_its_request_slot(aircraft, cycle):
    kind = {"name": "m", "direction": "reverse", "size_bytes": 20, "interval_s": aircraft / 10}
    latency_s = sim.run(scenario([kind], aircraft, speed_kt=100)).messages["latency_s"]
    assert latency_s.mean() == pytest.approx((cycle / 2 + 2) * FRAME_S, rel=0.02)


def test_retransmissions_follow_the_packet_error_rate():
    system = {"base": "ldacs", "scheme": "qpsk", "link_lost_per": 1}
    result = sim.run(
        scenario([{"name": "m", "size_bytes": 50, "interval_s": 0.2}], lon_deg=1.9, system=system)
    )
    per = result.read_log(direction="forward")["per"]
    assert 0.1 < per.mean() < 0.7
    assert result.messages["retransmissions"].mean() == pytest.approx(
        (per / (1 - per)).mean(), rel=0.1
    )


kinds = st.fixed_dictionaries(
    {
        "direction": st.sampled_from(["forward", "reverse"]),
        "size_bytes": st.integers(1, 40_000),
        "interval_s": st.floats(0.3, 20),
        "arrivals": st.sampled_from(["poisson", "periodic"]),
        "priority": st.integers(0, 2),
        "deadline_s": st.floats(0.05, 100),
    }
)


@settings(max_examples=25)
@given(
    st.lists(kinds, min_size=1, max_size=3),
    st.integers(1, 4),
    st.floats(0.1, 3.3),
    st.floats(0, 60),
)
def test_every_message_is_delivered_dropped_or_still_queued(classes, aircraft, lon_deg, fails_s):
    traffic = [kind | {"name": str(n)} for n, kind in enumerate(classes)]
    failures = [{"ground": "G", "from_s": fails_s, "until_s": fails_s + 15}]
    loaded = scenario(
        traffic, aircraft, lon_deg, speed_kt=400, systems=["ss-fbmc", "ldacs"], failures=failures
    )
    store = MemoryStore()
    channels = simulate(Workers(build_world(loaded)), store).sinks[-1].channels.values()
    assert all(channel.busiest <= 1 + 1e-9 for channel in channels)

    messages, duration_s = store.read("messages"), loaded.flights[0].duration_s
    assert set(messages["outcome"]) <= {"delivered", "dropped", "queued"}
    assert list(messages["latency_s"].notna()) == list(messages["outcome"] == "delivered")
    for kind in traffic:
        mine = messages[messages["class"] == kind["name"]]
        one, other = (
            sorted(mine.loc[mine["system"] == name, "created_s"]) for name in ("ss-fbmc", "ldacs")
        )
        assert one == other
        assert not (mine["latency_s"] > kind["deadline_s"] + 1e-3).any()
        if kind["arrivals"] == "periodic":
            assert abs(len(one) / aircraft - duration_s / kind["interval_s"]) <= 1
    table = store.read("traffic")
    assert (
        table["messages"].sum()
        == table[["delivered", "dropped", "queued"]].sum().sum()
        == len(messages)
    )


def test_idle_frames_cost_no_events(monkeypatch):
    steps, step = [], simpy.Environment.step
    monkeypatch.setattr(simpy.Environment, "step", lambda env: (steps.append(1), step(env)))
    loaded = scenario([{"name": "m", "size_bytes": 50, "interval_s": 100}])
    sim.run(loaded)
    assert len(steps) < loaded.flights[0].duration_s / FRAME_S / 20


URGENT = {"name": "m", "size_bytes": 50, "interval_s": 0.5, "arrivals": "periodic", "deadline_s": 1}


def test_a_departure_between_steps_loses_no_message():
    flight = {"route": [[0, 0.3], [0, 0.6]], "departure_s": 1}
    assert sim.run(scenario([URGENT], flights=[flight], step_s=60)).traffic["dropped"].item() == 0


@pytest.mark.parametrize("step_s", [1, 10])
def test_messages_meet_a_handovers_break_at_any_step(step_s):
    stations = [{"id": f"G{n}", "lat_deg": 0, "lon_deg": n} for n in (0, 1)]
    more = {"flights": [{"route": [[0, 0.3], [0, 0.8]]}], "ground": {"stations": stations}}
    cells = {"handover": "break-before-make", "interruption_s": 4}
    assert sim.run(scenario([URGENT], step_s=step_s, cells=cells, **more)).traffic[
        "dropped"
    ].item() in (6, 7)
