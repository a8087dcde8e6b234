import json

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
