"""A sum of squares on the unit cube, as a `Problem` for any optimizer."""

import math
from collections.abc import Callable

import numpy as np

from ...core.frozen import FloatArray

_DIFFERENCE_STEP = 1e-5


class LeastSquares:
    """`residuals` takes one point per row, and gives NaN for one with no prediction."""

    def __init__(
        self,
        names: tuple[str, ...],
        residuals: Callable[[FloatArray], FloatArray],
        start: FloatArray,
    ) -> None:
        self.names, self._residuals, self._best = names, residuals, (math.inf, start)
        self.misfit(start[None])

    @property
    def best(self) -> FloatArray:
        return self._best[1].copy()

    def draw(self, rng: np.random.Generator, count: int) -> FloatArray:
        return rng.random((count, len(self.names)))

    def project(self, points: FloatArray) -> FloatArray:
        return np.clip(points, 0, 1)

    def residuals(self, points: FloatArray) -> FloatArray:
        points = self.project(points)
        rows = self._residuals(points)
        totals = np.nan_to_num(np.sum(rows**2, axis=1), nan=np.inf)
        if totals.min() < self._best[0]:
            self._best = (float(totals.min()), points[totals.argmin()])
        return rows

    def misfit(self, points: FloatArray) -> FloatArray:
        return np.nan_to_num(np.sum(self.residuals(points) ** 2, axis=1), nan=np.inf, posinf=np.inf)

    def jacobian(self, point: FloatArray) -> FloatArray:
        rows = self._residuals(np.vstack([point, point - _DIFFERENCE_STEP * np.eye(len(point))]))
        return np.nan_to_num(rows[0] - rows[1:]).T / _DIFFERENCE_STEP

    def log_prior(self, points: FloatArray) -> FloatArray:
        return np.where(np.all(points == self.project(points), axis=1), 0.0, -np.inf)

    def log_likelihood(self, points: FloatArray) -> FloatArray:
        return -0.5 * self.misfit(points)

    def progress(self, fraction: float) -> None:
        """Each search is a small part of some larger work, which reports for itself."""
