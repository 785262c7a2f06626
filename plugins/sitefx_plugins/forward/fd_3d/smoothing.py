"""Removes the waves that the sponge's cells have grown too wide to carry.

They would turn back before its decay has begun. All nine fields are smoothed alike, and only along
an axis on which the ground does not change: otherwise the leapfrog could gain energy.
"""

import numpy as np

from sitefx_plugins._jit import entry_point, stencil_part

from ..._vectors import WIDTH, Single, flushed, load, spread, store
from ._kernel import REACH
from .grid import Axis

_NEPERS_PER_CELL = 3.0  # lost by the shortest wave of the grid
_LEAST_STRETCH = 1.03


def smoothing_taps(axis: Axis, distance: float) -> Single:
    """As (whole or half, tap, node), for an interval in which the slowest wave goes `distance`.

    Each is a fourth difference, symmetric under the cells' widths so that reciprocity holds.
    """
    size, taps = len(axis), np.zeros((2, 2 * REACH + 1, len(axis)))
    for half, width in enumerate(axis.widths):
        in_sponge = axis.damping[half::2][:size] > 0
        stretch = width / width[~in_sponge][-1]
        share = np.clip(stretch - _LEAST_STRETCH, 0, 1) * in_sponge
        loss = -np.expm1(-_NEPERS_PER_CELL * share * distance / width) * width / 16
        for node, own in enumerate((1, -2, 1)):
            for other, weight in enumerate((1, -2, 1)):
                taps[half, REACH + other - node, node : size - 2 + node] -= (
                    own * weight * loss[1:-1]
                )
        taps[half] /= width
    taps[..., :REACH] = taps[..., -REACH:] = 0  # these stay at rest
    taps[:, REACH] += 1
    return taps.astype(np.float32)


@stencil_part
def _along_row(state: Single, start: int, taps: Single) -> None:
    width, waiting = taps.shape[1], load(state, start)
    for i in range(0, width, WIDTH):
        total = spread(np.float32(0))
        for tap in range(2 * REACH + 1):
            total = total + load(taps, tap * width + i) * load(state, start + i + tap - REACH)
        if i:  # stored late, since this vector needed the old values before it
            store(state, start + i - WIDTH, waiting)
        waiting = flushed(total)
    store(state, start + width - WIDTH, waiting)


@stencil_part
def _across_rows(state: Single, start: int, stride: int, taps: Single, low: int, high: int) -> None:
    at = start + low * stride
    a, b = load(state, at - 2 * stride), load(state, at - stride)
    c, d = load(state, at), load(state, at + stride)
    for n in range(low, high):
        e = load(state, start + (n + 2) * stride)
        total = spread(taps[0, n]) * a + spread(taps[1, n]) * b + spread(taps[2, n]) * c
        total = total + spread(taps[3, n]) * d + spread(taps[4, n]) * e
        store(state, start + n * stride, flushed(total))
        a, b, c, d = b, c, d, e


@stencil_part
def _smooth(state: Single, field: int, y: Single, z: Single, x: Single, sponge: int) -> None:
    """One field of `state`, by the taps of each axis, within `sponge` cells of the edges."""
    planes, fields, rows, width = state.shape
    size = rows * width
    for j in range(REACH, planes - REACH):
        start = (j * fields + field) * size
        for k in range(rows - REACH):
            _along_row(state, start + k * width, x)
        for i in range(0, width, WIDTH):
            _across_rows(state, start + i, width, z, rows - sponge, rows - REACH)
    for low, high in ((REACH, sponge), (planes - sponge, planes - REACH)):
        for start in range(field * size, (field + 1) * size, WIDTH):
            _across_rows(state, start, fields * size, y, low, high)


smooth = entry_point(_smooth, "the 3D solver's absorbing edges")
