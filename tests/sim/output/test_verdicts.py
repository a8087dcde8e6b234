"""Requirements are judged for each system and route."""

import json

import pytest
from equator import G0, fly, leg

from skygap.scenarios import InputError

FLIGHTS = [leg("HIT", 0.2, 0.8), leg("LATER", 0.2, 0.9, departure_s=200)]
TRAFFIC = [
    {"name": "m", "size_bytes": 50, "interval_s": 0.5, "arrivals": "periodic", "deadline_s": 1}
]
SETTINGS = {
    "step_s": 1,
    "failures": [
        {"ground": "G0", "from_s": 4, "until_s": 6},
        {"ground": "G0", "from_s": 100, "until_s": 108},
    ],
    "traffic": TRAFFIC,
    "requirements": {
        "availability": 0.99,
        "longest_outage_s": 5,
        "continuity": 0.999,
        "latency": [
            {"name": "m", "within_s": 0.5},
            {"name": "m", "within_s": 0.5, "quantile": 0.99},
        ],
    },
}


def test_each_requirement_is_measured_with_its_margin_and_places():
    result = fly(FLIGHTS, **SETTINGS)
    hit, later = (
        result.verdicts[result.verdicts["route"] == each.route] for each in result.scenario.flights
    )
    flown_s = result.scenario.flights[0].duration_s
    assert list(hit["measured"][:3]) == pytest.approx(
        [1 - 10 / flown_s, 8, 1 - 14 / (flown_s - 10)]
    )
    assert list(hit["verdict"]) == ["fails", "fails", "fails", "met", "fails"]
    assert hit["margin"].iloc[1] == -3
    assert (
        hit["where"]
        .iloc[0]
        .startswith("HIT at 100.0 s (0.00°, 0.41°): 8 s, no-coverage; HIT at 4.0 s")
    )
    assert hit["where"].iloc[4].startswith("HIT: 1")
    assert list(later["verdict"]) == ["met"] * 5


def test_the_terminal_and_the_report_give_the_verdicts(skygap, tmp_path):
    scenario = SETTINGS | {"flights": FLIGHTS, "systems": ["ldacs"], "ground": {"stations": [G0]}}
    (tmp_path / "s.json").write_text(json.dumps(scenario | {"dme": {"source": "none"}}))
    skygap("run", "s.json", "-o", "run", "--no-report")
    out = " ".join(skygap("report", "run")[1].split())
    for text in (out, (tmp_path / "run/report.html").read_text(encoding="utf-8")):
        for words in (
            "ldacs fails the requirements on 1 of 2",
            "HIT at 100.0 s",
            "assume median propagation, no terrain and no further failure",
            "99.900 %",
        ):
            assert words in text


def test_a_message_that_is_still_waiting_at_landing_is_late():
    more = {
        "traffic": [TRAFFIC[0] | {"deadline_s": 60}],
        "failures": [{"ground": "G0", "from_s": 140}],
    }
    result = fly(
        [leg("A", 0.2, 0.6)], requirements={"latency": [{"name": "m", "within_s": 1}]}, **more
    )
    assert result.verdicts["verdict"].item() == "fails"
    assert result.verdicts["measured"].item() == pytest.approx(
        result.traffic["p95_latency_s"].item(), abs=2e-3
    )


def test_a_run_without_a_message_is_too_short_to_tell():
    rare = [TRAFFIC[0] | {"interval_s": 1e7}]
    limits = {"latency": [{"name": "m", "within_s": 1}]}
    result = fly([leg("A", 0.2, 0.6)], requirements=limits, traffic=rare)
    assert result.verdicts["verdict"].item() == "too short"


def test_a_limit_must_name_a_class():
    with pytest.raises(InputError, match="no traffic class"):
        fly(FLIGHTS, requirements={"latency": [{"name": "m", "within_s": 1}]})
