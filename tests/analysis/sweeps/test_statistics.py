"""Paired differences, and the claims of the bundled study."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from skygap.analysis.sweeps.differences import METRICS, overview, paired_differences
from skygap.analysis.sweeps.text import headline_notes, headline_table
from skygap.scenarios import load
from skygap.sim.building import build_world, ceiling_m
from skygap.sim.geometry.paths import radio_horizon_m

SETTINGS = load("frankfurt-rome").settings


def totals(**values):
    """Of one flight, so that they are its results too."""
    rest = {"direction": "forward", "shaped_share": 0.0, "no_coverage_share": 0.0}
    rest |= {"route": "A-B", "duration_s": 100.0, "longest_outage_s": 0.0}
    return pd.DataFrame(
        {"point": f"p{seed}", "system": name.replace("_", "-"), **rest}
        | dict.fromkeys(METRICS, value)
        for name, by_seed in values.items()
        for seed, value in enumerate(by_seed)
    )


def test_intervals_against_scipy():
    rng = np.random.default_rng(1)
    ldacs = rng.normal(1e6, 2e5, 7)
    shaped = ldacs + rng.normal(5e4, 1e4, 7)
    table = totals(ldacs=ldacs, ss_fbmc=shaped).sample(frac=1, random_state=1)
    row = paired_differences(table, table, [], SETTINGS.systems).iloc[0]
    low, high = stats.ttest_rel(shaped, ldacs).confidence_interval()
    assert (row["system"], row["baseline"], row["seeds"]) == ("ss-fbmc", "ldacs", 7)
    assert (row["low_95"], row["high_95"]) == pytest.approx((low, high))
    text = headline_table(overview(table, table, [], SETTINGS.systems), []).set_index("System")
    expected = f"{(high + low) / 2e3:+.1f} ± {(high - low) / 2e3:.1f}"
    assert text.loc["ss-fbmc", "kbit/s over ldacs"] == expected


def test_the_interval_over_routes_is_shown_where_seeds_differ_less():
    rng = np.random.default_rng(2)
    ldacs = rng.normal(1e6, 2e5, 6)
    shaped = ldacs + rng.normal(5e4, 3e4, 6)
    by_seed = np.array([-500, 0, 500])
    results = pd.concat(
        totals(ldacs=[one] * 3, ss_fbmc=other + by_seed).assign(route=f"R{n}")
        for n, (one, other) in enumerate(zip(ldacs, shaped, strict=True))
    )
    table = totals(ldacs=[ldacs.mean()] * 3, ss_fbmc=shaped.mean() + by_seed)
    rows = paired_differences(table, results, [], SETTINGS.systems).set_index("metric")
    row = rows.loc["mean_throughput_bps"]
    low, high = stats.ttest_rel(shaped, ldacs).confidence_interval()
    assert (row["routes"], row["routes_low_95"], row["routes_high_95"]) == pytest.approx(
        (6, low, high)
    )
    assert row["high_95"] - row["low_95"] < 0.1 * (high - low)
    assert np.isnan(rows.loc["p05_throughput_bps", "routes_low_95"])
    means = overview(table, results, [], SETTINGS.systems)
    assert f"± {(high - low) / 2e3:.1f}" in headline_table(means, []).to_string()
    assert "over 6 routes" in " ".join(headline_notes(means, [SETTINGS]))


@pytest.mark.parametrize(
    ("seeds", "note", "words"),
    [(1, "one seed", "There is one seed"), (3, "same for every seed", "The seed changes no")],
)
def test_no_interval_is_made_up(seeds, note, words):
    table = totals(ss_fbmc=[0.3] * seeds, ldacs=[0.1] * seeds)
    rows = paired_differences(table, table, [], SETTINGS.systems)
    assert rows[["low_95", "high_95"]].isna().all().all()
    assert set(rows["note"]) == {note}
    assert words in " ".join(
        headline_notes(overview(table, table, [], SETTINGS.systems), [SETTINGS])
    )


def test_the_ten_routes_are_separate_cases():
    scenario = load("ten-routes")
    spans_s = sorted((each.time_s[0], each.time_s[-1]) for each in scenario.flights)
    assert len(spans_s) == 10
    assert all(one[1] < later[0] for one, later in itertools.pairwise(spans_s))

    world = build_world(scenario)
    places = [np.column_stack([each.lat_deg, each.lon_deg]) for each in scenario.flights]
    cells = world.cells.points
    route = np.argmin(
        [cdist(np.column_stack([cells.lat_deg, cells.lon_deg]), p).min(axis=1) for p in places], 0
    )
    apart_m = cdist(cells.foot_m, cells.foot_m)[route[:, None] != route]
    reach_m = radio_horizon_m(ceiling_m(scenario)) + radio_horizon_m(15.0)
    assert len(set(route)) == 10
    assert apart_m.min() > 2 * reach_m
