"""The velocity-stress SH equations on a staggered grid: fourth order in space, second in time.

Velocity lies at (row, column), XY stress half a column to the right and YZ stress half a row
down. Row 0 is the free surface, which mirrors the fields. Rows are whole vectors wide. At their
ends the stencil reads into the next row, which the medium there must ignore.
"""

from typing import Any

from sitefx_plugins._jit import entry_point, stencil_part

from ..._vectors import WIDTH, Single, flushed, load, spread, store

# Grids of `state`: the absorbing layers' memory of each derivative, then the fields.
_MEMORY_VX, _MEMORY_VZ, _MEMORY_SX, _MEMORY_SZ, VELOCITY, _STRESS_X, _STRESS_Z = range(7)
STATE_GRIDS = 7
_BUOYANCY, _MODULUS_X, _MODULUS_Z, _DECAY = range(4)  # grids of `medium`
REACH = 3  # cells that one step can cross
_LEVELS = 4  # steps that one sweep takes, while its rows are still in the cache
_FAR = -1 / 27  # the outer pair's weight; the inner pair's 9/8 is in the medium


@stencil_part
def _across(state: Single, at: int) -> Any:
    """The derivative half a column to the right."""
    outer = load(state, at + 2) - load(state, at - 1)
    return load(state, at + 1) - load(state, at) + spread(_FAR) * outer


@stencil_part
def _absorbed(state: Single, memory: int, kept: Any, slope: Any) -> Any:
    """A derivative in the stretched coordinate of a perfectly matched layer."""
    stretched = kept * (load(state, memory) + slope)
    store(state, memory, flushed(stretched - slope))
    return stretched


@stencil_part
def _stress_row(
    state: Single, medium: Single, by_row: Single, by_column: Single, inner: tuple[int, int], j: int
) -> None:
    size, width = state.shape[1] * state.shape[2], state.shape[2]
    above, kept = (abs(j - 1) - j) * width, by_row[2, j]
    for column in range(0, width, WIDTH):
        at = j * width + column
        v = VELOCITY * size + at
        across, outer = _across(state, v), load(state, v + 2 * width) - load(state, v + above)
        down = load(state, v + width) - load(state, v) + spread(_FAR) * outer
        if column < inner[0] or column >= inner[1]:
            across = _absorbed(
                state, _MEMORY_VX * size + at, load(by_column, width + column), across
            )
        if kept < 1:
            down = _absorbed(state, _MEMORY_VZ * size + at, spread(kept), down)
        decay, x, z = load(medium, _DECAY * size + at), _STRESS_X * size + at, _STRESS_Z * size + at
        store(state, x, decay * load(state, x) + load(medium, _MODULUS_X * size + at) * across)
        store(state, z, decay * load(state, z) + load(medium, _MODULUS_Z * size + at) * down)


@stencil_part
def _velocity_row(
    state: Single, medium: Single, by_row: Single, by_column: Single, inner: tuple[int, int], j: int
) -> None:
    size, width = state.shape[1] * state.shape[2], state.shape[2]
    near, far, kept = (max(j - 1, 0) - j) * width, (max(j - 2, 1 - j) - j) * width, by_row[1, j]
    near_sign, far_sign = spread(1.0 if j < 1 else -1.0), spread(1.0 if j < 2 else -1.0)
    ratio = spread(by_row[0, j])
    for column in range(0, width, WIDTH):
        at = j * width + column
        v, z = VELOCITY * size + at, _STRESS_Z * size + at
        across = _across(state, _STRESS_X * size + at - 1)
        outer = load(state, z + width) + far_sign * load(state, z + far)
        down = load(state, z) + near_sign * load(state, z + near) + spread(_FAR) * outer
        if column < inner[0] or column >= inner[1]:
            across = _absorbed(state, _MEMORY_SX * size + at, load(by_column, column), across)
        if kept < 1:
            down = _absorbed(state, _MEMORY_SZ * size + at, spread(kept), down)
        push = load(medium, _BUOYANCY * size + at) * (across + ratio * down)
        store(state, v, flushed(load(medium, _DECAY * size + at) * load(state, v) + push))


@stencil_part
def _advance(
    state: Single,
    medium: Single,
    by_row: Single,
    by_column: Single,
    inner: tuple[int, int],
    source: tuple[int, int, Single],
    force: Single,
) -> None:
    """Take one step for each value of `force`. The lowest two rows stay at rest.

    `by_row` holds the horizontal over the vertical spacing, then the memory kept per step on
    whole and on half rows. `by_column` holds that for columns; it is 1 between the `inner` two.
    `source` is the first row and column of a patch, and its weights.
    """
    height, width = state.shape[1] - 2, state.shape[2]
    top, left, patch = source
    for first in range(0, len(force), _LEVELS):
        levels = min(_LEVELS, len(force) - first)
        for front in range(height + 1 + REACH * (levels - 1)):
            for level in range(levels):
                j = front - REACH * level
                if 0 <= j < height:
                    _stress_row(state, medium, by_row, by_column, inner, j)
                if 0 < j <= height:
                    _velocity_row(state, medium, by_row, by_column, inner, j - 1)
                if top < j <= top + len(patch):
                    for i in range(max(0, left), min(left + patch.shape[1], width)):
                        push = force[first + level] * patch[j - 1 - top, i - left]
                        state[VELOCITY, j - 1, i] += push


advance = entry_point(_advance, "the finite-difference SH kernel")
