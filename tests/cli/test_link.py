import json

import pandas as pd
import pytest


def test_reference_links(skygap, tmp_path, reference_links):
    for case in reference_links:
        (tmp_path / "link.json").write_text(json.dumps(case["link"]))
        status, out, _ = skygap("link", "link.json", "--json")
        assert status == 0
        for name, exact in case["expected"].items():
            ours = json.loads(out)[name]
            assert ours["active_subcarriers"] == exact["active_subcarriers"]
            assert ours["capacity_bps"] == pytest.approx(exact["capacity_bps"], rel=0.001)
            assert ours["ber_uncoded"] == pytest.approx(exact["ber_uncoded"], rel=0.02)


def test_an_outage_has_null_error_rates(skygap, tmp_path):
    (tmp_path / "link.yaml").write_text(
        "signal_dbm: -100\nnoise_dbm_per_hz: -174\nsystems: [paper-ss-fbmc]\n"
        "interferers: [{offset_khz: 0, peak_dbm: 0}]"
    )
    result = json.loads(skygap("link", "link.yaml", "--json")[1])["paper-ss-fbmc"]
    assert (result["ber_uncoded"], result["per"], result["throughput_bps"]) == (None, None, 0)
    assert "no link" in skygap("link", "link.yaml")[1]


def test_the_waveform_is_measured_beside_the_prediction(skygap, tmp_path):
    (tmp_path / "link.yaml").write_text(
        "signal_dbm: -100\nnoise_dbm_per_hz: -174\nsystems: [ldacs, paper-ss-ofdm]\n"
        "interferers: [{offset_khz: 500, peak_dbm: -70}]"
    )
    results = json.loads(skygap("link", "link.yaml", "--waveform", "--bits", "1e6", "--json")[1])
    for each in results.values():
        measured = each["measured"]
        assert measured["bits"] >= 1e6
        assert measured["ber_uncoded"] == measured["bit_errors"] / measured["bits"]
        assert measured["ber_uncoded"] == pytest.approx(each["ber_uncoded"], rel=0.1)
    assert results["ldacs"]["measured"]["per"] is None
    assert results["ldacs"]["measured"]["per_interval"][1] > 0
    assert "Measured" in skygap("link", "link.yaml", "--waveform", "--bits", "1e4")[1]


def test_the_paper_is_reproduced(skygap, tmp_path):
    assert skygap("paper", "--quick", "-o", "out")[0] == 0
    assert len(list((tmp_path / "out").glob("*.png"))) == 9
    table = pd.read_csv(tmp_path / "out/numbers.csv")
    assert list(table.columns) == ["quantity", "paper", "ours"]
    fitted = table[table["quantity"].str.contains("with the fitted|equation .5|625 kHz")]
    assert list(fitted["ours"]) == pytest.approx(list(fitted["paper"]), rel=0.005)
    assert list(fitted["paper"]) == [0.22018, 62, 14, 6.42, 6.04]
