"""The verdict on harm to DME, where geometry says who is at fault."""

import pytest
from equator import G0, G1, beacon, fly, leg

from skygap.analysis.harm import harm_sentences

# The aircraft uses a DME that replies at 995 MHz, beside the carrier of G0 and far from G1's.
BESIDE = {"beacons": [beacon(0.3, "34X")], "systems": ["ldacs", "ss-fbmc-wide"]}


def flown(**more):
    result = fly([leg("A", 0.1, 0.6)], [G0, G1], **more)
    harm = result.harm.set_index(["system", "direction", "receivers"]).sort_index()
    return result, harm, " ".join(harm_sentences(result, result.harm))


def test_a_wide_system_without_masks_fails_and_its_station_is_named():
    _, harm, said = flown(**BESIDE, protection={"enabled": True})
    wide = harm.loc["ss-fbmc-wide", "forward", "in-service-volume"]
    assert list(wide[["verdict", "transmitter", "victim", "dme_mhz"]]) == [
        "over allowance",
        "G0",
        "A",
        995,
    ]
    assert harm.loc["ldacs", "forward", "in-service-volume"]["verdict"] != "over allowance"
    assert "passes both the limit and plain LDACS" in said
    assert "995 MHz, from the forward link of station G0 on 995.5 MHz" in said
    assert "Set protection.enforce" in said


def test_under_masks_a_level_over_the_limit_is_still_told():
    _, harm, said = flown(**BESIDE, protection={"enforce": True, "limit_dbm": -130})
    assert set(harm["verdict"]) == {"within allowance", "not protected"}
    assert "Over the limit of -130 dBm: the DME receiver aboard A" in said
    assert "Give station G0 another carrier" in said
    assert "No mask is set for airborne DME, if tuned to a channel beside our carrier" in said


def test_in_reverse_the_aircraft_is_at_fault():
    """The reverse carrier of G0 lies beside the frequency at which this DME is interrogated."""
    more = {"directions": ["forward", "reverse"], "protection": {"enabled": True}}
    result, harm, _ = flown(**BESIDE, **more)
    row = harm.loc["ss-fbmc-wide", "reverse", "dme-station"]
    assert list(row[["transmitter", "victim", "dme_mhz"]]) == ["A", "D", 1058]
    assert row["time_s"] == pytest.approx(96, abs=40)  # overhead
    by_victim = result.protection.query("kind == 'dme-station' and system == 'ss-fbmc-wide'")
    assert row["max_dbm"] == pytest.approx(by_victim["max_dbm"].item())


def test_with_no_dme_near_the_carrier_all_is_protected():
    *_, said = flown(beacons=[beacon(0.3, "60X")], protection={"enabled": True})
    assert said.startswith("With ldacs, every protected DME receiver in the run stays under")
