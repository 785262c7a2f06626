"""The posterior of a spatial model's own numbers, by Laplace's method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ...core.frozen import FloatArray
from .kriging import Variables, correlations, covariance

_STEP, _CURVATURE_STEP, _FURTHEST = 1e-6, 0.02, 6.0  # in the priors' deviations


@dataclass(frozen=True)
class Modelled:
    """Data as a model sees them. `stretch` is the derivative of each value by what was measured."""

    data: Variables
    values: FloatArray
    ranges: FloatArray
    stretch: FloatArray

    def flat(self) -> FloatArray:
        parts = self.values, self.data.loadings, self.data.features, self.data.noise
        return np.r_[*map(np.ravel, parts), np.log(self.ranges), np.log(self.stretch)]


def _log_likelihood(
    model: Modelled, distance: FloatArray, weights: FloatArray
) -> tuple[float, FloatArray]:
    """With its gradient by `flat`. Each datum is given those before it, and has its weight.

    The weights must be constant, or change once.
    """
    data, fields = model.data, correlations(distance, model.ranges)
    whole = covariance(data, data, fields) + np.diag(data.noise)
    root = cholesky(whole, lower=True, check_finite=False)
    inverse = dtrtri(root, lower=True)[0]
    whitened = inverse @ model.values
    value = weights @ (np.log(model.stretch / np.diag(root)) - whitened**2 / 2)
    pull, first = inverse.T @ whitened, inverse.T @ (whitened * (weights != weights[-1]))
    weighted = inverse * np.sqrt(weights)[:, None]
    slope = weights[-1] * np.outer(pull, pull) - weighted.T @ weighted
    slope += (weights[0] - weights[-1]) * np.outer(first, first)
    products = [slope * field for field in fields]
    lag, other = (np.minimum(distance / each, 40) for each in model.ranges)
    (smooth, rough, _, own), decay = data.loadings, products[1] * lag
    by_ranges = (
        (smooth @ (decay * lag) @ smooth + rough @ decay @ rough) / 2,
        own @ (products[3] * other) @ own / 2,
    )
    return value, np.r_[
        -inverse.T @ (weights * whitened),
        *(product @ row for product, row in zip(products, data.loadings, strict=True)),
        np.ravel(slope @ data.features),
        np.diag(slope) / 2,
        by_ranges,
        weights,
    ]


class Posterior:
    """Of numbers whose prior is the standard normal one."""

    def __init__(
        self, model: Callable[[FloatArray], Modelled], start: FloatArray, weights: FloatArray
    ) -> None:
        points = model(start).data.points
        self._model, self._weights, self._distance = model, weights, cdist(points, points)
        bounds = [(-_FURTHEST, _FURTHEST)] * len(start)
        self.mode: FloatArray = minimize(
            self._loss, start, method="L-BFGS-B", jac=True, bounds=bounds, options={"ftol": 5e-5}
        ).x

    def _loss(self, point: FloatArray) -> tuple[float, FloatArray]:
        model = self._model(point)
        value, gradient = _log_likelihood(model, self._distance, self._weights)
        nudged = [self._model(each).flat() for each in point + _STEP * np.eye(len(point))]
        return float(point @ point / 2 - value), point - (nudged - model.flat()) @ gradient / _STEP

    def covariance(self) -> FloatArray:
        """It is nowhere wider than the prior's."""
        nudged = self.mode + _CURVATURE_STEP * np.eye(len(self.mode))
        change = np.array([self._loss(each)[1] for each in nudged]) - self._loss(self.mode)[1]
        sizes, axes = np.linalg.eigh((change + change.T) / (2 * _CURVATURE_STEP))
        return axes / sizes.clip(1) @ axes.T
