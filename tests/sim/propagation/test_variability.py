"""`time_percent` against NTIA's program for ITU-R P.528-5."""

import numpy as np
import pandas as pd
import pytest
from equator import fly, leg

from skygap.scenarios import InputError
from skygap.sim.propagation.p528 import p528_fade_db


@pytest.mark.parametrize("percent", [5, 95])
def test_every_row_of_the_reference_program(outside, percent):
    table = pd.read_csv(outside("reference/p528_vertical.csv"))
    loss_db = table.pivot(
        index=["d_km", "h1_m", "h2_m", "f_mhz"], columns="time_pct", values="loss_db"
    )
    distance_km, *ends, mhz = np.array(loss_db.index.tolist(), float).T
    fade_db = p528_fade_db(distance_km * 1e3, *ends, mhz * 1e6, percent, multipath=True)
    error_db = np.abs(fade_db - (loss_db[percent] - loss_db[50]))
    print(f"{percent} %: {len(error_db)} rows, at most {error_db.max():.2f} dB off")
    assert error_db.max() < 0.5


def test_a_system_with_rician_fading_meets_only_the_weather():
    """At 222 km and FL350, P.528 has 10.9 dB between its median and 95 % of the time."""
    systems = ["ldacs", {"name": "still", "base": "ldacs", "fading": False}]
    keys = {"flights": [leg("A", 1.994, 2.05)], "propagation": "smooth-earth", "systems": systems}
    median, low = (fly(**keys, time_percent=each).log["signal_dbm"][:2] for each in (50, 95))
    weather_db, all_db = median - low
    assert all_db == pytest.approx(10.9, abs=0.3)
    assert 0.2 < weather_db < 3
    with pytest.raises(InputError, match="smooth-earth"):
        fly([leg("A", 1, 2)], time_percent=95)
