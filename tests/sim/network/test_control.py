"""No link without control; the choice of cell; and what a cell pays for its aircraft."""

import numpy as np
import pytest
from equator import G0, G1, beacon, fly, leg

from skygap import analysis, sim
from skygap.phy import Interferer, Link, Links, Pulse, preset
from skygap.phy.air_interface.emissions import band_shares
from skygap.phy.channel.fading import PHASES
from skygap.phy.control import flat_per, scanned_quality_db
from skygap.scenarios import load

BOTH = {"systems": ["ss-fbmc", "ldacs"], "propagation": "smooth-earth"}
FADING = leg("FAR", 1.95, 2.3, cruise_ft=9000, speed_kt=250)


def test_a_fading_aircraft_costs_the_others_nothing():
    flights = [FADING, *(leg(f"B{n}", 0.5, 0.85, speed_kt=250) for n in range(9))]
    traffic = [{"name": "m", "size_bytes": 100, "interval_s": 1, "deadline_s": 5}]
    result = fly(flights, traffic=traffic, step_s=2, **BOTH)
    assert set(result.log.query("flight == 'FAR'")["state"]) == {"up", "no-coverage"}
    assert (result.log.query("flight != 'FAR'")["share_bps"] > 130e3).all()
    assert "dropped" not in set(result.messages.query("flight != 'FAR'")["outcome"])


def test_no_system_is_up_without_control_in_either_direction():
    log = fly(
        [FADING],
        step_s=1,
        directions=["forward", "reverse"],
        radio={"aircraft_eirp_dbm": 55},
        **BOTH,
    ).log
    snr_db = log.query("direction == 'forward'").eval("signal_dbm - noise_dbm").to_numpy()
    for direction in ("forward", "reverse"):
        rows = log[log["direction"] == direction].assign(snr_db=snr_db)
        lowest_db = rows[rows["state"] == "up"].groupby("system")["snr_db"].min()
        # QPSK 1/2 needs 1.6 dB in Gaussian noise, and fading and pilots take more.
        assert list(lowest_db) == pytest.approx([2.6, 2.6], abs=0.6)


def test_the_power_density_is_capped_and_ldacs_may_use_half_its_channel():
    def reverse(boost_db):
        radio = {"aircraft_eirp_dbm": 25, "max_boost_db": boost_db}
        return fly([leg("A", 0.5, 3)], directions=["reverse"], radio=radio, step_s=10, **BOTH)

    flat, halved, free = (reverse(each) for each in (0, 3.2, 12))
    lowest_db = [
        each.log.query("state == 'up'").groupby("system")["signal_dbm"].min()
        for each in (flat, halved, free)
    ]
    assert (lowest_db[0] - lowest_db[1]).between(2, 3.4).all()
    assert lowest_db[2]["ldacs"] == pytest.approx(lowest_db[1]["ldacs"])
    assert lowest_db[2]["ss-fbmc"] < lowest_db[1]["ss-fbmc"] - 3
    edge = halved.log.query("system == 'ldacs' and active_subcarriers == 25")
    for link in analysis.explain(halved, edge["time_s"].max()).links:
        density = link.spectrum["power_share"].max() / link.system.grid.spacing_hz * 500e3
        assert 10 * np.log10(density) <= 3.2 + 1e-9


def test_an_aircraft_leaves_a_jammed_cell():
    jammers = [beacon(0.8, "34X", f"D{n}", 0.3 + n / 10) | {"rate_per_s": 3600} for n in range(3)]
    more = {"systems": [{"base": "ldacs", "weighting": False, "blanking": "off"}], "step_s": 5}
    jammed, both = (
        fly([leg("A", 0.5, 1.1)], [G0 | {"forward_mhz": 995.0}, *others], jammers, **more).log
        for others in ([], [G1])
    )
    assert (jammed["state"] == "interfered").mean() > 0.3
    assert (set(both["state"]), set(both["ground_station"])) == ({"up"}, {"G1"})


def test_of_two_cells_that_work_the_cleaner_is_chosen():
    jammer = beacon(0.95, "34X", lat_deg=0.5)
    for beacons, cell in (([], "G0"), ([jammer], "G1")):
        log = fly([leg("A", 0.9, 0.95)], [G0 | {"forward_mhz": 995.0}, G1], beacons).log
        assert set(log["ground_station"]) == {cell}


def test_a_handover_waits_for_its_time_to_trigger():
    at_once, later = (
        fly([leg("A", 0.9, 1.5)], [G0, G1], ground={"time_to_trigger_s": each}, step_s=1)
        .events.query("event == 'handover'")["time_s"]
        .item()
        for each in (0, 20)
    )
    assert later - at_once == 20


def reversals(values, within=4):
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return sum((values[n : n + within + 1] == values[n - 1]).any() for n in changes)


