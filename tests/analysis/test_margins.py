"""Leads, and their intervals over routes."""

import numpy as np
import pytest

from skygap import analysis, sim
from skygap.analysis.intervals import ratio_half_width
from skygap.scenarios import load

ROUTES = [["EDDF", "EDDK"], ["EDDM", "LSZH"], ["LFPG", "EBBR"]]


def flown(routes):
    flights = [{"route": each, "departure_s": 9000 * n} for n, each in enumerate(routes)]
    systems = ["ldacs", "ldacs-dual", "ss-fbmc"]
    return sim.run(load({"step_s": 100, "flights": flights, "systems": systems}))


def test_the_interval_holds_the_true_lead_nineteen_times_in_twenty():
    rng = np.random.default_rng(0)
    theirs = rng.uniform(1, 3, (2000, 12))
    ours = theirs * rng.normal(1.2, 0.1, theirs.shape)
    half = np.array([ratio_half_width(*each) for each in zip(ours, theirs, strict=True)])
    holds = np.abs(ours.sum(axis=1) / theirs.sum(axis=1) - 1.2) < half
    assert holds.mean() == pytest.approx(0.95, abs=0.015)


def test_leads_agree_with_the_tables_and_the_log():
    result = flown(ROUTES)
    leads = analysis.leads(result).set_index(["system", "baseline"])
    assert list(leads.index) == [
        ("ldacs-dual", "ldacs"),
        ("ss-fbmc", "ldacs"),
        ("ss-fbmc", "ldacs-dual"),
    ]
    row = leads.loc["ss-fbmc", "ldacs-dual"]
    totals = result.totals.set_index("system")[["mean_throughput_bps", "p05_throughput_bps"]]
    expected = 100 * (totals.loc["ss-fbmc"] / totals.loc["ldacs-dual"] - 1)
    assert [row["lead_percent"], row["p05_lead_percent"]] == pytest.approx(list(expected))
    assert row["low_95"] < row["lead_percent"] < row["high_95"] < 0
    rate = result.log.pivot(index="time_s", columns="system", values="throughput_bps")
    assert row["behind_share"] == (rate["ldacs-dual"] > 1.05 * rate["ss-fbmc"]).mean()
    assert row["behind_share"] > 0.5 > row["ahead_share"]

    dual = result.log[result.log["system"] == "ldacs-dual"]
    assert dual["second_scheme"].notna().equals(dual["active_subcarriers"] == 100)
    assert (dual["second_scheme"].dropna() != dual.dropna(subset="second_scheme")["scheme"]).any()
    assert result.log.drop(dual.index)["second_scheme"].isna().all()


def test_flying_the_routes_again_is_no_new_evidence():
    once, twice = (analysis.leads(flown(each)).iloc[0] for each in (ROUTES, 2 * ROUTES))
    assert twice["routes"] == 3
    assert (twice["low_95"], twice["high_95"]) == pytest.approx((once["low_95"], once["high_95"]))
