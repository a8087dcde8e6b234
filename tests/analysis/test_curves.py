import re

import numpy as np
import pandas as pd
import pytest
from scipy.special import erfc

from skygap import analysis
from skygap.scenarios import InputError, load_link
from skygap.scenarios.documents.overrides import parse_assignment

UNCODED = """
signal_dbm: -100
noise_dbm_per_hz: -174
systems:
  - {name: fbmc, base: paper-ss-fbmc, scheme: qpsk}
  - {name: ofdm, base: paper-ldacs, scheme: 16qam}
"""


def theory(system, ebn0_db):
    def q(x):
        return erfc(x / np.sqrt(2)) / 2

    ratio = 10 ** (ebn0_db / 10)
    x = np.sqrt(0.8 * ratio)
    return q(np.sqrt(2 * ratio)) if system == "fbmc" else (3 * q(x) + 2 * q(3 * x) - q(5 * x)) / 4


@pytest.mark.parametrize("axis", ["snr", "ebn0"])
def test_an_uncoded_curve_lies_on_theory(skygap, tmp_path, axis):
    (tmp_path / "link.yaml").write_text(UNCODED)
    more = ["--waveform", "--bits", "1e6", "--workers", "1"]
    assert skygap("curve", "link.yaml", f"--{axis}", "0:9:3", *more, "-o", "out")[0] == 0
    table = pd.read_csv("out/curve.csv")
    assert table[f"{axis}_db"].tolist() == [0, 3, 6, 9] * 2
    for system, rows in table.groupby("system"):
        expected = theory(system, rows["ebn0_db"])
        assert rows["ber"].tolist() == pytest.approx(expected.tolist(), rel=0.01)
        reach = 1.6 * (rows["measured_ber_high"] - rows["measured_ber_low"]) / 2
        assert (np.abs(rows["measured_ber"] - expected) < reach).all()
    # LDACS has 50 subcarriers of 9.77 kHz, and four bits in each symbol.
    ofdm = table[table["system"] == "ofdm"]
    assert (ofdm["snr_db"] - ofdm["ebn0_db"]).tolist() == pytest.approx([5.918] * 4, abs=0.001)
    assert {"curve.png", "curve.pdf"} < {each.name for each in (tmp_path / "out").iterdir()}


def test_the_modems_follow_a_coded_curve_with_and_without_interferers():
    link = load_link("three-tacans", {"systems": [{"base": "ldacs", "scheme": "16qam-1/2"}]})
    found = analysis.curve(
        link, snr_db=np.arange(6.5, 9.6, 0.25), waveform=True, bits=1.5e6, workers=2
    )
    table = found.thresholds.set_index("interference")
    assert table["measured_snr_db"].tolist() == pytest.approx(table["snr_db"].tolist(), abs=0.3)
    assert table.loc[True, "snr_db"] > table.loc[False, "snr_db"] + 0.5
    alone = analysis.curve(link, snr_db=[6.5, 6.75], waveform=True, bits=1.5e6, workers=1).table
    assert alone["measured_ber"][:2].tolist() == found.table["measured_ber"][:2].tolist()


def test_a_search_for_subcarriers_has_no_ebn0_threshold():
    fixed = {"base": "ss-fbmc", "scheme": "16qam-1/2"}
    systems = [fixed, fixed | {"name": "filled", "allocator": "water-filling"}]
    link = load_link("three-tacans", {"systems": systems, "interferers": []})
    found = analysis.curve(link, snr_db=np.r_[-5.5, np.arange(-4.5, 13, 0.5)])
    assert found.thresholds["ebn0_db"].tolist() == pytest.approx([np.nan, 4.8], 0.05, nan_ok=True)
    assert "Go by the SNR" in " ".join(found.notes)


def test_ebn0_is_refused_where_the_rate_follows_the_level_and_the_cure_works():
    searching = {"base": "ss-fbmc", "scheme": "16qam-1/2"}
    systems = [searching, "ldacs-bonded", {"base": "ldacs", "max_boost_db": 3}]
    changes = {"systems": systems, "direction": "reverse", "interferers": []}
    with pytest.raises(InputError, match="ss-fbmc, ldacs-bonded, ldacs") as refusal:
        analysis.curve(load_link("three-tacans", changes), ebn0_db=[3, 6])
    changes |= dict(map(parse_assignment, re.findall(r"--set (\S+)", str(refusal.value))))
    table = analysis.curve(load_link("three-tacans", changes), ebn0_db=[3, 6]).table
    assert table["ebn0_db"].tolist() == pytest.approx([3, 6] * 3)


def test_link_takes_set_and_a_bundled_name(skygap):
    before, after = (
        skygap("link", "three-tacans", *more)[1]
        for more in ([], ["--set", "systems.*.scheme=qpsk-1/2"])
    )
    assert "16qam-1/2" in before
    assert after.count("qpsk-1/2") == 3
    assert "link file" in skygap("run", "three-tacans")[2]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("--snr 9:0:1", "FROM:TO:STEP"),
        ("--snr 0:9:0", "FROM:TO:STEP"),
        ("--snr 0:1:2:3", "FROM:TO:STEP"),
        ("--snr 0:nan:1", "FROM:TO:STEP"),
        ("--snr 0:1 --ebn0 0:1", "not both"),
        ("--snr 0:1 --workers 2", "needs --waveform"),
        ("--ebn0 0:9:1 --set systems=[ldacs]", "fix the scheme"),
        ("--set interferers.0.peak=3", "Did you mean peak_dbm"),
    ],
)
def test_bad_input(skygap, tmp_path, arguments, told):
    status, _, err = skygap("curve", "three-tacans", *arguments.split(), "-o", "out")
    assert status == 2
    assert told in err
    assert not (tmp_path / "out").exists()
