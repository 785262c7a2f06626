"""One quantity between the places where it was measured."""

import numpy as np

from ...core.frozen import FloatArray
from .fitting import Modelled, Posterior
from .kriging import Kriging, Variables, sampled

_MOST_FITTED = 400
# Medians and deviations of ln: the smooth, rough and local parts as shares of a size, and the range
# as a share of the town's.
_PRIOR = np.array([np.log([0.5, 0.4, 0.3, 0.3]), [1.0, 1.0, 1.0, 1.0]])
# A scatter that is itself uncertain has long tails. Times its ln's variance, this gives a normal
# distribution about the same 90% interval.
LONG_TAILS = 0.75


def extent_of(points: FloatArray) -> float:
    return max(float(np.linalg.norm(points.std(axis=0))), 1.0) if len(points) else 1.0


class Surface:
    """About zero. `size` is a guess at its scatter, and `features` have weights of about one.

    The first column of `values` sets its covariance, which any others share.
    """

    def __init__(
        self,
        points: FloatArray,
        values: FloatArray,
        noise: FloatArray,
        features: FloatArray,
        size: float,
    ) -> None:
        scales, none = np.array([size, size, size, extent_of(points)]), np.zeros(len(points), bool)
        some, noise = sampled(points, none, _MOST_FITTED), noise + (1e-3 * size) ** 2

        def model(point: FloatArray) -> Modelled:
            self._numbers = scales * np.exp(_PRIOR[0] + _PRIOR[1] * point)
            data = self._variables(points[some], features[some], noise[some])
            return Modelled(data, values[some, 0], self._numbers[[3, 3]], np.ones(len(some)))

        posterior = Posterior(model, np.zeros(4), np.ones(len(some)))
        self._numbers = scales * np.exp(_PRIOR[0] + _PRIOR[1] * posterior.mode)
        shares = self._numbers[:3] ** 2 / np.sum(self._numbers[:3] ** 2)
        self._numbers[:3] *= np.exp(LONG_TAILS * shares @ posterior.covariance()[:3, :3] @ shares)
        data = self._variables(points, features, noise)
        self._kriging = Kriging(data, values, self._numbers[[3, 3]], none)

    def _variables(self, points: FloatArray, features: FloatArray, noise: FloatArray) -> Variables:
        loadings = np.outer([*self._numbers[:3], 0], np.ones(len(points)))
        return Variables(points, loadings, features, noise)

    def at(self, points: FloatArray, features: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means, as (point, column), and the variances."""
        return self._kriging.at(self._variables(points, features, np.zeros(len(points))))

    def left_out(self) -> tuple[FloatArray, FloatArray]:
        """By how much each datum exceeds what the others predict, and the variance of that."""
        excess, variance = self._kriging.left_out(np.arange(len(self._kriging.data)))
        return excess[:, 0], variance


class Interpolated:
    """A quantity with an unknown mean and no other trend."""

    def __init__(self, points: FloatArray, values: FloatArray, error: FloatArray | float) -> None:
        self._mean, self._size = values.mean(), float(np.hypot(values.std(), np.mean(error)))
        noise, level = error**2 + 0 * values, np.full((len(points), 1), self._size)
        self._surface = Surface(points, (values - self._mean)[:, None], noise, level, self._size)

    def at(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means and the variances."""
        mean, variance = self._surface.at(points, np.full((len(points), 1), self._size))
        return self._mean + mean[:, 0], variance
