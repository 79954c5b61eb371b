"""Standard normal numbers by Box and Muller's method, in a loop that the compiler vectorises."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..runtime.jit import Array, inline, phase, unsigned

# The constants of Steele, Lea and Flood's SplitMix64, which hashes a counter.
_GOLDEN = unsigned(0x9E3779B97F4A7C15)
_FIRST, _SECOND = unsigned(0xBF58476D1CE4E5B9), unsigned(0x94D049BB133111EB)
_single: Any = np.float32
_word: Any = np.int32
_ROOT_HALF_BITS = 0x3F3504F3


@intrinsic
def _recast(_context: Any, value: Any) -> Any:
    """The bits of a single as an integer, or the reverse."""
    result = types.int32 if value == types.float32 else types.float32

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(result))

    return result(value), generate


@inline
def _hash(counter: int) -> int:
    bits = (counter ^ (counter >> unsigned(30))) * _FIRST
    bits = (bits ^ (bits >> unsigned(27))) * _SECOND
    return bits ^ (bits >> unsigned(31))


@inline
def _logarithm(value: float) -> float:
    """With value = 2^k f and f near 1, ln f is the series of 2 artanh((f - 1) / (f + 1))."""
    power = _word((_recast(value) - _ROOT_HALF_BITS) >> 23)
    fraction = _recast(_word(_recast(value) - (power << 23)))
    ratio = (fraction - _single(1)) / (fraction + _single(1))
    square = ratio * ratio
    series = _single(2 / 5) + square * (_single(2 / 7) + square * _single(2 / 9))
    series = _single(2) + square * (_single(2 / 3) + square * series)
    return _single(power) * _single(math.log(2)) + ratio * series


@inline
def _sine(angle: float) -> float:
    """For angles of at most a right one."""
    square = angle * angle
    series = _single(1 / 362880) + square * (
        _single(-1 / 39916800) + square * _single(1 / 6227020800)
    )
    series = _single(1 / 120) + square * (_single(-1 / 5040) + square * series)
    return angle + angle * square * (_single(-1 / 6) + square * series)


@phase
def fill_normals(key: int, number: int, out: Array) -> None:
    """Batch `number` of the stream `key`. Each hash gives 39 bits to the radius, 24 to an angle on
    the right half of the circle, and one to the side."""
    half = unsigned(len(out) // 2)
    first = key + unsigned(number) * half * _GOLDEN
    for k in range(half):
        bits = _hash(first + k * _GOLDEN)
        coarse, fine = _word(bits >> unsigned(40)), _word((bits >> unsigned(25)) & unsigned(0x7FFF))
        uniform = (_single(coarse) + (_single(fine) + _single(0.5)) * _single(2**-15)) * _single(
            2**-24
        )
        radius = np.sqrt(abs(_single(2) * _logarithm(uniform)))
        turn = _single(_word((bits >> unsigned(1)) & unsigned(0xFFFFFF)) - _word(0x800000))
        angle = (turn + _single(0.5)) * _single(math.pi / 2**24)
        side = _single(1) - _single(2) * _single(_word(bits & unsigned(1)))
        out[k] = radius * _sine(angle)
        out[half + k] = radius * side * _sine(_single(math.pi / 2) - abs(angle))
