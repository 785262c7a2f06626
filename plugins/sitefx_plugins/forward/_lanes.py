"""Arithmetic that LLVM can vectorise across frequencies.

All per-frequency quantities live in one flat array, in rows at compile-time offsets. That lets
the compiler prove that rows do not overlap, which it gives up on with many separate arrays.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from sitefx import FloatArray
from sitefx_plugins._jit import inline

LANES = 128  # frequencies per batch: the working rows stay in the L1 cache
VECTOR = 4  # batches are padded to a multiple of this, to avoid a scalar remainder loop
STRIDE = LANES + 8  # not a power of two, so rows fall in different cache sets

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low mantissa bits
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_PI_HIGH, _PI_LOW = 3.14159265346825122833e00, 1.21542010130123844986e-10
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, -1, -1))
_EXPM1_SERIES = tuple(1 / math.factorial(n) for n in range(12, 0, -1))
_COS_SERIES = tuple((-1) ** n / math.factorial(2 * n) for n in range(9, -1, -1))
_SIN_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(9, -1, -1))


@inline
def unpadded(model: FloatArray) -> FloatArray:
    """Down to the first layer of no thickness, which is the half-space."""
    last = 0
    while last < len(model) - 1 and model[last, 0] > 0:
        last += 1
    return model[: last + 1]


@inline
def at(row: int, lane: int) -> np.uint64:
    """An index into the work array. A signed one would be tested for wrapping, in scalar code."""
    return np.uint64(row * STRIDE + lane)


@inline
def load(work: FloatArray, row: int, lane: int) -> complex:
    """A complex value occupies two rows: real, then imaginary."""
    return complex(work[at(row, lane)], work[at(row + 1, lane)])


@inline
def store(work: FloatArray, row: int, lane: int, value: complex) -> None:
    work[at(row, lane)] = value.real
    work[at(row + 1, lane)] = value.imag


@inline
def scale(factor: float, value: complex) -> complex:
    """Real times complex; numba's own product would promote the real factor first."""
    return complex(factor * value.real, factor * value.imag)


@inline
def norm(value: complex) -> float:
    """The squared modulus."""
    return value.real * value.real + value.imag * value.imag


@inline
def reciprocal(value: complex) -> complex:
    """Branch-free, and infinite rather than an exception at zero."""
    return scale(1.0 / norm(value), value.conjugate())


@intrinsic  # type: ignore[untyped-decorator]
def _signed_power_of_two(_context: Any, _power: Any, _half_turns: Any) -> Any:
    """(-1)**m * 2**n, from floats that hold n and m in their low bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = context.get_value_type(types.int64)
        power, half_turns = (builder.bitcast(argument, integer) for argument in arguments)
        exponent = builder.shl(builder.add(power, integer(1023)), integer(52))
        bits = builder.or_(exponent, builder.shl(half_turns, integer(63)))
        return builder.bitcast(bits, context.get_value_type(signature.return_type))

    return types.float64(types.float64, types.float64), generate


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule on pairs of terms, which halves the chain of dependent operations."""
    square = x * x
    total = coefficients[0] * x + coefficients[1]
    for index in range(2, len(coefficients), 2):
        total = total * square + (coefficients[index] * x + coefficients[index + 1])
    return total


@inline
def _reduced_exponent(x: float) -> tuple[float, float]:
    """x as n ln 2 + r, with n in the low bits of the first; floored to keep clear of denormals."""
    x = x if x > -40.0 else -40.0
    power = x * (1 / math.log(2)) + _ROUNDER
    whole = power - _ROUNDER
    return power, x - whole * _LN2_HIGH - whole * _LN2_LOW


@inline
def _reduced_angle(y: float) -> tuple[float, float, float]:
    """y as m pi + r: m in the low bits of the first, then cos r and sin r."""
    half_turns = y * (1 / math.pi) + _ROUNDER
    whole = half_turns - _ROUNDER
    y = y - whole * _PI_HIGH - whole * _PI_LOW
    return half_turns, _polynomial(_COS_SERIES, y * y), y * _polynomial(_SIN_SERIES, y * y)


@inline
def decaying_exp(z: complex) -> complex:
    """exp(z) to 1e-14, floored at exp(-40)."""
    power, rest = _reduced_exponent(z.real)
    half_turns, cosine, sine = _reduced_angle(z.imag)
    modulus = _polynomial(_EXP_SERIES, rest) * _signed_power_of_two(power, half_turns)
    return complex(modulus * cosine, modulus * sine)


@inline
def decaying_expm1(x: float) -> float:
    """exp(x) - 1 for negative x, exact near 0."""
    power, rest = _reduced_exponent(x)
    factor = _signed_power_of_two(power, _ROUNDER)
    return (factor - 1) + factor * rest * _polynomial(_EXPM1_SERIES, rest)


@inline
def cos_sin(y: float) -> tuple[float, float]:
    half_turns, cosine, sine = _reduced_angle(y)
    sign = _signed_power_of_two(_ROUNDER, half_turns)
    return sign * cosine, sign * sine
