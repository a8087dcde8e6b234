"""The waveform simulation against theory and against exact results."""

import itertools

import numpy as np
import pytest
from scipy.signal import welch
from scipy.special import erfc
from scipy.stats import kstest

from skygap.phy import Choice, Interferer, Link, Links, Pulse, Stop, measure, predict, preset
from skygap.phy.air_interface.numerology import FbmcNumerology, shaped_grid
from skygap.phy.channel.fading import AIRPORT, TERMINAL, dispersion_noise
from skygap.phy.modem.channel import Multipath, white_noise
from skygap.phy.modem.interference import add_train, arrivals
from skygap.phy.modem.receiver import Receiver
from skygap.phy.modem.tally import Tally
from skygap.phy.receiver.filters import filter_response
from skygap.phy.waveforms.multicarrier import FbmcModem
from skygap.scenarios.settings.link_file import LinkFile

BASES = ["paper-ss-fbmc", "paper-ss-ofdm", "paper-ldacs"]
TEXTBOOK = {  # the SNR tried; the symbol's energy over d²; weights of Q(d), Q(3d) and so on
    "qpsk": (6.0, 2, [1]),
    "16qam": (30.0, 10, np.array([3, 2, -1]) / 4),
    "64qam": (120.0, 42, np.array([7, 6, -1, 0, 1, 0, -1]) / 12),
}
AWGN_CASES = list(itertools.product(BASES, TEXTBOOK, [1, 2, 4]))


def random_cells(grid, symbols=200):
    return white_noise(np.random.default_rng(1), symbols * grid.size, 1).reshape(symbols, -1)


def error_db(modem, slots, cells):
    error = modem.axes(slots).view(np.complex64)[..., 0] - cells
    return 10 * np.log10(np.mean(np.abs(error[12:-12]) ** 2, axis=0))


@pytest.mark.parametrize(("base", "scheme", "oversampling"), AWGN_CASES)
def test_on_the_awgn_curve_at_99_percent_for_the_family(base, scheme, oversampling):
    snr, energy, weights = TEXTBOOK[scheme]
    theory = sum(w * erfc((2 * i + 1) * np.sqrt(snr / energy)) / 2 for i, w in enumerate(weights))
    choice = Choice.flat(preset(base, scheme=scheme))
    grid = choice.system.grid
    rng = np.random.default_rng(AWGN_CASES.index((base, scheme, oversampling)))
    rate_hz = oversampling * grid.fft_size * grid.spacing_hz
    counted = measure(choice, Link(snr * grid.size * grid.spacing_hz, 1), rng, Stop(2e6), rate_hz)
    low, high = counted.bits.interval(1 - 0.01 / len(AWGN_CASES))
    assert low < theory < high < 1.1 * low


@pytest.mark.parametrize("kind", [np.random.MT19937, np.random.Philox, np.random.SFC64])
def test_any_generator_gives_the_textbook_rate(kind):
    choice = Choice.flat(preset("paper-ldacs", scheme="qpsk"))
    link = Link(6.0 * choice.system.grid.size * choice.system.grid.spacing_hz, 1)
    counted = measure(choice, link, np.random.Generator(kind(0)), Stop(1e6))
    assert counted.bits.rate == pytest.approx(erfc(np.sqrt(3)) / 2, rel=0.05)


@pytest.mark.parametrize(("overlap", "limit_db"), [(4, -60), (3, -40), (2, -25)])
@pytest.mark.parametrize(("subcarriers", "rate_hz"), [(16, 1e6), (128, 1e6), (128, 2.5e6)])
def test_fbmc_back_to_back(overlap, limit_db, subcarriers, rate_hz):
    grid = FbmcNumerology(*shaped_grid(subcarriers), overlap)
    modem, cells = FbmcModem(grid, rate_hz), random_cells(grid)
    assert error_db(modem, modem.demodulate(modem.modulate(cells)), cells).max() < limit_db


@pytest.mark.parametrize("base", BASES[1:])
def test_a_sharp_filter_costs_ofdm_what_the_abstraction_says(base):
    system = preset(base, receive_filter="allocation", filter_transition_khz=10.0)
    grid, own = system.grid, filter_response(system.grid, system.radio.passband())
    modem, cells = system.radio.waveform.modem(2.5e6), random_cells(grid, 3000)
    receiver = Receiver(system.radio, modem, np.ones(grid.size), [])
    slots = receiver.receive(modem.modulate(cells)).slots
    measured_db = error_db(modem, slots / np.sqrt(own.signal_gain, dtype=np.float32), cells)
    assert measured_db[0] > -35
    assert measured_db == pytest.approx(10 * np.log10(own.leakage.sum(axis=0)), abs=0.7)


