"""Soft-decision Viterbi decoding, with all 64 states in vector registers.

numba does not vectorise the shuffle between trellis steps by itself, so the add-compare-select
loop is written in LLVM's portable vector operations. It needs no compiler and no particular CPU.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..arrays import ByteArray
from ..compiling import compiled
from .convolutional import GENERATORS, TAIL_BITS

_HALF = 32  # of the states; a state holds the last six inputs, the newest in its lowest bit
_STEPS = 64  # between normalisations: a metric grows by at most 256 a step, and has 16 bits


def decode(soft: NDArray[np.int8]) -> ByteArray:
    """The likeliest inputs [block, bit] for soft bits [block, 2·(bit + 6)] of `encode`.

    A positive soft bit favours 0, and zero stands for a punctured one.
    """
    return _decode(np.ascontiguousarray(soft, np.int8))


def _signs(generator: int) -> list[int]:
    """+1 where a generator puts out 0 as state n (under 32) takes in a 0, and otherwise -1."""
    taps = int(f"{generator:07b}"[::-1], 2)
    return [1 - 2 * ((2 * state & taps).bit_count() % 2) for state in range(_HALF)]


def _advance_ir(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    metrics, soft, choices = (
        context.make_array(kind)(context, builder, value).data
        for kind, value in zip(signature.args[:3], arguments[:3], strict=True)
    )
    word = ir.IntType(16)
    index = ir.IntType(32)
    vector = ir.VectorType(word, _HALF)

    def shuffle(first: Any, second: Any, lanes: list[int]) -> Any:
        return builder.shuffle_vector(first, second, ir.VectorType(index, _HALF)(lanes))

    def branch(position: Any, generator: int) -> Any:
        value = builder.sext(builder.load(builder.gep(soft, [position])), word)
        spread = shuffle(
            builder.insert_element(vector(None), value, index(0)), vector(None), [0] * _HALF
        )
        return builder.mul(spread, vector(_signs(generator)))

    homes = [
        builder.bitcast(builder.gep(metrics, [index(n)]), vector.as_pointer()) for n in (0, _HALF)
    ]
    halves = [cgutils.alloca_once_value(builder, builder.load(home, align=2)) for home in homes]
    start, stop = arguments[3:]
    with cgutils.for_range(builder, stop, start=start) as loop:
        even = builder.add(loop.index, loop.index)
        positions = even, builder.add(even, even.type(1))
        gain = builder.add(*map(branch, positions, GENERATORS))
        low, high = map(builder.load, halves)
        # Both generators tap the newest and the oldest bit, so flipping either negates the gain.
        rivals = (
            (builder.add(low, gain), builder.sub(high, gain)),
            (builder.sub(low, gain), builder.add(high, gain)),
        )
        survivors = []
        for position, (from_low, from_high) in zip(positions, rivals, strict=True):
            high_wins = builder.icmp_signed(">", from_high, from_low)
            builder.store(builder.bitcast(high_wins, index), builder.gep(choices, [position]))
            survivors.append(builder.select(high_wins, from_high, from_low))
        woven = [state // 2 + _HALF * (state % 2) for state in range(2 * _HALF)]
        builder.store(shuffle(survivors[0], survivors[1], woven[:_HALF]), halves[0])
        builder.store(shuffle(survivors[0], survivors[1], woven[_HALF:]), halves[1])
    for half, home in zip(halves, homes, strict=True):
        builder.store(builder.load(half), home, align=2)
    return context.get_dummy_value()


def _advance_typing(_: Any, metrics: Any, soft: Any, choices: Any, start: Any, stop: Any) -> Any:
    """Take `metrics` through the steps from `start` to `stop`.

    Bit n of choices[2·step + b] is set where state 2n + b was reached from state n + 32.
    """
    return types.void(metrics, soft, choices, types.intp, types.intp), _advance_ir


def _advance_in_numpy(metrics: Any, soft: Any, choices: Any, start: int, stop: int) -> None:
    """The same without the compiler, for NUMBA_DISABLE_JIT=1."""
    signs = np.array([_signs(each) for each in GENERATORS])
    bit = 1 << np.arange(_HALF)
    for step in range(start, stop):
        gain = soft[2 * step : 2 * step + 2].astype(int) @ signs
        low = metrics[:_HALF].copy()
        high = metrics[_HALF:].copy()
        for new, signed in enumerate((gain, -gain)):
            choices[2 * step + new] = bit @ (high - signed > low + signed)
            metrics[new::2] = np.maximum(low + signed, high - signed)


_advance = _advance_in_numpy if config.DISABLE_JIT else intrinsic(_advance_typing)


@compiled
def _decode(soft: NDArray[np.int8]) -> ByteArray:
    steps = soft.shape[1] // 2
    bits = np.empty((len(soft), steps), np.uint8)
    choices = np.empty(2 * steps, np.uint32)
    both = choices.view(np.int64)
    metrics = np.empty(2 * _HALF, np.int16)
    for block in range(len(soft)):
        metrics[:] = -8192
        metrics[0] = 0
        for start in range(0, steps, _STEPS):
            _advance(metrics, soft[block], choices, start, min(start + _STEPS, steps))
            reference = metrics[0]
            for n in range(2 * _HALF):
                metrics[n] -= reference
        state = 0
        for step in range(steps - 1, -1, -1):
            bits[block, step] = state & 1
            from_high = both[step] >> (state >> 1 | (state & 1) << 5) & 1
            state = state >> 1 | int(from_high) << 5
    return bits[:, : steps - TAIL_BITS]
