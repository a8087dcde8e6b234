"""The `emitters` of a scenario, from the file to the log."""

import numpy as np
import pytest
from equator import G0, fly, leg

from skygap import analysis, sim
from skygap.scenarios import InputError, load, load_link

PLACE = {"id": "E", "lat_deg": 0, "lon_deg": 1, "alt_m": 20}
NOISE = PLACE | {"kind": "noise", "eirp_dbm": 30, "centre_mhz": 995.6, "bandwidth_khz": 100}
LINK16 = PLACE | {"kind": "link16", "duty_percent": 20}
BURSTS = NOISE | {"kind": "pulses", "width_us": 400, "rate_per_s": 50}
FLIGHTS = [leg("A", 0.2, 0.6, cruise_ft=10_000)]
PATH_DB = -(32.448 + 20 * np.log10(89.13 * 995.6)) - 3.5  # at the first instant, with the cable


def msk_part(low_hz, high_hz):
    x = np.linspace(low_hz, high_hz, 1001) / 5e6
    return np.trapezoid(16 / np.pi**2 * (np.cos(2 * np.pi * x) / (1 - 16 * x**2)) ** 2, x)


HOPS = sum(msk_part(hz - 250e3, hz + 250e3) for hz in np.arange(-11.5e6, 13e6, 3e6) + 1)


@pytest.mark.parametrize(
    ("emitter", "mean_dbm"),
    [
        (NOISE, 30),
        (NOISE | {"bandwidth_khz": 0}, 30),
        (NOISE | {"centre_mhz": 995.75}, 30 - 3.01),
        (BURSTS, 30 + 10 * np.log10(0.02)),
        (BURSTS | {"bandwidth_khz": None}, 30 + 10 * np.log10(0.02)),
        (LINK16, 53 + 10 * np.log10(0.2 * 33_024 * 6.4e-6 / 51 * HOPS)),
    ],
)
def test_each_kind_is_logged_at_its_mean_power_and_is_explained(emitter, mean_dbm):
    result = fly(
        FLIGHTS, emitters=[emitter], outputs={"channels": True}, systems=["ldacs", "ss-fbmc"]
    )
    first = result.log.iloc[0]
    assert first["dominant_interferer"] == "E"
    assert first["interference_dbm"] == pytest.approx(mean_dbm + PATH_DB, abs=0.05)
    psd = result.channels.set_index(["time_s", "channel_mhz"])["psd_dbm_per_hz"]
    assert psd[0, 995.5] + 10 * np.log10(500e3) == pytest.approx(
        first["interference_dbm"], abs=0.05
    )
    (heard,) = analysis.explain(result, 0).links[0].interferers.itertuples()
    assert (heard.source, heard.mean_dbm) == ("E", pytest.approx(first["interference_dbm"]))


def test_shaping_goes_round_a_jammer_and_planning_avoids_it():
    log = fly(FLIGHTS, emitters=[NOISE | {"eirp_dbm": 50}], systems=["ldacs", "ss-fbmc"]).log
    fixed, shaped = (log[log["system"] == each] for each in ("ldacs", "ss-fbmc"))
    assert shaped["shaped"].all()
    assert shaped["active_subcarriers"].iloc[-1] <= 62 - 10
    assert shaped["throughput_bps"].mean() > 1.15 * fixed["throughput_bps"].mean()
    free = [{"id": "G", "lat_deg": 0, "lon_deg": 0}]
    worst = fly(FLIGHTS, free, emitters=[NOISE], ground={"channels": "worst"})
    assert worst.ground_stations["forward_mhz"].item() == 995.5


def test_it_switches_at_its_true_times():
    jammer = NOISE | {"eirp_dbm": 70, "bandwidth_khz": 600, "from_s": 45, "until_s": 52}
    result = fly(FLIGHTS, emitters=[jammer])
    assert result.log["interference_dbm"].isna().all()
    assert result.events.query("detail == 'E'")["event"].tolist() == ["emitter-on", "emitter-off"]
    assert result.totals["longest_outage_s"].item() == pytest.approx(7, abs=0.25)


@pytest.mark.parametrize("later", [[], [NOISE | {"id": "Z", "centre_mhz": 995.5}]])
def test_while_it_is_off_the_rows_are_those_without_it(later):
    brief = NOISE | {"id": "B", "centre_mhz": 995.4, "from_s": 60, "until_s": 63}
    with_it, without = (
        fly(FLIGHTS, emitters=each, systems=["ss-fbmc"]).log.set_index("time_s")["per"].drop(60)
        for each in ([NOISE, brief, *later], [NOISE, *later])
    )
    assert with_it.to_numpy() == pytest.approx(without.to_numpy(), rel=1e-6)


