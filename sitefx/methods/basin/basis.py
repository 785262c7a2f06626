"""The basis functions of Eqs. 3 to 6, as a map from the unit cube to sections."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.frozen import FloatArray
from ...model.section import SectionModel
from .options import BasinOptions

_POINTS_PER_NODE = 16


def basis_functions(x: FloatArray, extent: tuple[float, float], count: int) -> FloatArray:
    """As (function, x). All vanish at both ends, and the inner ones add up to 1."""
    position = (x - extent[0]) / (extent[1] - extent[0]) * (count - 1)
    offset = position - np.arange(count)[:, None]
    functions = np.where(np.abs(offset) < 1, (1 + np.cos(np.pi * offset)) / 2, 0)
    for row, inward in ((0, offset[0]), (-1, -offset[-1])):
        # Eq. 5 as printed does not fall from 1 to 0 over its second half; this does.
        rising, falling = np.sin(np.pi * inward), (1 + np.cos(2 * np.pi * (inward - 0.5))) / 2
        functions[row] = np.select([inward <= 0, inward < 0.5, inward < 1], [0, rising, falling])
    return functions


class Basis:
    """A point's coordinates are the coefficients, by interface and then by node; 0.5 is zero."""

    def __init__(self, start: SectionModel, last_station: float, options: BasinOptions) -> None:
        length = (last_station - options.reference_x) * (options.nodes - 1) / (options.nodes - 2)
        self.extent = options.extent or (options.reference_x, options.reference_x + length)
        if not self.extent[0] < self.extent[1]:
            raise InputError(f"the extent must run forward along the line, not {self.extent}")
        numbers = set(options.interfaces or range(1, len(start.vs)))
        if not numbers or not numbers <= set(range(1, len(start.vs))):
            raise InputError(f"the section has {len(start.depths)} interfaces to move")
        self.moving = np.array(sorted(numbers)) - 1
        fine = np.linspace(*self.extent, _POINTS_PER_NODE * (options.nodes - 1) + 1)
        x = np.union1d(start.x.round(3), fine.round(3))
        self.start = replace(start, x=x, depths=start.depths_at(x))
        self.functions = basis_functions(x, self.extent, options.nodes)
        within = start.depths_at(fine)[self.moving]
        if not within.any(axis=1).all():
            raise InputError(
                "an interface lies wholly at the surface; give it a depth to start from"
            )
        self.limits = options.max_change * within.max(axis=1)
        room = np.zeros(len(start.depths))
        room[self.moving] = self.limits
        self.deepest = np.maximum.accumulate(start.depths.max(axis=1) + room)
        self.names = tuple(
            f"interface {n + 1} node {k}" for n in self.moving for k in range(options.nodes)
        )
        weights = basis_functions(fine, self.extent, options.nodes)
        self.local_depths = within @ weights.T / weights.sum(axis=1)
        self.crests = fine[weights.argmax(axis=1)]
        steps = np.diff(np.eye(options.nodes), axis=0)
        strength = options.beta / np.sqrt(len(within) * len(steps))
        self.eq_9 = strength * np.kron(np.diag(2 * self.limits / 1000), steps)

    def changes(self, offsets: FloatArray) -> FloatArray:
        """From (..., coordinate) off the cube's centre, to (..., moving interface, x) in m."""
        coefficients = offsets.reshape(*offsets.shape[:-1], len(self.moving), -1)
        return 2 * self.limits[:, None] * coefficients @ self.functions

    def model(self, point: FloatArray) -> SectionModel:
        """An interface stops at the surface, and pushes those beneath it."""
        depths = self.start.depths.copy()
        depths[self.moving] += self.changes(point - 0.5)
        return replace(
            self.start, depths=np.maximum.accumulate(depths.clip(0, self.deepest[:, None]))
        )
