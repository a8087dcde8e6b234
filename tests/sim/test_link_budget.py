"""Logged levels against a budget worked out here, on the equator, where geometry is plain."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from skygap import sim
from skygap.scenarios import load

A_M, ALT_M = 6_378_137, 30_000 * 0.3048


def scenario(dme_lon_deg=2.0, channel="34X", **more):
    return load(
        {
            "step_s": 20,
            "flights": [{"route": [[0, 1], [0, 1.5]], "cruise_ft": 30_000}],
            "ground": {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 995.5}]},
            "dme": {
                "source": "none",
                "stations": [
                    {"ident": "D", "lat_deg": 0, "lon_deg": dme_lon_deg, "channel": channel}
                ],
            },
            "systems": ["paper-ss-fbmc"],
            "propagation": "free-space",
            **more,
        }
    )


def loss_db(apart_deg, height_m, mhz):
    low, high = A_M + height_m, A_M + ALT_M
    slant_m = math.sqrt(low**2 + high**2 - 2 * low * high * math.cos(math.radians(apart_deg)))
    return 32.448 + 20 * math.log10(slant_m / 1e3 * mhz)


def duty_in_channel_db():
    """Equation (6) of the paper, 500 kHz off, times 2,700 pairs a second."""

    def density(f):
        return (
            8
            * math.pi
            / 4.5e11
            * math.exp(-4 * math.pi**2 * f**2 / 4.5e11)
            * math.cos(math.pi * f * 12e-6) ** 2
        )

    return 10 * math.log10(2700 * quad(density, 250e3, 750e3, epsabs=0)[0])


def test_the_default_radio():
    row = sim.run(scenario()).log.iloc[0]
    assert row["signal_dbm"] == pytest.approx(47 - loss_db(1, 15, 995.5) - 3.5, abs=0.01)
    assert row["noise_dbm"] == pytest.approx(-173.975 + 56.99 + 6 + 4, abs=0.01)
    ground_m = A_M * math.radians(1)
    elevation_deg = math.degrees(math.atan((ALT_M - 5) / ground_m - ground_m / (2 * 8_494_667)))
    antenna_dbi = 9 - 12 * ((elevation_deg - 4) / 8) ** 2
    peak_dbm = 60 + antenna_dbi - 2 - loss_db(1, 5, 995) - 3.5
    assert row["interference_dbm"] == pytest.approx(peak_dbm + duty_in_channel_db(), abs=0.01)
    assert row["dominant_interferer"] == "D"


def test_the_papers_radio_and_a_station_overhead():
    row = sim.run(scenario(1.0, "35X", radio="paper")).log.iloc[0]
    assert row["signal_dbm"] == pytest.approx(30 - loss_db(1, 15, 995.5), abs=0.01)
    assert row["interference_dbm"] == pytest.approx(
        60 - loss_db(0, 5, 996) + duty_in_channel_db(), abs=0.01
    )
    assert row["active_subcarriers"] < 62


def test_a_station_counts_from_the_radio_horizon():
    log = sim.run(scenario(4.9)).log
    horizon_km = 4.1218 * (math.sqrt(ALT_M) + math.sqrt(5))
    assert list(log["interference_dbm"].notna()) == list(
        (4.9 - log["lon_deg"]) * 111.32 < horizon_km
    )
    assert 0 < log["interference_dbm"].notna().mean() < 1


def test_a_jammed_channel_is_an_outage_with_null_error_rates():
    ground = {"stations": [{"id": "G", "lat_deg": 0, "lon_deg": 0, "forward_mhz": 995.0}]}
    radio = {"dme_gain_dbi": 60, "dme_sidelobe_db": 0}
    result = sim.run(scenario(1.2, ground=ground, radio=radio))
    assert set(result.log["state"]) == {"interfered"}
    assert result.log["ber"].isna().all()
    assert result.summary["mean_throughput_bps"].item() == 0


def test_channel_psds_peak_beside_the_station():
    channels = sim.run(scenario(outputs={"channels": True})).channels
    first = channels[channels["time_s"] == 0].set_index("channel_mhz")["psd_dbm_per_hz"]
    assert set(first.nlargest(2).index) == {994.5, 995.5}
    logged_dbm = sim.run(scenario()).log["interference_dbm"][0]
    assert first[995.5] + 10 * np.log10(500e3) == pytest.approx(logged_dbm, abs=1)
