"""The level for a PER of 10 %, under fading and on wide links that no calibration saw."""

import json

import numpy as np
import pytest
from calibration_data import flown_link
from coded_links import random_link
from emitter_links import emitter_link
from scipy.special import ndtri
from thresholds import at_level, predicted_db
from varied_links import varied_wide_link

from skygap.phy import Choice, Interferer, Link, Links, Pulse, Stop, measure, predict, preset
from skygap.phy.abstraction.calibration import LEVER_REACH
from skygap.phy.abstraction.coded import networks
from skygap.phy.abstraction.coded.block_deficit import block_deficit
from skygap.phy.abstraction.coded.channel_ber import BER_INPUTS
from skygap.phy.abstraction.coded.features import WIDE_FEATURES, features
from skygap.phy.abstraction.interference import split_interference
from skygap.phy.abstraction.trust import Doubt
from skygap.phy.measurement import predict_choice

NOISE_W_PER_HZ = 1 / 500e3


@pytest.fixture
def without(monkeypatch, tmp_path):
    """Takes away the networks whose names begin so."""

    def take_away(start):
        entries = json.loads(networks.SHIPPED.read_text())
        kept = {name: each for name, each in entries.items() if not name.startswith(start)}
        (path := tmp_path / f"without-{start}.json").write_text(json.dumps(kept))
        monkeypatch.setattr(networks, "source", path)

    return take_away


def measured_per(choice, link, packets, seed=0):
    stop = Stop(packets * choice.scheme.packet_symbols * choice.scheme.bits)
    return measure(choice, link, np.random.default_rng(seed), stop).packets


@pytest.mark.parametrize(
    ("links", "seed"), [(each, 2000 + n) for each in ("fading", "reverse-fading") for n in range(6)]
)
def test_under_fading_it_is_within_half_a_db_or_not_trusted(links, seed):
    choice, link = random_link(links, seed)
    level_db = predicted_db(choice, link, 0.1)
    if np.isinf(level_db):
        assert measured_per(choice, at_level(link, 45), 300).interval(0.99)[1] > 0.1
        return
    is_trusted = predict_choice(choice, at_level(link, level_db)).trusted[0]
    within_db, packets = 0.5 if is_trusted else 2, 300 if links == "fading" else 2000
    below, above = (
        measured_per(choice, at_level(link, level_db + side * within_db), packets, seed)
        for side in (-1, 1)
    )
    assert below.interval(0.99)[1] > 0.1 > above.interval(0.99)[0]


def z_errors(points):
    predicted = [predict_choice(choice, link).per[0] for choice, link, _ in points]
    return ndtri(np.clip(predicted, 1e-6, 1 - 1e-6)) - ndtri([per for *_, per in points])


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def drawn_forward(n):
    return varied_wide_link([77, n], "forward")


def flown_in_reverse_under_masks(n):
    return flown_link([0, 77, n], "reverse", wide=True, masked=True)


@pytest.mark.parametrize(
    ("draw", "packets", "most_z"),
    [(drawn_forward, 300, 0.45), (flown_in_reverse_under_masks, 1500, 0.1)],
)
def test_wide_links_are_near_their_thresholds_and_would_not_be_without_the_networks(
    draw, packets, most_z, without
):
    points = []
    for n in range(16):
        choice, link = draw(n)
        if np.isfinite(level_db := predicted_db(choice, link, 0.2)):
            link = at_level(link, level_db)
            per = measured_per(choice, link, packets).rate
            points.append((choice, link, np.clip(per, 0.5 / packets, 1 - 0.5 / packets)))
    assert len(points) >= 10
    assert rms(z_errors(points)) < most_z
    for names in ("wide", ""):
        without(names)
        assert rms(z_errors(points)) > most_z


@pytest.mark.parametrize("base", ["ldacs", "ss-ofdm", "ss-fbmc"])
def test_the_physics_alone_has_the_tail_of_a_tile_in_rayleigh_fading(base, without):
    without("")
    choice = Choice.flat(preset(base, scheme="qpsk-2/3", blanking="off").towards("reverse"))
    link = Link(1.0, NOISE_W_PER_HZ, (), "airport")
    link = at_level(link, predicted_db(choice, link, 0.02))
    assert 0.01 < measured_per(choice, link, 6000).rate < 0.04


def test_a_link_near_an_error_floor_is_not_trusted_where_its_per_is_at_stake():
    system = preset("ldacs", scheme="64qam-3/4", blanking="off").towards("reverse")
    link = Link(1.0, NOISE_W_PER_HZ, (), "en-route")
    at_target_db = predicted_db(Choice.flat(system), link, 0.01)
    predicted = predict(system, Links.of([at_level(link, each) for each in (18, at_target_db, 60)]))
    assert list(predicted.doubt) == [Doubt.NONE, Doubt.ERROR_FLOOR, Doubt.NONE]


def test_ldacs_under_a_jammed_band_does_better_than_is_predicted_and_says_so():
    choice, link = emitter_link("judging", "steady", 11)
    link = at_level(link, predicted_db(choice, link, 0.5))
    assert predict_choice(choice, link).doubt[0] == Doubt.JAMMED_LDACS
    assert measured_per(choice, link, 300).rate < 0.1


def test_the_networks_are_stored_with_the_inputs_that_they_are_given():
    radio = preset("ldacs").radio
    links = Links.of([Link(10.0, NOISE_W_PER_HZ, (Interferer(Pulse(5e5), 1e5, 2700),))])
    deficit = block_deficit(radio, split_interference([radio], links), np.full((1, 50), 0.02))
    described = list(features(radio, deficit, np.zeros(1, int), np.zeros(1, int)))
    entries = json.loads(networks.SHIPPED.read_text())
    assert len(entries) == 8
    for name, entry in entries.items():
        first, outputs = (BER_INPUTS, ["log BER"]) if name.endswith("ber") else (["z"], LEVER_REACH)
        assert entry["inputs"] == [*first, *described, *WIDE_FEATURES * name.startswith("wide")]
        assert entry["outputs"] == list(outputs)
        assert np.shape(entry["layers"][0])[1] == len(entry["inputs"]) + 1
        assert {"by", "at_commit", "starting_from", "links", "points"} <= set(entry["made"])
