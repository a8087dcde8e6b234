"""Our Viterbi decoder beside libfec and VOLK. Debian has them as libfec0 and libvolk2.5."""

import ctypes
from ctypes.util import find_library

from measure import best_s, show

# isort: split
import numpy as np

from skygap.phy.coding import convolutional, viterbi

BLOCKS, BITS = 500, 4848
rng = np.random.default_rng(1)
bits = rng.integers(0, 2, (BLOCKS, BITS), np.uint8)
coded = convolutional.encode(bits)
soft = (40 * (1 - 2.0 * coded + rng.normal(0, 0.6, coded.shape))).clip(-127, 127).astype(np.int8)
unsigned = (127 - soft.astype(int)).astype(np.uint8)  # the peers take 0 for a sure 0


def address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def aligned(size: int) -> np.ndarray:
    spare = np.zeros(size + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:size]


def libfec_s(path: str) -> float:
    fec = ctypes.CDLL(path)
    fec.create_viterbi27.restype = ctypes.c_void_p
    decoder = ctypes.c_void_p(fec.create_viterbi27(BITS))
    fec.set_viterbi27_polynomial((ctypes.c_int * 2)(0o117, 0o155))
    decoded = np.zeros((BLOCKS, BITS // 8), np.uint8)

    def work() -> None:
        for block, out in zip(unsigned, decoded, strict=True):
            fec.init_viterbi27(decoder, 0)
            fec.update_viterbi27_blk(decoder, address(block), BITS + 6)
            fec.chainback_viterbi27(decoder, address(out), BITS, 0)

    seconds = best_s(work)
    assert np.mean(np.unpackbits(decoded, axis=1) != bits) < 1e-3
    return seconds


def volk_s(path: str) -> float:
    """Its add-compare-select kernel alone: with no traceback, this flatters VOLK."""
    pointer = ctypes.c_void_p.in_dll(ctypes.CDLL(path), "volk_8u_x4_conv_k7_r2_8u")
    new, old, branches, choices = aligned(64), aligned(64), aligned(64), aligned(8 * (BITS + 6))
    branches[:] = [
        255 * ((2 * n & taps).bit_count() % 2) for taps in (0o117, 0o155) for n in range(32)
    ]

    def work() -> None:
        kernel = ctypes.CFUNCTYPE(None)(pointer.value)  # the first call swaps in the fastest
        for block in unsigned:
            kernel(
                address(new),
                address(old),
                address(block),
                address(choices),
                BITS,
                6,
                address(branches),
            )

    return best_s(work)


assert np.mean(viterbi.decode(soft) != bits) < 1e-3
ours_s = best_s(lambda: viterbi.decode(soft))
show("Viterbi", f"{bits.size / ours_s / 1e6:.0f} Mbit/s")
for name, library, timer in (("libfec", "fec", libfec_s), ("VOLK, no traceback", "volk", volk_s)):
    if found := find_library(library):
        peer_s = timer(found)
        show(
            f"  {name}",
            f"{bits.size / peer_s / 1e6:.0f} Mbit/s",
            f"ours is {peer_s / ours_s:.1f} times as fast",
        )
    else:
        show(f"  {name}", "not installed")
