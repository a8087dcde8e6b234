import komm
import numpy as np
import pytest
import reedsolo
from scipy.special import erfc

from skygap.phy import Choice, Link, Stop, measure, preset
from skygap.phy.air_interface.schemes import FORWARD, REVERSE
from skygap.phy.coding import convolutional, reed_solomon, viterbi
from skygap.phy.coding.chain import Codec, helical_positions, randomiser
from skygap.phy.modem import qam
from skygap.phy.rates import net_rate_bps

each_scheme = pytest.mark.parametrize("scheme", FORWARD, ids=lambda each: each.name)


def komm_code(bits):
    # komm puts the newest input in a generator's lowest bit: 171 and 133, mirrored.
    return komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([[0o117, 0o155]]), bits, "zero-termination"
    )


def test_the_encoder_agrees_with_komm():
    bits = np.random.default_rng(1).integers(0, 2, (3, 200), np.uint8)
    np.testing.assert_array_equal(convolutional.encode(bits), komm_code(200).encode(bits))


@pytest.mark.parametrize("rate", ["1/2", "2/3", "3/4"])
def test_viterbi_finds_a_path_as_likely_as_komms(rate):
    rng = np.random.default_rng(2)
    bits = rng.integers(0, 2, (6, 300), np.uint8)
    noisy = 50 * (1 - 2.0 * convolutional.encode(bits) + rng.normal(0, 0.95, (6, 612)))
    soft, kept = np.zeros((6, 612), np.int8), convolutional.kept_positions(rate, 300)
    soft[:, kept] = noisy.clip(-127, 127)[:, kept]
    ours = viterbi.decode(soft)
    theirs = komm.ViterbiDecoder(komm_code(300), input_type="soft").decode(soft.astype(float))
    costs = [
        (convolutional.encode(each.astype(np.uint8)) * soft.astype(int)).sum(axis=1)
        for each in (ours, theirs)
    ]
    np.testing.assert_array_equal(*costs)
    assert (ours != bits).any()


def test_viterbi_does_not_overflow_on_long_saturated_input():
    bits = np.random.default_rng(3).integers(0, 2, (1, 100_000), np.uint8)
    np.testing.assert_array_equal(
        viterbi.decode(np.where(convolutional.encode(bits), -128, 127).astype(np.int8)), bits
    )


def test_the_rate_half_code_lies_just_under_its_union_bound():
    rng, eb_n0 = np.random.default_rng(4), 10**0.35
    bit_errors_by_distance = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433, 20: 502690}
    bound = sum(
        count * erfc(np.sqrt(d * eb_n0 / 2)) / 2 for d, count in bit_errors_by_distance.items()
    )
    bits = rng.integers(0, 2, (1000, 10_000), np.uint8)
    noisy = rng.standard_normal((1000, 20_012), np.float32) / np.float32(np.sqrt(eb_n0))
    noisy += 1 - 2 * convolutional.encode(bits).astype(np.float32)
    ber = np.mean(viterbi.decode(np.rint(32 * noisy).clip(-127, 127).astype(np.int8)) != bits)
    assert 0.6 * bound < ber < 1.1 * bound


@each_scheme
def test_reed_solomon_agrees_with_reedsolo(scheme):
    rng, code = np.random.default_rng(5), scheme.code
    parity = code.word_bytes - code.data_bytes
    theirs = reedsolo.RSCodec(parity, fcr=1, prim=0x11D)
    data = rng.integers(0, 256, (parity, code.data_bytes), np.uint8)
    words = reed_solomon.encode(data, parity)
    assert [bytes(word) for word in words] == [theirs.encode(bytes(row)) for row in data]
    for count, word in enumerate(words):
        word[rng.choice(len(word), count, replace=False)] ^= rng.integers(1, 256, count, np.uint8)
    decoded, failed = reed_solomon.decode(words, parity)
    assert list(failed) == [count > parity // 2 for count in range(parity)]
    for word, ours, lost in zip(words, decoded, failed, strict=True):
        if lost:
            with pytest.raises(reedsolo.ReedSolomonError):
                theirs.decode(bytes(word))
        else:
            assert bytes(ours) == theirs.decode(bytes(word))[0]


def test_the_randomiser_has_the_longest_period():
    bits = np.unpackbits(randomiser(4200))
    assert "".join(map(str, bits[:15])) == "101111110000001"
    assert bits[:32767].sum() == 2**14
    np.testing.assert_array_equal(bits[32767:32867], bits[:100])


@pytest.mark.parametrize("columns", [74, 148, 222])
def test_the_helical_interleaver_is_a_permutation(columns):
    assert sorted(helical_positions(132, columns)) == list(range(132 * columns))


@each_scheme
def test_the_chain_survives_the_loss_of_a_whole_symbol(scheme):
    codec = Codec(scheme)
    payload = np.random.default_rng(6).integers(0, 256, (2, *codec.payload_shape), np.uint8)
    soft = 100 - 200 * codec.encode(payload).astype(int)
    soft[:, 1000 : 1000 + 50 * scheme.bits] *= -1
    np.testing.assert_array_equal(codec.decode(soft.astype(np.int8)), payload)


@pytest.mark.parametrize("bits", [2, 4, 6])
def test_soft_bits_are_max_log(bits):
    values, sinr = np.linspace(-1.5, 1.5, 301, dtype=np.float32), np.float32(6)
    distance = sinr * (values[:, None] - qam.levels(bits)) ** 2
    soft = qam.soft_bits(values, np.full(301, sinr), bits)
    for bit in range(bits // 2):
        is_one = np.arange(2 ** (bits // 2)) >> (bits // 2 - 1 - bit) & 1 == 1
        ratio = distance[:, is_one].min(axis=1) - distance[:, ~is_one].min(axis=1)
        assert soft[:, bit] == pytest.approx(np.clip(12.7 * ratio, -127, 127), abs=0.51)


def test_the_ldacs_frame_has_its_published_counts():
    layout = preset("ldacs").radio.frame()
    assert (layout.is_pilot.sum(), len(layout.data_order)) == (158, 2442)
    assert list(np.count_nonzero(layout.known[:2], axis=1)) == [12, 24]
    tiles = preset("ldacs", grant_rows=1).towards("reverse").radio.frame()
    assert (tiles.is_pilot.sum(), len(tiles.data_order)) == (2 * 12, 2 * 134)
    assert (tiles.data_order[:134] % 50 < 25).all()


@pytest.mark.parametrize(
    ("tiles", "slowest", "fastest"), [(118, 220.3, 1038.4), (158, 294.9, 1390.4)]
)
def test_the_reverse_link_has_its_published_rates(tiles, slowest, fastest):
    system = preset("ldacs", data_tiles=tiles).towards("reverse")
    rates = [
        net_rate_bps(system.radio, each, np.array(50)) / 1e3 for each in (REVERSE[0], REVERSE[-1])
    ]
    assert rates == pytest.approx([slowest, fastest], abs=0.05)


@pytest.mark.parametrize("base", ["ldacs", "ss-fbmc", "ss-ofdm"])
@pytest.mark.parametrize("direction", ["forward", "reverse"])
@each_scheme
def test_every_scheme_is_clean_at_high_snr(base, direction, scheme):
    choice = Choice.flat(preset(base, scheme=scheme.name, blanking="on").towards(direction))
    counted = measure(choice, Link(10**2.6, 1 / 500e3), np.random.default_rng(7), Stop(2e5))
    assert counted.packets.trials >= 36
    assert counted.bits.errors == 0
