"""What holds of every run, whatever its scenario."""

import copy
import warnings

import numpy as np
import pandas as pd
from drawn_scenarios import draw

from skygap import analysis, sim
from skygap.scenarios import InputError, load

KEYS = ["flight", "system", "direction", "time_s"]
HANDOVERS = ["ground_station", "handover_share"]
ALWAYS_KNOWN = ["lat_deg", "lon_deg", "alt_m", "throughput_bps", "capacity_bps", "share_bps"]
KNOWN_WHILE_UP = ["signal_dbm", "noise_dbm", "range_km", "per", "ber", "ber_uncoded"]


def check_drawn(seed, folder):
    """Fly the first scenario from `seed` that is not refused, and give the refusals before it."""
    refusals = []
    for attempt in range(20):
        data = draw(f"{seed}-{attempt}", folder)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            try:
                scenario = load(data)
                if scenario.log_rows > 2000:
                    continue
                sim.run(scenario, folder / "run")
            except InputError as error:
                refusals.append(str(error))
                continue
            check(data, folder / "run", np.random.default_rng(seed))
        return refusals
    raise AssertionError(f"Nothing was flown: {refusals}")


def check(data, folder, rng):
    result = sim.open_run(folder)
    figures_are_numbers(result)
    outages_agree_with_the_log(result)
    explain_agrees_with_the_log(result, rng)
    again = sim.run(folder)
    pd.testing.assert_frame_equal(again.log, result.log, check_exact=True)
    additions_change_nothing(data, again)


def figures_are_numbers(result):
    log = result.log
    up = log[log["state"] == "up"]
    assert np.isfinite(log[ALWAYS_KNOWN]).all().all()
    assert np.isfinite(up[KNOWN_WHILE_UP]).all().all()
    assert up[["per", "ber", "ber_uncoded"]].stack().between(0, 1).all()
    assert (log["share_bps"] >= 0).all()
    assert (log["share_bps"] <= log["throughput_bps"] * (1 + 1e-9)).all()
    assert not log.loc[log["state"] != "up", "throughput_bps"].any()
    for table in (result.summary, result.routes, result.totals):
        assert np.isfinite(table[["mean_throughput_bps", "p05_throughput_bps"]]).all().all()
        assert table["availability"].between(0, 1).all()
    phases = result.phases
    assert phases["shared_availability"].between(0, phases["availability"]).all()
    whole = phases[phases["phase"] == "all"]
    np.testing.assert_allclose(whole["availability"], result.routes["availability"], atol=1e-7)


def outages_agree_with_the_log(result):
    """A step with a handover is left out, since its throughput is a mean over the step.

    Where estimates age within a step, a row has the age of some moment in it. Then only a link
    that is down at every age must lie in an outage, and only an outage of the whole step must show.
    """
    settings = result.scenario.settings
    step_s = {x.name: settings.step_s * bool(x.estimate_period_s) for x in settings.systems}
    available_bps = settings.outputs.available_bps
    summary = result.summary.set_index(KEYS[:3])
    flown_s = {each.id: each.duration_s for each in result.scenario.flights}
    outages = dict(iter(result.outages.groupby(KEYS[:3], observed=True)))
    for link, rows in result.log.query("handover_share == 0").groupby(KEYS[:3], observed=True):
        own = outages.get(link, result.outages[:0])
        from_s, until_s = own[["from_s", "until_s"]].to_numpy(float).T
        time_s = rows["time_s"].to_numpy()[:, None]
        inside = ((from_s + 1e-5 < time_s) & (time_s + step_s[link[1]] < until_s - 1e-5)).any(
            axis=1
        )
        touching = ((from_s - 1e-5 < time_s) & (time_s < until_s + 1e-5)).any(axis=1)
        is_down = rows["throughput_bps"].to_numpy() < available_bps
        assert is_down[inside].all(), f"{link} is up in an outage"
        if step_s[link[1]]:
            is_down &= ~rows["state"].isin(["misjudged", "up"]).to_numpy()
        assert touching[is_down].all(), f"{link} is down outside its outages"
        down = (until_s - from_s).sum() / flown_s[link[0]]
        assert abs(1 - down - summary.loc[link, "availability"]) < 1e-5


def explain_agrees_with_the_log(result, rng):
    served = result.log.dropna(subset="ground_station")
    row = (served if len(served) else result.log).sample(random_state=rng).iloc[0]
    explained = analysis.explain(result, row["time_s"], row["flight"])
    logged = explained.log.set_index(["system", "direction"])
    assert not explained.notes
    assert len(explained.links) == len(logged) * bool(len(served))
    for link in explained.links:
        then = logged.loc[link.system.name, link.system.direction]
        assert link.state == then["state"]
        np.testing.assert_allclose(link.throughput_bps, then["throughput_bps"], rtol=1e-6)


def additions_change_nothing(data, result):
    """A flight on the other side of the earth, and one more system, on the same network.

    Systems share their handovers, so one with another control may move them all. Where it does,
    a twin of each system is added instead, which leaves the choice of cell as it was.
    """
    log = _with_additions(data, result, [{"base": "ldacs"}])
    if not _plain(log)[HANDOVERS].equals(_plain(result.log)[HANDOVERS]):
        log = _with_additions(data, result, data["systems"])
    pd.testing.assert_frame_equal(_plain(log), _plain(result.log), rtol=1e-6, atol=1e-12)


def _with_additions(data, result, systems):
    lat_deg, lon_deg = result.log[["lat_deg", "lon_deg"]].iloc[0]
    far_lat_deg, far_lon_deg = -0.9 * lat_deg, (lon_deg + 360) % 360 - 180
    far = {"id": "A far one", "route": [[far_lat_deg + each, far_lon_deg] for each in (0, 0.7)]}
    more = copy.deepcopy(data)
    added = {f"more {n}": each for n, each in enumerate(systems)}
    more["systems"][:0] = [each | {"name": name} for name, each in added.items()]
    if stations := result.ground_stations.to_dict("records"):  # a pole has no airport in reach
        more["flights"].insert(0, far)
        more["ground"] |= {"stations": _with_own_patterns(stations, data), "fill_gaps": False}
    log = sim.run(more).log
    return log[(log["flight"] != far["id"]) & ~log["system"].isin(added)]


def _with_own_patterns(stations, data):
    """A run's folder has its own copies of those."""
    listed = [] if data["ground"]["stations"] == "auto" else data["ground"]["stations"]
    patterns = {each["id"]: each.get("pattern") for each in listed}
    return [each | {"pattern": patterns.get(each["id"])} for each in stations]


def _plain(log):
    texts = dict.fromkeys(log.select_dtypes("category"), "str")
    return log.astype(texts).sort_values(KEYS, ignore_index=True)
