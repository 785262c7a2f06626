"""Runs the 3D kernel, with a slab of planes to each thread."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sitefx import FloatArray, VolumeModel, VolumeShot, map_chunks

from ..._vectors import Single, aligned_zeros
from .._staggered.cells import stencil
from .._staggered.traces import pulse
from ._kernel import BX, DECAY, REACH, SXX, SXY, SXZ, SYY, SYZ, SZZ, VX, VY, VZ, sweep
from .grid import Grid, VolumeOptions
from .materials import medium_of
from .smoothing import smooth, smoothing_taps

# Whether each field lies at half nodes along y, z and x.
_HALF = {
    VX: (0, 1, 1),
    VY: (1, 1, 0),
    VZ: (0, 0, 0),
    **dict.fromkeys((SXX, SYY, SZZ), (0, 1, 0)),
    SXY: (1, 1, 1),
    SXZ: (0, 0, 1),
    SYZ: (1, 0, 0),
}
_FEWEST_PLANES, _FEWEST_CELLS = 8 * REACH, 100_000  # for a thread
_VERTICAL_STENCIL = 4  # a wider one would reach across thin layers
_SMOOTHINGS = 5  # per shortest period


class Probe(NamedTuple):
    """A weighted sum of the state's values."""

    indices: NDArray[np.intp]
    weights: FloatArray

    def __call__(self, state: Single) -> float:
        return float(self.weights @ state.take(self.indices))


class Simulation:
    def __init__(
        self, model: VolumeModel, shot: VolumeShot, grid: Grid, options: VolumeOptions
    ) -> None:
        self.grid, self._period = grid, shot.periods[0]
        self.impedance = float(np.mean(model.density * model.vs))
        self.medium = medium_of(
            model, grid, options.damping_rates(model, shot.periods), self.impedance
        )
        self.shape = (len(grid.y), SYZ + 1, len(grid.z), len(grid.x))
        first, weights = grid.vertical.banded()
        by_x, by_y = (
            np.ascontiguousarray(9 / 8 / axis.widths, np.float32) for axis in (grid.x, grid.y)
        )
        self._arguments = self.medium, by_x, by_y, first, weights.astype(np.float32)
        self._smoothing_steps = max(1, round(self._period / _SMOOTHINGS / grid.clock.step))
        interval, slowest = self._smoothing_steps * grid.clock.step, model.vs.min()
        self._taps = [
            smoothing_taps(axis, speed * interval)
            for axis, speed in ((grid.y, slowest), (grid.z, model.vs[-1]), (grid.x, slowest))
        ]

    def probe(self, field: int, x: float, y: float, depth: float) -> Probe:
        """One field at a point."""
        grid, (y_half, z_half, x_half) = self.grid, map(bool, _HALF[field])
        parts = (
            stencil(grid.y.node(y, y_half)),
            stencil(grid.z.node(depth, z_half), 0, _VERTICAL_STENCIL),
            stencil(grid.x.node(x, x_half)),
        )
        j, k, i = np.ix_(*(first + np.arange(len(weights)) for first, weights in parts))
        indices = np.ravel_multi_index((j, np.array(field), k, i), self.shape)
        return Probe(indices.ravel(), np.einsum("j,k,i->jki", *(w for _, w in parts)).ravel())

    def volumes(self, indices: NDArray[np.intp]) -> FloatArray:
        j, field, k, i = np.unravel_index(indices, self.shape)
        y_half, z_half, x_half = np.array([_HALF[each] for each in sorted(_HALF)])[field].T
        grid = self.grid
        return (
            grid.y.widths[y_half, j] * grid.vertical.heights[z_half, k] * grid.x.widths[x_half, i]
        )

    def _injection(
        self, strengths: Mapping[int, float], place: tuple[float, float, float]
    ) -> Probe:
        """What one step adds to the state, for forces on velocities or moment rates on stresses."""
        indices, weights = [], []
        for field, strength in strengths.items():
            probe = self.probe(field, *place)
            j, _, k, i = np.unravel_index(probe.indices, self.shape)
            if field <= VZ:
                response = self.medium[j, BX + field, k, i]
            else:  # the surface holds no shear traction, and the step's decay is still to come
                response = (
                    -self.grid.clock.step
                    / np.sqrt(self.medium[j, DECAY, k, i])
                    * ((k > 0) | (field < SXZ))
                )
            indices.append(probe.indices)
            weights.append(
                strength * probe.weights * response / self.volumes(probe.indices) / self.impedance
            )
        return Probe(np.concatenate(indices), np.concatenate(weights))

    def run(
        self, strengths: Mapping[int, float], place: tuple[float, float, float], threads: int
    ) -> Iterator[tuple[Single, float]]:
        """At each sample, the state and its unit. Stresses are half a step early, over `impedance`.

        The source's history is a Gaussian pulse of unit area, centred on time zero.
        """
        planes, is_force = len(self.grid.y), max(strengths) <= VZ
        count = max(
            1,
            min(threads, planes // _FEWEST_PLANES, int(np.prod(self.grid.shape)) // _FEWEST_CELLS),
        )
        slabs = list(pairwise(REACH + (planes - 2 * REACH) * n // count for n in range(count + 1)))
        # Velocities beside a seam wait until the stresses on both its sides are done.
        inner = [(a + REACH * (a > REACH), b - REACH * (b < planes - REACH)) for a, b in slabs]
        source, history = (
            self._injection(strengths, place),
            pulse(self.grid.clock, self._period, 0.5 * is_force),
        )
        unit = float(np.abs(source.weights).max() * history.sum(axis=None)) or 1.0
        state = aligned_zeros(*self.shape)
        flat, weights = state.reshape(-1), source.weights / unit

        def step(part: slice) -> None:
            for stresses, velocities in zip(slabs[part], inner[part], strict=True):
                sweep(state, *self._arguments, stresses, velocities)

        def smooth_fields(part: slice) -> None:
            for field in sorted(_HALF)[part]:
                y, z, x = (both[half] for both, half in zip(self._taps, _HALF[field], strict=True))
                smooth(state, field, y, z, x, self.grid.sponge)

        for sample, values in enumerate(history):
            yield state, unit
            for number, value in enumerate(values, sample * len(values)):
                if number % self._smoothing_steps == 0:
                    map_chunks(smooth_fields, len(_HALF), threads=count)
                if value and not is_force:
                    flat[source.indices] += value * weights
                map_chunks(step, count, threads=threads)
                for seam, _ in slabs[1:]:
                    sweep(state, *self._arguments, (seam, seam), (seam - REACH, seam + REACH))
                if value and is_force:
                    flat[source.indices] += value * weights

    def records(
        self,
        strengths: Mapping[int, float],
        place: tuple[float, float, float],
        probes: list[Probe],
        threads: int,
    ) -> FloatArray:
        """As (probe, sample)."""
        samples = self.run(strengths, place, threads)
        return np.transpose([[unit * probe(state) for probe in probes] for state, unit in samples])