def test_aboard_it_moves_with_its_flight_and_reaches_its_own_radio_through_the_isolation():
    aboard = {key: NOISE[key] for key in NOISE if key not in PLACE} | {"id": "E", "flight": "B"}
    flights = [*FLIGHTS, leg("B", 0.3, 0.5, cruise_ft=10_000)]
    log = fly(flights, emitters=[aboard | {"isolation_db": 100}]).log.set_index(
        ["flight", "time_s"]
    )
    assert log.loc["B", "interference_dbm"].to_numpy() == pytest.approx(-70)
    assert log.loc["A", "interference_dbm"][:5].to_numpy() == pytest.approx(
        30 + PATH_DB + 18.06, abs=0.03
    )
    assert log.loc["A", "interference_dbm"][5:].isna().all()


def test_on_the_reverse_link_our_station_hears_it():
    near = NOISE | {"lon_deg": 0.1, "centre_mhz": 1058.5}
    log = fly(FLIGHTS, emitters=[near], directions=["forward", "reverse"]).log
    assert log.groupby("direction")["interference_dbm"].count().tolist() == [0, len(log) / 2]


MHZ = np.linspace(995.4, 995.8, 401).round(3)
DBM = np.where(np.abs(MHZ - 995.6) < 0.0495, 10.0, -60.0)  # 99 kHz at 10 dBm in each kHz
EXPORTS = {
    "plain": "RBW: 1 kHz\nFrequency (MHz),Level (dBm)\n" + "".join(map("{},{}\n".format, MHZ, DBM)),
    "semicolons": (
        "Type;FSV;\r\nCenter Freq;995600000;Hz\r\nRBW;1000,000;Hz\r\n"
        + "x-Unit;Hz;\r\ny-Unit;dBm;\r\nValues;401;\r\n"
        + "".join(map("{:.1f};{};\r\n".format, MHZ * 1e6, DBM)).replace(".", ",")
    ).encode("utf-16"),
    "no headings": "Resolution Bandwidth,1000\nY Axis Units,dBuV\nDATA\n"
    + "".join(map("{:.6e},{}\n".format, MHZ * 1e6, DBM + 107)),
    "density": "freq_khz\tPSD (dBm/Hz)\n"
    + "".join(map("{:.0f}\t{}\n".format, MHZ[::-1] * 1e3, DBM - 30)),
}


@pytest.fixture
def measured(tmp_path):
    def entry(text, **keys):
        (tmp_path / "trace.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return PLACE | {"kind": "noise", "spectrum": str(tmp_path / "trace.csv"), **keys}

    return entry


@pytest.mark.parametrize("name", EXPORTS)
def test_a_measured_spectrum_is_the_band_that_it_shows(measured, name):
    systems = {"systems": ["paper-ss-fbmc"]}
    band, file = (
        fly(FLIGHTS, emitters=[x], **systems).log for x in (NOISE, measured(EXPORTS[name]))
    )
    assert list(file["interference_dbm"]) == pytest.approx(
        list(band["interference_dbm"] - 0.044), abs=0.01
    )
    assert list(file["active_subcarriers"]) == pytest.approx(
        list(band["active_subcarriers"]), abs=1
    )


def test_a_spectrum_is_scaled_and_placed_on_request_and_kept_with_the_run(measured, tmp_path):
    text = "offset_khz,level_db\n" + "".join(map("{:.0f},{}\n".format, MHZ * 1e3 - 995_600, DBM))
    emitters = [measured(text, eirp_dbm=20, centre_mhz=995.6)]
    result = fly(FLIGHTS, emitters=emitters)
    assert result.log["interference_dbm"][0] == pytest.approx(20 + PATH_DB, abs=0.03)
    sim.run(result.scenario, tmp_path / "run", extras=analysis.write_report)
    (tmp_path / "trace.csv").unlink()
    assert sim.run(load(tmp_path / "run")).log.equals(result.log)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (EXPORTS["plain"].replace("RBW", "VBW"), {}, "Add rbw_khz, or eirp_dbm"),
        (EXPORTS["plain"], {"rbw_khz": 3}, "the file says 1000 Hz"),
        (EXPORTS["plain"], {"centre_mhz": 1000}, "has its own frequencies"),
        (EXPORTS["plain"].replace("10.0", "x", 1), {}, r"trace.csv:154: Level \(dBm\) is 'x'"),
        ("f,level\n-5,1\n5,1\n", {"eirp_dbm": 0}, "nothing gives its unit"),
        ("offset_khz,level\n-5,1\n5,1\n", {"eirp_dbm": 0}, "centre_mhz is missing"),
        ("Just words\n", {}, "no columns of frequency and level"),
    ],
)
def test_a_spectrum_that_is_unclear_is_refused(measured, text, keys, words):
    with pytest.raises(InputError, match=words):
        fly(FLIGHTS, emitters=[measured(text, **keys)])


@pytest.mark.parametrize(
    ("emitter", "words"),
    [
        (NOISE | {"duty_percent": 5}, "duty_percent does not apply"),
        (NOISE | {"flight": "A"}, "alt_m does not apply"),
        (LINK16 | {"alt_m": None}, "alt_m is missing"),
        ({"id": "E", "kind": "link16", "duty_percent": 5, "flight": "a"}, "Did you mean A"),
        (BURSTS | {"rate_per_s": 5000}, "more than all the time"),
        (LINK16 | {"from_s": 5, "until_s": 5}, "not after from_s"),
    ],
)
def test_an_entry_that_makes_no_sense_is_refused(emitter, words):
    with pytest.raises(InputError, match=words):
        fly(FLIGHTS, [G0], emitters=[emitter])


