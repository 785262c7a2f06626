"""Eight complex numbers as one, which stay in registers through a recursion over layers.

They are kept in contiguous arrays of two rows, real and imaginary. Arithmetic also takes a plain
complex or real number on the left. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from sitefx import FloatArray
from sitefx_plugins._jit import stencil_part

from ._lanes import decaying_exp

WIDTH = 8
_HALF = ir.VectorType(ir.DoubleType(), WIDTH)
_LLVM = ir.ArrayType(_HALF, 2)
_FLAGS = ("contract", "reassoc")
_Parts = tuple[Any, Any]


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name=f"complex128x{WIDTH}")


@register_model(_BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LLVM)


_BUNDLE = _BundleType()


def _joined(builder: Any, real: Any, imaginary: Any) -> Any:
    return builder.insert_value(builder.insert_value(_LLVM(None), real, 0), imaginary, 1)


def _everywhere(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_HALF(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _parts(builder: Any, kind: Any, value: Any) -> _Parts:
    """A real number has no second part."""
    if isinstance(kind, types.Float):
        return _everywhere(builder, value), None
    real, imaginary = builder.extract_value(value, 0), builder.extract_value(value, 1)
    if kind == _BUNDLE:
        return real, imaginary
    return _everywhere(builder, real), _everywhere(builder, imaginary)


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    real = builder.gep(array.data, [arguments[1]])
    imaginary = builder.gep(real, [builder.extract_value(array.shape, 1)])
    return [builder.bitcast(part, _HALF.as_pointer()) for part in (real, imaginary)]


@intrinsic  # type: ignore[untyped-decorator]
def load(_context: Any, array: Any, _index: Any) -> Any:
    """From this column on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _addresses(context, builder, signature, arguments)
        return _joined(builder, *(builder.load(place, align=8) for place in places))

    return _BUNDLE(array, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_context: Any, array: Any, _index: Any, _value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        for part, place in enumerate(_addresses(context, builder, signature, arguments)):
            builder.store(builder.extract_value(arguments[2], part), place, align=8)

    return types.void(array, types.intp, _BUNDLE), generate


@intrinsic  # type: ignore[untyped-decorator]
def spread(_context: Any, _value: Any) -> Any:
    """One number in every lane."""

    def generate(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _joined(builder, *_parts(builder, signature.args[0], arguments[0]))

    return _BUNDLE(types.complex128), generate


@intrinsic  # type: ignore[untyped-decorator]
def inverse(_context: Any, _value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        real, imaginary = _parts(builder, _BUNDLE, arguments[0])
        squares = (builder.fmul(part, part, flags=_FLAGS) for part in (real, imaginary))
        factor = builder.fdiv(_HALF([1.0] * WIDTH), builder.fadd(*squares, flags=_FLAGS))
        return _joined(
            builder, builder.fmul(real, factor), builder.fneg(builder.fmul(imaginary, factor))
        )

    return _BUNDLE(_BUNDLE), generate


def _sum(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    imaginary = b[1] if a[1] is None else builder.fadd(a[1], b[1], flags=_FLAGS)
    return builder.fadd(a[0], b[0], flags=_FLAGS), imaginary


def _difference(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    imaginary = builder.fneg(b[1]) if a[1] is None else builder.fsub(a[1], b[1], flags=_FLAGS)
    return builder.fsub(a[0], b[0], flags=_FLAGS), imaginary


def _product(builder: Any, a: _Parts, b: _Parts) -> _Parts:
    real, imaginary = (builder.fmul(a[0], part, flags=_FLAGS) for part in b)
    if a[1] is None:
        return real, imaginary
    return (
        builder.fsub(real, builder.fmul(a[1], b[1], flags=_FLAGS), flags=_FLAGS),
        builder.fadd(imaginary, builder.fmul(a[1], b[0], flags=_FLAGS), flags=_FLAGS),
    )


def _define(symbol: Any, combine: Callable[[Any, _Parts, _Parts], _Parts]) -> None:
    kinds = (_BUNDLE, types.complex128, types.float64)

    @type_callable(symbol)  # type: ignore[untyped-decorator]
    def _typer(_context: Any) -> Any:
        return lambda left, right: _BUNDLE if right == _BUNDLE and left in kinds else None

    def generate(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = (
            _parts(builder, *pair) for pair in zip(signature.args, arguments, strict=True)
        )
        return _joined(builder, *combine(builder, left, right))

    for kind in kinds:
        lower_builtin(symbol, kind, _BUNDLE)(generate)


_define(operator.add, _sum)
_define(operator.sub, _difference)
_define(operator.mul, _product)


@stencil_part
def exponentiate(rows: FloatArray, count: int) -> None:
    """The first `count` columns, in place; none may have a positive real part."""
    for column in range(np.uint64(count)):
        value = decaying_exp(complex(rows[0, column], rows[1, column]))
        rows[0, column], rows[1, column] = value.real, value.imag


def bundled(values: Any) -> FloatArray:
    """As two rows, with the last value repeated to fill the last bundle."""
    filled = np.concatenate([values, np.full(-len(values) % WIDTH, values[-1])])
    return np.array([filled.real, filled.imag])
