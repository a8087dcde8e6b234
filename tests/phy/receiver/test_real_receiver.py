"""A receiver with no genie: its channel estimate, the pulse that it expects, and its front end."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import trapezoid

from skygap import phy
from skygap.phy.abstraction.coded.fading_statistics import block_fading
from skygap.phy.channel.fading import EN_ROUTE, PHASES
from skygap.phy.channel.pulses import band_energy_s
from skygap.phy.measurement import predict_choice
from skygap.phy.modem.channel import Multipath, white_noise
from skygap.phy.receiver.channel_estimation import Estimator, places


def link(snr_db, *sources, phase="static"):
    return phy.Link(10 ** (snr_db / 10), 1 / 500e3, sources, phase)


def both(system, case, packets=600):
    """The predicted PER, and the tally of the modems."""
    choice = phy.Choice.flat(system)
    stop = phy.Stop(packets * choice.scheme.packet_symbols * choice.scheme.bits)
    counted = phy.measure(choice, case, np.random.default_rng(1), stop)
    return predict_choice(choice, case).per[0], counted.packets


@pytest.mark.parametrize("spectrum", ["jakes", "narrow"])
@pytest.mark.parametrize("base", ["ldacs", "ss-ofdm"])
def test_the_estimators_error_is_what_the_algebra_says(base, spectrum):
    system = phy.preset(base, en_route={"spectrum": spectrum}).towards("reverse")
    frame, grid, rng = system.radio.frame(), system.grid, np.random.default_rng(1)
    wiener, errors = Estimator(frame, system.en_route), []
    at = np.rint(np.arange(len(frame.known)) * grid.symbol_s * 10e6).astype(int)
    for _ in range(150):
        true = Multipath.draw(rng, system.en_route, at[-1] + 1, 10e6).response(
            at, grid.frequencies_hz
        )
        seen = true[frame.is_pilot] + white_noise(rng, len(wiener.pilots), 0.01)
        gains = wiener.gains(seen[None], np.full((1, len(seen)), 0.01))
        errors.append(np.abs(gains - true).ravel()[places(frame, frame.data_order)] ** 2)
    predicted = block_fading(
        system.resolved.setups[PHASES.index("en-route")].radio,
        np.array([grid.size]),
        np.array([100.0]),
    )
    assert np.mean(errors) == pytest.approx(predicted.error[0], rel=0.12)
    by_block = np.reshape(errors, (150, -1))[:, : 8 * 134].reshape(-1, 134).mean(axis=1)
    assert by_block.var() / by_block.mean() ** 2 == pytest.approx(
        predicted.error_likeness[0], rel=0.4
    )


def test_the_estimator_does_not_know_the_delays():
    """It expects the far echo anywhere up to the last delay."""
    apart_hz = np.array([1 / 15e-6])
    true, expected = (EN_ROUTE.covariance(np.zeros(1), apart_hz, each) for each in (False, True))
    assert abs(true.item()) / EN_ROUTE.scattered == pytest.approx(1, abs=0.01)
    assert abs(expected.item()) / EN_ROUTE.scattered < 0.8


@pytest.mark.parametrize(("rows", "floor"), [(1, True), (4, False)])
def test_a_grant_of_one_row_has_an_error_floor_and_is_not_trusted(rows, floor):
    system = phy.preset("ldacs", scheme="16qam-2/3", grant_rows=rows, blanking="off")
    system, case = system.towards("reverse"), link(25, phase="en-route")
    predicted, counted = both(system, case, 12_000)
    assert (counted.rate > 1e-3) == floor
    assert phy.predict(system, phy.Links.of([case])).trusted[0] != floor
    assert floor or predicted < 1e-3


def test_the_measured_pulse_leaks_as_the_recording_does():
    pulse = phy.Pulse(0.0).with_skirts("measured")
    below, whole, above = band_energy_s(pulse, (-500e3, 0.0, 500e3), 500e3)
    assert 10 * np.log10([below / whole, above / whole]) == pytest.approx([-27, -22], abs=1.5)
    frequency_hz = np.linspace(-8e6, 8e6, 8001)
    peak = trapezoid(replace(pulse, spacing_s=0).spectrum(frequency_hz), frequency_hz)
    assert peak == pytest.approx(1, rel=1e-3)


def test_a_pulse_that_is_not_the_nominal_one_is_weighted_worse():
    system = phy.preset("ldacs", scheme="16qam-1/2", blanking="off")
    assert phy.Pulse(480e3, width_s=3e-6, error_hz=-20e3).nominal == phy.Pulse(500e3)
    pers = []
    for width_s, nearer_hz in ((3.5e-6, 0), (3e-6, 20e3)):
        above = phy.Pulse(500e3 - nearer_hz, width_s=width_s, error_hz=-nearer_hz)
        below = phy.Pulse(nearer_hz - 500e3, width_s=width_s, error_hz=nearer_hz)
        tacans = phy.Interferer(above, 1e6, 3600), phy.Interferer(below, 2.5e5, 3600)
        predicted, counted = both(system, link(16, *tacans), 300)
        pers.append((predicted, counted.rate))
    assert max(pers[0]) < 0.01
    assert min(pers[1]) > 0.1


@pytest.mark.parametrize("base", ["ldacs", "ss-fbmc"])
def test_gaps_cost_what_the_abstraction_says(base):
    gaps = phy.Interferer(phy.Pulse.gap(45e-6), 0, 1000)
    system = phy.preset(base, scheme="16qam-2/3", blanking="off")
    assert both(system, link(10.6), 100)[1].errors == 0
    predicted, counted = both(system, link(10.6, gaps))
    assert counted.rate > 0.03
    assert 0.5 < predicted / counted.rate < 2


def test_saturation_costs_by_its_recovery_time():
    case = phy.Link(3e-13, 4e-21, (phy.Interferer(phy.Pulse(2.5e6), 1e-3, 2700),))
    system = phy.preset("ldacs", scheme="16qam-2/3", blanking="off", skirts=False)
    linear, quick, slow = (
        both(each, case, 120)
        for each in (
            system,
            system.changed(saturation_dbm=-25, recovery_us=0),
            system.changed(saturation_dbm=-25, recovery_us=200),
        )
    )
    assert linear[1].errors == 0
    assert quick[1].rate < slow[1].rate
    assert min(slow[0], slow[1].rate) > 0.9


def test_target_ber_holds_in_the_modems():
    system = phy.preset("ldacs").towards("reverse")
    links = phy.Links.of([link(snr_db, phase="en-route") for snr_db in np.arange(10, 22, 0.25)])
    plain, strict = (phy.predict(each, links) for each in (system, system.changed(target_ber=1e-6)))
    assert (strict.ber <= 1e-6).all()
    assert (strict.throughput_bps < plain.throughput_bps).mean() > 0.5
    row, rng = plain.ber.argmax(), np.random.default_rng(1)
    loose, tight = (
        phy.measure(each.choice(system, links, row), links[row], rng, phy.Stop(4e6)).bits
        for each in (plain, strict)
    )
    assert 0.4 < loose.rate / plain.ber[row] < 2.5
    assert tight.rate < 2e-5 < loose.rate
