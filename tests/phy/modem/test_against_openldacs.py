"""The LDACS forward transmitter against blocks that OpenLDACS made from the same payloads."""

import numpy as np
import pytest

from skygap.phy import Choice, Link, preset
from skygap.phy.air_interface.schemes import FORWARD
from skygap.phy.coding.chain import Codec
from skygap.phy.measurement import transmission
from skygap.phy.modem import qam
from skygap.phy.modem.transceiver import Transceiver

SAMPLE_RATE_HZ, FFT_SIZE, SYMBOL_SAMPLES = 625e3, 64, 75
FRAME_SYMBOLS = 54


@pytest.fixture(params=FORWARD, ids=lambda each: each.name)
def block(request, outside):
    name = request.param.name.replace("/", "_")
    with np.load(outside("reference/ldacs/forward_blocks.npz")) as stored:
        arrays = {key: stored[f"{name}.{key}"] for key in ("payload", "coded_bits", "grid")}
    codec = Codec(request.param)
    return arrays | {
        "scheme": request.param,
        "our_bits": codec.encode(arrays["payload"].reshape(1, *codec.payload_shape)),
    }


def test_the_coded_bits_are_the_same(block):
    assert np.array_equal(block["our_bits"][0], block["coded_bits"])


def test_every_cell_on_the_air_is_the_same(block):
    """Our samples are taken apart by a plain FFT, so sync symbols, pilots and guards count too."""
    scheme = block["scheme"]
    link = Link(signal_w=50 * SAMPLE_RATE_HZ / FFT_SIZE, noise_w_per_hz=1)  # cells of unit power
    sent = transmission(Choice.flat(preset("ldacs", scheme=scheme.name)), link)
    sender = Transceiver(sent, link, SAMPLE_RATE_HZ, samples=1)
    samples = sender.transmit(
        np.random.default_rng(0), qam.to_labels(block["our_bits"], scheme.bits)
    )

    symbols = samples.reshape(-1, SYMBOL_SAMPLES)[:, -FFT_SIZE:]
    spare = (len(symbols) - 2 * FRAME_SYMBOLS) // 2
    grid = np.fft.fftshift(np.fft.fft(symbols[spare:-spare]) / FFT_SIZE, axes=1)
    assert np.abs(grid - block["grid"]).max() < 1e-5  # OpenLDACS rounds its sync values


def test_its_cells_are_decoded(block):
    scheme = block["scheme"]
    radio = preset("ldacs").radio
    frames = block["grid"][:, radio.grid.indices + FFT_SIZE // 2].reshape(2, -1)
    axes = np.ascontiguousarray(frames[:, radio.frame().data_order]).view(np.float32)
    soft = qam.soft_bits(axes, np.full_like(axes, 1000), scheme.bits)
    assert np.array_equal(Codec(scheme).decode(soft.reshape(1, -1)).ravel(), block["payload"])


@pytest.mark.parametrize(
    ("bits", "magnitudes"), [(2, [1]), (4, [1, 3]), (6, [3, 1, 5, 7])], ids=["4", "16", "64"]
)
def test_qam_has_its_labels(bits, magnitudes):
    """This holds the labelling where the reference blocks are absent."""
    levels = np.array([*magnitudes, *np.negative(magnitudes)])
    assert qam.levels(bits) == pytest.approx(levels / np.sqrt(2 * np.mean(levels**2)))
    assert qam.decide(qam.levels(bits), bits).tolist() == list(range(len(levels)))