def received_dbm(tmp_path, above, heading, **keys):
    """The power of 1 MHz at a level of -100."""
    rows = "".join(f"{995 + n / 100:.2f},-100\n" for n in range(100))
    (tmp_path / "s.csv").write_text(f"{above}\nFrequency (MHz),{heading}\n{rows}", "utf-8")
    (tmp_path / "link.yaml").write_text("signal_dbm: -90\nnoise_dbm_per_hz: -170")
    source = {"kind": "noise", "spectrum": str(tmp_path / "s.csv"), **keys}
    (heard,) = load_link(tmp_path / "link.yaml", {"interferers": [source]}).link().steady
    return 10 * np.log10(heard.power_w) + 30


@pytest.mark.parametrize(
    ("above", "heading", "expected"),
    [
        ("RBW: 10,000 Hz", "Level (dBm)", -80),
        ("RBW: 10 000 Hz", "Level (dBm)", -80),
        ("RBW: 10\u202f000 Hz", "Level", -80),
        ("RBW: 10k", "dBm", -80),
        ("RBW: 10.000 kHz", "Level (dBm)", -80),
        ("RBW: .01 MHz", "Level (dBm)", -80),
        ("RBW (kHz),10", "Level (dBm)", -80),
        ("RBW,1.0E+04,Hz", "Trace 1 (Max Hold)", -80),
        ("RBW: 1,500 kHz", "Level (dBm)", "two ways"),
        ("RBW: 10 kHz", "Level (dBm/MHz)", -100),
        ("RBW: 10 kHz", "PSD (dBm/kHz)", -70),
        ("RBW: 10 kHz", "PSD (dBm/100 kHz)", -90),
        ("RBW: 10 kHz", "psd_dbm_per_hz", -40),
        ("RBW: 10 kHz", "psd_dbm_mhz", -100),
        ("RBW: 10 kHz", "Level\nMHz,dBm/MHz", -100),
        ("RBW: 10 kHz\nY Unit: dBm/Hz", "Level", -40),
        ("RBW: 10 kHz", "Level (dBmV)", -127),
        ("RBW: 10 kHz", "Level dB(µV)", -187),
        ("RBW: 10 kHz", "Level (dBc)", "Add mean_dbm"),
        ("RBW: 10 kHz", "Level\nMHz,dBFS", "Add mean_dbm"),
        ("", "Level (dBc/Hz)", "Add mean_dbm"),
        ("RBW: 10 kHz", "Level (dBuV/m)", "gives no power"),
        ("RBW: 10 kHz", "Level (dBW/m2/MHz)", "gives no power"),
        ("RBW: 10 kHz", "Level (dBµA)", "gives no power"),
        ("RBW: 10 kHz", "Level (V)", "gives no power"),
    ],
)
def test_a_spectrums_units_are_honoured_or_refused(tmp_path, above, heading, expected):
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            received_dbm(tmp_path, above, heading)
    else:
        assert received_dbm(tmp_path, above, heading) == pytest.approx(expected, abs=0.05)


def test_a_spectrum_is_placed_by_its_offset_or_by_our_carrier_and_not_by_both(tmp_path):
    with pytest.raises(InputError, match="offset_khz places it"):
        received_dbm(tmp_path, "RBW: 10 kHz", "dBm", offset_khz=0, carrier_mhz=994)


def test_a_link_file_has_every_kind(tmp_path):
    (tmp_path / "trace.csv").write_text(EXPORTS["plain"])
    (tmp_path / "link.yaml").write_text("""
signal_dbm: -90
noise_dbm_per_hz: -170
systems: [ldacs]
interferers:
  - {kind: noise, offset_khz: 100, bandwidth_khz: 100, mean_dbm: -95}
  - {kind: noise, spectrum: trace.csv, carrier_mhz: 995.5, mean_dbm: -100}
  - {kind: link16, carrier_mhz: 995.5, peak_dbm: -70, duty_percent: 20}
  - {kind: pulses, offset_khz: 0, peak_dbm: -80, width_us: 400, rate_per_s: 5, bandwidth_khz: 1000}
""")
    link = load_link(tmp_path / "link.yaml").link()
    assert [each.spectrum.offset_hz for each in link.steady] == pytest.approx([100e3, 100e3])
    assert [each.pulse.terminal for each in link.interferers] == [3] * 9 + [0]


def test_the_report_names_a_jammer_and_does_not_call_it_dme(tmp_path):
    result = fly(FLIGHTS, emitters=[NOISE | {"eirp_dbm": 50}], systems=["ldacs", "ss-fbmc"])
    analysis.write_report(result, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "comes from avoiding interference" in page
    assert "E" in [each.get_text() for each in analysis.figures(result)["map"].axes[0].texts]
