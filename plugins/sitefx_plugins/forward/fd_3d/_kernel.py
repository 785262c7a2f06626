"""The elastic velocity-stress equations on a staggered grid of (y, z, x).

Vertical velocity lies at whole nodes, on the surface in row 0. Normal stresses lie half a row
down, and the other fields half a cell along each axis that they name. Rows are whole vectors wide;
at their ends the stencil reads into the next row, which the medium there must ignore.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sitefx_plugins._jit import entry_point, stencil_part

from ..._vectors import WIDTH, Single, flushed, load, spread, store

VX, VY, VZ, SXX, SYY, SZZ, SXY, SXZ, SYZ = range(9)  # grids of `state`
BX, BY, BZ, C11, C12, C13, C33, CXY, CXZ, CYZ, DECAY = range(11)  # grids of `medium`
TO_HALF, TO_WHOLE = range(2)  # the two vertical derivatives
REACH = 2  # planes
_FAR = -1 / 27  # the outer pair's weight; the inner pair's 9/8 is in the metric


@stencil_part
def _forward(state: Single, at: int, stride: int) -> Any:
    """The derivative half a cell ahead."""
    outer = load(state, at + 2 * stride) - load(state, at - stride)
    return load(state, at + stride) - load(state, at) + spread(_FAR) * outer


@stencil_part
def _taps(weights: Single, kind: int, row: int) -> Any:
    near = spread(weights[kind, row, 0]), spread(weights[kind, row, 1])
    return (
        *near,
        spread(weights[kind, row, 2]),
        spread(weights[kind, row, 3]),
        weights[kind, row, 4],
    )


@stencil_part
def _vertical(state: Single, at: int, stride: int, taps: Any) -> Any:
    total = taps[0] * load(state, at) + taps[1] * load(state, at + stride)
    total = total + taps[2] * load(state, at + 2 * stride) + taps[3] * load(state, at + 3 * stride)
    if taps[4] != 0:  # only beside the surface
        total = total + spread(taps[4]) * load(state, at + 4 * stride)
    return total


@stencil_part
def _add(state: Single, at: int, decay: Any, change: Any) -> None:
    store(state, at, decay * load(state, at) + change)


@stencil_part
def _stress_plane(
    state: Single,
    medium: Single,
    by_x: Single,
    by_y: Single,
    first: NDArray[np.int64],
    weights: Single,
    j: int,
) -> None:
    rows, width = state.shape[2], state.shape[3]
    size, plane = rows * width, state.shape[1] * rows * width
    y_whole, y_half = spread(by_y[0, j]), spread(by_y[1, j])
    for k in range(rows - 2):
        to_half, to_whole = _taps(weights, TO_HALF, k), _taps(weights, TO_WHOLE, k)
        half_shift, whole_shift = (first[TO_HALF, k] - k) * width, (first[TO_WHOLE, k] - k) * width
        for i in range(0, width, WIDTH):
            at, m = j * plane + k * width + i, j * medium.shape[1] * size + k * width + i
            vx, vy, vz = at + VX * size, at + VY * size, at + VZ * size
            x_whole, x_half, decay = (
                load(by_x, i),
                load(by_x, width + i),
                load(medium, m + DECAY * size),
            )
            xx = x_whole * _forward(state, vx - 1, 1)
            yy = y_whole * _forward(state, vy - plane, plane)
            zz = _vertical(state, vz + half_shift, width, to_half)
            c11, c12, c13 = (
                load(medium, m + C11 * size),
                load(medium, m + C12 * size),
                load(medium, m + C13 * size),
            )
            _add(state, at + SXX * size, decay, c11 * xx + c12 * yy + c13 * zz)
            _add(state, at + SYY * size, decay, c12 * xx + c11 * yy + c13 * zz)
            _add(state, at + SZZ * size, decay, c13 * (xx + yy) + load(medium, m + C33 * size) * zz)
            xy = y_half * _forward(state, vx, plane) + x_half * _forward(state, vy, 1)
            xz = _vertical(state, vx + whole_shift, width, to_whole) + x_half * _forward(
                state, vz, 1
            )
            yz = _vertical(state, vy + whole_shift, width, to_whole) + y_half * _forward(
                state, vz, plane
            )
            _add(state, at + SXY * size, decay, load(medium, m + CXY * size) * xy)
            _add(state, at + SXZ * size, decay, load(medium, m + CXZ * size) * xz)
            _add(state, at + SYZ * size, decay, load(medium, m + CYZ * size) * yz)


@stencil_part
def _velocity_plane(
    state: Single,
    medium: Single,
    by_x: Single,
    by_y: Single,
    first: NDArray[np.int64],
    weights: Single,
    j: int,
) -> None:
    rows, width = state.shape[2], state.shape[3]
    size, plane = rows * width, state.shape[1] * rows * width
    y_whole, y_half = spread(by_y[0, j]), spread(by_y[1, j])
    for k in range(rows - 2):
        to_half, to_whole = _taps(weights, TO_HALF, k), _taps(weights, TO_WHOLE, k)
        half_shift, whole_shift = (first[TO_HALF, k] - k) * width, (first[TO_WHOLE, k] - k) * width
        for i in range(0, width, WIDTH):
            at, m = j * plane + k * width + i, j * medium.shape[1] * size + k * width + i
            xy, xz, yz = at + SXY * size, at + SXZ * size, at + SYZ * size
            x_whole, x_half, decay = (
                load(by_x, i),
                load(by_x, width + i),
                load(medium, m + DECAY * size),
            )
            x = x_half * _forward(state, at + SXX * size, 1) + y_whole * _forward(
                state, xy - plane, plane
            )
            y = x_whole * _forward(state, xy - 1, 1) + y_half * _forward(
                state, at + SYY * size, plane
            )
            z = x_whole * _forward(state, xz - 1, 1) + y_whole * _forward(state, yz - plane, plane)
            x = x + _vertical(state, xz + half_shift, width, to_half)
            y = y + _vertical(state, yz + half_shift, width, to_half)
            z = z + _vertical(state, at + SZZ * size + whole_shift, width, to_whole)
            vx, vy, vz = at + VX * size, at + VY * size, at + VZ * size
            store(state, vx, flushed(decay * load(state, vx) + load(medium, m + BX * size) * x))
            store(state, vy, flushed(decay * load(state, vy) + load(medium, m + BY * size) * y))
            store(state, vz, flushed(decay * load(state, vz) + load(medium, m + BZ * size) * z))


@stencil_part
def _sweep(
    state: Single,
    medium: Single,
    by_x: Single,
    by_y: Single,
    first: NDArray[np.int64],
    weights: Single,
    stresses: tuple[int, int],
    velocities: tuple[int, int],
) -> None:
    """Step the stresses of some planes, and close behind them the velocities of some.

    `state` and `medium` are (y, grid, z, x). `by_x` and `by_y` hold the reciprocal spacing at whole
    and half nodes. Each vertical derivative has a `first` row and five `weights` for every row.
    """
    for j in range(min(stresses[0], velocities[0]), max(stresses[1], velocities[1] + REACH)):
        if stresses[0] <= j < stresses[1]:
            _stress_plane(state, medium, by_x, by_y, first, weights, j)
        if velocities[0] <= j - REACH < velocities[1]:
            _velocity_plane(state, medium, by_x, by_y, first, weights, j - REACH)


sweep = entry_point(_sweep, "the 3D finite-difference kernel")
