"""Runs the kernel: one strip of columns to each thread, with overlaps that are refreshed."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from sitefx import FloatArray, map_chunks

from ..._vectors import WIDTH, Single, aligned_zeros
from .._staggered.cells import STENCIL, stencil
from .._staggered.traces import pulse
from ._kernel import REACH, STATE_GRIDS, VELOCITY, advance
from .grid import ABSORBING, Grid
from .materials import Materials

_NEAR = 9 / 8
_OVERLAP = 3 * WIDTH
_STEPS_APART = (_OVERLAP - 2) // REACH  # that strips can take without hearing from each other
_NARROWEST_STRIP, _FEWEST_CELLS = 4 * _OVERLAP, 40_000


def _aligned(values: Single) -> Single:
    copy = aligned_zeros(*values.shape)
    copy[:] = values
    return copy


def _exchange(left: Single, right: Single) -> None:
    """Only the lowest rows have a memory of derivatives here."""
    for part in (np.s_[VELOCITY:, :], np.s_[:VELOCITY, -ABSORBING:]):
        left[part][..., -_OVERLAP:] = right[part][..., _OVERLAP : 2 * _OVERLAP]
        right[part][..., :_OVERLAP] = left[part][..., -2 * _OVERLAP : -_OVERLAP]


class Simulation:
    """Velocities are stored times `velocity_unit`, and stresses times `stress_unit`."""

    def __init__(self, grid: Grid, materials: Materials, period: float) -> None:
        self.grid, self._period, self._density = grid, period, materials.density
        dx, dt = grid.spacing, grid.clock.step
        impedance = float(np.sqrt(materials.density / materials.compliance_x).mean())
        # Units that keep the numbers near 1, far from both ends of float32.
        self.velocity_unit = 1 / (impedance * dx * period)
        self.stress_unit = self.velocity_unit * impedance
        self.heights = np.diff(grid.cell_edges(False)), np.diff(grid.cell_edges(True))
        decay = np.exp(-materials.damping * dt)
        gain = _NEAR * dt * np.sqrt(decay)  # half of the step's decay comes after its forces
        self._medium = np.array(
            [
                gain * impedance / (materials.density * dx),
                gain / (materials.compliance_x * impedance * dx),
                gain / (materials.compliance_z * impedance * self.heights[1][:, None]),
                decay,
            ],
            dtype=np.float32,
        )
        self._medium[:, :, [0, 1, -2, -1]] = 0
        rows, columns = (np.arange(size, dtype=float) for size in grid.shape)
        mirrored = np.r_[2 * self.heights[0][0], self.heights[0][1:]]
        below = (rows + half - (len(rows) - ABSORBING) for half in (0, 0.5))
        self._by_row = np.array(
            [dx / mirrored, *(grid.memory_kept(cells, mirrored[-1]) for cells in below)], np.float32
        )
        beside = (
            np.abs(columns + half - columns[-1] / 2) - columns[-1] / 2 + ABSORBING - 1
            for half in (0, 0.5)
        )
        self._by_column = np.array([grid.memory_kept(cells, dx) for cells in beside], np.float32)

    def _patch(self, x: float, depth: float) -> tuple[int, int, Single]:
        """The velocity that a unit force adds in one step."""
        grid = self.grid
        column, across = stencil((x - grid.x[0]) / grid.spacing)
        row, down = stencil(np.interp(depth, grid.levels, np.arange(len(grid.levels))) / 2)
        folded = np.bincount(np.abs(row + np.arange(STENCIL)), down)[max(row, 0) :]
        rows = slice(max(row, 0), row + STENCIL)
        mass = (
            self._density[rows, column : column + STENCIL]
            * self.heights[0][rows, None]
            * grid.spacing
        )
        patch = grid.clock.step * np.outer(folded, across) / mass / self.velocity_unit
        return rows.start, column, patch.astype(np.float32)

    def run(self, x: float, depth: float, threads: int) -> Iterator[list[tuple[int, Single]]]:
        """For each sample: each strip's first column, and its fields as (field, row, column).

        The force is a Gaussian pulse of unit impulse, centred on the grid's time zero.
        """
        grid, (height, width) = self.grid, self.grid.shape
        count = max(1, min(threads, width // _NARROWEST_STRIP, height * width // _FEWEST_CELLS))
        owned = list(pairwise(WIDTH * (width // WIDTH * n // count) for n in range(count + 1)))
        spans = [(max(0, a - _OVERLAP), min(width, b + _OVERLAP)) for a, b in owned]
        row, column, patch = self._patch(x, depth)
        states = [aligned_zeros(STATE_GRIDS, height, b - a) for a, b in spans]
        arguments: list[Any] = [
            (
                state,
                _aligned(self._medium[:, :, a:b]),
                self._by_row,
                np.ascontiguousarray(self._by_column[:, a:b]),
                (ABSORBING - a, width - ABSORBING - a),
                (row, column - a, patch),
            )
            for state, (a, b) in zip(states, spans, strict=True)
        ]
        views = [
            (a, state[VELOCITY:, :, a - start : b - start])
            for state, (a, b), (start, _) in zip(states, owned, spans, strict=True)
        ]
        batches = math.ceil(grid.clock.steps_per_sample / _STEPS_APART) if count > 1 else 1
        for forces in pulse(grid.clock, self._period).astype(np.float32):
            yield views
            for force in np.array_split(forces, batches):
                map_chunks(
                    lambda part, force=force: [advance(*strip, force) for strip in arguments[part]],  # type: ignore[misc, call-arg]
                    count,
                    threads=threads,
                )
                for left, right in pairwise(states):
                    _exchange(left, right)

    def surface_motion(
        self, x: float, depth: float, receivers: FloatArray, threads: int
    ) -> FloatArray:
        """Velocity as (receiver, sample)."""
        weights = self.receiver_weights(receivers)
        rows = (
            np.concatenate([fields[0, 0] for _, fields in views])
            for views in self.run(x, depth, threads)
        )
        return np.transpose([weights @ row for row in rows])

    def receiver_weights(self, receivers: FloatArray) -> FloatArray:
        """From the top row of stored velocity to the receivers' true velocity."""
        weights = np.zeros((len(receivers), len(self.grid.x)))
        for row, x in zip(weights, receivers, strict=True):
            first, values = stencil((x - self.grid.x[0]) / self.grid.spacing)
            row[first : first + STENCIL] = values * self.velocity_unit
        return weights
