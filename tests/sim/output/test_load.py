"""Verdicts under load and by phase, and what each station can carry."""

import json

import pytest
from equator import G0, fly, leg

from skygap import analysis, sim
from skygap.scenarios import load

NEEDS = {"availability": 0.99, "throughput_bps": 300e3}
HOP = {"flights": [{"id": "A", "route": ["EDDF", "EDDS"], "aircraft": "A320"}], "step_s": 60}
HOP |= {"systems": ["ldacs"], "dme": {"source": "none"}}


def together(count):
    return [leg(f"A{n}", 0.2, 0.8) for n in range(count)]


def verdicts_of(result):
    return result.verdicts.set_index(["phase", "requirement"])


@pytest.mark.parametrize(
    ("system", "direction", "needed_bps"),
    [("ldacs", "forward", 300e3), ("ss-fbmc", "reverse", 40e3)],
)
def test_a_station_carries_as_many_aircraft_as_it_says_and_no_more(system, direction, needed_bps):
    def flown(count):
        more = {
            "systems": [system],
            "directions": [direction],
            "interrogators": {"per_aircraft": 0},
        }
        needs = NEEDS | {"throughput_bps": needed_bps}
        return fly(together(count), requirements=needs, outputs={"available_bps": 1e3}, **more)

    most = flown(1).sites["capacity_aircraft"].item()
    full, over = flown(most), flown(most + 1)
    assert full.verdicts["verdict"].tolist() == ["met", "met"]
    assert over.verdicts["verdict"].tolist() == ["met", "fails"]
    assert over.verdicts["basis"].tolist() == ["lone aircraft", "shared cell"]
    assert over.verdicts["measured"][1] == pytest.approx(over.log["share_bps"].min(), abs=100)
    assert over.sites["most_aircraft"].item() == most + 1


def test_the_shared_availability_is_the_time_without_a_crowd():
    crowd = [leg(f"B{n}", 0.3, 0.5, departure_s=100) for n in range(6)]
    result = fly([leg("A", 0.2, 1.2), *crowd], step_s=1, requirements=NEEDS)
    long, short = (each.duration_s for each in result.scenario.flights[:2])
    whole = result.phases[result.phases["phase"] == "all"]
    assert whole["availability"].tolist() == [1, 1]
    assert whole["shared_availability"].tolist() == pytest.approx([1 - short / long, 0], abs=0.005)


def test_a_crowded_cell_is_named_where_no_requirement_judges_it(skygap, tmp_path):
    scenario = HOP | {"flights": together(8), "ground": {"stations": [G0]}}
    scenario |= {"outputs": {"available_bps": 300e3}, "requirements": {"availability": 0.99}}
    (tmp_path / "s.json").write_text(json.dumps(scenario))
    out = " ".join(skygap("run", "s.json", "-o", "run")[1].split())
    for text in (out, (tmp_path / "run/report.html").read_text(encoding="utf-8")):
        assert "on average to a lone aircraft" in text
        assert "gets under 300 kbit/s for 100.0 % of the time" in text
        assert "on every route, for an aircraft alone in its cell" in text
        assert "assume median propagation" in text
        assert "Can carry" in text
    assert "capacity_aircraft" in (tmp_path / "run/by_station.csv").read_text()


@pytest.mark.parametrize(("error_db", "verdict"), [(0, "met"), (1, "too short")])
def test_repeating_a_flight_is_no_new_evidence(error_db, verdict):
    more = {"systems": [{"base": "ldacs", "estimate_error_db": error_db}], "step_s": 2}
    for count in (1, 4):
        result = fly(together(count), requirements={"availability": 0.99}, **more)
        assert result.verdicts["verdict"].item() == verdict


def test_phases_have_their_true_times_at_any_step():
    coarse = sim.run(load(HOP)).phases.set_index("phase")["flown_s"]
    counted = sim.run(load(HOP, {"step_s": 0.5})).log["phase"].value_counts() * 0.5
    assert coarse.drop("all").to_dict() == pytest.approx(counted.to_dict(), abs=1)


def test_a_phase_is_judged_on_its_own_outages():
    limits = {"availability": 0.99, "longest_outage_s": 5}
    changes = {"requirements": dict.fromkeys(["airport", "terminal", "en_route"], limits)}
    changes |= {"ground.stations": [{"id": "G", "lat_deg": 49.4, "lon_deg": 8.9, "mast_m": 1000}]}
    changes |= {"radio.ground_eirp_dbm": 60}
    flown_s = sim.run(load(HOP)).phases.set_index("phase")["flown_s"]
    changes["failures"] = [{"ground": "G", "from_s": 500, "until_s": 520}]
    found = verdicts_of(sim.run(load(HOP, changes)))
    assert found.loc["terminal", "verdict"].tolist() == ["met", "met"]
    assert found.loc["en-route", "verdict"].tolist() == ["fails", "fails"]
    expected = [1 - 20 / flown_s["en-route"], 20]
    assert found.loc["en-route", "measured"].tolist() == pytest.approx(expected)


def test_a_phase_has_its_own_throughput():
    needs = {"throughput_bps": 100e3, "en_route": {"throughput_bps": 400e3}}
    result = fly(together(4), requirements=needs)
    assert result.sites["capacity_aircraft"].item() == 3
    assert verdicts_of(result)["verdict"].to_dict() == {
        ("all", "throughput_bps"): "met",
        ("en-route", "throughput_bps"): "fails",
    }


def test_a_sweep_shows_what_losing_a_station_costs(tmp_path):
    scenario = HOP | {"flights": together(1), "ground": {"stations": [G0]}, "requirements": NEEDS}
    scenario["sweep"] = {"failures": [[], [{"ground": "G0", "until_s": 30}]]}
    result = analysis.sweep(scenario, tmp_path / "sweep", workers=1)
    assert result.headline["failures"].tolist() == ["none", "ground G0, until_s 30"]
    assert result.headline["Verdict"].tolist() == ["met", "fails"]
    assert result.headline["Longest outage s"].tolist() == ["0", "30"]
    assert result.means["availability"][1] < 0.95
    assert (tmp_path / "sweep/availability.png").exists()
