"""Sixteen float32 values as one number, for loops that the compiler will not vectorise itself.

LLVM splits them to fit whatever registers the processor has. Arithmetic also takes a plain number
on either side. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Single = NDArray[np.float32]
WIDTH = 16
_TINY = 1e-18
_LLVM = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"float32x{WIDTH}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LLVM)


_VECTOR = _VectorType()


def aligned_zeros(*shape: int) -> Single:
    """Starting on a cache line, so that no vector of a row straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + WIDTH, np.float32)
    first = -spare.ctypes.data // spare.itemsize % WIDTH
    return spare[first : first + size].reshape(shape)


def _everywhere(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_LLVM(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _LLVM.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, array: Any, _index: Any) -> Any:
    """From a contiguous array, at a flat index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _VECTOR(array, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, array: Any, _index: Any, _value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _VECTOR), generate


@intrinsic  # type: ignore[untyped-decorator]
def spread(_context: Any, _value: Any) -> Any:
    """One number in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _everywhere(builder, arguments[0])

    return _VECTOR(types.float32), generate


@intrinsic  # type: ignore[untyped-decorator]
def flushed(_context: Any, _value: Any) -> Any:
    """Zero where tiny: ahead of a wavefront, values would otherwise fall to slow denormals."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INTEGERS)
        size = builder.and_(bits, _INTEGERS([2**31 - 1] * WIDTH))
        tiny = builder.fcmp_ordered("<", builder.bitcast(size, _LLVM), _LLVM([_TINY] * WIDTH))
        return builder.select(tiny, _LLVM(None), arguments[0])

    return _VECTOR(_VECTOR), generate


@intrinsic  # type: ignore[untyped-decorator]
def exponent_and_mantissa(_context: Any, _value: Any) -> Any:
    """Of positive numbers: e and m in m * 2**e, with m from 1 to 2."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits, one = builder.bitcast(arguments[0], _INTEGERS), _INTEGERS([127 << 23] * WIDTH)
        exponent = builder.ashr(builder.sub(bits, one), _INTEGERS([23] * WIDTH))
        mantissa = builder.or_(builder.and_(bits, _INTEGERS([2**23 - 1] * WIDTH)), one)
        parts = builder.sitofp(exponent, _LLVM), builder.bitcast(mantissa, _LLVM)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_VECTOR, 2)(_VECTOR), generate


def least(left: Any, right: Any) -> Any:
    """Lane by lane, in a kernel."""
    return np.minimum(left, right)


def _define(symbol: Any, combine: Callable[[Any, Any, Any], Any]) -> None:
    pairs = (_VECTOR, _VECTOR), (types.float64, _VECTOR), (_VECTOR, types.float64)

    @type_callable(symbol)  # type: ignore[untyped-decorator]
    def _typer(_context: Any) -> Any:
        return lambda left, right: _VECTOR if (left, right) in pairs else None

    def generate(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = (
            value
            if kind == _VECTOR
            else _everywhere(builder, builder.fptrunc(value, _LLVM.element))
            for kind, value in zip(signature.args, arguments, strict=True)
        )
        return combine(builder, left, right)

    for pair in pairs:
        lower_builtin(symbol, *pair)(generate)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=("contract",)))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=("contract",)))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=("contract",)))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(least, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