def equation_6(f):
    return (
        8 * np.pi / 4.5e11 * np.exp(-4 * np.pi**2 * f**2 / 4.5e11) * np.cos(np.pi * f * 12e-6) ** 2
    )


def equation_8(f):
    return (5e-6 * np.sinc(5e-6 * f)) ** 2


@pytest.mark.parametrize(
    ("pulse", "density"), [(Pulse(5e5), equation_6), (Pulse.rectangular(5e5), equation_8)]
)
def test_a_pulse_train_has_the_papers_psd_times_the_rate(pulse, density):
    samples = np.zeros(4_000_000, np.complex64)
    rng = np.random.default_rng(2)
    add_train(samples, rng, pulse, 2.5e6, *arrivals(rng, [(pulse, 2700)], len(samples), 2.5e6), 3.0)
    frequency_hz, psd = welch(samples, 2.5e6, "hann", 4096, detrend=False, return_onesided=False)
    expected = 3.0 * 2700 * density(frequency_hz - 5e5)
    compared = (np.abs(frequency_hz) < 1e6) & (expected > 1e-3 * expected.max())
    assert psd[compared] == pytest.approx(expected[compared], rel=0.15, abs=0)
    assert psd[compared].sum() == pytest.approx(expected[compared].sum(), rel=0.04, abs=0)


def test_the_modems_match_the_reference_links(reference_links):
    for n, case in enumerate(reference_links):
        settings = LinkFile.model_validate(case["link"])
        links = Links.of([settings.link()])
        for system in settings.systems:
            choice = predict(system, links).choice(system, links)
            counted = measure(choice, links[0], np.random.default_rng(n), Stop(3e6))
            low, high = counted.bits.interval(1 - 0.01 / 27)
            assert low < case["expected"][system.name]["ber_uncoded"] < high, (
                case["name"],
                system.name,
            )


def test_noise_is_gaussian():
    noise = white_noise(np.random.default_rng(3), 200_000, 2.0)
    assert kstest(noise.view(np.float32), "norm").pvalue > 0.01


@pytest.mark.parametrize("fading", [TERMINAL, AIRPORT])
@pytest.mark.parametrize("base", BASES)
def test_fading_has_its_power_and_its_predicted_self_interference(base, fading):
    grid, rng = preset(base).grid, np.random.default_rng(4)
    modem, cells = preset(base).radio.waveform.modem(2.5e6), random_cells(grid, 400)
    sent, powers, errors = modem.modulate(cells), [], []
    for _ in range(12):
        channel = Multipath.draw(rng, fading, len(sent), 2.5e6)
        slots = modem.demodulate(channel.apply(sent))
        gain = channel.response(modem.centres(len(slots)), grid.frequencies_hz)
        powers.append(np.mean(np.abs(gain) ** 2))
        errors.append(np.mean(np.abs(slots - gain * modem.demodulate(sent))[9:-9] ** 2))
    assert np.mean(powers) == pytest.approx(1, rel=0.15)
    assert np.mean(errors) == pytest.approx(dispersion_noise(grid, fading), rel=0.5)


def test_intervals_cover_bursty_errors():
    rng = np.random.default_rng(5)
    bursts = [rng.poisson(30 * rng.poisson(0.1, 200)) for _ in range(400)]
    intervals = [Tally(10_000, 100).plus(each).interval() for each in bursts]
    assert np.mean([low < 3e-4 < high for low, high in intervals]) > 0.93


def test_no_errors_give_an_upper_bound():
    counted = measure(
        Choice.flat(preset("paper-ldacs")), Link(1e10, 1), np.random.default_rng(6), Stop(1e5)
    )
    assert counted.bits.errors == 0
    assert counted.bits.interval()[1] > 3 / counted.bits.trials


def test_a_run_stops_on_errors_or_on_width():
    choice, rng = Choice.flat(preset("paper-ldacs")), np.random.default_rng(7)
    link = Link(40 * 500e3, 1, (Interferer(Pulse(5e5), 1e9, 2700),))
    assert 5000 <= measure(choice, link, rng, Stop(1e9, errors=5000)).bits.errors < 6000
    counted = measure(choice, link, rng, Stop(1e9, relative_width=0.05)).bits
    assert 0.04 < np.ptp(counted.interval()) / 2 / counted.rate <= 0.05