def test_link_adaptation_does_not_flap_and_explain_holds_as_the_run_did():
    systems = [{"name": "free", "base": "ss-fbmc", "hold_s": 0}, "ss-fbmc"]
    result = fly(
        [leg("A", 0.2, 0.6)],
        systems=systems,
        step_s=1,
        propagation="two-ray",
        radio={"ground_eirp_dbm": 38},
        ground={"mast_m": 60},
        surface="sea",
    )
    free, held = (result.read_log(system=name) for name in ("free", "ss-fbmc"))
    assert reversals(free["scheme"].to_numpy()) > 2
    assert reversals(held["scheme"].to_numpy()) == 0
    assert held["per"].max() < 2 * free["per"].max()
    differing = held[held["scheme"] != free["scheme"]].iloc[-1]
    explained = analysis.explain(result, differing["time_s"]).links[1]
    assert explained.throughput_bps == pytest.approx(differing["throughput_bps"])


def crowd(count, **more):
    flights = [leg(f"F{n}", 0.2, 0.22) for n in range(count)]
    log = fly(flights, systems=["ss-fbmc", "ss-ofdm", "ldacs"], **more).log.query("time_s == 0")
    return log.groupby("system").agg(cell=("share_bps", "sum"), alone=("throughput_bps", "first"))


def test_control_takes_its_pdus():
    """Of 2,000 symbols 56 are broadcast, and 2 of 27 PDUs are control: 1,373.3 kbit/s are left."""
    assert crowd(1)["alone"]["ldacs"] == pytest.approx(25 * 3296 / 0.06, rel=1e-4)


def test_each_further_allocation_is_signalled():
    own, common = (crowd(101, cells={"allocation": each}) for each in ("per-aircraft", "common"))
    assert list(own["alone"] - own["cell"]) == pytest.approx([0, *[100 * 128 / 0.24] * 2], abs=1)
    assert list(common["cell"]) == pytest.approx(list(common["alone"]))


@pytest.mark.parametrize(("count", "requests"), [(11, 11), (50, 32)])
def test_fbmc_pays_its_tails_on_each_request(count, requests):
    cells = crowd(count, directions=["reverse"])
    lost = (
        1 - (cells["cell"] + (count - 1) * 128 / 0.24 * (cells.index != "ldacs")) / cells["alone"]
    )
    data_ms = 60 * 0.972 * 128 / 162
    assert list(lost) == pytest.approx([0, (requests - 1) * 3.5 * 0.128 / data_ms, 0], abs=1e-6)


def test_fbmc_pays_its_tails_on_each_grant():
    """Sixty aircraft offer more small messages than the cell takes, each in a grant of its own."""
    traffic = [
        {
            "name": "m",
            "direction": "reverse",
            "size_bytes": 189,
            "interval_s": 0.03,
            "deadline_s": 0.5,
        }
    ]
    system = {"base": "ss-fbmc", "scheme": "64qam-3/4", "fading": False}
    flights = [leg(f"F{n}", 0.2, 0.22) for n in range(60)]
    result = fly(flights, systems=[system], directions=["reverse"], traffic=traffic)
    cell_bps = result.log.query("time_s == 0")["share_bps"].sum()
    # Its three packets take 3 × 528 bits, and its tails 0.448 of the 48 ms of data tiles.
    message_s = 3 * 528 / cell_bps + 0.06 * 0.448 / 48
    per_s = result.traffic["delivered"].item() / result.scenario.flights[0].duration_s
    assert per_s == pytest.approx(1 / message_s, rel=0.05)


def test_one_near_aircraft_in_five_is_not_averaged_away():
    twin = G1 | {"lon_deg": 5.4, "forward_mhz": 995.5}
    near, far = leg("NEAR", 3, 3.01), [leg(f"F{n}", 6, 6.01) for n in range(4)]
    system = {"base": "ldacs", "scheme": "64qam-1/2", "link_lost_per": 1}
    more = {"systems": [system], "directions": ["reverse"], "radio": {"max_boost_db": 0}}
    always, never, fifth = (
        fly([leg("A", 0.8, 0.81), *others], [G0, twin], **more).log["per"][0]
        for others in ([near], far, [near, *far])
    )
    assert always > 0.1 > 100 * never
    assert fifth == pytest.approx(always / 5 + never * 4 / 5, rel=1e-6)


def test_an_aircrafts_own_transmitter_is_as_loud_in_a_crowd():
    more = {
        "directions": ["reverse"],
        "protection": {"enabled": True},
        "beacons": [beacon(1, "107Y")],
    }
    for count in (1, 20):
        table = fly(
            [leg(f"F{n}", 0.5 + n / 20, 0.6 + n / 20) for n in range(count)], **more
        ).protection
        own_dbm = table.query("kind == 'aircraft-tuned' and victim == 'F0'")["max_dbm"].item()
        assert own_dbm == pytest.approx(42 + 3.5 - 40 - 76, abs=0.01)


