"""Sixteen floats as one SIMD value inside kernels. Numba does not vectorise such short loops.

Lanes are single or double, like the array that they come from. Times a number, they keep their
precision; with lanes of the other precision, the result is double.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .jit import Array

# Sixteen singles fill a cache line, so a neighbour's values cost one miss.
LANES = 16


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Rows of lanes that start on cache lines."""
    size = int(np.prod(shape)) * LANES * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    first = -raw.ctypes.data % 64
    return raw[first : first + size].view(dtype).reshape(*shape, LANES)


class _Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        self.vector = ir.VectorType(
            ir.FloatType() if element == types.float32 else ir.DoubleType(), LANES
        )
        super().__init__(name=f"Lanes({element})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


_DOUBLE = _Lanes(types.float64)


def _convert(context: Any, builder: Any, value: Any, given: Any, wanted: _Lanes) -> Any:
    """Lanes of the other precision, or a number in every lane."""
    if given == wanted:
        return value
    if isinstance(given, _Lanes):
        return (builder.fpext if wanted == _DOUBLE else builder.fptrunc)(value, wanted.vector)
    number = context.cast(builder, value, given, wanted.element)
    first = builder.insert_element(wanted.vector(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _row_pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.gep(builder.bitcast(data, _Lanes(array.dtype).vector.as_pointer()), [row])


@intrinsic
def load(_context: Any, array: Any, row: Any) -> Any:
    """Row `row` of a contiguous array, taken as rows of sixteen."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, arguments), align=4)

    return _Lanes(array.dtype)(array, row), generate


@intrinsic
def store(_context: Any, array: Any, row: Any, value: Any) -> Any:
    """Write that row, in the array's precision. `value` may be a number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _convert(context, builder, arguments[2], value, _Lanes(array.dtype))
        builder.store(lanes, _row_pointer(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, row, value), generate


@intrinsic
def wide(_context: Any, value: Any) -> Any:
    """Lanes, or a number, as double lanes."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _convert(context, builder, arguments[0], value, _DOUBLE)

    return _DOUBLE(value), generate


@intrinsic
def zero_like(_context: Any, array: Any) -> Any:
    """Zeros in the array's precision."""
    lanes = _Lanes(array.dtype)
    return lanes(array), lambda *_: lanes.vector(None)


@intrinsic
def total(_context: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes, index = arguments[0], ir.IntType(32)
        for half in (8, 4, 2, 1):
            turned = ir.VectorType(index, LANES)([(k + half) % LANES for k in range(LANES)])
            lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, turned))
        return builder.extract_element(lanes, index(0))

    return value.element(value), generate


def _result(left: Any, right: Any) -> _Lanes | None:
    kinds = {kind for kind in (left, right) if isinstance(kind, _Lanes)}
    return _DOUBLE if len(kinds) > 1 else next(iter(kinds), None)


def _define(operation: Any, instruction: str) -> None:
    """By Numba's low-level interface, since each `overload` would be a compilation of its own."""

    @type_callable(operation)
    def _type(_context: Any) -> Any:
        return lambda left, right: _result(left, right)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        operands = [_convert(context, builder, *pair, signature.return_type) for pair in pairs]
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for kinds in [(_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)]:
        lower_builtin(operation, *kinds)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
