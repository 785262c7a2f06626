"""Sixteen float32 values as one number, for stencils that the compiler will not vectorise itself.

LLVM splits them to fit whatever registers the processor has. Nothing here checks bounds.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

Single = NDArray[np.float32]
WIDTH = 16
_TINY = 1e-18
_LLVM = ir.VectorType(ir.FloatType(), WIDTH)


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
        first = builder.insert_element(_LLVM(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _VECTOR(types.float32), generate


@intrinsic  # type: ignore[untyped-decorator]
def flushed(_context: Any, _value: Any) -> Any:
    """Zero where tiny: ahead of a wavefront, values would otherwise fall to slow denormals."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        integers = ir.VectorType(ir.IntType(32), WIDTH)
        size = builder.and_(builder.bitcast(arguments[0], integers), integers([2**31 - 1] * WIDTH))
        tiny = builder.fcmp_ordered("<", builder.bitcast(size, _LLVM), _LLVM([_TINY] * WIDTH))
        return builder.select(tiny, _LLVM(None), arguments[0])

    return _VECTOR(_VECTOR), generate


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic  # type: ignore[untyped-decorator]
    def apply(_context: Any, _left: Any, _right: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return _VECTOR(_VECTOR, _VECTOR), generate

    @overload(symbol, inline="always")  # type: ignore[untyped-decorator]
    def _for_vectors(left, right):  # type: ignore[no-untyped-def]  # numba compares annotations
        if left == right == _VECTOR:
            return lambda left, right: apply(left, right)
        return None


for _symbol, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _define(_symbol, _name)