def test_ss_ofdm_has_a_transmit_window():
    ours, ldacs, bare = (
        10 * np.log10(band_shares(preset(name).grid, 1.5e6, 500e3).mean())
        for name in ("ss-ofdm", "ldacs", "paper-ss-ofdm")
    )
    assert (ours == pytest.approx(ldacs, abs=2), bare > -45) == (True, True)


def test_ranking_and_the_channels_table_hear_interrogators():
    ground = {"band": "ldacs-2019", "channels": "worst"}
    station = {key: G0[key] for key in ("id", "lat_deg", "lon_deg")}
    # 96X is interrogated on 1120 MHz, and replies far away on 1183 MHz.
    result = fly(
        [leg("A", 0.5, 0.6)], [station], [beacon(1, "96X")], ground, outputs={"channels": True}
    )
    assert abs(result.ground_stations["forward_mhz"].item() - 1120) <= 0.5
    loudest = result.channels.loc[result.channels["psd_dbm_per_hz"].idxmax()]
    assert abs(loudest["channel_mhz"] - 1120) <= 0.5


def test_a_higher_flight_does_not_change_the_channels():
    placed = sim.plan(load("frankfurt-rome")).settings.ground.stations
    stations = [each.model_dump(exclude={"forward_mhz"}) for each in placed]
    low, high = (
        sim.plan(load("frankfurt-rome", {"ground.stations": stations, "flights.0.cruise_ft": each}))
        for each in (12_000, 45_000)
    )
    assert low.settings.ground == high.settings.ground


def test_a_terminal_station_is_tuned_only_in_its_service_volume(tmp_path):
    (tmp_path / "dme.csv").write_text("ident,lat,lon,elevation_m,channel,class\nT,0,1,0,96X,T\n")
    more = {"dme": {"source": str(tmp_path / "dme.csv")}, "ground": {"band": "ldacs-2019"}}
    for cruise_ft in (10_000, 20_000):
        log = fly(
            [leg("A", 0.2, 1, cruise_ft=cruise_ft)], [G0 | {"forward_mhz": 1120.5}], **more
        ).log
        within = ((1 - log["lon_deg"]) * 60.1 < 25) & (cruise_ft < 12_000)
        assert list(log["dominant_interferer"].notna()) == list(within)


def test_only_what_interference_changed_counts_as_shaped():
    quiet, noisy = (
        fly(
            [leg("A", 1, 3)], beacons=each, systems=[{"base": "ss-fbmc", "hold_s": 0}], step_s=10
        ).log
        for each in ([], [beacon(2, "34X", lat_deg=0.3) | {"peak_w": 5000}])
    )
    assert (quiet["active_subcarriers"] < 62).any()
    assert not quiet["shaped"].any()
    assert noisy["shaped"][noisy["active_subcarriers"] < quiet["active_subcarriers"]].mean() > 0.9
    unchanged = (noisy["active_subcarriers"] >= quiet["active_subcarriers"]) & (
        noisy["active_subcarriers"] < 62
    )
    assert noisy["shaped"][unchanged].mean() < 0.3


@pytest.mark.parametrize("base", ["ldacs", "ss-ofdm", "ss-fbmc"])
def test_the_shortcut_for_control_agrees_with_the_model(base):
    rng, system = np.random.default_rng(1), preset(base, scheme="qpsk-1/2", blanking="off")

    def source():
        pulse = Pulse(rng.choice([-5e5, 5e5, 15e5]), rng.choice([12e-6, 30e-6]))
        return Interferer(pulse, 10 ** rng.uniform(2, 9), rng.choice([150, 2700, 3600]))

    links = Links.of(
        [
            Link(
                10 ** rng.uniform(-0.3, 2),
                1 / 5e5,
                tuple(source() for _ in range(rng.integers(5))),
                phase,
            )
            for phase in PHASES * 300
        ]
    )
    assert system.control.is_ample(links, scanned_quality_db(links)).mean() > 0.2
    works = system.control.works(links)
    for rows, setup in system.resolved.by_phase(links.phase):
        assert list(works[rows]) == list(flat_per(setup.radio, links.take(rows)) <= 0.1)


def test_an_aircraft_with_no_control_takes_no_place_in_a_full_cell():
    flights = [leg("FAR", 2.9, 3), leg("NEAR", 0.2, 0.3, departure_s=1)]
    result = fly(flights, cells={"max_aircraft": 1}, radio={"ground_eirp_dbm": 35})
    assert result.summary["availability"].tolist() == [0, 1]


def test_the_first_instant_can_be_explained():
    assert analysis.explain(fly([leg("A", 0.2, 0.21)], step_s=1), 0).links[0].state == "up"
